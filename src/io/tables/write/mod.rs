//! Writing tables as CSV and Parquet.

pub(super) mod column_type;
pub(super) mod output;
pub(super) mod output_format;
pub(super) mod parquet_writer;
pub(super) mod point_file;
