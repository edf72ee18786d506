//! The names of the tables' columns.

use std::collections::BTreeSet;

use super::Plan;

/// The columns that every trial fills.
pub(crate) const RESULT_COLUMNS: [&str; 6] = ["n", "w", "k_star", "probes", "error", "ratio"];

/// Those that describe the instance, of which a summary gives only the mean.
pub(crate) const INSTANCE_COLUMNS: [&str; 3] = ["n", "w", "k_star"];

/// Those that the algorithm decides.
pub(crate) const ALGORITHM_COLUMNS: [&str; 3] = ["probes", "error", "ratio"];

/// Those that no key of a sweep can fix.
pub(crate) const MEASURED: [&str; 4] = ["k_star", "probes", "error", "ratio"];

/// The other columns of the tables and of `replay`, and the words of formulas.
pub(crate) const RESERVED_NAMES: [&str; 13] = [
    "cell",
    "trial",
    "trials",
    "family",
    "algorithm",
    "partial",
    "trace",
    "classifier",
    "and",
    "or",
    "not",
    "true",
    "false",
];

/// What `summary.csv` has of each measured column.
pub(crate) const STATISTICS: [&str; 6] = ["mean", "sd", "lo", "hi", "min", "max"];

/// Whether a formula can use a text as a name.
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.len() <= 100
        && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// What tables and formulas call the extra columns of a plan. The store has them as the algorithm named them, since a key
/// of the same name can be added after the trials.
pub(crate) struct ExtraNames<'a> {
    keys: BTreeSet<&'a str>,
}

impl<'a> ExtraNames<'a> {
    const PREFIX: &'static str = "extras.";

    pub(crate) fn new(plan: &'a Plan) -> Self {
        Self {
            keys: plan
                .points
                .iter()
                .flat_map(|point| point.values.keys())
                .map(String::as_str)
                .collect(),
        }
    }

    /// Whether an extra column, or one of its statistics, is named like a key.
    pub(crate) fn clashes(&self, extra: &str) -> bool {
        let has_statistic =
            |suffix: &&str| self.keys.contains(format!("{extra}_{suffix}").as_str());
        self.keys.contains(extra) || STATISTICS.iter().any(has_statistic)
    }

    /// Its name in the tables.
    pub(crate) fn heading(&self, extra: &str) -> String {
        if self.clashes(extra) {
            format!("{}{extra}", Self::PREFIX)
        } else {
            extra.to_owned()
        }
    }

    /// The extra column that a heading or a formula's name stands for, if there is one of that name.
    pub(crate) fn extra<'n>(&self, name: &'n str) -> Option<&'n str> {
        name.strip_prefix(Self::PREFIX)
            .or_else(|| (!self.clashes(name)).then_some(name))
    }
}
