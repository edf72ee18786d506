//! Columns that are decoded when they are first looked at, so that one which no command needs costs
//! nothing.
//!
//! A Parquet file stores each column apart, and may have many that are neither coordinates nor
//! labels. To *decode* a column is to turn its stored values into text, one cell for each row.
//! `check_unpacked` refuses a number of bytes that passes the limit on a table's size, or would not
//! fit in memory.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::cells::Cells;
use super::unreadable::Unreadable;
use crate::io::system::memory;
use crate::io::tables::size::check_unpacked;

/// A table in a format that keeps each column apart.
pub(crate) trait ColumnSource: Send + Sync {
    /// Adds the text of each row of a column to `cells`.
    fn decode(&self, column: usize, cells: &mut BoundedCells<'_>) -> Result<(), Unreadable>;
}

/// The columns of a [`ColumnSource`], each decoded at most once.
pub(crate) struct LazyColumns {
    /// How messages call the file.
    name: String,
    rows: usize,
    source: Box<dyn ColumnSource>,
    /// For each column that has been looked at, its cells or why it has none.
    decoded: Vec<OnceLock<Result<Cells, Unreadable>>>,
    /// The bytes of text in the decoded columns.
    text_held: AtomicUsize,
    /// The number of cells in the decoded columns.
    cells_held: AtomicUsize,
}

impl fmt::Debug for LazyColumns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyColumns")
            .field("rows", &self.rows)
            .field("decoded", &self.decoded)
            .finish_non_exhaustive()
    }
}

impl LazyColumns {
    pub(crate) fn new(
        name: &str,
        rows: usize,
        columns: usize,
        source: impl ColumnSource + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            rows,
            source: Box::new(source),
            decoded: (0..columns).map(|_| OnceLock::new()).collect(),
            text_held: AtomicUsize::new(0),
            cells_held: AtomicUsize::new(0),
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// The memory that the decoded columns hold.
    pub(crate) fn bytes(&self) -> usize {
        self.text_held.load(Ordering::Relaxed)
            + self.cells_held.load(Ordering::Relaxed) * size_of::<usize>()
    }

    /// The cells of a column, which the first call decodes.
    pub(crate) fn column(&self, column: usize) -> Result<&Cells, &Unreadable> {
        self.decoded[column]
            .get_or_init(|| self.decode(column))
            .as_ref()
    }

    /// Why a column could not be decoded, if that has been tried.
    pub(crate) fn failure(&self, column: usize) -> Option<&Unreadable> {
        self.decoded[column].get()?.as_ref().err()
    }

    /// Gives up the source of the cells, so that it can be one part of a larger table.
    pub(crate) fn into_source(self) -> Box<dyn ColumnSource> {
        self.source
    }

    fn decode(&self, column: usize) -> Result<Cells, Unreadable> {
        let mut bounded = BoundedCells {
            cells: Cells::default(),
            table: self,
            checked_up_to: 0,
        };
        // Even with 0 bytes of text, the column needs room for the end of each cell.
        bounded.check_room(0)?;
        self.source.decode(column, &mut bounded)?;
        let cells = bounded.cells;
        if cells.len() != self.rows {
            return Err(Unreadable::Damaged("values are missing".to_owned()));
        }
        self.text_held.fetch_add(cells.bytes(), Ordering::Relaxed);
        self.cells_held.fetch_add(self.rows, Ordering::Relaxed);
        Ok(cells)
    }
}

/// The cells of a column that is being decoded. A small file may unpack to any size, so their
/// growth is checked.
pub(crate) struct BoundedCells<'a> {
    cells: Cells,
    table: &'a LazyColumns,
    /// The bytes of text that the column may reach before the next check.
    checked_up_to: usize,
}

impl BoundedCells<'_> {
    pub(crate) fn push(&mut self, cell: &str) -> Result<(), Unreadable> {
        /// How much text is added between two checks. It is a rough choice.
        const BYTES_BETWEEN_CHECKS: usize = 1 << 20;
        let bytes = self.cells.bytes() + cell.len();
        if bytes > self.checked_up_to {
            self.check_room(bytes as u64)?;
            self.checked_up_to = bytes + BYTES_BETWEEN_CHECKS;
        }
        self.cells.push(cell);
        Ok(())
    }

    /// Refuses a column that has `bytes` of text, if the table would then pass the limit on its
    /// size or on memory.
    pub(crate) fn check_room(&self, bytes: u64) -> Result<(), Unreadable> {
        let LazyColumns {
            name,
            rows,
            text_held,
            ..
        } = self.table;
        let text = bytes.saturating_add(text_held.load(Ordering::Relaxed) as u64);
        check_unpacked(name, text).map_err(Unreadable::TooLarge)?;
        // A column holds its text, and the end of each cell.
        let column_bytes = bytes as f64 + (rows * size_of::<usize>()) as f64;
        // A vector that grows may hold twice its length.
        let needed = self.table.bytes() as f64 + 2.0 * column_bytes;
        memory::check(needed, &format!("reading {name}"))
            .map_err(|error| Unreadable::TooLarge(error.help("take fewer rows or columns")))
    }
}
