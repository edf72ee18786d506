//! The mathematics: the problem, its families of inputs and its algorithms. It builds without the
//! feature `harness`.

pub(crate) mod algorithms;
pub(crate) mod families;
pub(crate) mod math;
pub(crate) mod order;
pub(crate) mod params;
pub(crate) mod problem;
pub(crate) mod random;
