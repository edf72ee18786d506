//! An algorithm's questions, answered by the journal as far as it goes, and then by the person.

use super::Journal;
use crate::algorithms::certify::Certificate;
use crate::algorithms::elimination::Answered;
use crate::error::Error;
use crate::problem::Label;

pub(crate) enum Answer {
    /// `None` is a skip.
    Label(Option<Label>),
    /// Take back the last answer.
    Undo,
    Quit,
}

pub(crate) trait Person {
    /// `number` counts the labels, with this one.
    fn ask(&mut self, element: u64, number: u64) -> Result<Answer, Error>;

    /// `None` if there was nothing to take back.
    fn took_back(&mut self, answered: Option<Answered>);

    fn audited(&mut self, certificate: Certificate, labels: u64);
}

/// Why a run cannot go on.
pub(super) enum Stop {
    Quit,
    /// An answer that it has used was changed.
    Corrected,
    /// The journal's next answer is not to its next question.
    Diverged,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Sitting<'s, 'a> {
    pub(super) journal: &'s mut Journal<'a>,
    pub(super) person: &'s mut dyn Person,
    /// The journal's answers that the run has had.
    pub(super) used: usize,
    /// To be asked again, last first.
    pub(super) taken_back: Vec<Answered>,
}

impl Sitting<'_, '_> {
    pub(super) fn is_caught_up(&self) -> bool {
        self.used >= self.journal.answers().len()
    }

    pub(super) fn undo(&mut self) -> Result<(), Error> {
        let answered = self.journal.undo()?;
        self.taken_back.extend(answered);
        self.person.took_back(answered);
        Ok(())
    }

    /// The answers to some new questions. In the journal they follow those that the run has had, in this order.
    pub(super) fn answers(&mut self, questions: &[u64]) -> Result<Vec<Option<Label>>, Stop> {
        if self.journal.answers()[self.used..].iter().zip(questions).any(|(answered, &asked)| answered.0 != asked) {
            return Err(Stop::Diverged);
        }
        while self.journal.answers().len() < self.used + questions.len() {
            match self.journal.answers().len().checked_sub(self.used) {
                Some(done) => self.ask(questions[done]).map(drop)?,
                None if self.ask_again()? => return Err(Stop::Corrected),
                None => {}
            }
        }
        let answers =
            self.journal.answers()[self.used..][..questions.len()].iter().map(|answered| answered.1).collect();
        self.used += questions.len();
        Ok(answers)
    }

    /// Asks for the answer that was taken back last. Returns whether it has changed.
    pub(super) fn ask_again(&mut self) -> Result<bool, Stop> {
        self.taken_back.last().copied().map_or(Ok(false), |(element, _)| self.ask(element))
    }

    /// Returns whether the answer replaces a different one. The later questions may then be others.
    fn ask(&mut self, element: u64) -> Result<bool, Stop> {
        match self.person.ask(element, labels(self.journal.answers()) + 1)? {
            Answer::Quit => Err(Stop::Quit),
            Answer::Undo => Ok(self.undo().map(|()| false)?),
            Answer::Label(answer) => {
                self.journal.record((element, answer))?;
                let is_changed = self.taken_back.pop().is_some_and(|earlier| earlier != (element, answer));
                if is_changed {
                    self.taken_back.clear();
                }
                Ok(is_changed)
            }
        }
    }
}

/// The answers that are no skips.
pub(crate) fn labels(answers: &[Answered]) -> u64 {
    answers.iter().filter(|answered| answered.1.is_some()).count() as u64
}
