//! The names of the columns of the result tables, which are also the names that formulas use.
//!
//! A *key* is a name that a sweep gives a value, such as `eps` or a helper. Keys and the results of
//! trials become columns of the same tables, so their names must be kept apart.

use std::collections::BTreeSet;

use super::Plan;

/// The columns that every trial fills.
pub(crate) const RESULT_COLUMNS: [&str; 6] = ["n", "w", "k_star", "probes", "error", "ratio"];

/// The result columns that describe the instance. A summary gives only their means.
pub(crate) const INSTANCE_COLUMNS: [&str; 3] = ["n", "w", "k_star"];

/// The result columns that the algorithm decides.
pub(crate) const ALGORITHM_COLUMNS: [&str; 3] = ["probes", "error", "ratio"];

/// The result columns that no key of a sweep can fix. Keys can fix the other two, `n` and `w`.
pub(super) const MEASURED_COLUMNS: [&str; 4] = ["k_star", "probes", "error", "ratio"];

/// Names that no parameter or helper may have, beside those of the result columns: the other
/// columns of the tables and of `replay`, and the keywords of formulas.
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

/// The statistics that `summary.csv` has of a measured column, as in `probes_mean`. `lo` and `hi`
/// are the ends of the mean's confidence interval.
pub(crate) const STATISTICS: [&str; 6] = ["mean", "sd", "lo", "hi", "min", "max"];

/// The most bytes in a name. Names become headings, and are quoted in messages. The number is a
/// rough choice.
const MAX_NAME_BYTES: usize = 100;

/// Starts a name that stands for a column of the partner, which is the cell that `versus` selects.
const PARTNER_PREFIX: &str = "versus.";

/// Starts the heading of an extra column whose own name is taken by a key.
const EXTRA_PREFIX: &str = "extras.";

/// Whether a formula can use a text as a name.
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.len() <= MAX_NAME_BYTES
        && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// The name by which a formula asks for a column of the partner: `versus.probes` for `probes`.
pub(super) fn name_for_partner(column: &str) -> String {
    format!("{PARTNER_PREFIX}{column}")
}

/// The partner's column that a name stands for, if any: `probes` for `versus.probes`.
pub(crate) fn partner_column(name: &str) -> Option<&str> {
    name.strip_prefix(PARTNER_PREFIX)
}

/// The column that a name stands for, whether it is the cell's own or the partner's.
pub(crate) fn column_of_either(name: &str) -> &str {
    name.trim_start_matches(PARTNER_PREFIX)
}

/// What tables and formulas call the extra columns of a plan, which are those that an algorithm
/// fills beside the result columns.
///
/// An extra column that is named like a key is shown as `extras.NAME`. The store keeps the name
/// that the algorithm gave it, since the key may be added after the trials have run.
pub(crate) struct ExtraNames<'a> {
    /// The names that have a value at some grid point.
    keys: BTreeSet<&'a str>,
}

impl<'a> ExtraNames<'a> {
    pub(crate) fn new(plan: &'a Plan) -> Self {
        let keys = plan.points.iter().flat_map(|point| point.values.keys());
        Self {
            keys: keys.map(String::as_str).collect(),
        }
    }

    /// Whether an extra column, or one of its statistics, is named like a key.
    pub(crate) fn clashes(&self, extra: &str) -> bool {
        let is_key = |name: &str| self.keys.contains(name);
        let mut statistics = STATISTICS.iter().map(|suffix| format!("{extra}_{suffix}"));
        is_key(extra) || statistics.any(|name| is_key(&name))
    }

    /// The name of an extra column in the tables.
    pub(crate) fn heading(&self, extra: &str) -> String {
        if self.clashes(extra) {
            format!("{EXTRA_PREFIX}{extra}")
        } else {
            extra.to_owned()
        }
    }

    /// The extra column that a heading or a name in a formula would stand for. There is none if
    /// the name [`clashes`](Self::clashes) with a key and lacks the prefix `extras.`.
    pub(crate) fn extra<'n>(&self, name: &'n str) -> Option<&'n str> {
        match name.strip_prefix(EXTRA_PREFIX) {
            Some(extra) => Some(extra),
            None if self.clashes(name) => None,
            None => Some(name),
        }
    }
}
