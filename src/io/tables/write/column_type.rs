//! The types that columns of text get in a Parquet file. No cell may lose anything by its type.
//!
//! This matters where a user's table, whose cells are all held as text, is written out again. A
//! *feature* is a column that gives one coordinate of the points. A column's *levels* are the words
//! that are declared for it, from least to greatest.

use polars::prelude::Column;

use crate::io::tables::PointFile;
use crate::io::tables::numbers::DecimalMark;

/// The type of a column in a Parquet file that is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnType {
    Text,
    Integer,
    Real,
    /// `true` or `false`.
    Flag,
}

impl ColumnType {
    /// The type that prints every cell as it is spelt. So `007` and `1.50` are text.
    fn infer<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let cells = || cells.clone().filter(|cell| !cell.is_empty());
        let is_integer = |cell: &str| cell.parse::<i64>().is_ok_and(|x| x.to_string() == cell);
        let is_real = |cell: &str| {
            cell.parse::<f64>()
                .is_ok_and(|x| x.is_finite() && (x.to_string() == cell || format!("{x:?}") == cell))
        };
        // In `1.234` the point may be for thousands. So a column is real only if some cell, such as
        // `0.25`, cannot be read that way.
        let has_decimals = || {
            cells()
                .any(|cell| cell.contains(['.', 'e']) && DecimalMark::Comma.parse(cell).is_none())
        };
        if cells().next().is_none() {
            Self::Text
        } else if cells().all(is_integer) {
            Self::Integer
        } else if cells().all(is_real) && has_decimals() {
            Self::Real
        } else if cells().all(|cell| parse_flag(cell).is_some()) {
            Self::Flag
        } else {
            Self::Text
        }
    }

    /// A column of cells that are spelt as this type. An empty cell is null.
    pub(crate) fn column<'a>(self, name: &str, cells: impl Iterator<Item = &'a str>) -> Column {
        fn parsed<'a, T>(
            cells: impl Iterator<Item = &'a str>,
            parse: fn(&'a str) -> Option<T>,
        ) -> Vec<Option<T>> {
            let value = |cell: &'a str| {
                (!cell.is_empty()).then(|| parse(cell).expect("the cell is of its column's type"))
            };
            cells.map(value).collect()
        }
        match self {
            Self::Text => Column::new(name.into(), parsed(cells, Some)),
            Self::Integer => {
                Column::new(name.into(), parsed(cells, |cell| cell.parse::<i64>().ok()))
            }
            Self::Real => Column::new(name.into(), parsed(cells, |cell| cell.parse::<f64>().ok())),
            Self::Flag => Column::new(name.into(), parsed(cells, parse_flag)),
        }
    }
}

fn parse_flag(cell: &str) -> Option<bool> {
    cell.to_ascii_lowercase().parse().ok()
}

/// The rows of a point file with a type for each column, and its features as the numbers that were
/// read.
pub(crate) struct TypedRows<'a> {
    file: &'a PointFile,
    pub(crate) types: Vec<ColumnType>,
    /// For each column that is written as real coordinates in place of its cells, the number of its
    /// feature. `None` for a column whose cells are copied.
    coordinates: Vec<Option<usize>>,
}

impl<'a> TypedRows<'a> {
    pub(crate) fn new(file: &'a PointFile) -> Self {
        let mut typed = Self {
            file,
            types: Vec::new(),
            coordinates: Vec::new(),
        };
        for (index, column) in file.table.columns.iter().enumerate() {
            let inferred =
                ColumnType::infer(file.rows.iter().map(|&row| file.table.cell(row, index)));
            let feature = file
                .features
                .iter()
                .position(|feature| feature.name == column.name);
            let key = column.key();
            // Ids and the fields of paired records stay text, even if they look like numbers.
            let is_name = key == "id" || key.ends_with("_id") || column.is_record_field();
            // A feature with levels keeps its words. Another feature whose cells look like text,
            // such as `1,5` or `1.50`, is written as the numbers that were read from them.
            let column_type = match feature {
                Some(k) if !file.features[k].levels.is_empty() => ColumnType::Text,
                Some(_) if inferred == ColumnType::Text => ColumnType::Real,
                None if is_name => ColumnType::Text,
                _ => inferred,
            };
            typed.types.push(column_type);
            typed
                .coordinates
                .push(feature.filter(|_| column_type == ColumnType::Real));
        }
        typed
    }

    /// The text of an element's value in a column, spelt as the column's type.
    pub(crate) fn cell(&self, element: usize, column: usize) -> String {
        match self.coordinates[column] {
            Some(k) => {
                let coordinate = self.file.points.point(element as u64)[k];
                // A feature in which smaller means more positive was negated, and `oriented` undoes
                // that.
                self.file.features[k].oriented(coordinate).to_string()
            }
            None => self
                .file
                .table
                .cell(self.file.rows[element], column)
                .to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::ColumnType::*;
    use super::*;

    #[test]
    fn a_column_is_text_unless_a_type_keeps_every_cell() {
        let infer = |cells: &str| ColumnType::infer(cells.split('|'));
        assert_eq!(
            ["1|-1|", "0.5|2|1.0", "True|false|"].map(infer),
            [Integer, Real, Flag]
        );
        for cells in [
            "007|8",
            "1.10|0.5",
            "+49|1",
            "1.234|2",
            "12345678901234567891|0.5",
            "inf|0.5",
            "1|x",
            "|",
        ] {
            assert_eq!(infer(cells), Text, "{cells}");
        }
    }
}
