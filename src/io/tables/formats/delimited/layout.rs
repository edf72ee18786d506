//! Guesses the layout of delimited text from its first records: the separator, the number of
//! columns, the titles above the table, and the header.
//!
//! A *title* is any record above the table, which is skipped. A *width* here is a number of cells,
//! and not the paper's w.
//!
//! A *record* is the cells of one line, or of several lines if a quoted value has a line break. The
//! *sample* is the first records of the file. A *full header* names all columns, or all but one,
//! and stands right above a row with numbers.

use std::collections::{BTreeMap, BTreeSet};

use csv::StringRecord;

use super::records::DelimitedReader;
use crate::io::tables::numbers::is_number;
use crate::io::tables::table::is_missing;

/// The separators that are tried, in order of preference where several fit equally. A space stands
/// for any run of blanks.
const SEPARATORS: [u8; 5] = *b"\t;,| ";

/// How many records the layout is judged by. It is a rough choice.
const SAMPLE_RECORDS: usize = 100;

/// How the start of a file looks under one separator.
pub(super) struct TextLayout {
    pub(super) separator: u8,
    /// The first records, each with the byte at which it starts.
    pub(super) sample: Vec<(usize, StringRecord)>,
    /// The commonest number of cells in a record.
    pub(super) width: usize,
    /// How many records of the sample have `width` cells, comments aside.
    regular_records: usize,
}

impl TextLayout {
    /// The layout under the separator that fits best. A file with one column counts as CSV.
    pub(super) fn guess(source: &str) -> Self {
        // Excel may name the separator in a first line of its own.
        let (separators, start) = match source.as_bytes() {
            [b's', b'e', b'p', b'=', separator, b'\n', ..] => (vec![*separator], "sep=;\n".len()),
            _ => (SEPARATORS.to_vec(), 0),
        };
        let mut best: Option<Self> = None;
        for separator in separators {
            let layout = Self::new(source, start, separator);
            if layout.width > 1 && best.as_ref().is_none_or(|best| layout.fit() > best.fit()) {
                best = Some(layout);
            }
        }
        best.unwrap_or_else(|| Self::new(source, start, b','))
    }

    /// The layout of `source` from the byte `start` on, under a given separator.
    pub(super) fn new(source: &str, start: usize, separator: u8) -> Self {
        let mut records = DelimitedReader::new(source, start, separator);
        let mut record = StringRecord::new();
        let mut sample = Vec::new();
        // For each width, how many records have it and where it was last seen, which breaks ties.
        let mut widths: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
        while sample.len() < SAMPLE_RECORDS
            && let Some(start) = records.next(&mut record)
        {
            record.trim();
            sample.push((start, record.clone()));
            let (count, last_seen) = widths.entry(record.len()).or_default();
            if !record[0].starts_with('#') {
                *count += 1;
            }
            *last_seen = sample.len();
        }
        let commonest = widths.into_iter().max_by_key(|&(_, frequency)| frequency);
        let (width, frequency) = commonest.unwrap_or_default();
        let (regular_records, _last_seen) = frequency;
        Self {
            separator,
            sample,
            width,
            regular_records,
        }
    }

    /// Drops the empty last columns that a separator at the end of every line makes.
    pub(super) fn without_trailing_separators(mut self) -> Self {
        let is_empty = |column: usize| {
            let mut cells = self.sample.iter().filter_map(|(_, row)| row.get(column));
            cells.all(str::is_empty)
        };
        while self.width > 1 && is_empty(self.width - 1) {
            self.width -= 1;
        }
        for (_, row) in &mut self.sample {
            if row.iter().skip(self.width).all(str::is_empty) {
                row.truncate(self.width);
            }
        }
        self
    }

    /// How well the separator fits; greater is better. Blanks split any sentence, so they rank
    /// below every other separator. Then the fraction of records that have the commonest width
    /// counts.
    fn fit(&self) -> (bool, usize) {
        let regular_per_mille = self.regular_records * 1000 / self.sample.len().max(1);
        (self.separator != b' ', regular_per_mille)
    }

