//! One table from its Parquet parts. A folder named `KEY=VALUE` gives the parts in it a column, as in Hive.

use super::table::{Categories, Column, Table, check_unpacked};
use super::{bundle, parquet};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::system::memory;

/// Reads a folder's bundle into `table`.
pub(super) fn fill(table: &mut Table, bytes: &[u8]) -> Result<()> {
    let parts = bundle::open(bytes)
        .ok_or_else(|| Error::input(format!("{} is a damaged copy of a folder", table.name)).help("name the folder"))?;
    let mut first = None;
    let mut size = 0;
    for (path, bytes) in parts {
        let mut part = Table { name: format!("{}/{path}", table.name.trim_end_matches('/')), ..Table::default() };
        parquet::fill(&mut part, bytes)?;
        if part.rows() == 0 {
            continue;
        }
        let mut keys = partition(path);
        keys.retain(|(key, _)| part.columns.iter().all(|column| column.name != *key));
        let columns: Vec<Column> =
            part.columns.iter().cloned().chain(keys.iter().map(|(key, _)| Column::named(key))).collect();
        if first.is_none() {
            table.columns.clone_from(&columns);
            for (key, _) in &keys {
                table.notes.push(format!("{}: taking column `{}` from the folders' names", table.name, clipped(key)));
            }
        }
        let sources = align(table, &columns, [*first.get_or_insert(path), path])?;

        let rows = table.rows() + part.rows();
        table.check_size(rows)?;
        size += part.cells.bytes() + part.rows() * keys.iter().map(|(_, value)| value.len()).sum::<usize>();
        check_unpacked(&table.name, size as u64)?;
        memory::check(rows as f64 * columns.len() as f64 * 32.0, &format!("reading {}", table.name))
            .map_err(|error| error.help("take fewer rows or columns"))?;
        for row in 0..part.rows() {
            for &source in &sources {
                let key = source.checked_sub(part.columns.len());
                table.cells.push(key.map_or_else(|| part.cell(row, source), |key| &keys[key].1));
            }
        }
    }
    Ok(())
}

/// Where each column of the table is among a part's `columns`. It keeps of each only what both say of it.
fn align(table: &mut Table, columns: &[Column], [first, path]: [&str; 2]) -> Result<Vec<usize>> {
    let position = |among: &[Column], i: usize, column: &Column| {
        let is_same = |other: &Column| other.name == column.name;
        if among.get(i).is_some_and(is_same) { Some(i) } else { among.iter().position(is_same) }
    };
    let lacking = |name: &str, having: &str, without: &str| {
        let cause = format!("{having} has a column `{}`, but {without} does not", clipped(name));
        Error::input(cause).within(&table.name).help("keep only the parts of one table in the folder")
    };
    if let Some((_, extra)) = columns.iter().enumerate().find(|(i, own)| position(&table.columns, *i, own).is_none()) {
        return Err(lacking(&extra.name, path, first));
    }
    let source =
        |(i, column): (usize, &Column)| position(columns, i, column).ok_or_else(|| lacking(&column.name, first, path));
    let sources: Vec<usize> = table.columns.iter().enumerate().map(source).collect::<Result<_>>()?;
    for (column, own) in table.columns.iter_mut().zip(sources.iter().map(|&source| &columns[source])) {
        column.has_fractions |= own.has_fractions;
        column.purpose = column.purpose.or(own.purpose);
        column.unreadable = column.unreadable.take().or_else(|| own.unreadable.clone());
        if (&column.levels, column.categories) != (&own.levels, own.categories) {
            column.levels.clear();
            column.categories = Some(Categories::OrderLost);
        }
    }
    Ok(sources)
}

/// The keys and values in the names of a part's folders.
fn partition(path: &str) -> Vec<(String, String)> {
    let folders = path.rsplit_once('/').map_or("", |(folders, _)| folders).split('/');
    let value = |text: &str| if text == "__HIVE_DEFAULT_PARTITION__" { String::new() } else { unescaped(text) };
    folders.filter_map(|folder| folder.split_once('=')).map(|(key, text)| (unescaped(key), value(text))).collect()
}

/// With each `%20` and the like as the byte that it stands for.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or("").as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend(b"%".iter().copied().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
