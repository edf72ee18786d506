//! The paper: its experiments, its page, Figures 1 to 6 and Table 1.

pub(crate) mod checks;
pub(crate) mod exact_rpe;
mod figure1;
mod figure2;
mod illustrations;
pub(crate) mod index;
mod outline;
mod poset;
mod prose;
pub(crate) mod suite;
