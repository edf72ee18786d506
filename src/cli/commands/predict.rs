//! `monoprobe predict`: applying a stored model to a table.
//!
//! A model's *features* are the columns that it was learnt on, which are the coordinates of its
//! points. If the table also has true labels, the command prints the *precision* (the fraction of
//! predicted positives that are positive) and the *recall* (the fraction of positives that are
//! predicted so).

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::outputs;
use crate::error::Result;
use crate::io::system::console;
use crate::io::tables::{DataTable, Encoding, OutputFormat};
use crate::matching::labelling::Model;
use crate::matching::predictions::Predictions;
use crate::report::text::model::precision_and_recall;

/// Apply a model to rows, and write them with one more column, `prediction`, of −1 and 1
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe predict model.json pairs.csv --out predicted.csv")]
pub(crate) struct PredictArgs {
    /// A model that `label` wrote
    model: PathBuf,
    /// A table that has the model's features, in any order; - is stdin
    file: PathBuf,
    /// The file to write, as .csv, .tsv or .parquet [default: stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Leave out rows in which a feature is missing, instead of stopping
    #[arg(long)]
    drop_missing: bool,
    /// `point` or `comma`, for a file in which 1,234 could be either
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// The encoding of a text file that is not Unicode, such as cp1251 or shift_jis [default:
    /// latin1]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl PredictArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        // Before any work, refuse an output that would replace an input or has an unknown
        // extension.
        outputs::check_paths(&self.out, &[&self.model, &self.file])?;
        OutputFormat::from_path(self.out.as_deref())?;

        let model = Model::read(&self.model)?;
        let table = DataTable::read(&self.file, self.encoding)?;
        let mut predictions = Predictions::new(&model, table, self.drop_missing, self.decimal)?;
        console::warn_all(predictions.warnings());
        if !model.complete {
            console::warn(format_args!(
                "{} is unfinished: its labelling stopped after {} answers",
                self.model.display(),
                model.labels
            ));
        }

        let predicted_and_true = predictions.beside_true_labels();
        if !predicted_and_true.is_empty() {
            console::print_stderr(precision_and_recall(predicted_and_true.into_iter()));
        }
        let warnings = predictions.write(self.out.as_deref())?;
        console::warn_all(&warnings);
        Ok(Exit::Success)
    }
}
