//! Numbers as they are written in tables: with a decimal point or comma, and perhaps in groups of three.

use super::LabelColumns;
use super::table::{Column, Table};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::theory::problem::MAX_N;

/// The character before the decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub(crate) fn named(name: &str) -> Result<Self> {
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

    /// The mark of a column in a table that has this one.
    pub(super) fn within(self, column: &Column) -> Self {
        if column.has_fractions {
            Self::Point
        } else {
            self
        }
    }

    /// The finite number in a cell.
    pub(crate) fn parse(self, cell: &str) -> Option<f64> {
        let plain = if self == Self::Point || !cell.contains('.') {
            cell.parse::<f64>().ok()
        } else {
            None
        };
        plain
            .or_else(|| self.parse_dressed(cell))
            .filter(|x| x.is_finite())
    }

    fn parse_dressed(self, cell: &str) -> Option<f64> {
        let (mark, group) = if self == Self::Point {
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
            .split([group, ' ', '\u{a0}', '\u{202f}', '\''])
            .collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..]
                .iter()
                .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        let point = if decimals.is_empty() { "" } else { "." };
        (groups.len() == 1 || is_grouped).then(|| {
            format!("{sign}{}{point}{decimals}", groups.concat())
                .parse()
                .ok()
        })?
    }

    /// The mark that the cells use. `1,234` alone could be either, and is refused; so is `1.234` where semicolons
    /// suggest a country that writes thousands so. `clean` takes the number out of a cell.
    pub(crate) fn of(
        table: &Table,
        columns: &[usize],
        clean: fn(&str) -> &str,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let cells =
            (0..table.rows()).flat_map(|row| columns.iter().map(move |&column| (row, column)));
        Self::of_texts(
            table,
            cells.map(|(row, column)| (row, column, clean(table.cell(row, column)))),
            notes,
        )
    }

    /// The mark that some numbers use, each given as its row, its column and its text.
    pub(super) fn of_texts<'a>(
        table: &Table,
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
        let mut readings = texts
            .map(|(_, _, text)| [Self::Point, Self::Comma].map(|mark| mark.parse(text).is_some()));
        match readings.find(|[point, comma]| point != comma) {
            Some([true, _]) => Ok(Self::Point),
            Some(_) => {
                notes.push(format!("{}: reading commas as decimal marks", table.name));
                Ok(Self::Comma)
            }
            None => Err(table
                .error_at(row, column, format!("the mark in `{}` may be for decimals or thousands", table.cell(row, column)))
                .help("say what marks decimals with --decimal comma or --decimal point (in a config, decimal = \"comma\")")),
        }
    }
}

/// Whether a cell is a number under either mark.
pub(super) fn is_number(cell: &str) -> bool {
    Decimal::Point
        .parse(cell)
        .or_else(|| Decimal::Comma.parse(cell))
        .is_some()
}

/// One spelling for `Yes` and `yes`, and for `1`, `+1` and `1.0`.
pub(super) fn normal(cell: &str) -> String {
    let number = Decimal::Point
        .parse(cell)
        .or_else(|| Decimal::Comma.parse(cell));
    number.map_or_else(|| cell.trim().to_lowercase(), |x| (x + 0.0).to_string())
}

/// The position of the word that a cell means: itself, or else the only one that is another spelling of it.
pub(super) fn position(words: &[String], cell: &str) -> Option<usize> {
    words.iter().position(|word| word == cell).or_else(|| {
        let mut alike = (0..words.len()).filter(|&i| normal(&words[i]) == normal(cell));
        alike.next().filter(|_| alike.next().is_none())
    })
}

/// The coordinate in a cell, or `None` if it is missing. Declared words count as their position.
pub(super) fn coordinate(
    table: &Table,
    row: usize,
    column: usize,
    mark: Decimal,
    wanted: LabelColumns,
) -> Result<Option<f64>> {
    let cell = table.cell(row, column);
    let declared = &table.columns[column];
    let value = match &declared.levels[..] {
        [] => mark.within(declared).parse(cell).or_else(|| truth(cell)),
        levels if declared.is_literal || declared.is_missing(cell) => levels
            .iter()
            .position(|level| level == cell)
            .map(|i| i as f64),
        levels => position(levels, cell).map(|i| i as f64),
    };
    let is_rounded = value.is_some_and(|x| {
        x.abs() >= MAX_N as f64
            && cell
                .parse::<i128>()
                .is_ok_and(|whole| whole != x as i128 && x.to_string() != cell)
    });
    if (value.is_some() && !is_rounded) || declared.is_missing(cell) {
        return Ok(value);
    }
    let name = clipped(&declared.name);
    let (what, help) = if is_rounded {
        (
            "has too many digits to keep its order",
            "subtract the column's smallest value from all of it".to_owned(),
        )
    } else if !declared.levels.is_empty() {
        let levels = clipped(&declared.levels.join(", "));
        (
            "is not one of the words declared for it",
            format!("correct it, or add it to them: {levels}"),
        )
    } else if is_number(cell) {
        (
            "has another decimal mark than the rest",
            "write all numbers with one mark".to_owned(),
        )
    } else if cell.parse::<f64>().is_ok() {
        (
            "is infinite",
            "put a finite number beyond all others in its place; only the order matters".to_owned(),
        )
    } else if wanted == LabelColumns::None {
        (
            "is not a number",
            "correct it; the model has numbers in this feature".to_owned(),
        )
    } else {
        ("is not a number", advice_on_text(table, column))
    };
    Err(table
        .error_at(
            row,
            column,
            format!("`{}` in column `{name}` {what}", clipped(cell)),
        )
        .help(help))
}

/// `false` is 0 and `true` is 1.
pub(super) fn truth(cell: &str) -> Option<f64> {
    ["false", "true"]
        .iter()
        .position(|word| word.eq_ignore_ascii_case(cell))
        .map(|i| i as f64)
}

fn advice_on_text(table: &Table, column: usize) -> String {
    if (0..table.rows()).any(|row| is_number(table.cell(row, column))) {
        return "correct it, or name the numeric columns with --features A,B (in a config, features = \"A,B\")"
            .to_owned();
    }
    let name = clipped(&table.columns[column].name);
    format!(
        "list its words from least to greatest with --order '{name}=A,B,C', or name the numeric columns with --features A,B (in a config, order.\"{name}\" = \"A,B,C\" or features = \"A,B\")"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_spelling_under_its_own_mark_only() {
        let both = |cell| [Decimal::Point, Decimal::Comma].map(|mark| mark.parse(cell));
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
