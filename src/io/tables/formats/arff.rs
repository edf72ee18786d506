//! Weka's ARFF: declared attributes, and then dense or sparse rows. KEEL adds `@inputs` and
//! `@outputs` to it.
//!
//! Weka and KEEL are data mining tools. An *attribute* is a column. A *sparse* row lists only the
//! values that differ from their column's default, which is 0 or the first declared word.
//!
//! The words that an attribute declares, as in `{low, high}`, become its column's *levels*, from
//! least to greatest. A column is *literal* if its words are meant exactly as written, so that
//! `none` is a word and not a missing value.

use crate::error::quote::clipped;
use crate::error::{Error, Place, Result};
use crate::io::tables::numbers::is_number;
use crate::io::tables::table::{Column, DataTable, Purpose};

/// The lines that are neither blank nor comments, each with the byte at which it starts.
fn lines(source: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut next_start = 0;
    source.split_inclusive('\n').filter_map(move |line| {
        let start = next_start;
        next_start += line.len();
        let line = line.trim();
        if line.is_empty() || line.starts_with('%') {
            None
        } else {
            Some((start, line))
        }
    })
}

/// What follows a keyword at the start of a line.
fn after_keyword<'a>(keyword: &str, line: &'a str) -> Option<&'a str> {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    word.eq_ignore_ascii_case(keyword).then(|| rest.trim())
}

pub(crate) fn is_arff(source: &str) -> bool {
    lines(source).next().is_some_and(|(_, line)| {
        after_keyword("@relation", line)
            .or(after_keyword("@attribute", line))
            .is_some()
    })
}

/// Reads `source` into `table`.
pub(crate) fn fill(table: &mut DataTable, source: &str) -> Result<()> {
    let name = table.name.clone();
    let fail = |start: usize, (cause, help): LineError| {
        Error::input(cause)
            .at(Place::new(&name, source, start..source.len()))
            .help(help)
    };
    let mut lines = lines(source);
    // What a sparse row means where it says nothing.
    let mut sparse_defaults = Vec::new();

    // Read the declarations, up to `@data`.
    for (start, line) in lines
        .by_ref()
        .take_while(|(_, line)| after_keyword("@data", line).is_none())
    {
        match after_keyword("@attribute", line) {
            Some(declaration) => {
                let mut column =
                    parse_attribute(declaration).map_err(|fault| fail(start, fault))?;
                sparse_defaults.push(
                    column
                        .levels
                        .first()
                        .cloned()
                        .unwrap_or_else(|| "0".to_owned()),
                );
                // Numbers keep their own order, in whatever order they were declared.
                if !column.levels.is_empty() && column.levels.iter().all(|level| is_number(level)) {
                    column = Column::new(column.name);
                }
                table.columns.push(column);
                // No row is read yet, so this checks only the number of columns.
                table.check_dimensions(0)?;
            }
            None if after_keyword("@relation", line).is_some() => {}
            None => assign_purposes(table, line).map_err(|fault| fail(start, fault))?,
        }
    }

    // Read the rows.
    table.reserve(lines.clone().count(), source.len())?;
    for (start, line) in lines {
        let row = if line.starts_with('{') {
            parse_sparse_row(line, &sparse_defaults)
        } else {
            split_values(line).map(|(row, _)| row)
        };
        let row = row.map_err(|fault| fail(start, fault))?;
        if row.len() != sparse_defaults.len() {
            let cause = format!(
                "this row has {} values, but {} attributes are declared",
                row.len(),
                sparse_defaults.len()
            );
            return Err(fail(
                start,
                (
                    cause,
                    "complete or remove it, and quote values with spaces; rows cannot have weights",
                ),
            ));
        }
        for cell in &row {
            table.cells.push(cell);
        }
        table.row_starts.push(start as u32);
        table.check_dimensions(table.row_starts.len())?;
    }
    Ok(())
}

