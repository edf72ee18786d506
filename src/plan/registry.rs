//! The families and algorithms that configs can name.
//!
//! A *declaration* is the name of a family or an algorithm, with the list of its parameters.

use super::columns::{MEASURED_COLUMNS, RESERVED_NAMES, RESULT_COLUMNS, STATISTICS};
use super::families::{file, formula};
use crate::bounds::{bayes, optimum};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::io::programs;
use crate::theory::algorithms::{self, Algorithm};
use crate::theory::families::{self, Family};
use crate::theory::params::Declaration;

/// The built-in families and algorithms, and any that a Rust program has added.
#[derive(Clone, Debug)]
pub(crate) struct Registry {
    pub(crate) families: Vec<Family>,
    pub(crate) algorithms: Vec<Algorithm>,
}

impl Default for Registry {
    /// The built-in families and algorithms.
    fn default() -> Self {
        let mut families = families::built_in();
        families.extend([formula::family(), file::family()]);
        let mut algorithms = algorithms::built_in();
        algorithms.extend([
            optimum::algorithm(),
            bayes::algorithm(),
            programs::algorithm(),
        ]);
        Self {
            families,
            algorithms,
        }
    }
}

impl Registry {
    /// The family with a name, or an error that suggests another name.
    pub(crate) fn family(&self, name: &str) -> Result<&Family> {
        find_by_name("family", name, &self.families, Family::name)
    }

    /// The algorithm with a name, or an error that suggests another name.
    pub(crate) fn algorithm(&self, name: &str) -> Result<&Algorithm> {
        find_by_name("algorithm", name, &self.algorithms, Algorithm::name)
    }

    /// The declarations of all families, and then those of all algorithms.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        let families = self.families.iter().map(|each| &each.declaration);
        let algorithms = self.algorithms.iter().map(|each| &each.declaration);
        families.chain(algorithms)
    }

    /// The first family or algorithm that has a parameter with this name.
    pub(super) fn declaration_with(&self, param: &str) -> Option<&Declaration> {
        self.declarations()
            .find(|declaration| declaration.param(param).is_some())
    }

    /// Refuses a parameter that is named like a column, since the tables could not hold both.
    pub(crate) fn check(&self) -> Result<()> {
        for family in &self.families {
            // A family may take `n` and `w`, since it decides those columns.
            check_param_names(&family.declaration, &MEASURED_COLUMNS)?;
        }
        for algorithm in &self.algorithms {
            check_param_names(&algorithm.declaration, &RESULT_COLUMNS)?;
        }
        Ok(())
    }

    /// Whether a helper with this name would be taken for a column or a keyword of formulas.
    pub(super) fn is_reserved(&self, name: &str) -> bool {
        RESERVED_NAMES.contains(&name) || self.is_trial_column(name) || self.is_statistic(name)
    }

    /// Whether trials fill a column with this name: a result column, or an extra column that some
    /// algorithm adds.
    fn is_trial_column(&self, name: &str) -> bool {
        let mut extras = self.algorithms.iter().flat_map(|each| &each.extras);
        RESULT_COLUMNS.contains(&name) || extras.any(|extra| extra.name == name)
    }

    /// Whether a name is that of a statistic of a trial column, such as `probes_mean`.
    fn is_statistic(&self, name: &str) -> bool {
        let Some((column, statistic)) = name.rsplit_once('_') else {
            return false;
        };
        // The columns of one letter are `n` and `w`. Names such as `n_max` and `w_min` stay free
        // for helpers.
        STATISTICS.contains(&statistic) && column.len() > 1 && self.is_trial_column(column)
    }
}

/// Refuses a parameter that has a reserved name, or the name of one of `columns`.
fn check_param_names(declaration: &Declaration, columns: &[&str]) -> Result<()> {
    for param in &declaration.params {
        if RESERVED_NAMES.contains(&param.name()) || columns.contains(&param.name()) {
            let cause = format!(
                "{} has a parameter `{}`, which is the name of a column",
                declaration.name, param.name
            );
            return Err(Error::input(cause).help("rename it"));
        }
    }
    Ok(())
}

/// Looks up a family or an algorithm. `kind` says which of the two, for the error.
fn find_by_name<'a, T>(
    kind: &str,
    name: &str,
    candidates: &'a [T],
    name_of: fn(&T) -> &str,
) -> Result<&'a T> {
    if let Some(found) = candidates.iter().find(|each| name_of(each) == name) {
        return Ok(found);
    }
    let cause = format!("there is no {kind} `{}`", clipped(name));
    Err(Error::input(cause).help(did_you_mean(name, candidates.iter().map(name_of))))
}
