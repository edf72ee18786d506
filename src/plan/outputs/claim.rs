//! Reads the `[[claim]]` tables of a config.
//!
//! A claim such as `mean = "probes"` with `at_most = "2 * w"` is read and checked here, before any
//! trial. `analysis/verdict/` judges it later. A claim's *form* is what it speaks of: a mean, a
//! probability, a condition that always holds, or a slope.
//!
//! - The `Selector` holds the config's cells and grid points while its outputs are read. A list of
//!   `points` holds indexes into those grid points.
//! - A *trial formula* may use both keys and a trial's columns, as `probes / w` does.
//! - A *condition* is a formula that is true or false, such as `error <= 2 * k_star`.

use serde::{Deserialize, Serialize};

use super::selector::Selector;
use super::versus::describe_versus;
use crate::error::Result;
use crate::plan::config::keys::{ASIDE, FAMILY, TITLE, VERSUS, WHERE};
use crate::plan::config::{TomlEntry, TomlNode, TomlTable};
use crate::plan::formula::{Formula, RationalOrFloat};
use crate::theory::math::fraction;

/// The keys that a claim of any form may have.
const COMMON_KEYS: [&str; 5] = [TITLE, "source", WHERE, VERSUS, ASIDE];

/// The keys that give a claim its form. It has exactly one of them.
const FORM_KEYS: [&str; 4] = ["mean", "probability", "always", "slope"];

/// The keys that bound a mean, a probability or a slope.
const BOUND_KEYS: [&str; 4] = ["at_most", "at_least", "equals", "within"];

/// The keys that only a claim on a slope has.
const SLOPE_KEYS: [&str; 2] = ["against", "series"];

/// A statement about the true distribution of some cells' trials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Claim {
    /// The title that the config gives, or else the statement.
    pub(crate) title: String,
    /// Where the claim is from, such as a theorem.
    pub(crate) source: Option<String>,
    pub(crate) form: ClaimForm,
    /// The partners with which the cells are compared, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) versus: Option<String>,
    /// Indexes into the plan's grid points.
    pub(crate) points: Vec<usize>,
}

/// What a claim says.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ClaimForm {
    /// The expectation of a formula is within bounds. The expectation of a condition is its
    /// probability.
    Mean {
        of: Formula,
        bounds: Bounds<Formula>,
    },
    /// A condition holds in every trial.
    Always(Formula),
    /// The least-squares slope of `ln E[of]` against `ln E[against]` is within bounds, in each
    /// group of grid points that agree in the keys `series`.
    Slope {
        of: Formula,
        against: Formula,
        series: Vec<String>,
        bounds: Bounds<f64>,
    },
}

/// The bounds that a claim puts on a mean, where they are formulas, or on a slope.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Bounds<T> {
    /// A lower bound, an upper bound, or both.
    Between {
        at_least: Option<T>,
        at_most: Option<T>,
    },
    /// A value with a tolerance, which is relative for a mean and absolute for a slope.
    Equals {
        value: T,
        within: f64,
        /// The tolerance as a fraction, if it has more digits than a float holds.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        exact_within: Option<String>,
    },
}

impl Claim {
    /// Whether it is a claim on a mean whose tolerance has more digits than a float holds.
    pub(crate) fn has_exact_tolerance(&self) -> bool {
        let ClaimForm::Mean { bounds, .. } = &self.form else {
            return false;
        };
        matches!(
            bounds,
            Bounds::Equals {
                exact_within: Some(_),
                ..
            }
        )
    }

    /// Reads one `[[claim]]`, and selects its grid points.
    pub(crate) fn new(table: &TomlTable, selector: &mut Selector) -> Result<Self> {
        let all_keys = [&COMMON_KEYS[..], &FORM_KEYS, &BOUND_KEYS, &SLOPE_KEYS].concat();
        table.check_keys("a claim", &all_keys)?;
        let form_entry = find_form_entry(table)?;
        let points = selector.select_points(table)?;
        let form = ClaimForm::new(table, form_entry, selector, &points)?;
        let versus = describe_versus(table)?;
        let mut claim = Self {
            title: String::new(),
            source: table.text("source")?,
            form,
            versus,
            points,
        };
        claim.title = table.text(TITLE)?.unwrap_or_else(|| claim.statement());
        Ok(claim)
    }
}

impl ClaimForm {
    /// Reads what a claim says. `entry` is the claim's entry with one of the [`FORM_KEYS`].
    fn new(
        table: &TomlTable,
        entry: &TomlEntry,
        selector: &Selector,
        points: &[usize],
    ) -> Result<Self> {
        let key = entry.key.as_str();
        // Refuses all keys but the common ones, the form's key, and the form's `own_keys`.
        let check_keys = |own_keys: &[&str]| {
            let known = [&COMMON_KEYS[..], &[key], own_keys].concat();
            table.check_keys(&format!("a claim with `{key}`"), &known)
        };
        let read_formula = |node: &TomlNode| selector.trial_formula(node, points);
        match key {
            "mean" => {
                check_keys(&BOUND_KEYS)?;
                Ok(Self::Mean {
                    of: read_formula(&entry.node)?,
                    bounds: Bounds::new(table, read_formula)?,
                })
            }
            "probability" => {
                check_keys(&BOUND_KEYS)?;
                Ok(Self::Mean {
                    of: read_condition(&entry.node, selector, points)?,
                    bounds: Bounds::new(table, read_formula)?,
                })
            }
            "always" => {
                // This form takes no bounds, and so has no keys of its own.
                check_keys(&[])?;
                Ok(Self::Always(read_condition(&entry.node, selector, points)?))
            }
            "slope" => {
                let example = "\"w / eps^2\"";
                let against = table.require("against", example)?;
                check_has_two_points(against, selector, points)?;
                Ok(Self::Slope {
                    of: read_formula(&entry.node)?,
                    against: read_formula(against)?,
                    series: slope_series_keys(table, selector, points)?,
                    bounds: Bounds::new(table, read_finite_number)?,
                })
            }
            _ => unreachable!("the entry has one of the keys of a form"),
        }
    }

