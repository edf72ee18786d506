//! From a plan to rows: trials, threads, and the store that keeps finished work.

mod execute;
mod folder;
mod interrupt;
mod part;
mod progress;
mod rows;
mod store;
mod trial;

pub(crate) use execute::{default_threads, execute};
pub(crate) use folder::Folder;
pub(crate) use rows::{Column, Row, Trials};
pub(crate) use store::{Share, Stored, whole};
