//! `monoprobe label`: learning a model from a person's answers.
//!
//! A *point file* is a table with a row for each element, a column for each coordinate, and perhaps
//! a column of labels. The person is shown one element at a time, and each answer is a probe. The
//! *strategy* is the algorithm that chooses the questions:
//!
//! - by default RPE, the paper's random probes with elimination, which stops by itself;
//! - with `--budget`, `refine`, which goes on up to a given number of labels;
//! - with `--eps`, `certify`, which goes on until it has a *certificate*: a proof that the
//!   model's error is at most `(1 + ε)·k*`, which is wrong with a probability of at most `δ`.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::options::PointFileArgs;
use crate::cli::outputs;
use crate::cli::terminal::TerminalPerson;
use crate::error::{Error, Result};
use crate::io::system::{console, invocation, shell};
use crate::io::tables::{LabelColumns, PointFile};
use crate::matching::labelling::{self, Journal, LabellingResult, Model, QueryStrategy};
use crate::report::text::labelling::{outcome_lines, result_warnings};
use crate::report::typeset::counted;
use crate::theory::algorithms::certify::Certify;

/// The probability that a certificate is wrong, unless `--delta` or the journal gives one. A
/// *certificate* is a proved bound on the model's error against `k*`; see `docs/certify.md`.
const DEFAULT_DELTA: f64 = 0.01;

/// Learn a monotone model from as few of your own answers as possible
///
/// Answer yes, no, skip, undo or quit, or their first letters, one to a line. Each answer is in the
/// journal before the next question, and the same command goes on from there. Without --eps or
/// --budget it runs RPE, which decides when it is done.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  \
                  monoprobe label pairs.csv --journal answers.jsonl --model model.json \
                  --budget 300",
    mut_arg("label", |arg| {
        arg.long("oracle-column").help("Take the answers from this column, instead of asking")
    }),
    mut_arg("positive", |arg| arg.requires("label")),
)]
pub(crate) struct LabelArgs {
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
    /// Ask until the model is proved to make at most 1 + E times the errors of the best monotone
    /// one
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
    point_file: PointFileArgs,
}

impl LabelArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        self.check_arguments()?;

        // Open the points, the journal, and the model of any earlier run. `Named` takes a label
        // column only if `--oracle-column` names one, and guesses none.
        let file = self.point_file.read(&self.file, LabelColumns::Named)?;
        let mut journal = Journal::open(&self.journal, &file, self.seed)?;
        // With `syncs`, each answer waits for the disk, since a person's answers must survive a
        // power cut. The file has an instance, that is, labels, only with `--oracle-column`, whose
        // answers can simply be read again.
        journal.syncs = file.instances.is_empty();
        console::warn_all(&journal.notes);
        let old_model = Model::read(&self.model).ok();
        // The old model's certificate, with the probability δ that the certificate is wrong.
        let old_bound = old_model.as_ref().and_then(Model::bound);
        let old_delta = old_bound.map(|(_, delta)| delta);
        let strategy = self.strategy(labelling::last_delta(&file.points, &journal, old_delta))?;

        // Ask the questions.
        let kept_answers = (journal.answers().len() as u64).saturating_sub(self.undo);
        if kept_answers > 0 {
            let answers = counted(kept_answers, "answer");
            console::print_stderr(format_args!("Resuming after {answers}."));
        }
        let mut person = TerminalPerson::new(&file, strategy);
        let result = labelling::learn(
            &file.points,
            strategy,
            self.undo,
            old_bound,
            &mut journal,
            &mut person,
        )?;

        let summary = self.save_model(&file, &journal, result, old_model)?;
        console::print(summary)?;
        Ok(Exit::Success)
    }

    /// Refuses bad arguments before the journal is created.
    fn check_arguments(&self) -> Result<()> {
        if self.file.as_os_str() == "-" && self.point_file.label.is_none() {
            let error = Error::input("stdin cannot hold both the points and the answers");
            return Err(error.help("save the points as a file"));
        }
        // This only checks `--eps` and `--delta`, so the journal's δ is not needed.
        let last_delta = None;
        self.strategy(last_delta)?;
        outputs::check_paths([&self.journal, &self.model], &[&self.file])?;
        Model::check_target(&self.model)
    }

    /// The strategy that the arguments choose. `last_delta` stands in for a missing `--delta`.
    fn strategy(&self, last_delta: Option<f64>) -> Result<QueryStrategy> {
        match (self.eps, self.budget) {
            (Some(eps), _) => {
                let delta = self.delta.or(last_delta).unwrap_or(DEFAULT_DELTA);
                let settings = Certify::new(eps, delta)
                    .map_err(|error| error.help("try --eps 0.1 --delta 0.01"))?;
                Ok(QueryStrategy::Certify(settings))
            }
            (None, Some(budget)) => Ok(QueryStrategy::Refine(budget)),
            (None, None) => Ok(QueryStrategy::Rpe),
        }
    }

    /// Writes the model, unless there is nothing new to write. Returns the text for the user.
    fn save_model(
        &self,
        file: &PointFile,
        journal: &Journal,
        mut result: LabellingResult,
        old_model: Option<Model>,
    ) -> Result<String> {
        let path = self.model.display();
        if result.labels == 0 {
            let mut summary = "There is no label yet, so no model is written.".to_owned();
            if self.model.exists() {
                summary += &format!(" {path} is still the earlier one.");
            }
            return Ok(summary);
        }
        console::warn_all(&result_warnings(file, journal, &result, &command_line()));

        // Someone who starts `label` and quits without an answer must not lose the model that they
        // had. So the old model stays if the journal is unchanged and the old model `outranks` the
        // new one, which means that the new one adds nothing, such as a certificate or missed
        // answers. Otherwise the new model is written.
        let mut model = Model::new(file, &result, journal.seed());
        match old_model {
            Some(old_model)
                if !journal.is_changed()
                    && old_model.outranks(&model, &file.points, journal.answers()) =>
            {
                if !result.is_complete {
                    return Ok(self.unchanged_summary(&old_model));
                }
                // The labelling is finished, so the usual summary follows, but of the old model.
                result.classifier = old_model.classifier(&file.points);
                model = old_model;
            }
            _ => model.write(&self.model)?,
        }

        let labels = counted(result.labels, "label");
        let mut lines = vec![
            model.rules(&file.points),
            format!("The model rests on {labels}, and is in {path}."),
        ];
        lines.extend(outcome_lines(file, &result)?);
        Ok(lines.join("\n"))
    }

    /// The text for a user who has quit without an answer, so that the old model stays.
    fn unchanged_summary(&self, old_model: &Model) -> String {
        let path = self.model.display();
        // `bound` is the old model's certificate. If that still held, replaying the journal would
        // have found it again, and the labelling would not be unfinished.
        if old_model.bound().is_some() {
            console::warn(format_args!(
                "the certificate in {path} does not hold for this table and this journal: it was \
                 made on other points, or an answer has changed since; go on with --eps to get a \
                 new one"
            ));
        }
        let labels = counted(old_model.labels, "label");
        format!(
            "No answer was given, so {path} is unchanged, and rests on {labels}.\n\
             This labelling is unfinished; the same command goes on."
        )
    }
}

/// The command that started this process, as it can be typed into a shell again.
fn command_line() -> String {
    let words: Vec<String> = invocation::arguments()
        .iter()
        .map(|word| shell::quote(&word.to_string_lossy()))
        .collect();
    words.join(" ")
}
