//! What the unit tests share.

mod inputs;
mod laws;

pub(crate) use inputs::*;
pub(crate) use laws::*;
