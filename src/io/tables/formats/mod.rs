//! A reader for each file format. Each has a function `fill`, which reads a file into an empty
//! table.

pub(super) mod arff;
pub(super) mod bundle;
pub(super) mod delimited;
pub(super) mod gzip;
mod panics;
pub(super) mod parquet;
pub(super) mod parts;
pub(super) mod unsupported;
pub(super) mod xlsx;
