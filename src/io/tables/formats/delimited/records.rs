//! Splits delimited text into records, and checks their quotes.
//!
//! A *record* is the cells of one line, or of several lines if a quoted value has a line break.

use csv::StringRecord;

/// Reads the records that hold anything, and tells the byte at which each starts.
pub(super) struct DelimitedReader<'s> {
    reader: csv::Reader<&'s [u8]>,
    source: &'s str,
    /// The byte of `source` at which `reader` started.
    offset: usize,
    /// Whether any run of spaces and tabs separates cells.
    by_blanks: bool,
}

impl<'s> DelimitedReader<'s> {
    pub(super) fn new(source: &'s str, offset: usize, separator: u8) -> Self {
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
    pub(super) fn position(&self) -> usize {
        self.offset + self.reader.position().byte() as usize
    }

    /// Reads the next record into `record`, and returns the byte at which it starts.
    pub(super) fn next(&mut self, record: &mut StringRecord) -> Option<usize> {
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
                // The reader counts the empty lines above a record as part of it.
                let from_record = self.source[start..].trim_start_matches('\n');
                return Some(self.source.len() - from_record.len());
            }
        }
        None
    }
}

/// Takes the quotes off a cell such as ` "a"`. The CSV reader sees a quote only right after the
/// separator, but people put a space between.
fn unquoted(cell: &str) -> &str {
    let inside = cell
        .strip_prefix(' ')
        .and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
    inside.unwrap_or(cell)
}

/// Whether each quoted value of a record ends where its quote does. The CSV reader does not check
/// that.
pub(super) fn is_well_quoted(record: &str, separator: u8) -> bool {
    let separator = char::from(separator);
    let opening = format!("{separator}\"");
    let mut rest = record;
    loop {
        // Go to just after the next opening quote.
        if let Some(inside) = rest.strip_prefix('"') {
            rest = inside;
        } else if let Some((_, inside)) = rest.split_once(&opening) {
            rest = inside;
        } else {
            return true;
        }
        // Go to just after its closing quote. A doubled quote is part of the value.
        loop {
            let Some((_, after)) = rest.split_once('"') else {
                return false;
            };
            rest = after;
            match after.strip_prefix('"') {
                Some(after_doubled) => rest = after_doubled,
                None => break,
            }
        }
        if !rest.is_empty() && !rest.starts_with([separator, '\n']) {
            return false;
        }
    }
}
