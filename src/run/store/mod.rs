//! A results folder on disk: its manifest, and the parts that keep finished trials.
//!
//! Trials are written through a [`PartSink`]. [`StoredTrials`] says which are there, and
//! [`FolderRows`] reads their rows. Every process writes parts of its own, so any number of them
//! can share a folder without a lock.

mod cost;
mod folder;
mod folder_rows;
mod left_out;
mod manifest;
mod ownership;
mod parts;
mod rows;
mod share;
mod sink;
mod sorted;
mod stored;
mod throughput;
mod trial_set;

pub(crate) use cost::{ReportCost, declared_row_bytes, disk_bytes, most_group_rows};
pub(super) use folder::readable_entries;
pub(crate) use folder::{BOUNDS, Folder};
pub(crate) use folder_rows::FolderRows;
pub(super) use manifest::Manifest;
pub(crate) use parts::name::ShardTag;
pub(crate) use rows::{Row, TrialColumn, Trials};
pub(super) use share::{CellRange, range_len};
pub(crate) use share::{Shard, Share, all_trials, trial_count};
pub(crate) use sink::{PartSink, Sink};
pub(crate) use sorted::{RowCursor, RowSorter, SortedRows, catch_read_failure};
pub(crate) use stored::StoredTrials;
pub(crate) use throughput::Throughput;
pub(crate) use trial_set::RangesByCell;
