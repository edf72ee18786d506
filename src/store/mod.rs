//! A results folder: its manifest, and the parts that keep finished trials.

mod folder;
mod left_out;
mod ownership;
mod part;
mod rows;
mod share;
mod stored;

pub(crate) use folder::{FORMAT, Folder, Manifest};
pub(crate) use part::PartWriter;
pub(crate) use rows::{Column, Row, Trials};
pub(crate) use share::{Shard, Share, size, whole, without};
pub(crate) use stored::Stored;
