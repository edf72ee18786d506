//! A file for each command: arguments in, text out.

pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod generate;
pub(crate) mod label;
pub(crate) mod list;
pub(crate) mod lower_bound;
pub(crate) mod next_stage;
pub(crate) mod pairs;
pub(crate) mod predict;
pub(crate) mod replay;
pub(crate) mod report;
pub(crate) mod reproduce;
pub(crate) mod run;
pub(crate) mod solve;
pub(crate) mod status;
pub(crate) mod submit;
pub(crate) mod work;
