//! What is known of a table's column apart from its cells, and which cells count as missing.

use super::unreadable::Unreadable;

/// A column's name, and what its file or the user declares about it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    pub(crate) name: String,
    /// The words that are declared for the column, from least to greatest.
    pub(crate) levels: Vec<String>,
    /// Whether the format keeps its words as they are meant, so that `none` is a word and `a` is
    /// not `A`.
    pub(crate) is_literal: bool,
    /// Whether the format stores this column's fractions as numbers, so that their text has a point
    /// under any `--decimal`.
    pub(crate) has_fractions: bool,
    /// What the file says that the column is for, if anything.
    pub(crate) purpose: Option<Purpose>,
    /// Set for a Parquet column of ordered categories.
    pub(crate) categories: Option<CategoryOrder>,
    /// A number format, such as `0.0%`, in which a spreadsheet shows the column, but which was not
    /// applied to the text of its cells here.
    pub(crate) ignored_format: Option<String>,
    /// Why some of the column's cells cannot be read, if that is known without decoding the column.
    pub(crate) unreadable: Option<Unreadable>,
}

/// What became of the order of a Parquet column of ordered categories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CategoryOrder {
    /// The order is in the column's `levels`.
    Ordered,
    /// The file says that the categories are ordered, but not how.
    OrderLost,
}

/// What a file says that a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A level of pandas' index.
    Index,
    /// One of the `@inputs` in a file of KEEL, a data mining tool whose format extends ARFF.
    Input,
    /// One of KEEL's `@outputs`.
    Output,
}

impl Column {
    pub(crate) fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Whether a cell of this column says that its value is missing.
    pub(crate) fn is_missing(&self, cell: &str) -> bool {
        let is_declared = || self.levels.iter().any(|level| level == cell);
        // An empty cell and `?` are always missing. `<null>` is missing unless it is a declared
        // word. So are `NA`, `#DIV/0!` and their like, but a literal column takes those as words.
        match cell {
            "" | "?" => true,
            "<null>" => !is_declared(),
            _ if self.is_literal => false,
            _ => (is_missing(cell) || is_spreadsheet_error(cell)) && !is_declared(),
        }
    }

    /// Whether the name is that of a field of one record in a file of pairs, such as `left_title`.
    pub(crate) fn is_record_field(&self) -> bool {
        let key = self.key();
        key.starts_with("left_") || key.starts_with("right_")
    }

    /// The column's name in the normal form of [`key`].
    pub(crate) fn key(&self) -> String {
        key(&self.name)
    }
}

/// The form in which names are compared: lower case, with spaces and hyphens as underscores.
pub(crate) fn key(name: &str) -> String {
    name.split(|c: char| c.is_whitespace() || c == '-')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
        .to_lowercase()
}

/// Whether a cell says that its value is missing.
pub(crate) fn is_missing(cell: &str) -> bool {
    [
        "", "?", "NA", "N/A", "NaN", "-NaN", "null", "None", "#N/A", "<NA>",
    ]
    .iter()
    .any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether a cell holds what a spreadsheet shows for a formula that failed.
pub(crate) fn is_spreadsheet_error(cell: &str) -> bool {
    const ERRORS: [&str; 11] = [
        "#N/A",
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NAME?",
        "#NUM!",
        "#NULL!",
        "#SPILL!",
        "#CALC!",
        "#ERROR!",
        "#GETTING_DATA",
    ];
    cell.starts_with('#') && ERRORS.contains(&cell)
}
