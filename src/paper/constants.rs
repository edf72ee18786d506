//! The constants that the experiments measure, for the scoreboard, Table 1 and the findings.
//!
//! A bound such as `O(w·Log(n/w))`, where `Log x = log₂(1 + x)`, hides a *constant*: the probes
//! divided by the bound's formula, which is the constant's *unit*. Conditions and formulas are over
//! the cells of `experiments/NAME.toml`, so names such as `axis` and `blocks` are that config's.

use std::collections::BTreeMap;

use crate::plan::formula::Formula;
use crate::report::typeset::{counted, in_full, superscript};
use crate::report::{Report, digits, typeset};

/// The significant digits of a measured constant.
const CONSTANT_DIGITS: usize = 3;

/// A constant whose power of ten is in this range is written without an exponent.
const PLAIN_EXPONENTS: std::ops::Range<i32> = -5..5;

/// How one experiment measures a constant.
pub(super) struct Constant {
    /// The name by which a text of the page asks for the value.
    pub(super) name: &'static str,
    /// The algorithm and its inputs, in words.
    pub(super) subject: &'static str,
    pub(super) experiment: &'static str,
    /// The only algorithm and family that count, so that `subject` stays true under `--set`.
    algorithm_and_family: [&'static str; 2],
    /// The formula that selects cells of the experiment.
    condition: &'static str,
    /// The formula whose mean in a cell is the constant.
    formula: &'static str,
    /// The formula of the bound that the constant multiplies.
    pub(super) unit: &'static str,
}

pub(super) const A_SQUARED: Constant = Constant {
    name: "a-squared",
    subject: "A² on Bernoulli locations",
    experiment: "a-squared",
    algorithm_and_family: ["a-squared", "bernoulli"],
    condition: "algorithm == 'a-squared' and axis < 3",
    formula: "probes / (w^2 / eps^2)",
    unit: "w^2 / eps^2",
};

pub(super) const RPE_COST: Constant = Constant {
    name: "rpe-cost",
    subject: "RPE on boxes",
    experiment: "rpe-cost",
    algorithm_and_family: ["rpe", "boxes"],
    condition: "algorithm == 'rpe'",
    formula: "probes / (w * Log(n / w))",
    unit: "w * Log(n / w)",
};

pub(super) const BISECT_COST: Constant = Constant {
    name: "bisect-cost",
    subject: "binary search on boxes",
    algorithm_and_family: ["bisect", "boxes"],
    condition: "algorithm == 'bisect'",
    ..RPE_COST
};

pub(super) const RPE_ERROR: Constant = Constant {
    name: "rpe-error",
    subject: "RPE on the hard input of Figure 4",
    experiment: "rpe-tight",
    algorithm_and_family: ["rpe", "rpe-tight"],
    condition: "algorithm == 'rpe'",
    formula: "ratio",
    unit: "k_star",
};

// Only runs with the proof's sample sizes count. Smaller samples recurse through more levels, so
// dividing their cost by `scale` would overstate the constant by up to two thirds.
pub(super) const CORESET_COST: Constant = Constant {
    name: "coreset-cost",
    subject: "the coreset on boxes of tens of millions (more on longer ones)",
    experiment: "coreset-cost",
    algorithm_and_family: ["coreset", "boxes"],
    condition: "n / w >= 1e7 and n / w < 1e8 and scale == 1",
    formula: "probes / (w / eps^2 * Log(n / w) * ln(n))",
    unit: "w / eps^2 * Log(n / w) * ln(n)",
};

pub(super) const CORESET_SIZE: Constant = Constant {
    name: "coreset-size",
    formula: "coreset_size / (w / eps^2 * Log(n / w) * ln(n / delta))",
    unit: "w / eps^2 * Log(n / w) * ln(n / delta)",
    ..CORESET_COST
};

pub(super) const PAIR_SCAN: Constant = Constant {
    name: "pair-scan",
    subject: "pair-scan on anomaly pairs, with success over 2/3",
    experiment: "anomaly-pairs",
    algorithm_and_family: ["pair-scan", "anomaly-pairs"],
    condition: "algorithm == 'pair-scan' and success > 2/3",
    formula: "probes / n",
    unit: "n",
};

pub(super) const BLOCK_SEARCH: Constant = Constant {
    name: "block-search",
    subject: "binary search among the blocks of padded boxes",
    experiment: "padded-boxes",
    algorithm_and_family: ["bisect", "padded-boxes"],
    condition: "algorithm == 'bisect' and blocks == 1",
    formula: "probes / (w * Log(n / ((k_star + 1) * w)))",
    unit: "w * Log(n / ((k_star + 1) * w))",
};

pub(super) const PADDED_OPTIMUM: Constant = Constant {
    name: "padded-optimum",
    subject: "the optimum on a small padded box, for a goal on average over its inputs",
    algorithm_and_family: ["optimal", "padded-boxes"],
    condition: "algorithm == 'optimal'",
    ..BLOCK_SEARCH
};

pub(super) const SPRT_COST: Constant = Constant {
    name: "sprt-cost",
    subject: "the sequential test on Bernoulli locations",
    experiment: "eps-cost",
    algorithm_and_family: ["sprt", "bernoulli"],
    condition: "algorithm == 'sprt'",
    formula: "probes / (w / eps^2)",
    unit: "w / eps^2",
};

const BERNOULLI_CORESET: Constant = Constant {
    name: "bernoulli-coreset",
    subject: "the coreset on Bernoulli locations",
    algorithm_and_family: ["coreset", "bernoulli"],
    condition: "algorithm == 'coreset'",
    ..SPRT_COST
};

/// Every constant.
pub(super) const CONSTANTS: &[Constant] = &[
    A_SQUARED,
    RPE_COST,
    BISECT_COST,
    RPE_ERROR,
    CORESET_SIZE,
    CORESET_COST,
    PAIR_SCAN,
    BLOCK_SEARCH,
    PADDED_OPTIMUM,
    SPRT_COST,
    BERNOULLI_CORESET,
];

/// The means of a constant's formula in the cells that it selects.
struct MeasuredRange {
    least: f64,
    greatest: f64,
    cells: u64,
}

/// The constants that the experiments have measured so far, by their names.
#[derive(Default)]
pub(super) struct MeasuredConstants(BTreeMap<&'static str, MeasuredRange>);

impl MeasuredConstants {
    /// Takes from an experiment's report the constants that it measures.
    pub(super) fn add(&mut self, experiment: &str, report: &Report) {
        for constant in CONSTANTS
            .iter()
            .filter(|each| each.experiment == experiment)
        {
            let [algorithm, family] = constant.algorithm_and_family;
            let condition = Formula::parse_valid(&format!(
                "({}) and algorithm == '{algorithm}' and family == '{family}'",
                constant.condition
            ));
            let formula = Formula::parse_valid(constant.formula);
            let (least, greatest, cells) = report.measured.range_of_means(&formula, &condition);
            // The means are NaN if no cell is selected.
            if least.is_finite() && greatest.is_finite() {
                let range = MeasuredRange {
                    least,
                    greatest,
                    cells,
                };
                self.0.insert(constant.name, range);
            }
        }
    }

    /// The values of the constant with this `name`, as in `1.17 to 1.37`, if it was measured.
    pub(super) fn value(&self, name: &str) -> Option<String> {
        let range = self.0.get(name)?;
        let [least, greatest] = [range.least, range.greatest].map(rounded);
        if least == greatest {
            return Some(least);
        }
        Some(format!("{least} to {greatest}"))
    }

    /// A constant as a phrase of plain text: `RPE on boxes: 1.17 to 1.37 times w·Log(n/w)`.
    pub(super) fn in_words(&self, constant: &Constant) -> Option<String> {
        let value = self.value(constant.name)?;
        let unit = typeset::formula(constant.unit);
        Some(format!("{}: {value} times {unit}", constant.subject))
    }

    /// A constant with its formula and the condition on its cells, from which it can be recomputed.
    pub(super) fn with_method(&self, constant: &Constant) -> Option<String> {
        let range = self.0.get(constant.name)?;
        // Round both to CONSTANT_DIGITS, or to more digits if they would look equal or falsely
        // round.
        let means = [range.least, range.greatest];
        let ends = digits::rounded_apart(&means, |_| CONSTANT_DIGITS, digits::reliable);
        Some(format!(
            "mean {} from {} to {}, in the {} of {} with {}",
            typeset::formula(constant.formula),
            in_full(ends[0]),
            in_full(ends[1]),
            counted(range.cells, "cell"),
            constant.experiment,
            typeset::formula(constant.condition),
        ))
    }
}

/// A value with [`CONSTANT_DIGITS`] digits. Zeros at the end stay, to show that it is rounded.
fn rounded(value: f64) -> String {
    let scientific = format!("{value:.*e}", CONSTANT_DIGITS - 1);
    let (mantissa, exponent) = scientific.split_once('e').expect("the value is finite");
    let power: i32 = exponent.parse().expect("an exponent is an integer");
    if !PLAIN_EXPONENTS.contains(&power) {
        return format!("{mantissa}·10{}", superscript(exponent));
    }
    let decimals = (CONSTANT_DIGITS as i32 - 1 - power).max(0) as usize;
    let value: f64 = scientific.parse().expect("a float was written");
    format!("{value:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_has_three_digits() {
        let shown = [0.3902, 0.9996, 0.015_84, 19_649.0, 1_052_000.0, 0.0].map(rounded);
        assert_eq!(
            shown,
            ["0.390", "1.00", "0.0158", "19600", "1.05·10⁶", "0.00"]
        );
    }
}
