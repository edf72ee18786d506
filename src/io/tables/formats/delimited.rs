//! CSV and its relatives: which separator, where the table starts, and whether it has a header.

use std::collections::BTreeMap;

use csv::StringRecord;

use crate::error::quote::clipped;
use crate::error::{Error, Place, Result};
use crate::io::tables::numbers::is_number;
use crate::io::tables::table::{Column, Table, is_missing, is_spreadsheet_error};

/// In order of preference where several fit equally. A space stands for any run of blanks.
const SEPARATORS: [u8; 5] = *b"\t;,| ";

/// The records that the layout is judged by.
const SAMPLE: usize = 100;

/// Reads `source` into `table`.
pub(crate) fn fill(table: &mut Table, source: &str) -> Result<()> {
    // Excel may name the separator in a first line of its own.
    let (declared, start) = match source.as_bytes() {
        [b's', b'e', b'p', b'=', separator, b'\n', ..] => (Some(*separator), 6),
        _ => (None, 0),
    };
    let layouts = declared.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
    let layouts = layouts
        .into_iter()
        .map(|separator| Layout::new(source, start, separator));
    let layout = layouts
        .rev()
        .max_by_key(Layout::fit)
        .filter(|layout| layout.width > 1);
    fill_as(
        table,
        source,
        layout.unwrap_or_else(|| Layout::new(source, start, b',')),
    )?;
    note_possible_comments(table, source);
    Ok(())
}

/// Warns of rows that start with `#`, unless all do.
fn note_possible_comments(table: &mut Table, source: &str) {
    let is_doubtful = |&row: &usize| {
        source[table.row_starts[row] as usize..].starts_with('#')
            && !is_spreadsheet_error(table.cell(row, 0))
    };
    let count = (0..table.rows()).filter(is_doubtful).count();
    if (1..table.rows()).contains(&count) {
        table.note(format!(
            "taking {count} lines that start with # as rows; delete them if they are comments"
        ));
    }
}

/// Reads `source`, whose separator is known, into `table`.
pub(super) fn fill_separated(table: &mut Table, source: &str, separator: u8) -> Result<()> {
    fill_as(table, source, Layout::new(source, 0, separator))
}

fn fill_as(table: &mut Table, source: &str, layout: Layout) -> Result<()> {
    let layout = layout.without_trailing_separators();
    let name = table.name.clone();
    let at = |start: usize| Place::new(&name, source, start..source.len());

    table.separator = layout.separator;
    let titles = layout.titles();
    let Some((first_start, first)) = layout.sample.get(titles) else {
        return Ok(());
    };
    for (_, title) in &layout.sample[..titles] {
        let words: Vec<&str> = title.iter().filter(|cell| !cell.is_empty()).collect();
        table.notes.push(format!(
            "{}: skipping the line `{}` above the table",
            table.name,
            clipped(&words.join(" "))
        ));
    }
    let has_header = is_header(first, &layout.sample[titles + 1..]);
    let names: Vec<String> = if has_header {
        layout.names(first)
    } else {
        (1..=layout.width).map(|i| i.to_string()).collect()
    };
    if !has_header {
        table.notes.push(format!(
            "{} has no header; its columns are named 1 to {}",
            table.name, layout.width
        ));
    } else if first.iter().any(is_number) {
        table.notes.push(format!(
            "{}: taking the first line as the header, though it has numbers",
            table.name
        ));
    }
    if names.len() < layout.width {
        let cause = format!(
            "the header has {} names, but the rows have {} values",
            names.len(),
            layout.width
        );
        return Err(Error::input(cause)
            .at(at(*first_start))
            .help("name every column, and quote values that hold the separator"));
    } else if !has_header && first.iter().zip(0..).all(|(cell, i)| cell.parse() == Ok(i)) {
        table.notes.push(format!(
            "{}: taking the first line as a row, though it may be pandas' header 0,1,…",
            table.name
        ));
    }
    table.has_header = has_header;
    table.columns = names.into_iter().map(Column::new).collect();

    let body = &layout.sample[titles + usize::from(has_header)..];
    let width = table.columns.len();
    // Either count can be too high: that of lines by empty ones, and that of separators by quoted
    // ones.
    let count = |wanted: u8| source.bytes().filter(|&byte| byte == wanted).count();
    let by_separators = count(layout.separator)
        .checked_div(width - 1)
        .unwrap_or(usize::MAX);
    table.check_dimensions(0)?;
    table.reserve(by_separators.min(count(b'\n') + 1), source.len())?;
    let mut records = Records::new(
        source,
        body.first().map_or(source.len(), |row| row.0),
        layout.separator,
    );
    let mut record = StringRecord::new();
    let mut comments = 0;
    while let Some(start) = records.next(&mut record) {
        if record.as_slice().contains('\n')
            && !is_well_quoted(&source[start..records.position()], layout.separator)
        {
            let help = "close it; a value that starts with a quote must be quoted whole, with its own \
             quotes doubled";
            return Err(Error::input(
                "a quote in this row is never closed, and swallows the next rows",
            )
            .at(at(start))
            .help(help));
        }
        if record.len() < width
            || record
                .iter()
                .skip(width)
                .any(|cell| !cell.trim().is_empty())
        {
            if record[0].starts_with('#') {
                comments += 1;
                continue;
            }
            let error = Error::input(format!(
                "this row has {} values, but the table has {width} columns",
                record.len()
            ));
            return Err(error.at(at(start)).help(
                "complete or remove it; close any open quote, and quote values that hold \
                 the separator",
            ));
        }
        record
            .iter()
            .take(width)
            .for_each(|cell| table.cells.push(cell));
        table.row_starts.push(start as u32);
        table.check_dimensions(table.row_starts.len())?;
    }
    if comments > 0 {
        table
            .notes
            .push(format!("{}: skipping {comments} comment lines", table.name));
    }
    Ok(())
}

