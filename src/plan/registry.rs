//! The families and algorithms that configs can name.

use super::{MEASURED, RESERVED_NAMES, RESULT_COLUMNS, STATISTICS};
use crate::bounds::optimum;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::io::programs;
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::families::{file, formula};
use crate::theory::algorithms::Algorithm;
use crate::theory::families::Family;
use crate::theory::params::{Declaration, SweepKey};
use crate::theory::{algorithms, families};

/// Names that configs of an earlier release were free to use, each with the algorithm or the key that has taken it since.
const TAKEN_SINCE: &[(&str, &str)] = &[
    ("certify", "certify"),
    ("ratio_bound", "certify"),
    ("optimal", "optimal"),
    ("least_cost", "optimal"),
    ("generator", "generator"),
    ("timeout", "generator"),
    ("a-squared", "a-squared"),
    ("block", "block"),
    ("classifiers", "classifiers"),
    ("k_star_linear", "classifiers"),
    ("encoding", "encoding"),
];

#[derive(Clone, Debug)]
pub(crate) struct Registry {
    pub(crate) families: Vec<Family>,
    pub(crate) algorithms: Vec<Algorithm>,
}

impl Default for Registry {
    fn default() -> Self {
        Self {
            families: [
                families::built_in(),
                vec![formula::family(), file::family()],
            ]
            .concat(),
            algorithms: [
                algorithms::built_in(),
                vec![optimum::algorithm(), programs::algorithm()],
            ]
            .concat(),
        }
    }
}

impl Registry {
    pub(crate) fn family(&self, name: &str) -> Result<&Family> {
        find("family", name, &self.families, |family| &family.declaration)
    }

    pub(crate) fn algorithm(&self, name: &str) -> Result<&Algorithm> {
        find("algorithm", name, &self.algorithms, |algorithm| {
            &algorithm.declaration
        })
    }

    /// The same, without the later additions that some flattened sweeps do not use, but whose names they do.
    pub(super) fn yielding_to(&self, sweeps: &[TomlTable]) -> Self {
        let texts = |key: &str| -> Vec<String> {
            let nodes = sweeps
                .iter()
                .filter_map(|sweep| sweep.get(key))
                .flat_map(TomlNode::items);
            nodes.filter_map(|node| node.text().ok()).collect()
        };
        let keys = || {
            sweeps
                .iter()
                .flat_map(|sweep| &sweep.entries)
                .map(|entry| entry.key.as_str())
        };
        let mut own = texts("name");
        own.extend(
            keys()
                .filter_map(|key| {
                    key.strip_prefix("let.").or(match SweepKey::parse(key) {
                        SweepKey::ProgramParam(name) => Some(name),
                        _ => None,
                    })
                })
                .map(str::to_owned),
        );
        let mut used = texts("algorithm");
        used.extend(keys().map(str::to_owned));

        let mut registry = self.clone();
        for &(name, taker) in TAKEN_SINCE {
            if own.iter().any(|own| own.starts_with(name)) && !used.iter().any(|used| used == taker)
            {
                registry
                    .algorithms
                    .retain(|each| each.declaration.is_added || each.name() != taker);
                for algorithm in registry
                    .algorithms
                    .iter_mut()
                    .filter(|each| !each.declaration.is_added)
                {
                    algorithm
                        .declaration
                        .params
                        .retain(|param| param.name != taker);
                    algorithm.extras.retain(|extra| extra.name != name);
                }
                for family in registry
                    .families
                    .iter_mut()
                    .filter(|each| !each.declaration.is_added)
                {
                    family
                        .declaration
                        .params
                        .retain(|param| param.name != taker && param.name != name);
                }
            }
        }
        registry
    }

    pub(crate) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.families
            .iter()
            .map(|family| &family.declaration)
            .chain(
                self.algorithms
                    .iter()
                    .map(|algorithm| &algorithm.declaration),
            )
    }

    /// Refuses an added parameter that the tables could not hold. Only a family may take `n` and `w`.
    pub(crate) fn check(&self) -> Result<()> {
        let families = self
            .families
            .iter()
            .map(|family| (&family.declaration, &MEASURED[..]));
        for (declaration, results) in families.chain(
            self.algorithms
                .iter()
                .map(|algorithm| (&algorithm.declaration, &RESULT_COLUMNS[..])),
        ) {
            if let Some(param) = declaration.params.iter().find(|param| {
                RESERVED_NAMES.contains(&param.name()) || results.contains(&param.name())
            }) {
                let cause = format!(
                    "{} has a parameter `{}`, which is the name of a column",
                    declaration.name, param.name
                );
                return Err(Error::input(cause).help("rename it"));
            }
        }
        Ok(())
    }

    /// Whether a helper of this name would be taken for a column of the tables, or a word of formulas.
    pub(super) fn is_reserved(&self, name: &str) -> bool {
        let stem = STATISTICS
            .iter()
            .find_map(|suffix| name.strip_suffix(suffix)?.strip_suffix('_'));
        RESERVED_NAMES.contains(&name)
            || self.is_result(name)
            || stem.is_some_and(|stem| self.is_result(stem) && stem.len() > 1)
    }

    /// Whether a name is that of a column which trials fill.
    fn is_result(&self, name: &str) -> bool {
        RESULT_COLUMNS.contains(&name)
            || self
                .algorithms
                .iter()
                .flat_map(|algorithm| &algorithm.extras)
                .any(|extra| extra.name == name)
    }
}

fn find<'a, T>(
    what: &str,
    name: &str,
    all: &'a [T],
    declaration: impl Fn(&T) -> &Declaration,
) -> Result<&'a T> {
    all.iter()
        .find(|item| declaration(item).name == name)
        .ok_or_else(|| {
            Error::input(format!("there is no {what} `{}`", clipped(name))).help(did_you_mean(
                name,
                all.iter().map(|item| declaration(item).name.as_str()),
            ))
        })
}
