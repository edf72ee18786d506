//! A table of text cells that remembers where each came from.
//!
//! Every reader of a file format fills a `DataTable`, and points and labels are later read from its
//! text. A *cell* and a *row* are those of a table here. A delimited file, such as CSV, has all its
//! cells stored at once. A Parquet file has *lazy* columns, which are decoded when first looked at.
//! A column's *key* is its name in lower case, with spaces and hyphens as underscores.

mod cells;
mod column;
mod column_checks;
pub(super) mod former;
pub(super) mod lazy;
pub(super) mod unreadable;

use sha2::{Digest as _, Sha256};

pub(super) use self::cells::Cells;
pub(super) use self::column::{CategoryOrder, Column, Purpose, key};
pub(crate) use self::column::{is_missing, is_spreadsheet_error};
use self::former::FormerTable;
use self::lazy::{ColumnSource, LazyColumns};
use self::unreadable::Unreadable;
use super::size::{COPIES_IN_MEMORY, MAX_COLUMNS, MAX_ROWS};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Place, Result};
use crate::io::system::memory;
use crate::theory::families::correction::{Correction, ReaderVersion};

/// A rough allowance for the memory that a row takes beside its cells, in the table and later as a
/// point.
const BYTES_PER_ROW: usize = 120;

/// A user's table: named columns of trimmed text.
#[derive(Debug, Default)]
pub(crate) struct DataTable {
    /// How messages call the file.
    pub(crate) name: String,
    pub(crate) columns: Vec<Column>,
    /// Warnings for the user, about each guess that was made in reading.
    pub(crate) notes: Vec<String>,
    /// The latest change between releases in the inputs that are taken from the table, if there was
    /// one. The change decides the ids of an experiment's cells, so a rule that changes no reading
    /// must not set it.
    pub(crate) correction: Option<Correction>,
    /// The cells row by row, unless the table has `lazy` columns.
    pub(super) cells: Cells,
    /// The columns of a Parquet file, which are decoded on demand.
    pub(super) lazy: Option<LazyColumns>,
    /// The text that the second release read, if that may differ.
    pub(super) former: Option<FormerTable>,
    /// Whether the column names come from a header line, which was judged not to be a row of data.
    pub(crate) has_header: bool,
    /// The text of the file, for showing the place of an error. Empty for a binary format.
    pub(crate) source: String,
    /// The byte between two cells of a delimited file.
    pub(super) separator: u8,
    /// For each row, the byte of `source` at which it starts.
    pub(super) row_starts: Vec<u32>,
}

impl DataTable {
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

    /// An empty table with this table's name and columns.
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

    /// Gives the table `rows` rows, whose cells come from `source` when a column is first looked
    /// at.
    pub(super) fn fill_lazily(
        &mut self,
        rows: usize,
        source: impl ColumnSource + 'static,
    ) -> Result<()> {
        self.check_dimensions(rows)?;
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

    /// Records that the inputs taken from the table are not those that were taken before the
    /// reader version `since`. Only the newest such change is kept.
    pub(super) fn record_correction(&mut self, since: ReaderVersion, change: String) {
        if since >= ReaderVersion::required_by(self.correction.as_ref()) {
            self.correction = Some(Correction { since, change });
        }
    }

    /// The memory that the table holds.
    pub(super) fn bytes(&self) -> usize {
        let decoded = self.lazy.as_ref().map_or(0, LazyColumns::bytes);
        self.source.len() + self.cells.bytes() + self.cells.len() * size_of::<usize>() + decoded
    }

    /// The text of a cell. It is empty where the column is unreadable, which `check_readable`
    /// tells.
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

    /// The SHA-256 of the cells. Saving the table in another encoding or with another separator
    /// does not change it.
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

    /// Whether two tables hold the same text. It decodes no column after the first in which they
    /// differ.
    pub(crate) fn has_same_cells(&self, other: &Self) -> bool {
        let is_same = |column: usize| {
            (0..self.rows()).all(|row| self.cell(row, column) == other.cell(row, column))
        };
        self.rows() == other.rows()
            && self.columns.len() == other.columns.len()
            && (0..self.columns.len()).all(is_same)
    }

    /// The column that a user means by `name`. Letter case and spaces count only where they tell
    /// columns apart.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        let names = || self.columns.iter().map(|column| &column.name);
        if let Some(exact) = names().position(|own| own == name.trim()) {
            return Ok(exact);
        }
        let alike: Vec<usize> = (0..self.columns.len())
            .filter(|&column| self.columns[column].key() == key(name))
            .collect();
        if let [only] = alike[..] {
            return Ok(only);
        }
        let cause = format!("{} has no column `{}`", self.name, clipped(name));
        Err(Error::input(cause).help(did_you_mean(name, names())))
    }

    /// Finds a column by name, and refuses it if its values cannot be read.
    pub(crate) fn find_readable(&self, name: &str) -> Result<usize> {
        let column = self.find(name)?;
        self.check_readable(column).map(|()| column)
    }

    /// The warning for a column that is used as text, if a spreadsheet shows its numbers otherwise
    /// than they are read.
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
            "{}: the sheet shows column `{}` in the format `{}`, but its plain numbers are \
             read; to keep what is shown, save it as CSV",
            self.name,
            clipped(name),
            clipped(format)
        ))
    }

    /// An error that points at a cell.
    pub(crate) fn error_at(&self, row: usize, column: usize, cause: impl Into<String>) -> Error {
        // A format without text, such as Parquet, has no line to show, so the row is only named.
        let Some(&start) = self.row_starts.get(row) else {
            return Error::input(cause).with_context(format_args!(
                "{}, row {}",
                self.name,
                row + 1
            ));
        };
        // Walk along the row's text, looking for each cell after the one before it.
        let mut span = start as usize..start as usize;
        for current in 0..=column {
            let cell = self.cell(row, current);
            let rest = self.source[span.end..].lines().next().unwrap_or("");
            let offset = if !cell.is_empty() {
                rest.find(cell)
            } else if current > 0 {
                // An empty cell is just past the next separator.
                rest.find([',', ';', '\t', '|']).map(|at| at + 1)
            } else {
                None
            };
            if let Some(offset) = offset {
                let cell_start = span.end + offset;
                span = cell_start..cell_start + cell.len();
            }
        }
        Error::input(cause).at(Place::new(&self.name, &self.source, span))
    }

    /// Makes room for about `rows` rows and `text` bytes of text, or refuses them if they would not
    /// fit in memory.
    pub(super) fn reserve(&mut self, rows: usize, text: usize) -> Result<()> {
        let width = self.columns.len();
        let by_row = rows as f64 * (BYTES_PER_ROW + size_of::<usize>() * width) as f64;
        let bytes = by_row + COPIES_IN_MEMORY * text as f64;
        let what = format!("reading about {rows} rows of {}", self.name);
        memory::check(bytes, &what).map_err(|error| error.help("take fewer rows or columns"))?;
        self.cells.reserve(rows * width, text);
        Ok(())
    }

    /// Refuses the table if it has too many columns, or if `rows` is too many rows.
    pub(super) fn check_dimensions(&self, rows: usize) -> Result<()> {
        let limit = if rows > MAX_ROWS {
            format!("{MAX_ROWS} rows")
        } else if self.columns.len() > MAX_COLUMNS {
            format!("{MAX_COLUMNS} columns")
        } else {
            return Ok(());
        };
        Err(Error::input(format!(
            "{} has more than the limit of {limit}",
            self.name
        )))
    }
}
