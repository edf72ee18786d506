//! The files that a command is told to write: checks on them before its work starts, and `--plot`.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::io::system::{console, files};
use crate::io::tables::MAX_ROWS;
use crate::report::charts::image;
use crate::report::charts::picture::Picture;
use crate::run::store::Folder;

/// Refuses outputs that would replace an input, each other or stored results, or that cannot be
/// written. The output `-` is stdout, and needs no check.
pub(super) fn check_paths<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: &[impl AsRef<Path>],
) -> Result<()> {
    let mut earlier_outputs = Vec::new();
    for output in outputs {
        if output.as_path() == "-" {
            continue;
        }
        Folder::check_not_owned(output)?;
        files::check_distinct(output, inputs)?;
        files::check_distinct(output, &earlier_outputs)?;
        files::check_writable(output)?;
        earlier_outputs.push(output);
    }
    Ok(())
}

/// Refuses an instance of `n` points if that is too many for a point file.
pub(super) fn check_fits_point_file(n: u64) -> Result<()> {
    if n <= MAX_ROWS as u64 {
        return Ok(());
    }
    let cause = format!("n = {n} is more than the limit of {MAX_ROWS} rows in a point file");
    Err(Error::input(cause).help(
        "lower n; `run` takes chain families of any size, since it never writes their points",
    ))
}

/// Draws an instance into the image file at `path`, and prints any warning about it.
pub(super) fn write_picture(path: &Path, picture: &Picture) -> Result<()> {
    let svg = picture.draw()?;
    image::write(path, &svg)?;
    if let Some(warning) = image::warning(path, &svg) {
        console::warn(warning);
    }
    Ok(())
}
