//! `monoprobe lower-bound`: the least mean cost of any algorithm on a family of inputs.
//!
//! An *input* is an instance, and here a family is a set of inputs on the same points, each with a
//! probability. An algorithm's *cost* is its number of probes, and a *goal* says how good its
//! classifier must be.
//!
//! Each method has a file with a function `print`. They share the [`args`] and the [`family`].

mod args;
mod average;
mod every_input;
mod family;
mod progress;
mod proved;

pub(crate) use self::args::LowerBoundArgs;
use crate::cli::exit::Exit;
use crate::error::Result;
use crate::plan::Registry;

impl LowerBoundArgs {
    pub(in crate::cli) fn run(self, registry: &Registry) -> Result<Exit> {
        if self.every_input {
            every_input::print(&self, registry)?;
        } else if self.proved {
            proved::print(&self, registry)?;
        } else {
            average::print(&self, registry)?;
        }
        Ok(Exit::Success)
    }
}
