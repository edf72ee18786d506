//! The person whom `label` asks. Questions go to stderr, and answers come from stdin, or else from
//! a column of true labels.
//!
//! With `--oracle-column`, the point file has such a column, and nobody is asked. A *skip* is an
//! answer without a label, for a question that the person cannot decide.
//!
//! The *point file* is the table whose rows are the elements, and each question asks for the label
//! of one row. The *strategy* is the algorithm that chooses the questions: RPE, `Refine` with a
//! *budget* of labels, or `Certify`. That last one goes on until an audit gives a good enough
//! *certificate*: a bound on the model's error against `k*`, which is wrong with a probability of
//! at most `delta`.

use std::io::{self, BufRead as _, IsTerminal as _, Read as _};

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::console;
use crate::io::tables::PointFile;
use crate::matching::labelling::{Answer, Person, QueryStrategy};
use crate::report::text::{model, question};
use crate::report::typeset::counted;
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::problem::{Label, Oracle};

/// The most bytes that are read as one answer, so that input without line ends cannot fill memory.
/// A rough choice, far above the longest answer.
const MAX_LINE_BYTES: u64 = 1000;

/// The user of `monoprobe label`, at the terminal or behind a pipe.
pub(crate) struct TerminalPerson<'a> {
    file: &'a PointFile,
    strategy: QueryStrategy,
    /// The true labels in the column that `--oracle-column` names, which answer in the person's
    /// place. `None` without that flag, and then the answers come from stdin.
    oracle_column: Option<Oracle<'a>>,
    /// The number of lines that were read from stdin.
    lines_read: u64,
}

impl<'a> TerminalPerson<'a> {
    pub(crate) fn new(file: &'a PointFile, strategy: QueryStrategy) -> Self {
        Self {
            file,
            strategy,
            // The file has an instance only if it was read with a label column.
            oracle_column: file.instances.first().map(Oracle::new),
            lines_read: 0,
        }
    }

    /// Prompts until stdin gives an answer. The end of the input counts as `quit`.
    fn read_answer(&mut self) -> Result<Answer> {
        let is_interactive = io::stdin().is_terminal();
        loop {
            console::prompt("[y]es, [n]o, [s]kip, [u]ndo or [q]uit? ");
            let Some(word) = read_word()? else {
                // End the prompt's line.
                console::print_stderr("");
                return Ok(Answer::Quit);
            };
            self.lines_read += 1;
            if !is_interactive {
                // Echo the answer, as a terminal would have.
                console::print_stderr(clipped(&word));
            }

            if let Some(answer) = parse_answer(&word) {
                return Ok(answer);
            }
            if word.is_empty() {
                continue;
            }
            if !is_interactive {
                // Passing over the line would give every later answer to the wrong question.
                return Err(no_answer_error(self.lines_read, &word));
            }
            console::print_stderr(
                "Type y, n, s, u or q, and then Enter. Every answer so far is saved.",
            );
        }
    }
}

impl Person for TerminalPerson<'_> {
    fn ask(&mut self, element: u64, question_number: u64) -> Result<Answer> {
        if let Some(column) = &mut self.oracle_column {
            return Ok(Answer::Label(Some(column.probe(element)?)));
        }
        // Only with a budget is the number of questions known in advance.
        let total = match self.strategy {
            QueryStrategy::Refine(budget) => Some(budget.min(self.file.points.n())),
            _ => None,
        };
        let text = question::text(self.file, element, question_number, total);
        console::print_stderr(text);
        self.read_answer()
    }

    /// Confirms an `undo`. `answered` is the element and its label, or `None` if there was no
    /// answer.
    fn took_back(&mut self, answered: Option<ProbeAnswer>) {
        let Some((element, answer)) = answered else {
            console::print_stderr("There is no answer to take back.");
            return;
        };
        let word = match answer {
            Some(Label::Positive) => "yes",
            Some(Label::Negative) => "no",
            None => "skip",
        };
        let row = question::row_name(self.file, element);
        console::print_stderr(format_args!("Took back `{word}` for {row}."));
    }

    fn audited(&mut self, certificate: Certificate, labels: u64) {
        if let QueryStrategy::Certify(settings) = self.strategy {
            let labels = counted(labels, "label");
            let bound = model::describe_certificate(certificate, settings.delta());
            console::print_stderr(format_args!("Audit after {labels}: {bound}."));
        }
    }

    /// Explains why the skipped elements `skips` will be asked again.
    fn blocked_by(&mut self, skips: &[u64]) {
        console::print_stderr(format_args!(
            "\nThe bound stays above --eps because of {}: {}. \
             More labels elsewhere are unlikely to help, so each is asked again. \
             Skip or quit to stop with the bound as it is.",
            counted(skips.len() as u64, "skip"),
            question::row_names(self.file, skips)
        ));
    }
}

/// Reads a line from stdin, trimmed and in lower case. `None` at the end of the input.
fn read_word() -> Result<Option<String>> {
    let mut bytes = Vec::new();
    let mut stdin = io::stdin().lock().take(MAX_LINE_BYTES);
    stdin
        .read_until(b'\n', &mut bytes)
        .map_err(|error| Error::run(format!("cannot read stdin: {error}")))?;
    if bytes.is_empty() {
        return Ok(None);
    }
    let line = String::from_utf8_lossy(&bytes);
    let without_byte_order_mark = line.trim_start_matches('\u{feff}');
    Ok(Some(without_byte_order_mark.trim().to_lowercase()))
}

fn parse_answer(word: &str) -> Option<Answer> {
    match word {
        "y" | "yes" | "1" => Some(Answer::Label(Some(Label::Positive))),
        "n" | "no" | "0" | "-1" => Some(Answer::Label(Some(Label::Negative))),
        // A skip is an answer without a label.
        "s" | "skip" | "unsure" => Some(Answer::Label(None)),
        "u" | "undo" => Some(Answer::Undo),
        "q" | "quit" => Some(Answer::Quit),
        _ => None,
    }
}

fn no_answer_error(line: u64, word: &str) -> Error {
    let word = clipped(word);
    Error::input(format!(
        "line {line} of stdin is `{word}`, which is no answer"
    ))
    .help("write yes, no, skip, undo or quit; the answers before it are in the journal")
}
