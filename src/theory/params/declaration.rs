//! What every family and every algorithm declares: its name, its revision and its parameters.
//!
//! A *parameter* is a declared name with a kind of value, and an *argument* is a name with the
//! value that a cell gives it. One parameter may stand for many arguments, as `params.NAME` does
//! for `params.depth` and `params.rate`.

#[cfg(feature = "harness")]
use std::sync::LazyLock;

use super::Param;
#[cfg(feature = "harness")]
use super::{ParamKind, Role, SweepKey, sweep_key::is_exact_value_key};
use crate::error::{Error, Result};

/// The description of a family or an algorithm.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    /// The name by which configs choose it.
    pub(crate) name: String,
    /// One line of description, for `list`.
    pub(crate) about: String,
    /// Raised whenever the output for a seed changes, so that rows of different revisions never
    /// mix.
    pub(crate) revision: u32,
    pub(crate) params: Vec<Param>,
    /// Whether a user's program added this family or algorithm. A later release may have a built-in
    /// one of the same name.
    #[cfg(feature = "harness")]
    pub(crate) is_added: bool,
}

impl Declaration {
    /// A declaration at revision 1, without parameters.
    pub(crate) fn new(name: String, about: String) -> Self {
        Self {
            name,
            about,
            revision: 1,
            params: Vec::new(),
            #[cfg(feature = "harness")]
            is_added: false,
        }
    }

    /// Picks the one called `name` from `all` built-in families or algorithms. `noun` is the word
    /// "family" or "algorithm", for the error.
    pub(crate) fn find<T>(
        noun: &str,
        name: &str,
        mut all: Vec<T>,
        declaration: fn(&T) -> &Self,
    ) -> Result<T> {
        let names: Vec<&str> = all
            .iter()
            .map(|each| declaration(each).name.as_str())
            .collect();
        match names.iter().position(|&known| known == name) {
            Some(position) => Ok(all.swap_remove(position)),
            None => Err(
                Error::input(format!("there is no built-in {noun} {name:?}"))
                    .help(format!("the choices are {}", names.join(", "))),
            ),
        }
    }

    /// Whether one of its parameters is a [`ParamKind::Formula`].
    #[cfg(feature = "harness")]
    pub(crate) fn has_formula(&self) -> bool {
        self.params
            .iter()
            .any(|param| matches!(param.kind, ParamKind::Formula(_)))
    }

    /// The parameter that an argument called `name` belongs to.
    #[cfg(feature = "harness")]
    pub(crate) fn param(&self, name: &str) -> Option<&Param> {
        // The variables of a formula arrive as `let.NAME` and `let.NAME.exact`, and are not
        // declared. These two parameters, which have no help text, stand in for them. `Role::Cell`
        // puts the exact value into the cell's id, but not into its seed.
        static VARIABLE: LazyLock<Param> =
            LazyLock::new(|| Param::new("let.", ParamKind::Any, "").optional());
        static EXACT_VALUE: LazyLock<Param> = LazyLock::new(|| VARIABLE.clone().role(Role::Cell));

        let key = SweepKey::parse(name);
        let named = |name: &str| self.params.iter().find(|param| param.name == name);
        match key {
            SweepKey::Helper(_) if !self.has_formula() => None,
            SweepKey::Helper(_) if is_exact_value_key(name) => Some(&EXACT_VALUE),
            SweepKey::Helper(_) => Some(&VARIABLE),
            // A key such as `draw.a` belongs to `draw.NAME`, if that is declared. Otherwise the
            // whole name is looked up.
            _ => key.declared_as().and_then(named).or_else(|| named(name)),
        }
    }
}
