//! Answers an algorithm's questions: from the journal as far as it goes, and then by asking the
//! person.
//!
//! A *question* is an element whose label is wanted. An *answer* is an element with its label, or
//! with `None` for a *skip*: the person was asked, but gave no label. An algorithm that is run
//! again from the same seed asks the same questions, so the journal can answer them in order. If
//! the journal's next answer is about another element, the two have *diverged*.
//!
//! `label --eps` asks for a *certificate*: a proof that the classifier's ratio is within `1 + ε`.

use super::journal::Journal;
use crate::error::{Error, Result};
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::problem::Label;

/// What a person says to a question.
pub(crate) enum Answer {
    /// A label, or `None` for a skip.
    Label(Option<Label>),
    /// Take back the last answer.
    Undo,
    Quit,
}

/// Whoever gives the labels, and is told how the labelling goes.
pub(crate) trait Person {
    /// Asks for an element's label. `label_number` is the position that this label would have among
    /// all labels, counting from 1.
    fn ask(&mut self, element: u64, label_number: u64) -> Result<Answer>;

    /// Tells which answer was taken back; `None` if there was none.
    fn took_back(&mut self, answered: Option<ProbeAnswer>);

    /// Tells the result of an audit that did not pass, after this many `labels`.
    fn audited(&mut self, certificate: Certificate, labels: u64);

    /// Tells which skipped elements keep the bound above `ε`. These elements are asked for again
    /// next.
    fn blocked_by(&mut self, skips: &[u64]);
}

/// Why an algorithm cannot go on.
pub(super) enum Interruption {
    Quit,
    /// The answers that the algorithm rests on have changed, so it must start again.
    AnswersChanged,
    /// The journal's next answer is to another question than the algorithm's next.
    Diverged,
    Failed(Error),
}

impl From<Error> for Interruption {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// A journal, a person, and how far an algorithm has come through the journal's answers.
pub(super) struct Interview<'s, 'a> {
    pub(super) journal: &'s mut Journal<'a>,
    pub(super) person: &'s mut dyn Person,
    /// The number of the journal's answers that the algorithm has received.
    pub(super) cursor: usize,
    /// Whether the questions are those of `--eps`.
    is_for_certificate: bool,
    /// The answers that were taken back, and are still to be asked again. The next one is last.
    undone: Vec<ProbeAnswer>,
}

impl<'s, 'a> Interview<'s, 'a> {
    pub(super) fn new(
        journal: &'s mut Journal<'a>,
        person: &'s mut dyn Person,
        is_for_certificate: bool,
    ) -> Self {
        Self {
            journal,
            person,
            cursor: 0,
            is_for_certificate,
            undone: Vec::new(),
        }
    }

    /// Whether the algorithm has received all of the journal's answers.
    pub(super) fn is_caught_up(&self) -> bool {
        self.cursor >= self.journal.answers().len()
    }

    /// Whether the journal's next answers are to other questions than these.
    pub(super) fn has_diverged_from(&self, questions: &[u64]) -> bool {
        let next_answers = &self.journal.answers()[self.cursor..];
        let mut pairs = next_answers.iter().zip(questions);
        pairs.any(|((answered, _), asked)| answered != asked)
    }

    /// Whether the journal has as many further answers as there are questions.
    pub(super) fn has_answered(&self, questions: &[u64]) -> bool {
        self.journal.answers().len() >= self.cursor + questions.len()
    }

    /// The answers to the algorithm's next questions, in order. `None` is a skip.
    pub(super) fn answers(
        &mut self,
        questions: &[u64],
    ) -> Result<Vec<Option<Label>>, Interruption> {
        if self.has_diverged_from(questions) {
            return Err(Interruption::Diverged);
        }
        while !self.has_answered(questions) {
            let recorded = self.journal.answers().len();
            if recorded >= self.cursor {
                self.ask(questions[recorded - self.cursor])?;
                continue;
            }
            // The person has undone answers that the algorithm had received already. Ask those
            // questions again: if each gets its old answer, the algorithm can go on.
            let has_changed = match self.undone.last() {
                Some(&(element, _)) => self.ask(element)?,
                None => true,
            };
            if has_changed {
                return Err(Interruption::AnswersChanged);
            }
        }
        let answers = &self.journal.answers()[self.cursor..][..questions.len()];
        self.cursor += questions.len();
        Ok(answers.iter().map(|&(_, answer)| answer).collect())
    }

    /// Takes back the journal's last answer.
    pub(super) fn undo(&mut self) -> Result<()> {
        let last = self.journal.undo()?;
        if let Some(answered) = last {
            self.undone.push(answered);
        }
        self.person.took_back(last);
        Ok(())
    }

    /// Asks the undone questions again, in their old order, until one gets another answer.
    pub(super) fn ask_undone_again(&mut self) -> Result<(), Interruption> {
        while let Some(&(element, _)) = self.undone.last() {
            self.ask(element)?;
        }
        Ok(())
    }

    /// Offers skipped elements again. Succeeds only if all stay skipped, and then leaves the
    /// journal as it was.
    pub(super) fn ask_skips_again(&mut self, skips: &[u64]) -> Result<(), Interruption> {
        self.person.blocked_by(skips);
        let mut has_labelled = false;
        for &element in skips {
            match self.prompt(element)? {
                // The element is skipped again.
                Answer::Label(None) => {}
                Answer::Label(label) => {
                    self.journal
                        .record((element, label), self.is_for_certificate)?;
                    has_labelled = true;
                }
                Answer::Undo => {
                    self.undo()?;
                    return Err(Interruption::AnswersChanged);
                }
                Answer::Quit if has_labelled => return Err(Interruption::Quit),
                Answer::Quit => break,
            }
        }
        if has_labelled {
            return Err(Interruption::AnswersChanged);
        }
        Ok(())
    }

    /// Asks one question, and records the answer or carries out an undo.
    ///
    /// Returns whether the answer differs from an undone one that it replaces. The algorithm may
    /// then ask other questions, so the remaining undone answers are forgotten.
    pub(super) fn ask(&mut self, element: u64) -> Result<bool, Interruption> {
        let answered = match self.prompt(element)? {
            Answer::Label(answer) => (element, answer),
            Answer::Quit => return Err(Interruption::Quit),
            Answer::Undo => {
                self.undo()?;
                return Ok(false);
            }
        };
        self.journal.record(answered, self.is_for_certificate)?;
        let has_changed = self.undone.pop().is_some_and(|earlier| earlier != answered);
        if has_changed {
            self.undone.clear();
        }
        Ok(has_changed)
    }

    fn prompt(&mut self, element: u64) -> Result<Answer> {
        let label_number = count_labels(self.journal.answers()) + 1;
        self.person.ask(element, label_number)
    }
}

/// The number of answers that are not skips.
pub(super) fn count_labels(answers: &[ProbeAnswer]) -> u64 {
    let labelled = answers.iter().filter(|(_, answer)| answer.is_some());
    labelled.count() as u64
}

/// The number of labels among the answers that differ from an element's prediction.
pub(super) fn count_errors(answers: &[ProbeAnswer], predict: impl Fn(u64) -> Label) -> u64 {
    let is_error =
        |&&(element, answer): &&ProbeAnswer| answer.is_some_and(|label| label != predict(element));
    answers.iter().filter(is_error).count() as u64
}
