//! For configs of the first and second releases: names that were free then, and are built in now.
//!
//! A config may have called a helper `ratio_bound`, or its own program `certify`. So that it still
//! runs, the later addition is hidden from it, unless the config also uses that addition.
//!
//! An *addition* is a built-in algorithm or config key that came after those releases, and may have
//! brought further names with it, such as a column. A config *shadows* a built-in name by using it
//! for something of its own: a helper `let.NAME`, a program, or a program's parameter.

use std::collections::BTreeSet;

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
    ("all_labellings", "all_labellings"),
    ("each_input", "each_input"),
    ("input", "each_input"),
    ("every_input", "every_input"),
    ("bayes", "bayes"),
];

/// The added keys that came after the second release. In that release, a sweep could have them
/// without a prefix and mean something of its own.
const NEWEST_KEYS: [&str; 4] = ["all_labellings", "each_input", "input", "every_input"];

/// The endings by which the tables name the statistics of a column, as in `ratio_bound_max`.
const STATISTIC_ENDINGS: [&str; 6] = ["_mean", "_sd", "_lo", "_hi", "_min", "_max"];

/// The names that stand in the sweeps of a config.
#[derive(Default)]
pub(crate) struct ConfigNames {
    /// The values of `name`, which the config gives to its own programs.
    pub(crate) programs: Vec<String>,
    /// The values of `algorithm`.
    pub(crate) algorithms: Vec<String>,
    /// The names of helpers, and of the parameters of the config's own programs.
    own_keys: Vec<String>,
    /// The other keys.
    keys: Vec<String>,
}

impl ConfigNames {
    /// Takes in the `keys` of a sweep, with their prefixes. `own_keys` are the names that have a
    /// meaning of the sweep's own even without a prefix.
    pub(crate) fn add_sweep<'a>(
        &mut self,
        keys: impl Iterator<Item = &'a str>,
        own_keys: &BTreeSet<String>,
    ) {
        let mut taken = NEWEST_KEYS.to_vec();
        taken.retain(|&key| own_keys.contains(key));
        self.own_keys
            .extend(taken.iter().map(|&key| key.to_owned()));
        for key in keys.filter(|key| !taken.contains(key)) {
            self.add_key(key);
        }
    }

    /// Takes in the keys of `--set` or `[full]`, which may leave out the prefix of a sweep's key.
    pub(crate) fn add_changes<'a>(&mut self, keys: impl Iterator<Item = &'a str>) {
        for key in keys {
            if !self.own_keys.iter().any(|own| own == key) {
                self.add_key(key);
            }
        }
    }

    fn add_key(&mut self, key: &str) {
        match SweepKey::parse(key) {
            SweepKey::Helper(own) | SweepKey::ProgramParam(own) => {
                self.own_keys.push(own.to_owned())
            }
            _ => self.keys.push(key.to_owned()),
        }
    }

    /// Removes the later additions that the config does not use, but whose names it does.
    pub(crate) fn hide_shadowed(&self, families: &mut [Family], algorithms: &mut Vec<Algorithm>) {
        for &(name, addition) in ADDED_NAMES {
            if self.defines(name) && !self.uses(addition) {
                hide(name, addition, families, algorithms);
            }
        }
    }

    /// Whether the config calls a program, a helper or a program's parameter by this name, or by
    /// that of one of its statistics.
    fn defines(&self, name: &str) -> bool {
        let own_names = self.programs.iter().chain(&self.own_keys);
        let mut endings = own_names.filter_map(|own| own.strip_prefix(name));
        endings.any(|ending| ending.is_empty() || STATISTIC_ENDINGS.contains(&ending))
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
