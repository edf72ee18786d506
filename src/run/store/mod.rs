//! A results folder on disk: its manifest, and the parts that keep finished trials.
//!
//! Trials are written through a [`PartSink`], and read back as [`StoredTrials`]. Every process
//! writes parts of its own, so any number of them can share a folder without a lock.

mod cost;
mod folder;
mod index;
mod left_out;
mod manifest;
mod ownership;
mod part;
mod rows;
mod share;
mod sink;
mod stored;
mod throughput;

pub(crate) use cost::{ReportCost, declared_row_bytes, disk_bytes};
pub(crate) use folder::Folder;
pub(super) use folder::readable_entries;
pub(super) use manifest::Manifest;
pub(crate) use rows::{Row, TrialColumn, Trials};
pub(super) use share::{CellRange, RangesByCell, range_len};
pub(crate) use share::{Shard, Share, all_trials, trial_count};
pub(crate) use sink::{PartSink, Sink};
pub(crate) use stored::StoredTrials;
pub(crate) use throughput::Throughput;
