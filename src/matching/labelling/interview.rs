//! An algorithm's questions, answered by the journal as far as it goes, and then by the person.

use super::Journal;
use crate::error::Error;
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::problem::Label;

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
    fn took_back(&mut self, answered: Option<ProbeAnswer>);

    fn audited(&mut self, certificate: Certificate, labels: u64);

    /// These skipped elements keep the bound above `ε`, and are about to be asked for again.
    fn blocked_by(&mut self, skips: &[u64]);
}

/// Why a run cannot go on.
pub(super) enum Stop {
    Quit,
    /// The answers that it rests on have changed.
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
    /// Whether the questions are those of `--eps`.
    pub(super) is_for_certificate: bool,
    /// The journal's answers that the run has had.
    pub(super) used: usize,
    /// To be asked again, last first.
    pub(super) taken_back: Vec<ProbeAnswer>,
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

    /// Whether the journal's next answers are to other questions than these.
    pub(super) fn has_diverged_from(&self, questions: &[u64]) -> bool {
        let next_answers = &self.journal.answers()[self.used..];
        next_answers
            .iter()
            .zip(questions)
            .any(|(answered, &asked)| answered.0 != asked)
    }

    /// Whether the journal has as many further answers as there are questions.
    pub(super) fn has_answered(&self, questions: &[u64]) -> bool {
        self.journal.answers().len() >= self.used + questions.len()
    }

    /// The answers to some new questions. In the journal they follow those that the run has had, in this order.
    pub(super) fn answers(&mut self, questions: &[u64]) -> Result<Vec<Option<Label>>, Stop> {
        if self.has_diverged_from(questions) {
            return Err(Stop::Diverged);
        }
        while !self.has_answered(questions) {
            match self.journal.answers().len().checked_sub(self.used) {
                Some(done) => self.ask(questions[done]).map(drop)?,
                None if self.ask_again()? => return Err(Stop::Corrected),
                None => {}
            }
        }
        let answers = self.journal.answers()[self.used..][..questions.len()]
            .iter()
            .map(|answered| answered.1)
            .collect();
        self.used += questions.len();
        Ok(answers)
    }

    /// Asks for the answer that was taken back last. Returns whether it has changed.
    pub(super) fn ask_again(&mut self) -> Result<bool, Stop> {
        self.taken_back
            .last()
            .copied()
            .map_or(Ok(false), |(element, _)| self.ask(element))
    }

    /// Offers skipped elements again. Returns only if all stay skipped, and then leaves the journal as it was.
    pub(super) fn ask_skips_again(&mut self, skips: &[u64]) -> Result<(), Stop> {
        self.person.blocked_by(skips);
        let mut has_labelled = false;
        for &element in skips {
            match self.put_question(element)? {
                Answer::Label(None) => {}
                Answer::Label(label) => {
                    self.journal
                        .record((element, label), self.is_for_certificate)?;
                    has_labelled = true;
                }
                Answer::Undo => {
                    self.undo()?;
                    return Err(Stop::Corrected);
                }
                Answer::Quit if has_labelled => return Err(Stop::Quit),
                Answer::Quit => break,
            }
        }
        if has_labelled {
            Err(Stop::Corrected)
        } else {
            Ok(())
        }
    }

    fn put_question(&mut self, element: u64) -> Result<Answer, Error> {
        self.person.ask(element, labels(self.journal.answers()) + 1)
    }

    /// Returns whether the answer replaces a different one. The later questions may then be others.
    pub(super) fn ask(&mut self, element: u64) -> Result<bool, Stop> {
        match self.put_question(element)? {
            Answer::Quit => Err(Stop::Quit),
            Answer::Undo => Ok(self.undo().map(|()| false)?),
            Answer::Label(answer) => {
                self.journal
                    .record((element, answer), self.is_for_certificate)?;
                let is_changed = self
                    .taken_back
                    .pop()
                    .is_some_and(|earlier| earlier != (element, answer));
                if is_changed {
                    self.taken_back.clear();
                }
                Ok(is_changed)
            }
        }
    }
}

/// The answers that are no skips.
pub(crate) fn labels(answers: &[ProbeAnswer]) -> u64 {
    answers
        .iter()
        .filter(|answered| answered.1.is_some())
        .count() as u64
}
