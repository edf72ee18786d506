//! Tables as polars writes them.

use std::io;
use std::path::Path;

use polars::prelude::{
    ChunkedArray, Column, CsvWriter, DataFrame, DataType, Float64Type, Int64Type, IntoColumn as _,
    PolarsNumericType, SerWriter as _,
};

use crate::analysis::Measurements;
use crate::error::Result;
use crate::io::system::files;
use crate::io::tables::to_io;
use crate::theory::params::Value;

/// Columns of equal length.
#[derive(Default)]
pub(crate) struct TableBuilder {
    columns: Vec<Column>,
    /// Whether a spreadsheet may open it, so that text must not look like a formula.
    is_csv: bool,
}

impl TableBuilder {
    pub(crate) fn for_csv() -> Self {
        Self {
            columns: Vec::new(),
            is_csv: true,
        }
    }

    pub(crate) fn add_texts<S: AsRef<str>>(
        &mut self,
        name: &str,
        texts: impl IntoIterator<Item = Option<S>>,
    ) {
        let cell = |text: S| {
            if self.is_csv {
                files::spreadsheet_safe(text.as_ref())
            } else {
                text.as_ref().to_owned()
            }
        };
        let cells: Vec<Option<String>> = texts.into_iter().map(|text| text.map(cell)).collect();
        self.columns.push(Column::new(name.into(), cells));
    }

    /// NaN is null.
    pub(crate) fn add_reals(&mut self, name: &str, reals: impl IntoIterator<Item = f64>) {
        self.numbers::<Float64Type>(name, reals, |x| x);
    }

    /// Whole numbers up to 2^53. NaN is null.
    pub(crate) fn add_counts(&mut self, name: &str, counts: impl IntoIterator<Item = f64>) {
        self.numbers::<Int64Type>(name, counts, |x| x as i64);
    }

    /// polars takes over the vector as it is, which is far quicker than its builders.
    fn numbers<T: PolarsNumericType>(
        &mut self,
        name: &str,
        numbers: impl IntoIterator<Item = f64>,
        convert: impl Fn(f64) -> T::Native,
    ) {
        // Unlike `collect`, this runs nested iterators as nested loops.
        let mut all = Vec::new();
        numbers.into_iter().for_each(|x| all.push(x));
        let validity = all
            .iter()
            .any(|x| x.is_nan())
            .then(|| all.iter().map(|x| !x.is_nan()).collect());
        let values = all
            .into_iter()
            .map(|x| convert(if x.is_nan() { 0.0 } else { x }))
            .collect();
        self.columns.push(
            ChunkedArray::<T>::from_vec_validity(name.into(), values, validity).into_column(),
        );
    }

    /// A column of the narrowest type that holds all its values.
    pub(crate) fn values(&mut self, name: &str, values: &[Option<&Value>]) {
        let all = |test: fn(&Value) -> bool| values.iter().flatten().all(|value| test(value));
        let numbers = || values.iter().map(|value| value.and_then(Value::number));
        if all(|value| matches!(value, Value::Flag(_))) {
            self.columns.push(Column::new(
                name.into(),
                numbers().map(|x| Some(x? != 0.0)).collect::<Vec<_>>(),
            ));
        } else if all(|value| matches!(value, Value::Int(_))) {
            self.add_counts(name, numbers().map(|x| x.unwrap_or(f64::NAN)));
        } else if all(|value| value.number().is_some()) {
            self.add_reals(name, numbers().map(|x| x.unwrap_or(f64::NAN)));
        } else {
            self.add_texts(name, values.iter().map(|value| value.map(Value::to_string)));
        }
    }

    /// Adds a column of `other`, with each value repeated as `runs` says: `(row, times)`.
    pub(crate) fn repeat(
        &mut self,
        other: &Self,
        column: usize,
        runs: &[(usize, usize)],
    ) -> io::Result<()> {
        let source = other.columns[column].as_materialized_series();
        let mut repeated = source.clear();
        for &(row, times) in runs {
            repeated
                .append_owned(source.new_from_index(row, times))
                .map_err(to_io)?;
        }
        self.columns.push(repeated.rechunk().into());
        Ok(())
    }

    /// If trials are missing, adds a column that says so in every row.
    pub(crate) fn mark_partial(&mut self, measured: &Measurements) {
        if measured.partial_results_warning().is_some() {
            self.columns.push(Column::new(
                "partial".into(),
                vec![true; self.columns[0].len()],
            ));
        }
    }

    pub(crate) fn width(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn finish(self) -> io::Result<DataFrame> {
        debug_assert!(
            self.columns
                .iter()
                .all(|column| column.dtype() != &DataType::Null)
        );
        DataFrame::new_infer_height(self.columns).map_err(to_io)
    }

    pub(crate) fn write_csv(self, path: &Path) -> Result<()> {
        files::write_with(path, |file| {
            CsvWriter::new(file)
                .finish(&mut self.finish()?)
                .map_err(to_io)
        })
    }
}
