//! The text that commands print in the terminal. These modules only build strings; `cli` prints.

pub(crate) mod align;
pub(crate) mod brief;
pub(crate) mod estimate;
pub(crate) mod labelling;
pub(crate) mod model;
pub(crate) mod optimum;
pub(crate) mod overview;
pub(crate) mod proved;
pub(crate) mod question;
pub(crate) mod replay;
pub(crate) mod solution;
pub(crate) mod status;
pub(crate) mod trees;
pub(crate) mod verdicts;
