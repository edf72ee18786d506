//! `monoprobe predict`

use std::borrow::Cow;
use std::path::PathBuf;

use crate::cli::Exit;
use crate::cli::options::outputs;
use crate::error::{Error, Result};
use crate::io::system::console;
use crate::io::tables::{ColumnType, Encoding, Format, PointFile, Table, TypedRows, write_rows};
use crate::matching::labelling::Model;
use crate::report::text::model::precision_and_recall;
use crate::theory::problem::Label;

/// Apply a model to rows, and write them with one more column, `prediction`, of −1 and 1
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe predict model.json pairs.csv --out predicted.csv")]
pub(crate) struct Predict {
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
    /// The encoding of a text file that is not Unicode, such as cp1251 or shift_jis [default: latin1]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl Predict {
    pub(crate) fn run(self) -> Result<Exit> {
        outputs::check(&self.out, &[&self.model, &self.file])?;
        let format = Format::of(self.out.as_deref())?;
        let model = Model::read(&self.model)?;
        let mut table = Table::read(&self.file, self.encoding)?;
        if table.find("prediction").is_ok() {
            return Err(
                Error::input(format!("{} has a column `prediction` already", table.name))
                    .help("rename or remove it"),
            );
        }
        let features = model.features_in(&mut table);
        let mut file = PointFile::with_features(table, &features, self.drop_missing, self.decimal)?;
        let mut carried = Vec::new();
        for column in 0..file.table.columns.len() {
            if file.table.can_carry(column)? {
                carried.push(column);
            }
        }
        console::notes(&file.table.notes);
        if !model.complete {
            console::note(format_args!(
                "{} is unfinished: its labelling stopped after {} answers",
                self.model.display(),
                model.labels
            ));
        }
        let predictions: Vec<Label> = (0..file.points.n())
            .map(|element| model.predict(file.points.point(element)))
            .collect();
        if let Some(labels) = file
            .true_labels()
            .filter(|labels| labels.iter().any(Option::is_some))
        {
            console::remark(precision_and_recall(
                predictions
                    .iter()
                    .zip(labels)
                    .filter_map(|(&said, label)| Some((said, label?))),
            ));
        }
        let table = &file.table;
        let typed = (format == Format::Parquet).then(|| TypedRows::new(&file));
        let mut types = Vec::new();
        if let Some(typed) = &typed {
            types.extend(carried.iter().map(|&column| typed.types[column]));
            types.push(ColumnType::Integer);
        }
        let names = carried
            .iter()
            .map(|&column| table.columns[column].name.as_str());
        let header = names.chain(["prediction"]).map(Cow::from);
        let rows = file.rows.iter().enumerate().map(|(element, &row)| {
            let cell = |column: usize| match &typed {
                Some(typed) => Cow::from(typed.cell(element, column)),
                None => Cow::from(table.cell(row, column)),
            };
            let prediction = if predictions[element].is_positive() {
                "1"
            } else {
                "-1"
            };
            carried
                .iter()
                .copied()
                .map(cell)
                .chain([prediction.into()])
                .collect::<Vec<_>>()
        });
        console::notes(&write_rows(
            self.out.as_deref(),
            &types,
            std::iter::once(header.collect()).chain(rows),
        )?);
        Ok(Exit::Done)
    }
}
