//! `monoprobe label`

use std::path::PathBuf;

use crate::cli::Exit;
use crate::cli::options::outputs;
use crate::cli::options::reading::Reading;
use crate::cli::terminal::person::Terminal;
use crate::error::{Error, Result};
use crate::io::system::{console, shell};
use crate::io::tables::{LabelColumns, PointFile};
use crate::matching::labelling::{self, Journal, LabellingResult, Model, QueryStrategy};
use crate::report::text::{model, question};
use crate::report::typeset::counted;
use crate::theory::algorithms::certify::Certify;
use crate::theory::problem::Label;

const DEFAULT_DELTA: f64 = 0.01;

/// Learn a monotone model from as few of your own answers as possible
///
/// Answer yes, no, skip, undo or quit, or their first letters, one to a line. Each answer is in the journal before the
/// next question, and the same command goes on from there. Without --eps or --budget it runs RPE, which decides when it
/// is done.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  monoprobe label pairs.csv --journal answers.jsonl --model model.json --budget 300",
    mut_arg("label", |arg| arg.long("oracle-column").help("Take the answers from this column, instead of asking")),
    mut_arg("positive", |arg| arg.requires("label")),
)]
pub(crate) struct Labelling {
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
    /// Ask until the model is proved to make at most 1 + E times the errors of the best monotone one
    #[arg(long, value_name = "E", conflicts_with = "budget")]
    eps: Option<f64>,
    /// The probability that this proof is wrong [default: the journal's, or 0.01]
    #[arg(long, value_name = "D", requires = "eps")]
    delta: Option<f64>,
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
    pub(crate) fn run(self) -> Result<Exit> {
        if self.file.as_os_str() == "-" && self.reading.label.is_none() {
            return Err(
                Error::input("stdin cannot hold both the points and the answers")
                    .help("save the points as a file"),
            );
        }
        // Bad settings are refused before the journal is created.
        self.method(None)?;
        outputs::check([&self.journal, &self.model], &[&self.file])?;
        Model::check_target(&self.model)?;
        let file = self.reading.read(&self.file, LabelColumns::Named)?;
        let mut journal = Journal::open(&self.journal, &file, self.seed)?;
        journal.syncs = file.instances.is_empty();
        console::notes(&journal.notes);
        let earlier = Model::read(&self.model).ok();
        let earlier_delta = earlier.as_ref().and_then(|earlier| earlier.delta);
        let method = self.method(labelling::last_delta(&file.points, &journal, earlier_delta))?;
        let kept = (journal.answers().len() as u64).saturating_sub(self.undo);
        if kept > 0 {
            console::remark(format_args!("Resuming after {}.", counted(kept, "answer")));
        }

        let learnt = labelling::learn(
            &file.points,
            method,
            self.undo,
            &mut journal,
            &mut Terminal::new(&file, method),
        )?;
        if learnt.labels == 0 {
            let older = self
                .model
                .exists()
                .then(|| format!(" {} is still the earlier one.", self.model.display()));
            console::say(format_args!(
                "There is no label yet, so no model is written.{}",
                older.unwrap_or_default()
            ))?;
            return Ok(Exit::Done);
        }
        console::notes(&warnings(&file, &journal, &learnt));
        let model = Model::new(&file, &learnt, journal.seed());
        let has_only_quit = !learnt.is_complete && !journal.is_changed();
        let kept = earlier.filter(|earlier| {
            has_only_quit && !earlier.is_behind(&model, &file.points, journal.answers())
        });
        if let Some(kept) = kept {
            console::say(format_args!(
                "No answer was given, so {} is unchanged, and rests on {}.\n{}",
                self.model.display(),
                counted(kept.labels, "label"),
                "This labelling is unfinished; the same command goes on."
            ))?;
            return Ok(Exit::Done);
        }
        model.write(&self.model)?;
        let rests = format!(
            "The model rests on {}, and is in {}.",
            counted(learnt.labels, "label"),
            self.model.display()
        );
        let lines = [
            vec![model.rules(&file.points), rests],
            outcome(&file, &learnt)?,
        ]
        .concat();
        console::say(lines.join("\n")).map(|()| Exit::Done)
    }

