//! The families and algorithms that configs can name.

use crate::algorithms::{self, Algorithm};
use crate::error::{Error, Result};
use crate::families::{self, Family};
use crate::params::Declaration;
use crate::suggest::{clipped, did_you_mean};

#[derive(Clone, Debug)]
pub(crate) struct Registry {
    pub(crate) families: Vec<Family>,
    pub(crate) algorithms: Vec<Algorithm>,
}

impl Default for Registry {
    fn default() -> Self {
        Self { families: families::built_in(), algorithms: algorithms::built_in() }
    }
}

impl Registry {
    pub(crate) fn family(&self, name: &str) -> Result<&Family> {
        find("family", name, &self.families, |family| &family.declaration)
    }

    pub(crate) fn algorithm(&self, name: &str) -> Result<&Algorithm> {
        find("algorithm", name, &self.algorithms, |algorithm| &algorithm.declaration)
    }

    pub(crate) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.families
            .iter()
            .map(|family| &family.declaration)
            .chain(self.algorithms.iter().map(|algorithm| &algorithm.declaration))
    }

    /// Whether a name is that of a column which trials fill.
    pub(super) fn is_result(&self, name: &str) -> bool {
        super::RESULTS.contains(&name)
            || self.algorithms.iter().flat_map(|algorithm| &algorithm.extras).any(|extra| extra.name == name)
    }
}

fn find<'a, T>(what: &str, name: &str, all: &'a [T], declaration: impl Fn(&T) -> &Declaration) -> Result<&'a T> {
    all.iter().find(|item| declaration(item).name == name).ok_or_else(|| {
        Error::input(format!("there is no {what} `{}`", clipped(name)))
            .help(did_you_mean(name, all.iter().map(|item| declaration(item).name)))
    })
}
