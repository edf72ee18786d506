//! What the unit tests share: small random `inputs`, and assertions on the `laws` of random draws.

mod inputs;
mod laws;

pub(crate) use inputs::*;
pub(crate) use laws::*;
