//! The `[[claim]]` tables of a config.

use serde::{Deserialize, Serialize};

use super::keys::{by_algorithm, series};
use super::selector::Selector;
use super::versus;
use crate::error::Result;
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::formula::Formula;
use crate::plan::{MEASURED, VERSUS};

const FORMS: [&str; 4] = ["mean", "probability", "always", "slope"];
const COMMON: [&str; 5] = ["title", "source", "where", "versus", "aside"];
const BOUNDS: [&str; 4] = ["at_most", "at_least", "equals", "within"];

/// A statement about the true distribution of some cells' trials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub(crate) title: String,
    pub(crate) source: Option<String>,
    pub(crate) form: ClaimForm,
    /// Its partners, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) versus: Option<String>,
    /// Indexes into the plan's grid points.
    pub(crate) points: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ClaimForm {
    /// An expectation; that of a condition is a probability.
    Mean {
        of: Formula,
        bounds: Bounds<Formula>,
    },
    Always(Formula),
    /// The least-squares slope of `ln E[of]` against `ln E[against]`, for each value of the keys `series`.
    Slope {
        of: Formula,
        against: Formula,
        series: Vec<String>,
        bounds: Bounds<f64>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Bounds<T> {
    /// At least one of them is given.
    Between {
        at_least: Option<T>,
        at_most: Option<T>,
    },
    /// `within` is relative for a mean, and absolute for a slope.
    Equals { value: T, within: f64 },
}

impl Claim {
    pub(crate) fn new(table: &TomlTable, selector: &mut Selector) -> Result<Self> {
        table.check_keys(
            "a claim",
            &[&COMMON[..], &FORMS, &BOUNDS, &["against", "series"]].concat(),
        )?;
        let mut forms = table
            .entries
            .iter()
            .filter(|entry| FORMS.contains(&entry.key.as_str()));
        let Some(entry) = forms.next() else {
            let help = "add one of mean, probability, always and slope, as in mean = \"probes\"";
            return Err(table.origin.error("this claim says nothing").help(help));
        };
        if let Some(second) = forms.next() {
            let error = second.key_origin.error(format!(
                "this claim has both `{}` and `{}`",
                entry.key, second.key
            ));
            return Err(error.help("make two claims of it"));
        }
        let allow = |own: &[&str]| {
            table.check_keys(
                &format!("a claim with `{}`", entry.key),
                &[&COMMON[..], &[entry.key.as_str()], own].concat(),
            )
        };

        let points = selector.points_of(table)?;
        let selector = &*selector;
        let formula = |node: &TomlNode| selector.formula(node, &points);
        let form = match entry.key.as_str() {
            "always" => allow(&[])
                .and_then(|()| condition(&entry.node, selector, &points))
                .map(ClaimForm::Always)?,
            "slope" => {
                let against = table.require("against", "\"w / eps^2\"")?;
                if points
                    .iter()
                    .all(|&point| selector.points[point] == selector.points[points[0]])
                {
                    let error = against
                        .origin
                        .error("a slope needs at least two cells, but this claim has one");
                    return Err(error.help("sweep the key that it is taken against"));
                }
                ClaimForm::Slope {
                    of: formula(&entry.node)?,
                    against: formula(against)?,
                    series: slope_series(table, selector, &points)?,
                    bounds: Bounds::new(table, finite)?,
                }
            }
            key => {
                allow(&BOUNDS)?;
                let of = if key == "mean" {
                    formula(&entry.node)
                } else {
                    condition(&entry.node, selector, &points)
                };
                ClaimForm::Mean {
                    of: of?,
                    bounds: Bounds::new(table, formula)?,
                }
            }
        };
        let versus = versus::statement(table)?;
        let claim = Self {
            title: String::new(),
            source: table.text("source")?,
            form,
            versus,
            points,
        };
        Ok(Self {
            title: table.text("title")?.unwrap_or_else(|| claim.statement()),
            ..claim
        })
    }

    /// What is claimed, in the config's words.
    pub(crate) fn statement(&self) -> String {
        let versus = self
            .versus
            .as_ref()
            .map_or(String::new(), |versus| format!(", versus {versus}"));
        self.form.statement() + &versus
    }
}

/// One line through several families or algorithms would have a slope that none of them has.
fn slope_series(table: &TomlTable, selector: &Selector, points: &[usize]) -> Result<Vec<String>> {
    let mut keys = [vec!["family".to_owned()], by_algorithm(selector, points)].concat();
    let more = series(table, selector, points)?.unwrap_or_default();
    keys.retain(|key| !more.contains(key));
    Ok([keys, more].concat())
}

/// A formula whose value is 0 or 1: a comparison, or a column such as `rejected`.
fn condition(node: &TomlNode, selector: &Selector, points: &[usize]) -> Result<Formula> {
    let formula = selector.formula(node, points)?;
    let is_flag = |&point: &usize| {
        selector.cells[selector.points[point].cell].has_flag(formula.text().trim())
    };
    if formula.is_condition() {
        Ok(formula)
    } else if points.iter().all(is_flag) {
        Ok(formula.equals_one())
    } else {
        Err(node
            .origin
            .error("a condition belongs here")
            .help("compare it with something, as in \"error <= 2 * k_star\""))
    }
}

fn finite(node: &TomlNode) -> Result<f64> {
    let number = node.exact()?.to_f64();
    number.is_finite().then_some(number).ok_or_else(|| {
        node.origin
            .error("this is not a finite number")
            .help("write one such as 0.05")
    })
}

impl<T> Bounds<T> {
    fn new(table: &TomlTable, read: impl Fn(&TomlNode) -> Result<T>) -> Result<Self> {
        match BOUNDS.map(|key| table.get(key)) {
            [None, None, None, None] => Err(table
                .origin
                .error("this claim has no bound")
                .help("add at_most, at_least, or equals with within")),
            [None, None, Some(value), _] => {
                let node = table.require(
                    "within",
                    "0.02, since no number of trials can show an exact equality",
                )?;
                let within = finite(node)?;
                if within < 0.0 {
                    return Err(node
                        .origin
                        .error("`within` is negative")
                        .help("write a tolerance such as 0.02"));
                }
                Ok(Self::Equals {
                    value: read(value)?,
                    within,
                })
            }
            [_, _, Some(node), _] => Err(node
                .origin
                .error("`equals` does not go with `at_most` or `at_least`")
                .help("make two claims of it")),
            [_, _, None, Some(node)] => Err(node
                .origin
                .error("`within` goes with `equals` only")
                .help("remove it, or put the slack in the bound")),
            [at_most, at_least, None, None] => Ok(Self::Between {
                at_least: at_least.map(&read).transpose()?,
                at_most: at_most.map(&read).transpose()?,
            }),
        }
    }

    /// `subject` and its bounds, in symbols.
    fn statement(
        &self,
        subject: &str,
        show: impl Fn(&T) -> String,
        tolerance: impl Fn(f64) -> String,
    ) -> String {
        match self {
            Self::Equals { value, within } => {
                format!("{subject} = {} {}", show(value), tolerance(*within))
            }
            Self::Between {
                at_least: Some(low),
                at_most: None,
            } => format!("{subject} ≥ {}", show(low)),
            Self::Between { at_least, at_most } => {
                let parts = [
                    at_least.as_ref().map(&show),
                    Some(subject.to_owned()),
                    at_most.as_ref().map(&show),
                ];
                parts.into_iter().flatten().collect::<Vec<_>>().join(" ≤ ")
            }
        }
    }
}

impl ClaimForm {
    pub(crate) fn formulas(&self) -> Vec<&Formula> {
        match self {
            Self::Mean {
                of,
                bounds: Bounds::Between { at_least, at_most },
            } => [of].into_iter().chain(at_least).chain(at_most).collect(),
            Self::Mean {
                of,
                bounds: Bounds::Equals { value, .. },
            } => vec![of, value],
            Self::Always(condition) => vec![condition],
            Self::Slope { of, against, .. } => vec![of, against],
        }
    }

    fn statement(&self) -> String {
        match self {
            Self::Mean { of, bounds } => bounds.statement(
                &format!(
                    "{}[{}]",
                    if of.is_condition() { "Pr" } else { "E" },
                    of.text()
                ),
                |bound| {
                    let varies = bound
                        .names()
                        .any(|name| MEASURED.contains(&name.trim_start_matches(VERSUS)));
                    if varies {
                        format!("E[{}]", bound.text())
                    } else {
                        bound.text().to_owned()
                    }
                },
                |within| format!("within {}%", (within * 100.0) as f32),
            ),
            Self::Always(condition) => format!("always {}", condition.text()),
            Self::Slope {
                of,
                against,
                bounds,
                ..
            } => bounds.statement(
                &format!("log-log slope[{} against {}]", of.text(), against.text()),
                f64::to_string,
                |within| format!("± {within}"),
            ),
        }
    }
}
