//! The paper's Table 1: its bounds on the cost, beside the constants that the experiments measure.
//!
//! A *constant* is the probes divided by a bound's formula; `constants` says how each is measured.

use std::path::Path;

use super::constants::{self, Constant, MeasuredConstants};
use super::outline::TITLE;
use crate::error::Result;
use crate::io::system::files;
use crate::report::tables::builder::TableBuilder;
use crate::report::tables::latex;
use crate::report::tables::text_table::TextTable;

/// The headings on the page and in LaTeX.
pub(super) const HEADINGS: [&str; 5] = ["ε", "cost", "source", "error bound holds", "measured"];

/// The headings of the CSV. Its `measured` has the formula and the condition on the cells, and
/// `in_words` has what the page says.
const CSV_HEADINGS: [&str; 6] = ["eps", "cost", "source", "guarantee", "measured", "in_words"];

/// LaTeX columns that fit the width of a page.
const LATEX_ALIGNMENT: &str = r"lp{0.2\linewidth}lp{0.12\linewidth}p{0.33\linewidth}";

/// What the last column says of a bound that no experiment measures.
const ONLY_CITED: &str =
    "not measured: the paper only cites this method, and its classifier need not be monotone";

/// A row of Table 1.
pub(super) struct CostBound {
    /// The `ε` for which the bound holds, where the error is at most `(1 + ε)·k*`.
    pub(super) eps: &'static str,
    /// The bound as plain text.
    cost: &'static str,
    /// The bound for the page, with formulas between dollar signs.
    pub(super) typeset_cost: &'static str,
    pub(super) source: &'static str,
    /// In what sense the bound on the error holds.
    pub(super) guarantee: &'static str,
    /// The measurements of the bound's constant. There are none for a method that is only cited.
    pub(super) constants: &'static [Constant],
}

/// The rows of Table 1, in the paper's order.
pub(super) const BOUNDS: &[CostBound] = &[
    CostBound {
        eps: "any",
        cost: "Õ(w²/ε²), given k*",
        typeset_cost: "$Õ(w^2 / eps^2)$, given $k_star$",
        source: "earlier work",
        guarantee: "with high probability",
        constants: &[constants::A_SQUARED],
    },
    CostBound {
        eps: "any",
        cost: "Õ(w/ε² + min(w², nw/(εk*))), given k*",
        typeset_cost: "$Õ(w / eps^2 + min(w^2, n * w / (eps * k_star)))$, given $k_star$",
        source: "earlier work",
        guarantee: "with high probability",
        constants: &[],
    },
    CostBound {
        eps: "1",
        cost: "O(w·Log(n/w)) expected",
        typeset_cost: "$O(w * Log(n / w))$ expected",
        source: "Theorem 1",
        guarantee: "in expectation",
        constants: &[constants::RPE_COST],
    },
    CostBound {
        eps: "any",
        cost: "O((w/ε²)·Log(n/w)·log n)",
        typeset_cost: "$O(w / eps^2 * Log(n / w) * ln(n))$",
        source: "Corollary 7",
        guarantee: "with high probability",
        constants: &[constants::CORESET_COST],
    },
    CostBound {
        eps: "0",
        cost: "Ω(n)",
        typeset_cost: "$Ω(n)$",
        source: "Theorem 10",
        guarantee: "with probability over 2/3",
        constants: &[constants::PAIR_SCAN],
    },
    CostBound {
        eps: "constant",
        cost: "Ω(w·Log(n/((k* + 1)w))) expected",
        typeset_cost: "$Ω(w * Log(n / ((k_star + 1) * w)))$ expected",
        source: "Theorem 13",
        guarantee: "in expectation",
        constants: &[constants::BLOCK_SEARCH, constants::PADDED_OPTIMUM],
    },
    CostBound {
        eps: "any",
        cost: "Ω(w/ε²) expected",
        typeset_cost: "$Ω(w / eps^2)$ expected",
        source: "Theorem 14",
        guarantee: "in expectation",
        constants: &[constants::SPRT_COST],
    },
];

impl CostBound {
    /// What the last column says if no constant of this bound was measured.
    pub(super) fn why_unmeasured(&self) -> &'static str {
        if self.constants.is_empty() {
            ONLY_CITED
        } else {
            "not run"
        }
    }

    /// The text of the last column, with `describe` for each constant that was measured.
    fn measured(&self, describe: impl Fn(&Constant) -> Option<String>) -> String {
        let texts: Vec<String> = self.constants.iter().filter_map(describe).collect();
        if texts.is_empty() {
            return self.why_unmeasured().to_owned();
        }
        texts.join("; ")
    }

    /// The texts of the columns that the paper has too.
    fn papers_columns(&self) -> Vec<String> {
        let texts = [self.eps, self.cost, self.source, self.guarantee];
        texts.map(str::to_owned).into()
    }
}

pub(super) fn write_csv(path: &Path, measured: &MeasuredConstants) -> Result<()> {
    let mut rows = Vec::new();
    for bound in BOUNDS {
        let mut row = bound.papers_columns();
        row.push(bound.measured(|constant| measured.with_method(constant)));
        row.push(bound.measured(|constant| measured.in_words(constant)));
        rows.push(row);
    }
    let mut csv = TableBuilder::for_csv();
    for (column, heading) in CSV_HEADINGS.into_iter().enumerate() {
        csv.add_texts(heading, rows.iter().map(|row| Some(row[column].as_str())));
    }
    csv.write_csv(path)
}

/// Writes the table for a paper. A `warning` becomes its last note.
pub(super) fn write_latex(
    path: &Path,
    measured: &MeasuredConstants,
    warning: Option<String>,
) -> Result<()> {
    // A zero-width space lets a line break after each factor of a long formula.
    let allow_breaks = |text: &String| text.replace('·', "·\u{200b}");
    let mut body = Vec::new();
    for bound in BOUNDS {
        let mut row = bound.papers_columns();
        row.push(bound.measured(|constant| measured.in_words(constant)));
        body.push(row.iter().map(allow_breaks).collect());
    }
    let mut notes = vec![
        format!("The bounds are those of Table 1 in Yufei Tao, {TITLE}."),
        "A range runs from the least to the greatest mean over the settings that were run."
            .to_owned(),
    ];
    notes.extend(warning);
    let table = TextTable {
        title: None,
        head: vec![HEADINGS.map(str::to_owned).into()],
        body,
        // Key columns hold text rather than numbers, as all columns here do.
        key_columns: HEADINGS.len(),
        notes,
        ..TextTable::default()
    };
    files::write(path, latex::table(&table, LATEX_ALIGNMENT))
}
