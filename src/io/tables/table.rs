//! A table of text cells that remembers where each came from.

use sha2::{Digest as _, Sha256};

use super::former::Former;
use super::lazy::{ColumnSource, LazyColumns};
use super::unreadable::Unreadable;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Place, Result};
use crate::io::system::memory;
use crate::theory::families::correction::{Correction, ReaderVersion};

/// The largest table file. Reading takes about four times its size in memory.
pub(crate) const MAX_BYTES: u64 = 1 << 31;
pub(crate) const MAX_ROWS: usize = 50_000_000;
pub(super) const MAX_COLUMNS: usize = 20_000;

/// What a row takes beside its cells, here and as a point.
const BYTES_PER_ROW: usize = 120;

/// Named columns of trimmed text.
#[derive(Debug, Default)]
pub(crate) struct Table {
    /// How messages call the file.
    pub(crate) name: String,
    pub(crate) columns: Vec<Column>,
    pub(crate) notes: Vec<String>,
    /// The latest change between releases in the inputs that are taken from it, if there was one.
    /// It decides the ids of cells, so a rule that changes no reading must not set it.
    pub(crate) correction: Option<Correction>,
    /// The cells row by row, unless the table has `lazy` columns.
    pub(super) cells: Cells,
    pub(super) lazy: Option<LazyColumns>,
    pub(super) former: Option<Former>,
    /// Whether the names were read from a line that might have been a row.
    pub(crate) has_header: bool,
    /// The file's text, its separator, and where in it each row starts. Empty for a binary format.
    pub(crate) source: String,
    pub(super) separator: u8,
    pub(super) row_starts: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    pub(crate) name: String,
    /// The words that are declared for it, from least to greatest.
    pub(super) levels: Vec<String>,
    /// Whether the format keeps its words as they are meant, so that `none` is a word and `a` is not `A`.
    pub(super) is_literal: bool,
    /// Whether the format holds fractions in it as numbers, so that their text has a point under any `--decimal`.
    pub(super) has_fractions: bool,
    pub(super) purpose: Option<Purpose>,
    pub(super) categories: Option<Categories>,
    /// A format in which a spreadsheet shows its numbers, and which its cells here do not have.
    pub(super) ignored_format: Option<String>,
    /// Why some of its cells are empty, if that is known without decoding it.
    pub(super) unreadable: Option<Unreadable>,
}

/// What became of the order of a Parquet column of ordered categories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Categories {
    /// It is in the column's `levels`.
    Ordered,
    /// The file says that there is one, but not which.
    OrderLost,
}

/// What a file says that a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A level of pandas' index.
    Index,
    /// One of KEEL's `@inputs`.
    Input,
    /// One of KEEL's `@outputs`.
    Output,
}

impl Column {
    pub(super) fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Whether a cell of this column says that its value is missing.
    pub(super) fn is_missing(&self, cell: &str) -> bool {
        let is_declared = || self.levels.iter().any(|level| level == cell);
        match cell {
            "" | "?" => true,
            "<null>" => !is_declared(),
            _ => {
                !self.is_literal
                    && (is_missing(cell) || is_spreadsheet_error(cell))
                    && !is_declared()
            }
        }
    }

    /// The name without what people do not keep exact.
    pub(crate) fn key(&self) -> String {
        key(&self.name)
    }
}

/// Lower case, with spaces and hyphens as underscores.
pub(super) fn key(name: &str) -> String {
    name.split(|c: char| c.is_whitespace() || c == '-')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
        .to_lowercase()
}

/// Strings, end to end in one allocation.
#[derive(Debug, Default)]
pub(super) struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell.trim());
        self.ends.push(self.text.len());
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    fn get(&self, index: usize) -> &str {
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }
}

impl Table {
    pub(crate) fn rows(&self) -> usize {
        match &self.lazy {
            Some(lazy) => lazy.rows(),
            None => self
                .cells
                .len()
                .checked_div(self.columns.len())
                .unwrap_or(0),
        }
    }

    /// Adds a note on this table.
    pub(crate) fn note(&mut self, note: impl std::fmt::Display) {
        self.notes.push(format!("{}: {note}", self.name));
    }

    /// A table with the same name and columns.
    pub(super) fn without_rows(&self) -> Self {
        let Self {
            name,
            columns,
            has_header,
            separator,
            ..
        } = self;
        Self {
            name: name.clone(),
            columns: columns.clone(),
            has_header: *has_header,
            separator: *separator,
            ..Self::default()
        }
    }

    /// Gives the table so many rows, whose cells come from `source` when a column is first looked at.
    pub(super) fn fill_lazily(
        &mut self,
        rows: usize,
        source: impl ColumnSource + 'static,
    ) -> Result<()> {
        self.check_size(rows)?;
        memory::check(
            rows as f64 * BYTES_PER_ROW as f64,
            &format!("reading {}", self.name),
        )
        .map_err(|error| error.help("take fewer rows"))?;
        self.lazy = Some(LazyColumns::new(
            &self.name,
            rows,
            self.columns.len(),
            source,
        ));
        Ok(())
    }

    /// Records that the inputs taken from the table are not those that were taken before the reading `since`.
    pub(super) fn correct(&mut self, since: ReaderVersion, change: String) {
        if since >= ReaderVersion::required_by(self.correction.as_ref()) {
            self.correction = Some(Correction { since, change });
        }
    }

    /// The memory that it holds.
    pub(super) fn bytes(&self) -> usize {
        let decoded = self.lazy.as_ref().map_or(0, LazyColumns::bytes);
        self.source.len() + self.cells.bytes() + size_of_val(&self.cells.ends[..]) + decoded
    }

