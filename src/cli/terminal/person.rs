//! The person whom `label` asks: at the terminal, through a pipe, or a column of true labels.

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

pub(crate) struct Terminal<'a> {
    file: &'a PointFile,
    method: QueryStrategy,
    column: Option<Oracle<'a>>,
    /// Those read from stdin.
    lines: u64,
}

impl<'a> Terminal<'a> {
    pub(crate) fn new(file: &'a PointFile, method: QueryStrategy) -> Self {
        Self {
            file,
            method,
            column: file.instances.first().map(Oracle::new),
            lines: 0,
        }
    }
}

impl Person for Terminal<'_> {
    fn ask(&mut self, element: u64, number: u64) -> Result<Answer> {
        if let Some(column) = &mut self.column {
            return Ok(Answer::Label(Some(column.probe(element)?)));
        }
        let total = if let QueryStrategy::Refine(budget) = self.method {
            Some(budget.min(self.file.points.n()))
        } else {
            None
        };
        console::remark(question::text(self.file, element, number, total));
        read_answer(&mut self.lines)
    }

    fn took_back(&mut self, answered: Option<ProbeAnswer>) {
        let Some((element, answer)) = answered else {
            return console::remark("There is no answer to take back.");
        };
        let word = answer.map_or(
            "skip",
            |label| if label.is_positive() { "yes" } else { "no" },
        );
        console::remark(format_args!(
            "Took back `{word}` for {}.",
            question::row_name(self.file, element)
        ));
    }

    fn audited(&mut self, certificate: Certificate, labels: u64) {
        if let QueryStrategy::Certify(settings) = self.method {
            let bound = model::describe_certificate(certificate, settings.delta());
            console::remark(format_args!(
                "Audit after {}: {bound}.",
                counted(labels, "label")
            ));
        }
    }

    fn blocked_by(&mut self, skips: &[u64]) {
        console::remark(format_args!(
            "\nThe bound stays above --eps because of {}: {}. More labels elsewhere are unlikely to help, so each is \
             asked again. Skip or quit to stop with the bound as it is.",
            counted(skips.len() as u64, "skip"),
            question::row_names(self.file, skips)
        ));
    }
}

/// The end of the input is `quit`. `lines` counts those read.
fn read_answer(lines: &mut u64) -> Result<Answer> {
    loop {
        console::prompt("[y]es, [n]o, [s]kip, [u]ndo or [q]uit? ");
        let mut bytes = Vec::new();
        let read = io::stdin().lock().take(1000).read_until(b'\n', &mut bytes);
        let is_end = read.map_err(|error| Error::run(format!("cannot read stdin: {error}")))? == 0;
        let word = String::from_utf8_lossy(&bytes)
            .trim_start_matches('\u{feff}')
            .trim()
            .to_lowercase();
        let is_typed = io::stdin().is_terminal();
        *lines += 1;
        if is_end || !is_typed {
            console::remark(clipped(&word));
        }
        return match word.as_str() {
            "y" | "yes" | "1" => Ok(Answer::Label(Some(Label::Positive))),
            "n" | "no" | "0" | "-1" => Ok(Answer::Label(Some(Label::Negative))),
            "s" | "skip" | "unsure" => Ok(Answer::Label(None)),
            "u" | "undo" => Ok(Answer::Undo),
            "q" | "quit" => Ok(Answer::Quit),
            "" if is_end => Ok(Answer::Quit),
            "" => continue,
            _ if is_typed => {
                console::remark(
                    "Type y, n, s, u or q, and then Enter. Every answer so far is saved.",
                );
                continue;
            }
            // Passing over it would give every later answer to the wrong question.
            _ => Err(Error::input(format!(
                "line {lines} of stdin is `{}`, which is no answer",
                clipped(&word)
            ))
            .help("write yes, no, skip, undo or quit; the answers before it are in the journal")),
        };
    }
}
