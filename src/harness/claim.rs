//! A claim with its verdict, as a plain value.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::analysis::{ClaimFinding, Verdict};
use crate::report::text::verdicts;

/// A claim of a config, its verdict, and the evidence that is nearest to failing: of a claim on
/// several cells, the numbers are those of its worst cell. This is a row of `claims.csv`.
///
/// It is displayed as the command line prints it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JudgedClaim {
    /// The claim's title, or else its statement.
    pub title: String,
    /// Where the claim is from, such as a theorem.
    pub source: Option<String>,
    /// What is claimed, in symbols.
    pub statement: String,
    /// What the trials show of the claim.
    pub verdict: Verdict,
    /// Whether the verdict rests on Student's interval, and so lacks the guarantee on the chance of
    /// a wrong verdict that holds for every distribution. See "Approximate verdicts" in
    /// `docs/claims.md`.
    pub is_approximate: bool,
    /// How the confidence interval was made.
    pub method: String,
    /// The id of the cell that the evidence is from. A slope has none, nor has an invariant (a
    /// claim with `always`) that holds.
    pub cell: Option<String>,
    /// The first trial that breaks an invariant.
    pub trial: Option<u64>,
    /// The mean, the slope, or the fraction of trials that keep an invariant. It is `None` unless
    /// it is finite.
    pub estimate: Option<f64>,
    /// The lower end of the estimate's confidence interval, if there is one.
    pub lo: Option<f64>,
    /// The upper end of the estimate's confidence interval, if there is one.
    pub hi: Option<f64>,
    /// The claimed bound, with which the interval is compared.
    pub bound: Option<f64>,
    /// The number of trials in each cell that would settle the claim, if the verdict is
    /// inconclusive or approximate.
    pub trials_needed: Option<u64>,
    /// The evidence in a sentence or two.
    pub evidence: String,
}

impl JudgedClaim {
    pub(super) fn from_finding(finding: &ClaimFinding) -> Self {
        let finite = |x: f64| x.is_finite().then_some(x);
        Self {
            title: finding.claim.title.clone(),
            source: finding.claim.source.clone(),
            statement: finding.claim.statement(),
            verdict: finding.verdict,
            is_approximate: finding.is_approximate,
            method: finding.method.clone(),
            cell: finding.cell.map(|cell| cell.id.clone()),
            trial: finding.trial,
            estimate: finite(finding.estimate),
            lo: finite(finding.lo),
            hi: finite(finding.hi),
            bound: finite(finding.bound),
            trials_needed: finding.trials_needed,
            evidence: verdicts::evidence(finding),
        }
    }
}

impl fmt::Display for JudgedClaim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&verdicts::verdict_line(
            self.verdict,
            self.is_approximate,
            &self.title,
            self.source.as_deref(),
            &self.evidence,
        ))
    }
}