    /// The text of a cell. It is empty where the column is unreadable, which `check_readable` tells.
    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        match &self.lazy {
            Some(lazy) => lazy.column(column).map_or("", |cells| cells.get(row)),
            None => self.cells.get(row * self.columns.len() + column),
        }
    }

    /// Why some of a column's values cannot be had, if that is so.
    pub(super) fn unreadable(&self, column: usize) -> Option<&Unreadable> {
        match &self.lazy {
            Some(lazy) => lazy.column(column).err(),
            None => self.columns[column].unreadable.as_ref(),
        }
    }

    /// The SHA-256 of its cells, which saving it in another encoding or with another separator leaves as it is.
    pub(crate) fn digest(&self) -> String {
        let mut hasher = Sha256::new_with_prefix((self.columns.len() as u64).to_le_bytes());
        for row in 0..self.rows() {
            for column in 0..self.columns.len() {
                hasher.update(self.cell(row, column));
                hasher.update("\0");
            }
        }
        format!("{:x}", hasher.finalize())
    }

    /// Whether two tables hold the same text. It decodes no column after the first in which they differ.
    pub(crate) fn has_same_cells(&self, other: &Self) -> bool {
        let is_same = |column: usize| {
            (0..self.rows()).all(|row| self.cell(row, column) == other.cell(row, column))
        };
        self.rows() == other.rows()
            && self.columns.len() == other.columns.len()
            && (0..self.columns.len()).all(is_same)
    }

    /// The column that a user means by `name`: letter case and spaces count only where they tell columns apart.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        let exact = self
            .columns
            .iter()
            .position(|column| column.name == name.trim());
        let alike: Vec<usize> = (0..self.columns.len())
            .filter(|&i| self.columns[i].key() == key(name))
            .collect();
        exact
            .or(alike.first().copied().filter(|_| alike.len() == 1))
            .ok_or_else(|| {
                Error::input(format!("{} has no column `{}`", self.name, clipped(name))).help(
                    did_you_mean(name, self.columns.iter().map(|column| &column.name)),
                )
            })
    }

    /// As `find`, for a column whose values are needed.
    pub(crate) fn find_readable(&self, name: &str) -> Result<usize> {
        let column = self.find(name)?;
        self.check_readable(column).map(|()| column)
    }

    /// The warning for a column that is used as text, if a spreadsheet shows its numbers otherwise than they are read.
    pub(crate) fn format_warning(&self, column: usize) -> Option<String> {
        let Column {
            name,
            ignored_format: Some(format),
            ..
        } = &self.columns[column]
        else {
            return None;
        };
        Some(format!(
            "{}: the sheet shows column `{}` in the format `{}`, but its plain numbers are read; to keep what is shown, save it as CSV",
            self.name,
            clipped(name),
            clipped(format)
        ))
    }

    /// An error that points at a cell.
    pub(crate) fn error_at(&self, row: usize, column: usize, cause: impl Into<String>) -> Error {
        let Some(&start) = self.row_starts.get(row) else {
            return Error::input(cause).with_context(format_args!(
                "{}, row {}",
                self.name,
                row + 1
            ));
        };
        // Each cell is looked for after the one before; an empty one is just past the next separator.
        let mut span = start as usize..start as usize;
        for (i, cell) in (0..=column).map(|i| self.cell(row, i)).enumerate() {
            let rest = self.source[span.end..].lines().next().unwrap_or("");
            let past_separator = || {
                rest.find([',', ';', '\t', '|'])
                    .filter(|_| i > 0)
                    .map(|at| at + 1)
            };
            let Some(offset) = (if cell.is_empty() {
                past_separator()
            } else {
                rest.find(cell)
            }) else {
                continue;
            };
            span = span.end + offset..span.end + offset + cell.len();
        }
        Error::input(cause).at(Place::new(&self.name, &self.source, span))
    }

    /// Makes room for about so many rows and bytes of text, or refuses them if they would not fit in memory.
    pub(super) fn reserve(&mut self, rows: usize, text: usize) -> Result<()> {
        let width = self.columns.len();
        let by_row = rows as f64 * (BYTES_PER_ROW + size_of::<usize>() * width) as f64;
        // The text is held twice: as it was read, and as cells.
        let bytes = by_row + 2.0 * text as f64;
        let what = format!("reading about {rows} rows of {}", self.name);
        memory::check(bytes, &what).map_err(|error| error.help("take fewer rows or columns"))?;
        self.cells.text.reserve(text);
        self.cells.ends.reserve(rows * width);
        Ok(())
    }

    pub(super) fn check_size(&self, rows: usize) -> Result<()> {
        match (rows > MAX_ROWS, self.columns.len() > MAX_COLUMNS) {
            (true, _) => Err(Error::input(format!(
                "{} has more than the limit of {MAX_ROWS} rows",
                self.name
            ))),
            (_, true) => Err(Error::input(format!(
                "{} has more than the limit of {MAX_COLUMNS} columns",
                self.name
            ))),
            _ => Ok(()),
        }
    }
}

/// Refuses a packed table that comes to so many bytes, before they are held.
pub(super) fn check_unpacked(name: &str, bytes: u64) -> Result<()> {
    let error = || {
        Error::input(format!(
            "{name}, unpacked, is larger than the limit of {} MiB",
            MAX_BYTES >> 20
        ))
    };
    let fits = if bytes > MAX_BYTES {
        Err(error())
    } else {
        memory::check(bytes as f64 * 2.0, &format!("reading {name}"))
    };
    fits.map_err(|error| error.help("take fewer rows or columns"))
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
