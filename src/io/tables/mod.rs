//! Users' tables, as people really save them.
//!
//! A reader in `formats/` turns a file into a `table/` of text cells, `points/` turns that into
//! labelled points, and `write/` saves tables. Every guess is recorded in the table's `notes`, and
//! nothing is dropped in silence.
//!
//! Terms that the files below have in common:
//! - A *cell* and a *row* are those of a table, not of an experiment.
//! - A *feature* is a column that gives one coordinate of the points.
//! - A column's *levels* are the words that are declared for it, from least to greatest.
//! - A column's *key* is its name in lower case, with spaces and hyphens as underscores.
//! - A *former* table has the text that the second release read from the same file.

mod dates;
mod formats;
mod numbers;
mod points;
mod read;
mod size;
mod table;
mod text;
mod write;

pub(crate) use formats::bundle::read_input;
pub(crate) use numbers::DecimalMark;
pub(crate) use points::columns::ColumnSelection;
pub(crate) use points::label_columns::LabelColumns;
pub(crate) use points::order::WordOrder;
pub(crate) use points::point_file::{Feature, PointFile};
pub(crate) use size::{MAX_BYTES, MAX_ROWS};
pub(crate) use table::DataTable;
pub(crate) use table::{is_missing, is_spreadsheet_error};
pub(crate) use text::encoding::Encoding;
pub(crate) use text::{decode as decode_text, read_bytes};
pub(crate) use write::column_type::{ColumnType, TypedRows};
pub(crate) use write::output::{write_instance, write_rows};
pub(crate) use write::output_format::OutputFormat;
pub(crate) use write::parquet_writer::{GROUP_ROWS, polars_to_io_error, write_parquet};
pub(crate) use write::point_file::write_family;