    /// All formulas of the claim, with those of its bounds.
    pub(crate) fn formulas(&self) -> Vec<&Formula> {
        match self {
            Self::Mean { of, bounds } => match bounds {
                Bounds::Between { at_least, at_most } => {
                    let formulas = [Some(of), at_least.as_ref(), at_most.as_ref()];
                    formulas.into_iter().flatten().collect()
                }
                Bounds::Equals { value, .. } => vec![of, value],
            },
            Self::Always(condition) => vec![condition],
            Self::Slope { of, against, .. } => vec![of, against],
        }
    }
}

impl<T> Bounds<T> {
    /// Reads the [`BOUND_KEYS`] of a claim, with `read_bound` for the value of each bound.
    fn new(table: &TomlTable, read_bound: impl Fn(&TomlNode) -> Result<T>) -> Result<Self> {
        let has_inequality = table.get("at_most").is_some() || table.get("at_least").is_some();
        if let Some(equals) = table.get("equals") {
            if has_inequality {
                let cause = "`equals` does not go with `at_most` or `at_least`";
                return Err(equals.origin.error(cause).help("make two claims of it"));
            }
            let (within, exact_within) = read_tolerance(table)?;
            let value = read_bound(equals)?;
            return Ok(Self::Equals {
                value,
                within,
                exact_within,
            });
        }

        if let Some(within) = table.get("within") {
            let error = within.origin.error("`within` goes with `equals` only");
            return Err(error.help("remove it, or put the slack in the bound"));
        }
        if !has_inequality {
            let error = table.origin.error("this claim has no bound");
            return Err(error.help("add at_most, at_least, or equals with within"));
        }
        Ok(Self::Between {
            at_least: table.optional("at_least", &read_bound)?,
            at_most: table.optional("at_most", &read_bound)?,
        })
    }
}

/// The one entry of a claim whose key is among the [`FORM_KEYS`].
fn find_form_entry(table: &TomlTable) -> Result<&TomlEntry> {
    let is_form = |entry: &&TomlEntry| FORM_KEYS.contains(&entry.key.as_str());
    let mut entries = table.entries.iter().filter(is_form);
    let Some(first) = entries.next() else {
        let help = "add one of mean, probability, always and slope, as in mean = \"probes\"";
        return Err(table.origin.error("this claim says nothing").help(help));
    };
    if let Some(second) = entries.next() {
        let cause = format!("this claim has both `{}` and `{}`", first.key, second.key);
        return Err(second.key_origin.error(cause).help("make two claims of it"));
    }
    Ok(first)
}

/// Refuses a slope through grid points that are all alike. The error points at `against`.
fn check_has_two_points(against: &TomlNode, selector: &Selector, points: &[usize]) -> Result<()> {
    let is_as_first = |&point: &usize| selector.points[point] == selector.points[points[0]];
    if points.iter().all(is_as_first) {
        let cause = "a slope needs at least two cells, but this claim has one";
        let help = "sweep the key that it is taken against";
        return Err(against.origin.error(cause).help(help));
    }
    Ok(())
}

/// The keys whose values get a slope each: those of `series`, and always the family and the
/// algorithm. One line through several families or algorithms would have a slope that none has
/// alone.
fn slope_series_keys(
    table: &TomlTable,
    selector: &Selector,
    points: &[usize],
) -> Result<Vec<String>> {
    let written = selector.series_keys(table, points)?.unwrap_or_default();
    let mut keys = vec![FAMILY.to_owned()];
    keys.extend(selector.algorithm_keys(points));
    keys.retain(|key| !written.contains(key));
    keys.extend(written);
    Ok(keys)
}

/// Reads a formula whose value is 0 or 1: a comparison, or a flag column such as `rejected`.
fn read_condition(node: &TomlNode, selector: &Selector, points: &[usize]) -> Result<Formula> {
    let formula = selector.trial_formula(node, points)?;
    if formula.is_condition() {
        return Ok(formula);
    }
    let column = formula.text().trim();
    let has_flag = |&point: &usize| selector.cells[selector.points[point].cell].has_flag(column);
    if points.iter().all(has_flag) {
        // The bare column becomes the condition `column == 1`.
        return Ok(formula.equals_one());
    }
    let error = node.origin.error("a condition belongs here");
    Err(error.help("compare it with something, as in \"error <= 2 * k_star\""))
}

/// Reads `within`, which a claim with `equals` must have. Returns its float, and its fraction if
/// the float has lost digits.
fn read_tolerance(table: &TomlTable) -> Result<(f64, Option<String>)> {
    let example = "0.02, since no number of trials can show an exact equality";
    let node = table.require("within", example)?;
    let tolerance = read_finite_number(node)?;
    if tolerance < 0.0 {
        let error = node.origin.error("`within` is negative");
        return Err(error.help("write a tolerance such as 0.02"));
    }
    let exact = match node.number()? {
        RationalOrFloat::Fraction(exact) if exact != fraction::from_float(tolerance) => {
            Some(exact.to_string())
        }
        _ => None,
    };
    Ok((tolerance, exact))
}

/// Reads a tolerance, or a bound on a slope.
fn read_finite_number(node: &TomlNode) -> Result<f64> {
    let number = node.number()?.to_f64();
    if !number.is_finite() {
        let error = node.origin.error("this is not a finite number");
        return Err(error.help("write one such as 0.05"));
    }
    Ok(number)
}
