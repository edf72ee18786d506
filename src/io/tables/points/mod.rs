//! From a table's columns to labelled points.

pub(crate) mod columns;
mod index;
mod labels;
pub(crate) mod order;
pub(crate) mod point_file;
mod prior;
mod totals;
