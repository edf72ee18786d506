//! Writing tables as CSV and Parquet.

pub(crate) mod column_type;
pub(crate) mod output;
pub(crate) mod output_format;
pub(crate) mod parquet_writer;
