//! `monoprobe label`

use std::io::{self, BufRead as _, IsTerminal as _, Read as _};
use std::path::PathBuf;

use super::reading::Reading;
use super::{Exit, outputs};
use crate::data::LabelColumns;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::labelling;
use crate::labelling::{Answer, Journal, Model};
use crate::problem::{Label, Oracle};
use crate::report::text::question;
use crate::report::typeset::counted;
use crate::system::console;

/// Learn a monotone model from as few of your own answers as possible
///
/// Answer yes, no, undo or quit, or their first letters, one to a line. Each answer is in the journal before the next
/// question, and the same command goes on from there. Without --budget it runs RPE, which decides when it is done.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  monoprobe label pairs.csv --journal answers.jsonl --model model.json --budget 300",
    mut_arg("label", |arg| arg.long("oracle-column").help("Take the answers from this column, instead of asking")),
    mut_arg("positive", |arg| arg.requires("label")),
)]
pub(super) struct Labelling {
    /// A point file, such as `pairs` writes
    file: PathBuf,
    /// Where the answers are kept
    #[arg(long, value_name = "FILE")]
    journal: PathBuf,
    /// Where the model goes
    #[arg(long, value_name = "FILE")]
    model: PathBuf,
    /// Run refine for so many answers in all; raise it later to go on
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    budget: Option<u64>,
    /// First take back the journal's last N answers
    #[arg(long, value_name = "N", default_value_t = 0)]
    undo: u64,
    /// The seed [default: the journal's, or 0]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    reading: Reading,
}

impl Labelling {
    pub(super) fn run(self) -> Result<Exit> {
        if self.file.as_os_str() == "-" && self.reading.label.is_none() {
            return Err(
                Error::input("stdin cannot hold both the points and the answers").help("save the points as a file")
            );
        }
        outputs::check([&self.journal, &self.model], &[&self.file])?;
        Model::check_target(&self.model)?;
        let file = self.reading.read(&self.file, LabelColumns::Named)?;
        let mut journal = Journal::open(&self.journal, &file.table, self.seed)?;
        console::notes(&journal.notes);
        (0..self.undo.min(journal.len())).try_for_each(|_| journal.undo())?;
        if journal.len() > 0 {
            console::remark(format_args!("Resuming after {}.", counted(journal.len(), "answer")));
        }

        let truth = file.instances.first();
        let total = self.budget.map(|budget| budget.min(file.points.n()));
        let mut column = truth.map(Oracle::new);
        let mut lines = 0;
        journal.syncs = column.is_none();
        let is_contrary = |&(&row, label): &(&usize, Label)| journal.get(row).is_some_and(|answer| answer != label);
        let contrary = truth.map_or(0, |truth| file.rows.iter().zip(truth.labels()).filter(is_contrary).count());
        if contrary > 0 {
            console::note(format_args!(
                "the column contradicts {} in the journal, which counts all the same",
                counted(contrary as u64, "answer")
            ));
        }
        let learnt = labelling::learn(&file, self.budget, &mut journal, |element, number| match &mut column {
            Some(column) => column.probe(element).map(Answer::Label),
            None => {
                console::remark(question::text(&file, element, number, total));
                read_answer(&mut lines)
            }
        })?;
        if learnt.labels < journal.len() {
            console::note(format_args!(
                "with this budget and these features, the model uses {} of the journal's {} answers",
                learnt.labels,
                journal.len()
            ));
        }
        if learnt.labels == 0 {
            let older = if self.model.exists() {
                format!(" {} is still the earlier one.", self.model.display())
            } else {
                String::new()
            };
            return console::say(format_args!("The first question is open, so no model is written.{older}"))
                .map(|()| Exit::Done);
        }

        let model = Model::new(&file, &learnt, if self.budget.is_some() { "refine" } else { "rpe" }, journal.seed());
        model.write(&self.model)?;
        let mut text = format!(
            "{}\nThe model rests on {}, and is in {}.",
            model.rules(&file.points),
            counted(learnt.labels, "label"),
            self.model.display()
        );
        if let Some(truth) = truth {
            text += &format!(
                "\nIt errs on {} of {} rows; the best monotone model errs on {}.",
                truth.error(&learnt.classifier)?,
                file.points.n(),
                truth.k_star()
            );
        }
        if !learnt.is_complete {
            text += "\nIt is unfinished; the same command goes on with the next question.";
        } else if truth.is_none() {
            text += "\nA larger --budget goes on from here, and --undo 1 asks the last question again.";
        }
        console::say(text).map(|()| Exit::Done)
    }
}

/// The end of the input is `quit`. `lines` counts those read.
fn read_answer(lines: &mut u64) -> Result<Answer> {
    loop {
        console::prompt("[y]es, [n]o, [u]ndo or [q]uit? ");
        let mut bytes = Vec::new();
        let read = io::stdin().lock().take(1000).read_until(b'\n', &mut bytes);
        let is_end = read.map_err(|error| Error::run(format!("cannot read stdin: {error}")))? == 0;
        let word = String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').trim().to_lowercase();
        let is_typed = io::stdin().is_terminal();
        *lines += 1;
        if is_end || !is_typed {
            console::remark(clipped(&word));
        }
        return match word.as_str() {
            "y" | "yes" | "1" => Ok(Answer::Label(Label::Positive)),
            "n" | "no" | "0" | "-1" => Ok(Answer::Label(Label::Negative)),
            "u" | "undo" => Ok(Answer::Undo),
            "q" | "quit" => Ok(Answer::Quit),
            "" if is_end => Ok(Answer::Quit),
            "" => continue,
            _ if is_typed => {
                console::remark("Type y, n, u or q, and then Enter. Every answer so far is saved.");
                continue;
            }
            // Passing over it would give every later answer to the wrong question.
            _ => Err(Error::input(format!("line {lines} of stdin is `{}`, which is no answer", clipped(&word)))
                .help("write yes, no, undo or quit; the answers before it are in the journal")),
        };
    }
}
