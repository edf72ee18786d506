//! What sampling cannot show: optima over all algorithms, exact expectations, and the paper's statements.

pub(crate) mod check;
pub(crate) mod figure1;
pub(crate) mod figure2;
pub(crate) mod optimum;
mod poset;
pub(crate) mod rpe;
pub(crate) mod sequential;
