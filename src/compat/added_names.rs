//! For configs of the first and second releases: names that were free then, and are built in now.
//!
//! A config may have called a helper `ratio_bound`, or its own program `certify`. So that it still
//! runs, the later addition is hidden from it, unless the config also uses that addition.
//!
//! An *addition* is a built-in algorithm or config key that came after those releases, and may have
//! brought further names with it, such as a column. A config *shadows* a built-in name by using it
//! for something of its own: a helper `let.NAME`, a program, or a program's parameter.

use crate::theory::algorithms::Algorithm;
use crate::theory::families::Family;
use crate::theory::params::SweepKey;

/// Pairs of `(name, addition)`: a name that was once free, and the algorithm or the key that has
/// taken it. For example, the algorithm `certify` brought the column `ratio_bound`.
const ADDED_NAMES: &[(&str, &str)] = &[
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

/// The names that stand in the sweeps of a config.
#[derive(Default)]
pub(crate) struct ConfigNames {
    /// The values of `name`, which the config gives to its own programs.
    pub(crate) programs: Vec<String>,
    /// The values of `algorithm`.
    pub(crate) algorithms: Vec<String>,
    /// The keys, with their prefixes.
    pub(crate) keys: Vec<String>,
}

impl ConfigNames {
    /// Removes the later additions that the config does not use, but whose names it does.
    pub(crate) fn hide_shadowed(&self, families: &mut [Family], algorithms: &mut Vec<Algorithm>) {
        for &(name, addition) in ADDED_NAMES {
            if self.defines(name) && !self.uses(addition) {
                hide(name, addition, families, algorithms);
            }
        }
    }

    /// Whether the config calls a program, a helper or a program's parameter by this name. A longer
    /// name counts too, since a column also takes the names of its statistics: `ratio_bound_max`.
    fn defines(&self, name: &str) -> bool {
        let is_own_key = |key: &String| match SweepKey::parse(key) {
            SweepKey::Helper(own) | SweepKey::ProgramParam(own) => own.starts_with(name),
            _ => false,
        };
        self.programs.iter().any(|own| own.starts_with(name)) || self.keys.iter().any(is_own_key)
    }

    /// Whether the config has `addition` as an algorithm or as a key.
    fn uses(&self, addition: &str) -> bool {
        let mut used = self.algorithms.iter().chain(&self.keys);
        used.any(|used| used == addition)
    }
}

/// Removes the algorithm or parameter `addition`, and the column or parameter `name` that came
/// with it. Families and algorithms that a user has added stay as they are.
fn hide(name: &str, addition: &str, families: &mut [Family], algorithms: &mut Vec<Algorithm>) {
    algorithms.retain(|algorithm| algorithm.declaration.is_added || algorithm.name() != addition);
    for algorithm in algorithms {
        if !algorithm.declaration.is_added {
            let params = &mut algorithm.declaration.params;
            params.retain(|param| param.name != addition);
            // `extras` are the columns that the algorithm adds to its rows.
            algorithm.extras.retain(|extra| extra.name != name);
        }
    }
    for family in families {
        if !family.declaration.is_added {
            let params = &mut family.declaration.params;
            params.retain(|param| param.name != addition && param.name != name);
        }
    }
}