/// What is wrong with a line, and how to fix it.
type LineError = (String, &'static str);

/// Marks the columns that a line of KEEL names as inputs or outputs.
fn assign_purposes(table: &mut DataTable, line: &str) -> Result<(), LineError> {
    let inputs = after_keyword("@inputs", line)
        .or(after_keyword("@input", line))
        .map(|names| (Purpose::Input, names));
    let outputs = after_keyword("@outputs", line)
        .or(after_keyword("@output", line))
        .map(|names| (Purpose::Output, names));
    let (purpose, names) = inputs.or(outputs).ok_or((
        "this line declares nothing".to_owned(),
        "put @data before the rows",
    ))?;
    for name in split_values(names)?.0 {
        let fault = |what: &str, help| (format!("`{}` {what}", clipped(&name)), help);
        let column = table
            .find(&name)
            .map_err(|_| fault("is no attribute", "declare it above this line"))?;
        if table.columns[column]
            .purpose
            .replace(purpose)
            .is_some_and(|earlier| earlier != purpose)
        {
            return Err(fault(
                "is both an input and an output",
                "take it out of one of the two",
            ));
        }
    }
    Ok(())
}

/// The column that the text after `@attribute` declares.
fn parse_attribute(declaration: &str) -> Result<Column, LineError> {
    let (name, kind) = take_word(declaration, |c| c.is_whitespace() || c == '{')?;
    let is_kind = |name: &str| kind.trim().to_lowercase().starts_with(name);
    let is_plain = ["numeric", "real", "integer", "string", "date"]
        .into_iter()
        .any(is_kind);
    match kind
        .trim()
        .strip_prefix('{')
        .map(split_values)
        .transpose()?
    {
        // `true` says that a closing brace ended the list of words.
        Some((levels, true)) => Ok(Column {
            levels,
            is_literal: true,
            ..Column::new(name)
        }),
        None if is_plain => Ok(Column {
            is_literal: is_kind("string"),
            ..Column::new(name)
        }),
        _ => Err((
            format!("`{}` is no type that can be read", clipped(kind.trim())),
            "use numeric, string, date, or words in {braces} on one line",
        )),
    }
}

/// Expands a row such as `{0 1.5, 3 yes}`, which lists only the values that are not the default.
fn parse_sparse_row(line: &str, sparse_defaults: &[String]) -> Result<Vec<String>, LineError> {
    let malformed = || {
        (
            "this sparse row is malformed".to_owned(),
            "write it like {0 1.5, 3 yes}, with attributes counted from 0 and no weight",
        )
    };
    let (words, is_closed) = split_values(&line[1..])?;
    if !is_closed || words.len() % 2 == 1 || line.contains("},") {
        return Err(malformed());
    }
    let mut row = sparse_defaults.to_vec();
    for pair in words.chunks(2) {
        let index: usize = pair[0].parse().map_err(|_| malformed())?;
        let cell = row.get_mut(index).ok_or_else(malformed)?;
        cell.clone_from(&pair[1]);
    }
    Ok(row)
}

/// The values up to a comment or a closing brace, split at commas or blanks; and whether a brace
/// ended them.
fn split_values(mut rest: &str) -> Result<(Vec<String>, bool), LineError> {
    let mut values = Vec::new();
    loop {
        rest = rest.trim_start();
        if rest.is_empty() || rest.starts_with(['}', '%']) {
            return Ok((values, rest.starts_with('}')));
        }
        let (value, after) = take_word(rest, |c| c.is_whitespace() || ",}".contains(c))?;
        values.push(value);
        rest = after.trim_start().strip_prefix(',').unwrap_or(after);
    }
}

/// Splits off the first word: a quoted text, or else all up to a character that `is_end`. Also
/// returns the rest.
fn take_word(text: &str, is_end: impl Fn(char) -> bool) -> Result<(String, &str), LineError> {
    let mut chars = text.chars();
    let Some(quote @ ('\'' | '"')) = chars.next() else {
        let (word, rest) = text.split_at(text.find(is_end).unwrap_or(text.len()));
        return Ok((word.to_owned(), rest));
    };
    let mut word = String::new();
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                // An escaped line break or tab becomes a space.
                Some('n' | 't' | 'r') => word.push(' '),
                Some(escaped) => word.push(escaped),
                None => {}
            },
            _ if c == quote => return Ok((word.trim().to_owned(), chars.as_str())),
            _ => word.push(c),
        }
    }
    Err((
        "a quote in this line is never closed".to_owned(),
        "close it, and write \\' for a quote within",
    ))
}
