//! Builds a polars table one column at a time, to be written as CSV or Parquet.
//!
//! A `Value` is the value of a key in a config, such as a number or a text. `Measurements` is a
//! plan with its stored rows.

use std::borrow::Borrow;
use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use polars::prelude::{
    ChunkedArray, Column, CsvWriter, DataFrame, DataType, Float64Type, Int64Type, IntoColumn as _,
    PolarsNumericType, SerWriter as _,
};

use crate::analysis::Measurements;
use crate::error::Result;
use crate::io::system::files;
use crate::io::tables::polars_to_io_error;
use crate::plan::{StatedGoal, describe_goals};
use crate::theory::params::Value;

/// A table under construction. All its columns must have the same length.
///
/// `None` and NaN become null, which a CSV shows as an empty field.
#[derive(Default)]
pub(crate) struct TableBuilder {
    columns: Vec<Column>,
    /// Whether a spreadsheet may open the table, so that no text may look like a formula.
    is_csv: bool,
}

impl TableBuilder {
    /// An empty table whose texts are made safe for spreadsheets. `default()` leaves them alone.
    pub(crate) fn for_csv() -> Self {
        Self {
            columns: Vec::new(),
            is_csv: true,
        }
    }

    /// Adds a column of text.
    pub(crate) fn add_texts<S: AsRef<str>>(
        &mut self,
        name: &str,
        texts: impl IntoIterator<Item = Option<S>>,
    ) {
        let to_field = |text: S| {
            if self.is_csv {
                files::spreadsheet_safe(text.as_ref())
            } else {
                text.as_ref().to_owned()
            }
        };
        let fields: Vec<Option<String>> =
            texts.into_iter().map(|text| text.map(to_field)).collect();
        self.columns.push(Column::new(name.into(), fields));
    }

    /// Adds a column of floats.
    pub(super) fn add_reals(&mut self, name: &str, reals: impl IntoIterator<Item = f64>) {
        self.add_numbers::<Float64Type>(name, Vec::from_iter(reals), |x| x);
    }

    /// Adds a column of integers, which are given as whole floats up to 2⁵³.
    pub(super) fn add_counts(&mut self, name: &str, counts: impl IntoIterator<Item = f64>) {
        self.add_numbers::<Int64Type>(name, Vec::from_iter(counts), |x| x as i64);
    }

    /// Adds a numeric column of type `T`. polars takes over the vector as it is, which is far
    /// quicker than its own builders.
    fn add_numbers<T: PolarsNumericType>(
        &mut self,
        name: &str,
        floats: Vec<f64>,
        convert: fn(f64) -> T::Native,
    ) {
        // A column with nulls has a bit mask of the rows that are not null.
        let validity = if floats.iter().any(|x| x.is_nan()) {
            Some(floats.iter().map(|x| !x.is_nan()).collect())
        } else {
            None
        };
        let values = floats
            .into_iter()
            .map(|x| convert(if x.is_nan() { 0.0 } else { x }))
            .collect();
        let array = ChunkedArray::<T>::from_vec_validity(name.into(), values, validity);
        self.columns.push(array.into_column());
    }

    /// Adds a column of the narrowest type that holds all its values: flags, integers, floats or
    /// text.
    pub(super) fn add_values(&mut self, name: &str, values: &[Option<&Value>]) {
        let present = || values.iter().flatten();
        let numbers = values.iter().map(|value| value.and_then(Value::number));
        if present().all(|value| matches!(value, Value::Flag(_))) {
            let flags: Vec<Option<bool>> = numbers.map(|x| Some(x? != 0.0)).collect();
            self.columns.push(Column::new(name.into(), flags));
        } else if present().all(|value| matches!(value, Value::Int(_))) {
            self.add_counts(name, numbers.map(|x| x.unwrap_or(f64::NAN)));
        } else if present().all(|value| value.number().is_some()) {
            self.add_reals(name, numbers.map(|x| x.unwrap_or(f64::NAN)));
        } else {
            self.add_texts(name, values.iter().map(|value| value.map(Value::to_string)));
        }
    }

    /// Adds a column made from the `column` of another table. For each `(row, times)` in
    /// `repeats`, it has the value of that row that many times.
    pub(super) fn add_repeated(
        &mut self,
        other: &Self,
        column: usize,
        repeats: &[(usize, usize)],
    ) -> io::Result<()> {
        let source = other.columns[column].as_materialized_series();
        // `clear` returns an empty series with the name and type of the source.
        let mut repeated = source.clear();
        for &(row, times) in repeats {
            let run = source.new_from_index(row, times);
            repeated.append_owned(run).map_err(polars_to_io_error)?;
        }
        self.columns.push(repeated.rechunk().into());
        Ok(())
    }

    /// Adds the column `approximate`, but only if its flag is set in some row. A row's flag says
    /// that its confidence interval is Student's, which has no guarantee for every distribution.
    pub(super) fn mark_approximate(&mut self, flags: impl Iterator<Item = bool>) {
        let flags: Vec<bool> = flags.collect();
        if flags.contains(&true) {
            let texts = flags.iter().map(|flag| Some(flag.to_string()));
            self.add_texts("approximate", texts);
        }
    }

    /// Adds the column `question`, but only if some row has a `lower_bound` or a `least_cost`. It
    /// says what that is, from the row's goals. If a key has the name, it gains an underscore.
    pub(super) fn add_questions(
        &mut self,
        goals: impl Iterator<Item = impl Borrow<BTreeSet<StatedGoal>>>,
    ) {
        let texts = Vec::from_iter(goals.map(|goals| describe_goals(goals.borrow())));
        if texts.iter().all(Option::is_none) {
            return;
        }
        let mut name = "question".to_owned();
        while self.columns.iter().any(|it| it.name().as_str() == name) {
            name.push('_');
        }
        self.add_texts(&name, texts);
    }

    /// If trials are missing, adds the column `partial`, which is true in every row. The table must
    /// have a column already, which gives the number of rows.
    pub(super) fn mark_partial(&mut self, measured: &Measurements) {
        if measured.partial_results_warning().is_some() {
            let flags = vec![true; self.columns[0].len()];
            self.columns.push(Column::new("partial".into(), flags));
        }
    }

    pub(super) fn column_count(&self) -> usize {
        self.columns.len()
    }

    /// The finished table. Fails if two columns have the same name or different lengths.
    pub(crate) fn finish(self) -> io::Result<DataFrame> {
        let has_type = |column: &Column| column.dtype() != &DataType::Null;
        debug_assert!(self.columns.iter().all(has_type));
        DataFrame::new_infer_height(self.columns).map_err(polars_to_io_error)
    }

    pub(crate) fn write_csv(self, path: &Path) -> Result<()> {
        files::write_with(path, |file| {
            let mut frame = self.finish()?;
            // With more threads, polars would use its global pool, which hangs in a process that
            // Python has forked. These tables are small.
            CsvWriter::new(file)
                .n_threads(1)
                .finish(&mut frame)
                .map_err(polars_to_io_error)
        })
    }
}

/// An end of a confidence interval as tables hold it. An infinite end becomes NaN, and so an empty
/// field.
pub(super) fn interval_end(end: f64) -> f64 {
    if end.is_finite() { end } else { f64::NAN }
}