/// Whether each quoted value of a record ends where its quote does. The CSV reader lets that pass.
fn is_well_quoted(record: &str, separator: u8) -> bool {
    let separator = char::from(separator);
    let mut rest = record;
    while let Some(start) = rest.strip_prefix('"').or_else(|| {
        rest.split_once(&format!("{separator}\""))
            .map(|split| split.1)
    }) {
        let mut inside = start;
        rest = loop {
            match inside
                .split_once('"')
                .map(|(_, after)| (after, after.strip_prefix('"')))
            {
                None => return false,
                Some((_, Some(after_doubled))) => inside = after_doubled,
                Some((after, None)) => break after,
            }
        };
        if !rest.is_empty() && !rest.starts_with([separator, '\n']) {
            return false;
        }
    }
    true
}

/// A header has no number, or has a word above a column of numbers, or is pandas' `,0,1,…`.
fn is_header(first: &StringRecord, rest: &[(usize, StringRecord)]) -> bool {
    let is_word = |cell: &str| !is_number(cell) && !is_missing(cell);
    let is_numeric = |column: usize| {
        rest.iter()
            .any(|(_, row)| row.get(column).is_some_and(is_number))
    };
    !first.iter().any(is_number)
        || first.iter().enumerate().any(|(column, cell)| {
            is_word(cell)
                && (is_numeric(column)
                    || ["label", "class", "target", "id"].contains(&cell.to_lowercase().as_str()))
        })
        || (first.len() > 2
            && first[0].is_empty()
            && first
                .iter()
                .skip(1)
                .zip(0..)
                .all(|(cell, i)| cell.parse() == Ok(i)))
}

/// How the start of a file looks under one separator.
struct Layout {
    separator: u8,
    sample: Vec<(usize, StringRecord)>,
    /// The commonest number of cells, and the records that have it.
    width: usize,
    regular: usize,
}

impl Layout {
    fn new(source: &str, start: usize, separator: u8) -> Self {
        let mut records = Records::new(source, start, separator);
        let mut record = StringRecord::new();
        let mut sample = Vec::new();
        let mut widths: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
        while let Some(start) = records.next(&mut record).filter(|_| sample.len() < SAMPLE) {
            record.trim();
            sample.push((start, record.clone()));
            let (count, last_seen) = widths.entry(record.len()).or_default();
            (*count, *last_seen) = (
                *count + usize::from(!record[0].starts_with('#')),
                sample.len(),
            );
        }
        let (width, (regular, _)) = widths
            .into_iter()
            .max_by_key(|entry| entry.1)
            .unwrap_or_default();
        Self {
            separator,
            sample,
            width,
            regular,
        }
    }

    /// A separator at the end of every line makes no column.
    fn without_trailing_separators(mut self) -> Self {
        while self.width > 1
            && self
                .sample
                .iter()
                .all(|(_, row)| row.get(self.width - 1).is_none_or(str::is_empty))
        {
            self.width -= 1;
        }
        for (_, row) in &mut self.sample {
            if row.iter().skip(self.width).all(str::is_empty) {
                row.truncate(self.width);
            }
        }
        self
    }

