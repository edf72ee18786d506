//! One table from its Parquet parts. A folder named `KEY=VALUE` gives the parts in it a column, as
//! in Hive.
//!
//! A *part* here is one of the Parquet files below a user's folder, as Spark writes them. The
//! folder arrives as a *bundle*, which is all its parts in one string of bytes.
//!
//! For example, all rows of `year=2020/part-0.parquet` get 2020 in a column `year`. A *former*
//! table has the text that the second release read from the same files, and its `change` says what
//! may make the points differ from today's. A column's *levels* are its ordered categories.

use bytes::Bytes;

use super::{bundle, parquet};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::table::former::FormerTable;
use crate::io::tables::table::lazy::{BoundedCells, ColumnSource};
use crate::io::tables::table::unreadable::Unreadable;
use crate::io::tables::table::{CategoryOrder, Column, DataTable};

/// Reads a folder's bundle into `table`.
pub(crate) fn fill(table: &mut DataTable, bundle: &Bytes) -> Result<()> {
    let files = bundle::open(bundle).ok_or_else(|| {
        Error::input(format!("{} is a damaged copy of a folder", table.name))
            .help("name the folder")
    })?;
    let mut first_path = None;
    let mut rows = 0;
    let mut parts = Vec::new();
    let mut former_parts = Vec::new();
    let mut change = None;
    for (path, bytes) in files {
        let mut part = DataTable {
            name: format!("{}/{path}", table.name.trim_end_matches('/')),
            ..DataTable::default()
        };
        parquet::fill(&mut part, bundle.slice_ref(bytes))?;
        if part.rows() == 0 {
            continue;
        }

        // The part's columns are those of its file, and then the keys of its folders.
        let mut keys = partition_keys(path);
        keys.retain(|(key, _)| part.columns.iter().all(|column| column.name != *key));
        let columns: Vec<Column> = part
            .columns
            .iter()
            .cloned()
            .chain(keys.iter().map(|(key, _)| Column::new(key)))
            .collect();

        // The first part decides the columns of the table, and the others must match it.
        if first_path.is_none() {
            table.columns.clone_from(&columns);
            for (key, _) in &keys {
                table.note(format!(
                    "taking column `{}` from the folders' names",
                    clipped(key)
                ));
            }
        }
        let origin = |position: usize| match position.checked_sub(part.columns.len()) {
            Some(key) => ColumnOrigin::Folder(keys[key].1.clone()),
            None => ColumnOrigin::File(position),
        };
        let paths = [*first_path.get_or_insert(path), path];
        let positions = align_columns(table, &columns, paths)?;
        let origins: Vec<ColumnOrigin> = positions.into_iter().map(origin).collect();

        rows += part.rows();
        table.check_dimensions(rows)?;
        let former = part
            .former
            .take()
            .expect("a Parquet file has a former table");
        change = change.or(former.change);
        former_parts.push(TablePart::new(path, *former.table, origins.clone()));
        parts.push(TablePart::new(path, part, origins));
    }

    // Join the parts, both as the second release read them and as they are read today.
    let mut former = table.without_rows();
    former.fill_lazily(rows, former_parts)?;
    table.former = Some(FormerTable {
        table: Box::new(former),
        change,
    });
    table.fill_lazily(rows, parts)
}

/// One Parquet file of a folder.
struct TablePart {
    path: String,
    rows: usize,
    file: Box<dyn ColumnSource>,
    /// For each column of the whole table, where this part has its values.
    origins: Vec<ColumnOrigin>,
}

/// Where a part has the values of a column.
#[derive(Clone)]
enum ColumnOrigin {
    /// In this column of its file.
    File(usize),
    /// In the name of a folder, which gives all its rows this value.
    Folder(String),
}

impl TablePart {
    fn new(path: &str, table: DataTable, origins: Vec<ColumnOrigin>) -> Self {
        let rows = table.rows();
        let file = table
            .lazy
            .expect("a Parquet file has lazy columns")
            .into_source();
        Self {
            path: path.to_owned(),
            rows,
            file,
            origins,
        }
    }
}

impl ColumnSource for Vec<TablePart> {
    fn decode(&self, column: usize, cells: &mut BoundedCells<'_>) -> Result<(), Unreadable> {
        for part in self {
            let decoded = match &part.origins[column] {
                ColumnOrigin::File(position) => part.file.decode(*position, cells),
                ColumnOrigin::Folder(value) => (0..part.rows).try_for_each(|_| cells.push(value)),
            };
            decoded.map_err(|reason| match reason {
                Unreadable::Damaged(why) => Unreadable::Damaged(format!("{why}, in {}", part.path)),
                other => other,
            })?;
        }
        Ok(())
    }
}

/// Finds each column of the table among the `columns` of the part at `path`. A column keeps its
/// order of categories only if the part agrees on it. `first_path` names the table's first part in
/// errors.
fn align_columns(
    table: &mut DataTable,
    columns: &[Column],
    [first_path, path]: [&str; 2],
) -> Result<Vec<usize>> {
    // The position of `column` in `among`, by name. Position `i` is tried first, so that columns of
    // one name keep their order.
    let position = |among: &[Column], i: usize, column: &Column| {
        let is_same = |other: &Column| other.name == column.name;
        if among.get(i).is_some_and(is_same) {
            Some(i)
        } else {
            among.iter().position(is_same)
        }
    };
    let missing_column = |name: &str, having: &str, without: &str| {
        let cause = format!(
            "{having} has a column `{}`, but {without} does not",
            clipped(name)
        );
        Error::input(cause)
            .with_context(&table.name)
            .help("keep only the parts of one table in the folder")
    };
    if let Some((_, extra)) = columns
        .iter()
        .enumerate()
        .find(|(i, own)| position(&table.columns, *i, own).is_none())
    {
        return Err(missing_column(&extra.name, path, first_path));
    }
    let source = |(i, column): (usize, &Column)| {
        position(columns, i, column).ok_or_else(|| missing_column(&column.name, first_path, path))
    };
    let sources: Vec<usize> = table
        .columns
        .iter()
        .enumerate()
        .map(source)
        .collect::<Result<_>>()?;
    for (column, own) in table
        .columns
        .iter_mut()
        .zip(sources.iter().map(|&source| &columns[source]))
    {
        column.has_fractions |= own.has_fractions;
        column.purpose = column.purpose.or(own.purpose);
        if (&column.levels, column.categories) != (&own.levels, own.categories) {
            column.levels.clear();
            column.categories = Some(CategoryOrder::OrderLost);
        }
    }
    Ok(sources)
}

/// The keys and values in the names of a part's folders.
fn partition_keys(path: &str) -> Vec<(String, String)> {
    let folders = path
        .rsplit_once('/')
        .map_or("", |(folders, _)| folders)
        .split('/');
    // Hive names the folder of a null value `KEY=__HIVE_DEFAULT_PARTITION__`.
    let value = |text: &str| {
        if text == "__HIVE_DEFAULT_PARTITION__" {
            String::new()
        } else {
            percent_decode(text)
        }
    };
    folders
        .filter_map(|folder| folder.split_once('='))
        .map(|(key, text)| (percent_decode(key), value(text)))
        .collect()
}

/// Replaces each `%20` and the like by the byte that it stands for.
fn percent_decode(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or("").as_bytes().to_vec();
    for piece in pieces {
        let digits = piece.get(..2).unwrap_or("");
        if let Ok(byte) = u8::from_str_radix(digits, 16) {
            bytes.push(byte);
            bytes.extend_from_slice(&piece.as_bytes()[2..]);
        } else {
            bytes.push(b'%');
            bytes.extend_from_slice(piece.as_bytes());
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
