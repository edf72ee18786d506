//! Numbers as they are written in tables: with a decimal point or comma, and perhaps in groups of
//! three.
//!
//! The *decimal mark*, or just *mark*, stands before the decimals, and a *thousands mark* between
//! groups of three digits. So `1,234.5` has the mark point, and `1.234,5` is the same number with
//! the mark comma.

use super::table::{Column, DataTable};
use crate::error::quote::clipped;
use crate::error::{Error, Result};

/// The character before the decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// The mark that a user names with `--decimal`.
    pub(crate) fn from_name(name: &str) -> Result<Self> {
        match name {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(
                Error::input(format!("`{}` is no decimal mark", clipped(name)))
                    .about("decimal")
                    .help("say point or comma"),
            ),
        }
    }

    /// The mark of a column in a table that has this mark. Numbers from a binary format always have
    /// a point.
    pub(super) fn for_column(self, column: &Column) -> Self {
        if column.has_fractions {
            Self::Point
        } else {
            self
        }
    }

    /// The finite number in a cell.
    pub(crate) fn parse(self, cell: &str) -> Option<f64> {
        // Most cells are plain numbers, which need no allocation.
        let may_be_plain = self == Self::Point || !cell.contains('.');
        let number = if may_be_plain && let Ok(plain) = cell.parse::<f64>() {
            plain
        } else {
            self.parse_formatted(cell)?
        };
        number.is_finite().then_some(number)
    }

    /// Parses a number with a decimal comma, thousands marks, a typographic minus or a percent
    /// sign.
    fn parse_formatted(self, cell: &str) -> Option<f64> {
        let (mark, thousands_mark) = if self == Self::Point {
            ('.', ',')
        } else {
            (',', '.')
        };
        if let Some(percent) = cell.strip_suffix('%').filter(|rest| !rest.contains('%')) {
            return self.parse(percent.trim_end()).map(|x| x / 100.0);
        }
        let cell = cell.replace('−', "-");
        let (sign, digits) = cell.split_at(usize::from(cell.starts_with(['-', '+'])));
        let (whole, decimals) = digits.split_once(mark).unwrap_or((digits, ""));
        let groups: Vec<&str> = whole
            .split([thousands_mark, ' ', '\u{a0}', '\u{202f}', '\''])
            .collect();
        // Thousands marks are believed only as in `12,345,678`: a first group of one to three
        // characters that does not start with 0, and then groups of exactly three digits.
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..]
                .iter()
                .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        let point = if decimals.is_empty() { "" } else { "." };
        if groups.len() > 1 && !is_grouped {
            return None;
        }
        let plain = format!("{sign}{}{point}{decimals}", groups.concat());
        plain.parse().ok()
    }

    /// The mark that the cells use. `1,234` alone could be either, and is refused; so is `1.234`
    /// where semicolons suggest a country that marks thousands with a point. `clean` takes the
    /// number out of a cell.
    pub(crate) fn detect(
        table: &DataTable,
        columns: &[usize],
        clean: fn(&str) -> &str,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let cells =
            (0..table.rows()).flat_map(|row| columns.iter().map(move |&column| (row, column)));
        Self::detect_in_texts(
            table,
            cells.map(|(row, column)| (row, column, clean(table.cell(row, column)))),
            notes,
        )
    }

    /// The mark that some numbers use, each given as its row, its column and its text.
    pub(super) fn detect_in_texts<'a>(
        table: &DataTable,
        texts: impl Iterator<Item = (usize, usize, &'a str)> + Clone,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let is_doubtful = |text: &str| {
            (text.contains(',') || (table.separator == b';' && text.contains('.')))
                && is_number(text)
        };
        let Some((row, column, _)) = texts.clone().find(|(_, _, text)| is_doubtful(text)) else {
            return Ok(Self::Point);
        };
        // The first number that is valid under only one of the marks decides.
        for (_, _, text) in texts {
            match (Self::Point.parse(text), Self::Comma.parse(text)) {
                (Some(_), None) => return Ok(Self::Point),
                (None, Some(_)) => {
                    notes.push(format!("{}: reading commas as decimal marks", table.name));
                    return Ok(Self::Comma);
                }
                _ => {}
            }
        }
        let cell = table.cell(row, column);
        let cause = format!("the mark in `{cell}` may be for decimals or thousands");
        Err(table.error_at(row, column, cause).help(
            "say what marks decimals with --decimal comma or --decimal point (in a config, \
             decimal = \"comma\")",
        ))
    }
}

/// Whether a cell is a number under either mark.
pub(super) fn is_number(cell: &str) -> bool {
    DecimalMark::Point
        .parse(cell)
        .or_else(|| DecimalMark::Comma.parse(cell))
        .is_some()
}

/// One spelling for `Yes` and `yes`, and for `1`, `+1` and `1.0`.
pub(super) fn normal_spelling(cell: &str) -> String {
    let number = DecimalMark::Point
        .parse(cell)
        .or_else(|| DecimalMark::Comma.parse(cell));
    // Adding 0 turns −0 into 0.
    number.map_or_else(|| cell.trim().to_lowercase(), |x| (x + 0.0).to_string())
}

/// The position of the word that a cell means: itself, or else the only word that is another
/// spelling of it.
pub(super) fn find_word(words: &[String], cell: &str) -> Option<usize> {
    if let Some(exact) = words.iter().position(|word| word == cell) {
        return Some(exact);
    }
    let spelling = normal_spelling(cell);
    let mut alike = (0..words.len()).filter(|&i| normal_spelling(&words[i]) == spelling);
    match (alike.next(), alike.next()) {
        (Some(only), None) => Some(only),
        _ => None,
    }
}

/// Reads `false` as 0 and `true` as 1, in any letter case.
pub(super) fn parse_boolean(cell: &str) -> Option<f64> {
    ["false", "true"]
        .iter()
        .position(|word| word.eq_ignore_ascii_case(cell))
        .map(|i| i as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_spelling_under_its_own_mark_only() {
        let both = |cell| [DecimalMark::Point, DecimalMark::Comma].map(|mark| mark.parse(cell));
        assert_eq!(both("−1,5e2"), [None, Some(-150.0)]);
        assert_eq!(both("0.125"), [Some(0.125), None]);
        assert_eq!(both("1,234"), [Some(1234.0), Some(1.234)]);
        assert_eq!(both("1.234.567,5"), [None, Some(1_234_567.5)]);
        assert_eq!(both("12 345"), [Some(12345.0); 2]);
        for junk in ["", "-", ".", "1,2,3", "1e999", "nan", "1 2", "--1", "0x10"] {
            assert_eq!(both(junk), [None, None], "{junk}");
        }
    }
}
