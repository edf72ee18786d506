//! From a file in any of the formats to a table.

use std::path::Path;

use super::formats::{arff, bundle, delimited, gzip, parquet, parts, unsupported, xlsx};
use super::former::Former;
use super::table::Table;
use super::{Encoding, text};
use crate::error::{Error, Result};

impl Table {
    /// Reads a file, a folder of Parquet parts, or stdin for `-`. The format is told from the content.
    ///
    /// The `encoding` is that of a text file which is not Unicode. Without one, such a file is read as Latin-1.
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
        if parquet::is_parquet(&bytes) {
            parquet::fill(&mut table, bytes.into())?;
        } else if bundle::is_bundle(&bytes) {
            parts::fill(&mut table, &bytes.into())?;
        } else if xlsx::is_zip(&bytes) {
            xlsx::fill(&mut table, &bytes)?;
        } else {
            unsupported::check_bytes(name, &bytes)?;
            // Before an encoding could be named, such a file was read as Latin-1.
            let is_legacy = encoding.is_some() && str::from_utf8(&bytes).is_err();
            let former = is_legacy
                .then(|| Self::from_bytes(name, bytes.clone(), None).ok())
                .flatten();
            fill_from_text(&mut table, bytes, encoding)?;
            table.former = former
                .filter(|former| {
                    former.rows() == table.rows() && former.columns.len() == table.columns.len()
                })
                .map(|former| Former {
                    table: Box::new(former),
                    change: None,
                });
        }
        if table.rows() == 0 {
            return Err(Error::input(format!("{name} has no rows"))
                .help("a table needs a row of values for each element"));
        }
        Ok(table)
    }
}

fn fill_from_text(table: &mut Table, bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<()> {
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
