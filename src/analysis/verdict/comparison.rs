//! One estimate, held against its bounds.

use super::Verdict;
use super::evidence::Evidence;
use super::slope::Fit;
use crate::analysis::interval::Method;
use crate::plan::formula::is_close;

pub(super) enum Subject {
    Mean {
        cell: usize,
        evidence: Evidence,
    },
    /// The mean of a value less its bound, which differs from trial to trial.
    Difference {
        cell: usize,
        evidence: Evidence,
    },
    Slope(Fit),
}

pub(super) struct Comparison {
    pub(super) subject: Subject,
    pub(super) at_least: Option<f64>,
    pub(super) at_most: Option<f64>,
}

/// How a comparison comes out, against the bound that is nearer to failing.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) verdict: Verdict,
    pub(super) estimate: f64,
    pub(super) lo: f64,
    pub(super) hi: f64,
    pub(super) bound: f64,
    /// The room between the interval and the bound, relative to their size. Less is nearer to failing.
    pub(super) slack: f64,
}

impl Comparison {
    /// The number of intervals in it that could miss.
    pub(super) fn intervals(&self) -> usize {
        match &self.subject {
            Subject::Mean { evidence, .. } | Subject::Difference { evidence, .. } => {
                usize::from(evidence.method != Method::Exact)
            }
            Subject::Slope(fit) => fit.intervals(),
        }
    }

    pub(super) fn cell(&self) -> Option<usize> {
        match self.subject {
            Subject::Mean { cell, .. } | Subject::Difference { cell, .. } => Some(cell),
            Subject::Slope(_) => None,
        }
    }

    pub(super) fn method(&self) -> String {
        match &self.subject {
            Subject::Mean { evidence, .. } => evidence.method.name().to_owned(),
            Subject::Difference { evidence, .. } => {
                format!("{}, of the difference from the bound", evidence.method.name())
            }
            Subject::Slope(fit) => fit.method(),
        }
    }

    /// Each interval misses with probability `alpha`, and each sample counts as at least `trials` values.
    pub(super) fn read(&self, alpha: f64, trials: f64) -> Reading {
        let [estimate, lo, hi] = match &self.subject {
            Subject::Mean { evidence, .. } | Subject::Difference { evidence, .. } => evidence.interval(alpha, trials),
            Subject::Slope(fit) => fit.interval(alpha, trials),
        };
        // A lower bound is an upper bound on the negation. Every comparison with NaN is false, and so inconclusive.
        let side = |bound: f64, sign: f64, near: f64, far: f64| {
            // As in formulas, 7 is not below 0.07 * 100.
            let [near, far] = [near, far].map(|end| if is_close(end, bound) { bound } else { end });
            let (verdict, end) = match sign * bound {
                bound if sign * near <= bound && bound.is_finite() => (Verdict::Holds, near),
                bound if sign * far > bound => (Verdict::Refuted, far),
                _ => (Verdict::Inconclusive, near),
            };
            let slack = sign * (bound - end) / bound.abs().max(estimate.abs()).max(f64::MIN_POSITIVE);
            Reading { verdict, estimate, lo, hi, bound, slack: if slack.is_nan() { f64::NEG_INFINITY } else { slack } }
        };
        let sides =
            [self.at_least.map(|bound| side(bound, -1.0, lo, hi)), self.at_most.map(|bound| side(bound, 1.0, hi, lo))];
        let nearer =
            sides.into_iter().flatten().max_by(|a, b| a.verdict.cmp(&b.verdict).then(b.slack.total_cmp(&a.slack)));
        nearer.unwrap_or_else(|| side(f64::NAN, 1.0, hi, lo))
    }
}

/// The trials in each cell at which one of the `open` comparisons would be refuted or all would hold, to two digits.
/// `None` if nothing is open, or not even the most trials that a config may have would do.
pub(super) fn trials_to_settle<'a>(open: impl Iterator<Item = &'a Comparison>, alpha: f64) -> Option<u64> {
    // They come nearest to failing first, and those decide.
    let open: Vec<&Comparison> = open.take(200).collect();
    let is_open = |trials: &u64| {
        open.iter()
            .map(|each| each.read(alpha, *trials as f64).verdict)
            .max()
            .is_none_or(|worst| worst == Verdict::Inconclusive)
    };
    let round: Vec<u64> =
        (0..8).flat_map(|exponent| (10..100).map(move |digits| digits * 10u64.pow(exponent))).collect();
    round.get(round.partition_point(is_open)).copied()
}
