//! Users' files, as people really save them. What is guessed goes into `notes`; nothing is dropped in silence.

mod dates;
mod encoding;
mod formats;
mod former;
mod lazy;
pub(crate) mod numbers;
mod points;
mod precision;
mod read;
pub(crate) mod table;
pub(crate) mod text;
mod unreadable;
mod write;

pub(crate) use encoding::Encoding;
pub(crate) use formats::bundle::read_input;
pub(crate) use points::columns::Selection;
pub(crate) use points::order::Order;
pub(crate) use points::point_file::{Feature, LabelColumns, PointFile, write_family};
pub(crate) use table::{MAX_BYTES, MAX_ROWS, Table};
pub(crate) use write::column_type::{ColumnType, TypedRows};
pub(crate) use write::output::{write_instance, write_rows};
pub(crate) use write::output_format::Format;
pub(crate) use write::parquet_writer::{GROUP_ROWS, to_io, write_parquet};
