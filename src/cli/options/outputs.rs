//! What every command checks of the files that it is told to write, before it starts its work.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::io::system::files;
use crate::run::store::Folder;

/// Refuses outputs that would replace an input, each other or stored results, or that cannot be written.
pub(crate) fn check<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: &[impl AsRef<Path>],
) -> Result<()> {
    let outputs: Vec<&Path> = outputs
        .into_iter()
        .map(PathBuf::as_path)
        .filter(|&output| output != "-")
        .collect();
    for (i, output) in outputs.iter().enumerate() {
        Folder::check_unclaimed(output)?;
        files::check_distinct(output, inputs)?;
        files::check_distinct(output, &outputs[..i])?;
        files::check_writable(output)?;
    }
    Ok(())
}