    fn method(&self, last_delta: Option<f64>) -> Result<QueryStrategy> {
        let Some(eps) = self.eps else {
            return Ok(self
                .budget
                .map_or(QueryStrategy::Rpe, QueryStrategy::Refine));
        };
        let settings = Certify::new(eps, self.delta.or(last_delta).unwrap_or(DEFAULT_DELTA));
        settings
            .map(QueryStrategy::Certify)
            .map_err(|error| error.help("try --eps 0.1 --delta 0.01"))
    }
}

fn warnings(file: &PointFile, journal: &Journal, learnt: &LabellingResult) -> Vec<String> {
    let mut warnings = Vec::new();
    let is_contrary = |&(element, label): &(u64, Label)| {
        journal
            .get(element)
            .flatten()
            .is_some_and(|given| given != label)
    };
    let contrary = file.instances.first().map_or(0, |truth| {
        (0..).zip(truth.labels()).filter(is_contrary).count()
    });
    if contrary > 0 {
        let answers = counted(contrary as u64, "answer");
        warnings.push(format!(
            "the column contradicts {answers} in the journal, which counts all the same"
        ));
    }
    let has_yes = journal
        .answers()
        .iter()
        .any(|answered| answered.1 == Some(Label::Positive));
    if matches!(learnt.strategy, QueryStrategy::Rpe) && learnt.is_complete && !has_yes {
        let words: Vec<String> = std::env::args_os()
            .map(|word| shell::quoted(&word.to_string_lossy()))
            .collect();
        warnings.push(format!(
            "no answer was yes, and one `no` to a very alike pair is enough to end RPE so; to look further, run: {} --eps 0.1",
            words.join(" ")
        ));
    }
    warnings
}

/// What the model is worth, and how to go on.
fn outcome(file: &PointFile, learnt: &LabellingResult) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    if let Some((certificate, delta)) = learnt.certificate {
        let bound = model::describe_certificate(certificate, delta);
        if learnt.blocking_skips.is_empty() {
            lines.push(format!("Certified on this table: it makes {bound}."));
        } else {
            let skips = question::row_names(file, &learnt.blocking_skips);
            lines.push(format!(
                "Nothing is left to ask that is likely to help: it makes {bound}."
            ));
            lines.push(format!("These skips keep the bound above --eps: {skips}."));
        }
    }
    if let Some(truth) = file.instances.first() {
        let (error, n, k_star) = (
            truth.error(&learnt.classifier)?,
            file.points.n(),
            truth.k_star(),
        );
        lines.push(format!(
            "It errs on {error} of {n} rows; the best monotone model errs on {k_star}."
        ));
        lines.push(model::precision_and_recall(
            file.points
                .predictions(&learnt.classifier)
                .into_iter()
                .zip(truth.labels()),
        ));
    }
    let next = match learnt.strategy {
        _ if !learnt.is_complete && learnt.certificate.is_some() => {
            "That is the earlier certificate. This labelling is unfinished; the same command goes on."
        }
        _ if !learnt.blocking_skips.is_empty() => "The same command asks the skipped rows again.",
        QueryStrategy::Certify(_) if !learnt.is_complete => {
            "It is unfinished and not certified; the same command goes on."
        }
        _ if !learnt.is_complete => {
            "It is unfinished; the same command goes on with the next question."
        }
        _ if !file.instances.is_empty() => return Ok(lines),
        QueryStrategy::Certify(_) => {
            "A smaller --eps goes on from here, and --undo 1 asks the last question again."
        }
        _ => {
            "A larger --budget or --eps goes on from here, and --undo 1 asks the last question again."
        }
    };
    Ok([lines, vec![next.to_owned()]].concat())
}
