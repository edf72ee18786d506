//! A file for each command. Each file has the command's arguments, whose doc comments are its
//! `--help`, and their `run`, which calls the layers below and prints.

pub(super) mod check;
pub(super) mod completions;
pub(super) mod generate;
pub(super) mod label;
pub(super) mod list;
pub(super) mod lower_bound;
pub(super) mod next;
pub(super) mod pairs;
pub(super) mod predict;
pub(super) mod replay;
pub(super) mod report;
pub(super) mod reproduce;
pub(super) mod run;
pub(super) mod solve;
pub(super) mod status;
pub(super) mod submit;
pub(super) mod work;
