//! Checks of the analyses of RPE, BuildCoreset and `certify`.

pub(crate) mod certify;
pub(crate) mod coreset;
pub(crate) mod rpe;
pub(crate) mod union;
