//! A claim with its verdict, as a plain value.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::analysis::{ClaimFinding, Verdict};
use crate::report::text::verdicts;

/// A claim of a config, its verdict, and the evidence that is nearest to failing: a row of `claims.csv`.
///
/// It is displayed as the command line prints it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JudgedClaim {
    /// The claim's title, or else its statement.
    pub title: String,
    /// Where it is from, such as a theorem.
    pub source: Option<String>,
    /// What is claimed, in symbols.
    pub statement: String,
    /// What the trials show of it.
    pub verdict: Verdict,
    /// Whether the verdict rests on Student's interval, and so is without the guarantee.
    pub is_approximate: bool,
    /// How the interval was made.
    pub method: String,
    /// The id of the cell that the evidence is from. A slope has none, nor has an invariant that holds.
    pub cell: Option<String>,
    /// The first trial that breaks an invariant.
    pub trial: Option<u64>,
    /// The mean, the slope, or the share of trials that keep an invariant. `None` unless it is finite.
    pub estimate: Option<f64>,
    /// The lower end of its interval, if there is one.
    pub lo: Option<f64>,
    /// The upper end of its interval, if there is one.
    pub hi: Option<f64>,
    /// What the interval is held against.
    pub bound: Option<f64>,
    /// The trials in each cell that would settle it, if it is inconclusive or approximate.
    pub trials_needed: Option<u64>,
    /// All this in a sentence or two.
    pub evidence: String,
}

impl JudgedClaim {
    pub(super) fn of(finding: &ClaimFinding) -> Self {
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
