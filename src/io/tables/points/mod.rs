//! From a table's columns to labelled points.
//!
//! `point_file/` leads the work: `columns` gives each column its role, `totals` and `prior` set
//! aside the rows that are no elements, and `labels` and `coordinates` read the cells of the
//! remaining rows.

mod all_labellings;
pub(super) mod columns;
mod coordinates;
mod former;
mod index;
pub(super) mod label_columns;
mod labels;
pub(super) mod order;
pub(super) mod point_file;
mod precision;
mod prior;
mod totals;
