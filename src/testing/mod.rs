//! What the unit tests share: small random `inputs`, assertions on the `laws` of random draws, and
//! the `size` of a long test.

mod inputs;
mod laws;
mod size;

pub(crate) use inputs::*;
pub(crate) use laws::*;
pub(crate) use size::*;
