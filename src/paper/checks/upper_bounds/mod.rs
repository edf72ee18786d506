//! Checks the analyses of RPE, BuildCoreset and `certify`.

pub(super) mod certify;
pub(super) mod coreset;
pub(super) mod rpe;
pub(super) mod union;
