//! A results folder: its manifest, and the parts that keep finished trials.

mod folder;
mod left_out;
mod ownership;
mod pace;
mod part;
mod rows;
mod share;
mod sink;
mod stored;

pub(crate) use folder::{Folder, Manifest};
pub(crate) use pace::Pace;
pub(crate) use rows::{Row, TrialColumn, Trials};
pub(crate) use share::{Shard, Share, all_trials, trial_count, without};
pub(crate) use sink::{PartSink, Sink};
pub(crate) use stored::StoredTrials;
