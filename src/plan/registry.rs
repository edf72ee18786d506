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

    /// Refuses added families and algorithms whose names would be taken for others.
    pub(crate) fn check(&self) -> Result<()> {
        let mut names = std::collections::BTreeSet::new();
        for declaration in self.declarations() {
            let is_result = |name: &str| {
                self.is_result(name) && !(["n", "w"].contains(&name) && self.family(declaration.name).is_ok())
            };
            let param =
                declaration.params.iter().find(|param| super::RESERVED.contains(&param.name) || is_result(param.name));
            if let Some(name) =
                param.map(|param| param.name).or((!names.insert(declaration.name)).then_some(declaration.name))
            {
                return Err(Error::input(format!(
                    "{} cannot be added, since the name `{name}` is taken",
                    declaration.name
                ))
                .help("rename it"));
            }
        }
        Ok(())
    }

    /// Whether a helper of this name would be taken for a column of the tables, or a word of formulas.
    pub(super) fn is_reserved(&self, name: &str) -> bool {
        let stem = super::STATISTICS.iter().find_map(|suffix| name.strip_suffix(suffix)?.strip_suffix('_'));
        super::RESERVED.contains(&name)
            || self.is_result(name)
            || stem.is_some_and(|stem| self.is_result(stem) && stem.len() > 1)
    }

    /// Whether a name is that of a column which trials fill.
    fn is_result(&self, name: &str) -> bool {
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
