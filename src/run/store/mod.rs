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
pub(crate) use rows::{Column, Row, Trials};
pub(crate) use share::{Shard, Share, size, whole, without};
pub(crate) use sink::{Parts, Sink};
pub(crate) use stored::Stored;
