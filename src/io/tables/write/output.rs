//! Writes tables in the format that the file's name asks for.
//!
//! The formats are CSV, TSV and Parquet. A *point file* is a user's table with a row for each
//! element, which holds its coordinates and its label.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use polars::prelude::DataFrame;

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::io::tables::numbers::is_number;
use crate::io::tables::{
    ColumnType, GROUP_ROWS, OutputFormat, polars_to_io_error, write_family, write_parquet,
};
use crate::theory::problem::{Geometry, Instance, Points};

/// A row group, the run of rows that Parquet stores together, ends early once its cells reach this
/// size. It is a rough choice, which bounds the memory for writing.
const GROUP_BYTES: usize = 1 << 26;

/// Writes a header and rows of text, to a file, or to stdout for `None`. The `types` are for
/// Parquet. Returns warnings.
pub(crate) fn write_rows<S: AsRef<str>>(
    path: Option<&Path>,
    types: &[ColumnType],
    rows: impl Iterator<Item = Vec<S>>,
) -> Result<Vec<String>> {
    match OutputFormat::from_path(path)? {
        OutputFormat::Csv => write_delimited(path, b',', rows),
        OutputFormat::Tsv => write_delimited(path, b'\t', rows),
        OutputFormat::Parquet => write_as_parquet(path, types, rows).map(|()| Vec::new()),
    }
}

/// Writes an instance as a point file, with chains laid out in the plane.
pub(crate) fn write_instance(path: Option<&Path>, instance: &Instance) -> Result<()> {
    if OutputFormat::from_path(path)? == OutputFormat::Csv {
        return files::write_or_print(path, |mut out| {
            write_family(std::slice::from_ref(instance), &mut out)
        });
    }
    // An instance without points is made of chains, which lie in 2 dimensions.
    let d = instance.points().map_or(2, Points::d);
    let points: Box<dyn Iterator<Item = Vec<f64>>> = match instance.geometry() {
        Geometry::Chains(chains) => Box::new(
            chains
                .coordinates()
                .map(|point| point.map(|x| x as f64).to_vec()),
        ),
        Geometry::Points(points) => {
            Box::new((0..points.n()).map(|element| points.point(element).to_vec()))
        }
    };
    let mut names = vec!["id".to_owned()];
    let mut types = vec![ColumnType::Text];
    for k in 1..=d {
        names.push(format!("x{k}"));
        types.push(ColumnType::Real);
    }
    names.push("label".to_owned());
    types.push(ColumnType::Integer);

    let elements = points.zip(instance.labels()).enumerate();
    let rows = elements.map(|(id, (point, label))| {
        let mut row = vec![id.to_string()];
        row.extend(point.iter().map(f64::to_string));
        row.push(label.sign().to_string());
        row
    });
    // Numbers are no formulas, so there are no warnings to pass on.
    write_rows(path, &types, std::iter::once(names).chain(rows))?;
    Ok(())
}

/// Writes CSV or TSV, escaping the cells that a spreadsheet would run. Returns a warning if there
/// were any.
fn write_delimited<S: AsRef<str>>(
    path: Option<&Path>,
    separator: u8,
    rows: impl Iterator<Item = Vec<S>>,
) -> Result<Vec<String>> {
    let mut escaped_cells = 0;
    let write = |out: &mut dyn Write| -> io::Result<()> {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(separator)
            .from_writer(out);
        for row in rows {
            for cell in row {
                let text = cell.as_ref();
                let safe = files::spreadsheet_safe(cell.as_ref());
                let is_kept = safe == text || is_number(text);
                escaped_cells += u64::from(!is_kept);
                writer
                    .write_field(if is_kept { text } else { &safe })
                    .map_err(csv_to_io_error)?;
            }
            // Writing a record of no fields ends the current row.
            writer.write_record(None::<&str>).map_err(csv_to_io_error)?;
        }
        writer.flush()
    };
    files::write_or_print(path, write)?;
    let note = format!(
        "a ' was put before each cell that a spreadsheet would run as a formula, \
         {escaped_cells} in all"
    );
    Ok(if escaped_cells > 0 {
        vec![note]
    } else {
        Vec::new()
    })
}

/// Writes a header and rows as Parquet, one row group at a time.
fn write_as_parquet<S: AsRef<str>>(
    path: Option<&Path>,
    types: &[ColumnType],
    mut rows: impl Iterator<Item = Vec<S>>,
) -> Result<()> {
    let names = rows.next().expect("there is a header");
    assert_eq!(names.len(), types.len(), "each column has a type");
    let mut seen = BTreeSet::new();
    if let Some(name) = names.iter().map(S::as_ref).find(|&name| !seen.insert(name)) {
        let error = Error::input(format!(
            "two columns are named `{}`, which Parquet does not allow",
            clipped(name)
        ));
        return Err(error.help("rename one of them, or write CSV"));
    }
    let frame = |group: Vec<Vec<S>>| {
        let cells = |column: usize| group.iter().map(move |row| row[column].as_ref());
        let columns = (0..names.len())
            .map(|column| types[column].column(names[column].as_ref(), cells(column)));
        DataFrame::new_infer_height(columns.collect()).map_err(polars_to_io_error)
    };
    // The first group is written even if it is empty, since it gives the file its columns.
    let first = next_group(&mut rows);
    let rest =
        std::iter::repeat_with(|| next_group(&mut rows)).take_while(|group| !group.is_empty());
    files::write_or_print(path, |out| {
        write_parquet(out, [first].into_iter().chain(rest).map(frame))
    })
}

/// Takes the rows of the next row group. It is empty when none are left.
fn next_group<S: AsRef<str>>(rows: &mut impl Iterator<Item = Vec<S>>) -> Vec<Vec<S>> {
    let mut group = Vec::new();
    let mut bytes = 0;
    while group.len() < GROUP_ROWS
        && bytes < GROUP_BYTES
        && let Some(row) = rows.next()
    {
        bytes += row
            .iter()
            .map(|cell| size_of::<S>() + cell.as_ref().len())
            .sum::<usize>();
        group.push(row);
    }
    group
}

/// Keeps the kind of a failed write, so that a closed pipe or a full disk is told as one.
fn csv_to_io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
