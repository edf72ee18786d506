//! A reader for each file format.

pub(crate) mod arff;
pub(crate) mod bundle;
pub(crate) mod delimited;
pub(crate) mod gzip;
mod panics;
pub(crate) mod parquet;
pub(crate) mod parts;
pub(crate) mod unsupported;
pub(crate) mod xlsx;