    /// Blanks split any sentence, so they are the separator only if no other is on most lines.
    fn fit(&self) -> (bool, bool, usize) {
        (
            self.width > 1,
            self.separator != b' ',
            self.regular * 1000 / self.sample.len().max(1),
        )
    }

    /// The number of records above the table: comments, lone cells, and anything else above a full
    /// header.
    fn titles(&self) -> usize {
        let filled = |record: &StringRecord| record.iter().filter(|cell| !cell.is_empty()).count();
        let is_full_header = |i: usize| {
            let record = &self.sample[i].1;
            filled(record) + 1 >= self.width && filled(record) > 1 && !record.iter().any(is_number)
        };
        let starts_numbers = |i: usize| {
            self.sample
                .get(i)
                .is_some_and(|(_, row)| row.len() == self.width && row.iter().any(is_number))
        };
        let header = (0..self.sample.len())
            .take_while(|&i| !starts_numbers(i) || filled(&self.sample[i].1) < self.width)
            .find(|&i| is_full_header(i) && starts_numbers(i + 1));
        let is_title = |&(i, (_, record)): &(usize, &(usize, StringRecord))| {
            let is_comment = record[0].starts_with('#')
                && header != Some(i)
                && (header.is_some() || record.len() != self.width);
            let is_lone = self.width > 1
                && filled(record) == 1
                && !record.iter().any(is_number)
                && header != Some(i);
            let is_ragged = filled(record) + 1 < self.width
                || record.len() != self.width
                || self.separator == b' ';
            is_comment
                || is_lone
                || (header.is_some_and(|header| i < header) && is_ragged && !is_number(&record[0]))
        };
        self.sample.iter().enumerate().take_while(is_title).count()
    }

    fn names(&self, header: &StringRecord) -> Vec<String> {
        let mut names: Vec<String> = header.iter().map(str::to_owned).collect();
        // NumPy writes the header as a comment.
        if names[0] == "#" && names.len() == self.width + 1 {
            names.remove(0);
        } else if let Some(name) = names[0].strip_prefix('#').filter(|name| !name.is_empty()) {
            names[0] = name.trim().to_owned();
        }
        // R's `write.table` leaves out the name of the column of row names, which it quotes or
        // counts from 1.
        let rows = || {
            self.sample
                .iter()
                .rev()
                .take_while(|(_, row)| row != header)
                .map(|(_, row)| &row[0])
        };
        let is_index = rows().all(|cell| cell.parse::<u64>().is_ok() || !is_number(cell))
            && rows().collect::<std::collections::BTreeSet<_>>().len() == rows().count();
        if names.len() + 1 == self.width && is_index && self.separator != b',' {
            names.insert(0, String::new());
        }
        names
    }
}

/// The records that hold anything, each with the byte at which it starts.
struct Records<'s> {
    reader: csv::Reader<&'s [u8]>,
    source: &'s str,
    offset: usize,
    by_blanks: bool,
}

impl<'s> Records<'s> {
    fn new(source: &'s str, offset: usize, separator: u8) -> Self {
        let text = &source.as_bytes()[offset..];
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .from_reader(text);
        Self {
            reader,
            source,
            offset,
            by_blanks: separator == b' ',
        }
    }

    /// The byte after the last record.
    fn position(&self) -> usize {
        self.offset + self.reader.position().byte() as usize
    }

    fn next(&mut self, record: &mut StringRecord) -> Option<usize> {
        // Reading cannot fail: the text is valid UTF-8 in memory, and rows may have any length.
        while self.reader.read_record(record).ok()? {
            if record.iter().any(|cell| !cell.trim().is_empty()) {
                let start = self.offset + record.position()?.byte() as usize;
                if self.by_blanks {
                    *record = record
                        .iter()
                        .flat_map(|cell| cell.split('\t'))
                        .filter(|cell| !cell.is_empty())
                        .collect();
                } else if record.as_slice().contains(" \"") {
                    *record = record.iter().map(unquoted).collect();
                }
                return Some(
                    self.source.len() - self.source[start..].trim_start_matches('\n').len(),
                );
            }
        }
        None
    }
}

/// A quote counts for the CSV reader only right after the separator, but people put a space
/// between.
fn unquoted(cell: &str) -> &str {
    let inside = cell
        .strip_prefix(' ')
        .and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
    inside.unwrap_or(cell)
}
