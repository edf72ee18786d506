//! A person as the oracle: the journal that keeps their answers, and the model that is learnt from them.

mod journal;
mod model;

pub(crate) use journal::Journal;
pub(crate) use model::Model;

use crate::algorithms::refine::refine;
use crate::algorithms::rpe::rpe;
use crate::data::PointFile;
use crate::error::{Error, ErrorKind, Result};
use crate::problem::{Classifier, Geometry, Label, Oracle};
use crate::random::Random;

pub(crate) enum Answer {
    Label(Label),
    /// Take back the last answer.
    Undo,
    Quit,
}

/// What came of a sitting.
pub(crate) struct Learnt {
    pub(crate) classifier: Classifier,
    /// The answers that it rests on.
    pub(crate) labels: u64,
    /// False if the person quit first.
    pub(crate) is_complete: bool,
}

/// Runs RPE, or refine if there is a `budget`. What the journal does not answer is asked, by element and with the
/// number of the question.
///
/// The algorithm always starts from its seed, and so asks the same again. That is all that resuming and undoing take.
pub(crate) fn learn(
    file: &PointFile,
    budget: Option<u64>,
    journal: &mut Journal,
    mut ask: impl FnMut(u64, u64) -> Result<Answer>,
) -> Result<Learnt> {
    let geometry = Geometry::from(file.points.clone());
    let mut limit = budget;
    let mut is_complete = true;
    loop {
        let mut rng = Random::new(journal.seed());
        let mut labels = 0;
        let mut stop = None;
        let mut oracle = Oracle::from_fn(&geometry, |element| {
            let row = file.rows[element as usize];
            let label =
                match journal.get(row).map_or_else(|| ask(element, labels + 1), |known| Ok(Answer::Label(known)))? {
                    Answer::Label(label) => journal.record(row, label).map(|()| label)?,
                    other => {
                        stop = Some(other);
                        return Err(Error::new(ErrorKind::Interrupted, "the person stopped"));
                    }
                };
            labels += 1;
            Ok(label)
        });
        let result = match limit {
            Some(limit) => refine(&file.points, limit, &mut oracle, &mut rng),
            None => rpe(&geometry, &mut oracle, &mut rng),
        };
        drop(oracle);
        match stop {
            None => return Ok(Learnt { classifier: result?, labels, is_complete }),
            Some(Answer::Undo) => journal.undo()?,
            // Refine starts as RPE does, and can stop anywhere.
            Some(_) => (limit, is_complete) = (Some(labels), false),
        }
    }
}

#[cfg(test)]
mod tests;
