//! The paper: its experiments, its page, Figures 1 to 6 and Table 1.

mod illustrations;
pub(crate) mod index;
mod outline;
mod prose;
pub(crate) mod suite;
