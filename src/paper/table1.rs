//! The paper's Table 1: its bounds on the cost, beside the constants that the experiments measure.
//!
//! A bound such as `O(w·Log(n/w))`, where `Log x = log₂(1 + x)`, hides a *constant*: the probes
//! divided by the formula. Each row names the experiments that measure its constant. The conditions
//! and constants are formulas over the cells of `experiments/NAME.toml`, so names such as `axis`,
//! `blocks` and `scale` are those of that config.

use std::collections::BTreeMap;
use std::path::Path;

use super::outline::TITLE;
use crate::error::Result;
use crate::io::system::files;
use crate::plan::formula::Formula;
use crate::report::tables::builder::TableBuilder;
use crate::report::tables::latex;
use crate::report::tables::text_table::TextTable;
use crate::report::typeset::{counted, in_full};
use crate::report::{Report, digits, typeset};

/// The headings on the page and in LaTeX.
pub(super) const HEADINGS: [&str; 5] = ["ε", "cost", "source", "error bound holds", "measured"];

const CSV_HEADINGS: [&str; 5] = ["eps", "cost", "source", "guarantee", "measured"];

/// LaTeX columns that fit the width of a page.
const LATEX_ALIGNMENT: &str = r"lp{0.2\linewidth}lp{0.12\linewidth}p{0.33\linewidth}";

/// The significant digits of a measured constant.
const CONSTANT_DIGITS: usize = 3;

/// What the last column says of a bound that no experiment measures.
const ONLY_CITED: &str =
    "not measured: the paper only cites this method, and its classifier need not be monotone";

/// A row of Table 1.
pub(super) struct CostBound {
    /// The `ε` for which the bound holds, where the error is at most `(1 + ε)·k*`.
    eps: &'static str,
    cost: &'static str,
    source: &'static str,
    /// In what sense the bound on the error holds.
    guarantee: &'static str,
    /// How the bound's constant is measured. It is empty for a method that is only cited.
    pub(super) measurements: &'static [Measurement],
}

/// How one experiment measures the constant of a bound.
pub(super) struct Measurement {
    pub(super) experiment: &'static str,
    /// The formula that selects cells of the experiment.
    condition: &'static str,
    /// The formula of the constant: the cost, divided by the bound.
    constant: &'static str,
}

const THEOREM_13_CONSTANT: &str = "probes / (w * Log(n / ((k_star + 1) * w)))";

/// The rows of Table 1, in the paper's order.
pub(super) const BOUNDS: &[CostBound] = &[
    CostBound {
        eps: "any",
        cost: "Õ(w²/ε²), given k*",
        source: "earlier work",
        guarantee: "with high probability",
        measurements: &[Measurement {
            experiment: "a-squared",
            condition: "algorithm == 'a-squared' and axis < 3",
            constant: "probes / (w^2 / eps^2)",
        }],
    },
    CostBound {
        eps: "any",
        cost: "Õ(w/ε² + min(w², nw/(εk*))), given k*",
        source: "earlier work",
        guarantee: "with high probability",
        measurements: &[],
    },
    CostBound {
        eps: "1",
        cost: "O(w·Log(n/w)) expected",
        source: "Theorem 1",
        guarantee: "in expectation",
        measurements: &[Measurement {
            experiment: "rpe-cost",
            condition: "algorithm == 'rpe'",
            constant: "probes / (w * Log(n / w))",
        }],
    },
    CostBound {
        eps: "any",
        cost: "O((w/ε²)·Log(n/w)·log n)",
        source: "Corollary 7",
        guarantee: "with high probability",
        measurements: &[Measurement {
            experiment: "coreset-cost",
            condition: "n / w >= 1e7",
            constant: "probes / (scale * w / eps^2 * Log(n / w) * ln(n))",
        }],
    },
    CostBound {
        eps: "0",
        cost: "Ω(n)",
        source: "Theorem 10",
        guarantee: "with probability over 2/3",
        measurements: &[Measurement {
            experiment: "anomaly-pairs",
            condition: "algorithm == 'pair-scan' and success > 2/3",
            constant: "probes / n",
        }],
    },
    CostBound {
        eps: "constant",
        cost: "Ω(w·Log(n/((k* + 1)w))) expected",
        source: "Theorem 13",
        guarantee: "in expectation",
        measurements: &[
            Measurement {
                experiment: "padded-boxes",
                condition: "algorithm == 'bisect' and blocks == 1",
                constant: THEOREM_13_CONSTANT,
            },
            Measurement {
                experiment: "padded-boxes",
                condition: "algorithm == 'optimal'",
                constant: THEOREM_13_CONSTANT,
            },
        ],
    },
    CostBound {
        eps: "any",
        cost: "Ω(w/ε²) expected",
        source: "Theorem 14",
        guarantee: "in expectation",
        measurements: &[Measurement {
            experiment: "eps-cost",
            condition: "algorithm == 'sprt'",
            constant: "probes / (w / eps^2)",
        }],
    },
];

