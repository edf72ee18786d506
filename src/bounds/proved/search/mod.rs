//! Looks for good certificates. Nothing here is trusted: a mistake can make a bound weak, but not
//! wrong.
//!
//! Each search limits its work by counting operations, and never by the clock, so that a bound is
//! the same on every machine.

mod alternatives;
pub(super) mod bases;
mod cutting_planes;
pub(super) mod information;
mod programme;
mod progress;
mod risks;

pub(crate) use self::progress::{Progress, Step};
