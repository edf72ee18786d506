//! Users' files, as people really save them. What is guessed goes into `notes`; nothing is dropped in silence.

mod arff;
mod bundle;
mod column_type;
mod columns;
mod delimited;
mod family;
mod foreign;
mod gzip;
mod index;
mod labels;
mod numbers;
mod order;
mod output;
mod output_format;
pub(crate) mod pairs;
mod panics;
mod parquet;
mod parquet_writer;
mod parts;
mod point_file;
mod prior;
mod read;
mod table;
pub(crate) mod text;
mod totals;
mod xlsx;

pub(crate) use bundle::read_input;
pub(crate) use column_type::{ColumnType, TypedRows};
pub(crate) use columns::Selection;
pub(crate) use family::{GENERATOR_OUTPUT, family};
pub(crate) use order::Order;
pub(crate) use output::{write_instance, write_rows};
pub(crate) use output_format::Format;
pub(crate) use parquet_writer::{GROUP_ROWS, to_io, write_parquet};
pub(crate) use point_file::{Feature, LabelColumns, PointFile, write_family};
pub(crate) use table::{MAX_BYTES, MAX_ROWS, Table};