    /// The number of records above the table: comments, lone cells, and anything else above a full
    /// header.
    pub(super) fn count_titles(&self) -> usize {
        let header = self.find_full_header();
        let is_title = |i: usize| {
            let record = &self.sample[i].1;
            if header == Some(i) {
                return false;
            }
            let has_other_width = record.len() != self.width;
            let is_comment = record[0].starts_with('#') && (header.is_some() || has_other_width);
            let is_lone_text = self.width > 1 && filled_cells(record) == 1 && !has_number(record);
            // A *ragged* record does not look like a row: it has two or more empty cells, or
            // another width. Where blanks separate cells, a sentence may have any width, so all
            // count.
            let is_ragged =
                filled_cells(record) + 1 < self.width || has_other_width || self.separator == b' ';
            let is_above_header = header.is_some_and(|header| i < header);
            is_comment || is_lone_text || (is_above_header && is_ragged && !is_number(&record[0]))
        };
        (0..self.sample.len()).take_while(|&i| is_title(i)).count()
    }

    /// The first record that names all columns, or all but one, and stands right above a row with
    /// numbers. The search stops at the first full row of data.
    fn find_full_header(&self) -> Option<usize> {
        let is_data = |record: &StringRecord| record.len() == self.width && has_number(record);
        for (i, (_, record)) in self.sample.iter().enumerate() {
            let filled = filled_cells(record);
            if is_data(record) && filled >= self.width {
                return None;
            }
            let names_columns = filled + 1 >= self.width && filled > 1 && !has_number(record);
            let is_above_data = self
                .sample
                .get(i + 1)
                .is_some_and(|(_, next)| is_data(next));
            if names_columns && is_above_data {
                return Some(i);
            }
        }
        None
    }

    /// The names that a header gives to the columns.
    pub(super) fn column_names(&self, header: &StringRecord) -> Vec<String> {
        let mut names: Vec<String> = header.iter().map(str::to_owned).collect();
        // NumPy writes the header as a comment.
        if names[0] == "#" && names.len() == self.width + 1 {
            names.remove(0);
        } else if let Some(name) = names[0].strip_prefix('#').filter(|name| !name.is_empty()) {
            names[0] = name.trim().to_owned();
        }
        // R's `write.table` leaves out the name of the column of row names.
        if names.len() + 1 == self.width && self.separator != b',' && self.has_row_names(header) {
            names.insert(0, String::new());
        }
        names
    }

    /// Whether the first cells of the records below the `header` are distinct texts or whole
    /// numbers.
    fn has_row_names(&self, header: &StringRecord) -> bool {
        let mut seen = BTreeSet::new();
        for (_, row) in self
            .sample
            .iter()
            .rev()
            .take_while(|(_, row)| row != header)
        {
            let name = &row[0];
            let can_be_name = name.parse::<u64>().is_ok() || !is_number(name);
            if !can_be_name || !seen.insert(name) {
                return false;
            }
        }
        true
    }
}

fn filled_cells(record: &StringRecord) -> usize {
    record.iter().filter(|cell| !cell.is_empty()).count()
}

fn has_number(record: &StringRecord) -> bool {
    record.iter().any(is_number)
}

/// Whether the cells are 0, 1, 2, …, as pandas names columns by default.
pub(super) fn counts_from_zero<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    cells.zip(0..).all(|(cell, i)| cell.parse() == Ok(i))
}

/// Whether the `first` record is a header: it has no number, or a word above a column of numbers,
/// or a usual name, or it is pandas' `,0,1,…`.
pub(super) fn is_header(first: &StringRecord, rest: &[(usize, StringRecord)]) -> bool {
    const USUAL_NAMES: [&str; 4] = ["label", "class", "target", "id"];
    if !has_number(first) {
        return true;
    }
    for (column, cell) in first.iter().enumerate() {
        let is_word = !is_number(cell) && !is_missing(cell);
        let is_above_numbers = || {
            rest.iter()
                .any(|(_, row)| row.get(column).is_some_and(is_number))
        };
        if is_word && (is_above_numbers() || USUAL_NAMES.contains(&cell.to_lowercase().as_str())) {
            return true;
        }
    }
    first.len() > 2 && first[0].is_empty() && counts_from_zero(first.iter().skip(1))
}
