//! The format that the name of an output asks for.

use std::path::Path;

use crate::error::{Error, Result};

const PARQUET_ENDINGS: [&str; 3] = ["parquet", "parq", "pq"];
const TSV_ENDINGS: [&str; 2] = ["tsv", "tab"];

/// Endings for which no program would expect CSV.
#[rustfmt::skip]
const REFUSED_ENDINGS: &[&str] = &[
    "xlsx", "xlsm", "xlsb", "xls", "ods", "numbers",
    "gz", "tgz", "bz2", "xz", "zst", "lz4", "zip", "7z", "tar",
    "arff", "libsvm", "svm", "feather", "arrow", "ipc", "orc", "avro",
    "h5", "hdf5", "npy", "npz", "pkl", "pickle",
    "mat", "rds", "rda", "rdata", "dta", "sav", "sas7bdat", "db", "sqlite", "duckdb",
    "json", "jsonl", "ndjson", "xml", "yaml", "yml", "toml",
    "html", "htm", "svg", "png", "pdf", "jpg", "jpeg",
];

/// A format in which tables are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutputFormat {
    Csv,
    Tsv,
    Parquet,
}

impl OutputFormat {
    /// The format that a path's ending asks for. Stdout, and an ending that promises nothing, get
    /// CSV.
    pub(crate) fn from_path(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self::Csv);
        };
        match path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
            .as_str()
        {
            ending if PARQUET_ENDINGS.contains(&ending) => Ok(Self::Parquet),
            ending if TSV_ENDINGS.contains(&ending) => Ok(Self::Tsv),
            ending if REFUSED_ENDINGS.contains(&ending) => {
                let error = Error::input(format!(
                    "cannot write {}: a table is not written as .{ending}",
                    path.display()
                ));
                Err(error.help("end the name in .csv, .tsv or .parquet"))
            }
            _ => Ok(Self::Csv),
        }
    }
}
