//! From a plan to rows: trials, threads, shards, the store that keeps finished work, and Slurm.

mod execute;
mod folder;
mod inputs;
mod left_out;
mod ownership;
mod part;
mod progress;
mod rows;
mod share;
pub(crate) mod slurm;
mod store;
mod trial;

pub(crate) use execute::{default_threads, execute};
pub(crate) use folder::Folder;
pub(crate) use progress::Progress;
pub(crate) use rows::{Column, Row, Trials};
pub(crate) use share::{Shard, Share, size, whole};
pub(crate) use store::Stored;
pub(crate) use trial::Replayed;
