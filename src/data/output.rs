//! Users' text on its way back into a CSV file.

use std::io::{self, Write};
use std::path::Path;

use super::numbers::is_number;
use crate::error::Result;
use crate::{console, files};

/// Writes rows of text as CSV, to a file or to stdout, and says if a cell had to be kept from being a formula.
pub(crate) fn write_rows<R: IntoIterator<Item: AsRef<str>>>(
    path: Option<&Path>,
    rows: impl Iterator<Item = R>,
) -> Result<()> {
    let mut changed = 0;
    let write = |out: &mut dyn Write| -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        for row in rows {
            for cell in row {
                let (text, safe) = (cell.as_ref(), files::inert(cell.as_ref()));
                let is_kept = safe == text || is_number(text);
                changed += u64::from(!is_kept);
                writer.write_field(if is_kept { text } else { &safe }).map_err(into_io)?;
            }
            writer.write_record(None::<&str>).map_err(into_io)?;
        }
        writer.flush()
    };
    files::write_or_print(path, write)?;
    if changed > 0 {
        console::note(format_args!(
            "a ' was put before each cell that a spreadsheet would run as a formula, {changed} in all"
        ));
    }
    Ok(())
}

/// Keeps the kind of a failed write, so that a closed pipe or a full disk is told as one.
fn into_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