/// Table 1, with the measurements of the experiments that have run so far.
#[derive(Default)]
pub(super) struct Table1 {
    /// The text of the last column, by the index of its row.
    measured: BTreeMap<usize, String>,
}

impl Table1 {
    /// Takes from an experiment's report the constants that it measures.
    pub(super) fn add(&mut self, experiment: &str, report: &Report) {
        for (row, bound) in BOUNDS.iter().enumerate() {
            let texts: Vec<String> = bound
                .measurements
                .iter()
                .filter(|measurement| measurement.experiment == experiment)
                .filter_map(|measurement| measurement.describe(report))
                .collect();
            if !texts.is_empty() {
                self.measured.insert(row, texts.join("; "));
            }
        }
    }

    /// The texts of each row, in the order of [`HEADINGS`].
    pub(super) fn rows(&self) -> Vec<[&str; 5]> {
        let mut rows = Vec::new();
        for (row, bound) in BOUNDS.iter().enumerate() {
            let measured = match self.measured.get(&row) {
                Some(text) => text.as_str(),
                None if bound.measurements.is_empty() => ONLY_CITED,
                None => "not run",
            };
            rows.push([
                bound.eps,
                bound.cost,
                bound.source,
                bound.guarantee,
                measured,
            ]);
        }
        rows
    }

    pub(super) fn write_csv(&self, path: &Path) -> Result<()> {
        let rows = self.rows();
        let mut csv = TableBuilder::for_csv();
        for (column, heading) in CSV_HEADINGS.into_iter().enumerate() {
            csv.add_texts(heading, rows.iter().map(|row| Some(row[column])));
        }
        csv.write_csv(path)
    }

    pub(super) fn write_latex(&self, path: &Path) -> Result<()> {
        // A zero-width space lets a line break after each factor of a long formula.
        let allow_breaks = |text: &str| text.replace('·', "·\u{200b}");
        let table = TextTable {
            title: None,
            head: vec![HEADINGS.map(str::to_owned).into()],
            body: self
                .rows()
                .iter()
                .map(|row| row.map(allow_breaks).into())
                .collect(),
            // Key columns hold text rather than numbers, as all columns here do.
            key_columns: HEADINGS.len(),
            notes: vec![format!(
                "The bounds are those of Table 1 in Yufei Tao, {TITLE}."
            )],
            ..TextTable::default()
        };
        files::write(path, latex::table(&table, LATEX_ALIGNMENT))
    }
}

impl Measurement {
    /// States the least and the greatest constant over the selected cells, or returns `None` if no
    /// such cell was run.
    fn describe(&self, report: &Report) -> Option<String> {
        let constant = Formula::parse_valid(self.constant);
        let condition = Formula::parse_valid(self.condition);
        let (least_mean, greatest_mean, cell_count) =
            report.measured.range_of_means(&constant, &condition);
        if cell_count == 0 {
            return None;
        }
        let means = [least_mean, greatest_mean];
        // Round both to CONSTANT_DIGITS, or to more digits if they would look equal or falsely
        // round.
        let ends = digits::rounded_apart(&means, |_| CONSTANT_DIGITS, digits::reliable);
        Some(format!(
            "mean {} from {} to {}, in the {} of {} with {}",
            typeset::formula(self.constant),
            in_full(ends[0]),
            in_full(ends[1]),
            counted(cell_count, "cell"),
            self.experiment,
            typeset::formula(self.condition),
        ))
    }
}
