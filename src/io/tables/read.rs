//! From a file in any of the formats to a table.

use std::path::Path;

use super::formats::{arff, bundle, delimited, gzip, parquet, parts, unsupported, xlsx};
use super::table::DataTable;
use super::table::former::FormerTable;
use super::{Encoding, text};
use crate::error::{Error, Result};

impl DataTable {
    /// Reads a file, a folder of Parquet parts, or stdin for `-`. The format is told from the
    /// content.
    ///
    /// The `encoding` is that of a text file which is not Unicode. Without one, such a file is read
    /// as Latin-1.
    pub(crate) fn read(path: &Path, encoding: Option<Encoding>) -> Result<Self> {
        let name = if path == "-" {
            "stdin".to_owned()
        } else {
            path.display().to_string()
        };
        Self::from_bytes(&name, bundle::read_input(path)?, encoding)
    }

    #[cfg(test)]
    pub(crate) fn parse(name: &str, bytes: Vec<u8>) -> Result<Self> {
        Self::from_bytes(name, bytes, None)
    }

    /// Reads the content of a file that messages call `name`, as [`Self::read`] does.
    pub(crate) fn from_bytes(
        name: &str,
        bytes: Vec<u8>,
        encoding: Option<Encoding>,
    ) -> Result<Self> {
        let bytes = if gzip::is_gzip(&bytes) {
            gzip::unpack(name, &bytes)?
        } else {
            bytes
        };
        let mut table = Self {
            name: name.to_owned(),
            ..Self::default()
        };
        // Each `fill` reads one format into the empty table. A *bundle* is a folder of Parquet
        // files, which `read_input` has joined into one string of bytes.
        if parquet::is_parquet(&bytes) {
            parquet::fill(&mut table, bytes.into())?;
        } else if bundle::is_bundle(&bytes) {
            parts::fill(&mut table, &bytes.into())?;
        } else if xlsx::is_zip(&bytes) {
            xlsx::fill(&mut table, &bytes)?;
        } else {
            unsupported::check_bytes(name, &bytes)?;
            // The second release could not be told an encoding, and read text that is not Unicode
            // as Latin-1. That reading is kept as the `former` table, by which the journals of that
            // release know the file. `change: None` records no correction for it.
            let mut as_latin1 = None;
            if encoding.is_some() && str::from_utf8(&bytes).is_err() {
                as_latin1 = Self::from_bytes(name, bytes.clone(), None).ok();
            }
            fill_from_text(&mut table, bytes, encoding)?;
            if let Some(former) = as_latin1
                && former.rows() == table.rows()
                && former.columns.len() == table.columns.len()
            {
                table.former = Some(FormerTable {
                    table: Box::new(former),
                    change: None,
                });
            }
        }
        if table.rows() == 0 {
            return Err(Error::input(format!("{name} has no rows"))
                .help("a table needs a row of values for each element"));
        }
        Ok(table)
    }
}

/// Decodes a text file, and reads it as ARFF or as delimited text.
fn fill_from_text(table: &mut DataTable, bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<()> {
    let source = text::decode_table(&table.name, bytes, encoding, &mut table.notes)?;
    unsupported::check_text(&table.name, &source)?;
    if arff::is_arff(&source) {
        arff::fill(table, &source)?;
    } else {
        delimited::fill(table, &source)?;
    }
    table.source = source;
    Ok(())
}
