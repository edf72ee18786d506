//! `monoprobe lower-bound`: the least mean cost of any algorithm on a family of inputs.
//!
//! An *input* is an instance, and here a family is a set of inputs on the same points, each with a
//! probability. An algorithm's *cost* is its number of probes, and a *goal* says how good its
//! classifier must be.
//!
//! Each method has a file with a function `answer`, which returns the text or the JSON to print.
//! They share the [`args`] and the [`family`].

mod args;
mod average;
mod every_input;
mod family;
mod messages;
mod proved;

pub(crate) use self::args::LowerBoundArgs;
pub(crate) use self::messages::Messages;
use self::messages::StderrMessages;
use crate::cli::exit::Exit;
use crate::error::Result;
use crate::io::system::console;
use crate::plan::Registry;

impl LowerBoundArgs {
    pub(in crate::cli) fn run(self, registry: &Registry) -> Result<Exit> {
        let answer = self.answer(registry, &StderrMessages::new())?;
        console::print(answer)?;
        Ok(Exit::Success)
    }

    /// What the command prints on stdout.
    pub(crate) fn answer(&self, registry: &Registry, messages: &dyn Messages) -> Result<String> {
        if self.every_input {
            every_input::answer(self, registry, messages)
        } else if self.proved {
            proved::answer(self, registry, messages)
        } else {
            average::answer(self, registry, messages)
        }
    }
}
