//! One estimate, held against its bounds.

use std::cmp::Ordering;

use super::Verdict;
use super::slope::Fit;
use crate::analysis::evidence::{Evidence, Rigour, Terms};
use crate::analysis::statistics::interval::{Method, StandIn};
use crate::plan::formula::FloatInterval;

/// The method of an approximate verdict on a ratio.
const GIVEN_NOISE: &str = "approximate (betting, given k* > 0)";

/// Where a bound lies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Below,
    Above,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Below, Self::Above];

    fn sign(self) -> f64 {
        if self == Self::Above { 1.0 } else { -1.0 }
    }

    /// An extent, turned so that this side of it is the upper one.
    pub(super) fn upwards(self, extent: FloatInterval) -> FloatInterval {
        if self == Self::Above {
            extent
        } else {
            extent.negated()
        }
    }

    /// The value that lies furthest to this side; NaN if one is.
    pub(super) fn furthest(self, values: impl IntoIterator<Item = f64>) -> f64 {
        let further = |a: f64, b: f64| {
            if a.is_nan() || self.sign() * a > self.sign() * b {
                a
            } else {
                b
            }
        };
        values.into_iter().reduce(further).unwrap_or(f64::NAN)
    }
}

/// A bound that is the same in every trial.
#[derive(Clone)]
pub(super) struct Bound {
    /// NaN if no float shows it.
    pub(super) value: f64,
    /// The floats on either side of it.
    pub(super) extent: FloatInterval,
    /// Why it may decide nothing, in words.
    pub(super) obstacle: Option<String>,
}

impl Bound {
    /// A bound that is within `error` of a float.
    pub(super) fn near(value: f64, error: f64) -> Self {
        Self {
            value,
            extent: FloatInterval::around(value, error),
            obstacle: None,
        }
    }
}

pub(super) enum Subject {
    Mean {
        cell: usize,
        evidence: Box<Evidence>,
    },
    /// The mean of a value less the loosest of some bounds on one side, from its difference from `each`.
    Difference {
        cell: usize,
        side: Side,
        each: Vec<Evidence>,
    },
    Slope(Fit),
}

pub(super) struct Comparison {
    pub(super) subject: Subject,
    pub(super) at_least: Option<Bound>,
    pub(super) at_most: Option<Bound>,
    pub(super) cells: Vec<usize>,
    /// Whether its cells have all their trials.
    pub(super) is_complete: bool,
}

/// How a comparison comes out, against the bound that is nearer to failing.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) verdict: Verdict,
    pub(super) estimate: f64,
    pub(super) lo: f64,
    pub(super) hi: f64,
    pub(super) bound: f64,
    /// Whether an approximate interval stood in.
    pub(super) is_approximate: bool,
    /// The room between the interval and the bound, relative to their size. Less is nearer to failing.
    slack: f64,
}

impl Reading {
    /// The reading that decides a claim comes first. One proof refutes it, but it holds only as surely as all do.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        let rank = |reading: &Self| {
            let decides = match reading.verdict {
                Verdict::Holds => reading.is_approximate,
                Verdict::Inconclusive => true,
                Verdict::Refuted => !reading.is_approximate,
            };
            (reading.verdict, decides)
        };
        rank(other)
            .cmp(&rank(self))
            .then(self.slack.total_cmp(&other.slack))
    }
}

impl Comparison {
    fn evidence(&self) -> &[Evidence] {
        match &self.subject {
            Subject::Mean { evidence, .. } => std::slice::from_ref(evidence.as_ref()),
            Subject::Difference { each, .. } => each,
            Subject::Slope(fit) => fit.points.as_flattened(),
        }
    }

    /// The number of intervals in it that could miss. The two sides of `equals` share theirs, and count one each.
    pub(super) fn intervals(&self) -> usize {
        let count = self
            .evidence()
            .iter()
            .filter(|evidence| !matches!(evidence.method, Method::Exact(_)))
            .count();
        if matches!(self.subject, Subject::Difference { .. }) {
            count.min(1)
        } else {
            count
        }
    }

    pub(super) fn cell(&self) -> Option<usize> {
        match self.subject {
            Subject::Mean { cell, .. } | Subject::Difference { cell, .. } => Some(cell),
            Subject::Slope(_) => None,
        }
    }

    pub(super) fn method(&self, reading: &Reading) -> String {
        let is_given_noise = self
            .evidence()
            .iter()
            .any(|evidence| evidence.given_noise.is_some());
        let approximate = if is_given_noise {
            GIVEN_NOISE
        } else {
            StandIn::NAME
        };
        let name = || {
            if reading.is_approximate {
                approximate
            } else {
                self.evidence()[0].method.name()
            }
        };
        match &self.subject {
            Subject::Mean { .. } => name().to_owned(),
            Subject::Difference { .. } => format!("{}, of the difference from the bound", name()),
            Subject::Slope(fit) => {
                let kind = if reading.is_approximate {
                    approximate
                } else {
                    "distribution-free"
                };
                let of = if fit.series.is_empty() {
                    String::new()
                } else {
                    format!(", for {}", fit.series)
                };
                format!("{kind}: least squares, from each cell's interval{of}")
            }
        }
    }

    /// Each interval misses with probability `alpha`. Student's stands in only where the others cannot decide.
    pub(super) fn judge(&self, alpha: f64) -> Reading {
        let terms = Terms {
            alpha,
            rigour: Rigour::Proved,
            trials: 0.0,
        };
        let proved = self.read(terms);
        if !self.is_complete {
            return Reading {
                verdict: Verdict::Inconclusive,
                ..proved
            };
        } else if proved.verdict != Verdict::Inconclusive {
            return proved;
        }
        let approximate = self.read(Terms {
            rigour: Rigour::Approximate,
            ..terms
        });
        let is_narrower = approximate.lo > proved.lo || approximate.hi < proved.hi;
        let says_more = approximate.verdict != Verdict::Inconclusive
            || self.evidence().iter().any(|evidence| !evidence.is_declared);
        if is_narrower && says_more {
            approximate
        } else {
            proved
        }
    }

    /// Why more trials would not decide it, if that is for a reason other than a mean on the bound.
    pub(super) fn obstacle(&self, alpha: f64) -> Option<String> {
        let of_bounds = || {
            [&self.at_least, &self.at_most]
                .into_iter()
                .flatten()
                .find_map(|bound| bound.obstacle.clone())
        };
        let of_tails = || {
            let within_likely = self.read(Terms {
                alpha,
                rigour: Rigour::WithinLikelyRanges,
                trials: 0.0,
            });
            let cause = "k* or the cost can leave its declared range, with a chance under 1e-12, and the formula is so \
                         steep that this could outweigh all other trials";
            (within_likely.verdict != Verdict::Inconclusive)
                .then(|| format!("{cause}; claim a probability instead"))
        };
        self.evidence()
            .iter()
            .find_map(Evidence::obstacle)
            .or_else(of_bounds)
            .or_else(of_tails)
    }

    /// Whether it is decided without an approximate interval.
    pub(super) fn is_proved(&self, alpha: f64) -> bool {
        self.read(Terms {
            alpha,
            rigour: Rigour::Proved,
            trials: 0.0,
        })
        .verdict
            != Verdict::Inconclusive
    }

    fn interval(&self, terms: Terms) -> [f64; 3] {
        match &self.subject {
            Subject::Mean { evidence, .. } => evidence.interval(terms),
            Subject::Difference { side, each, .. } => {
                // The further a bound lies to its side, the further the difference lies to the other.
                let intervals: Vec<[f64; 3]> = each
                    .iter()
                    .map(|evidence| evidence.interval(terms))
                    .collect();
                [0, 1, 2]
                    .map(|i| 0.0 - side.furthest(intervals.iter().map(|interval| -interval[i])))
            }
            Subject::Slope(fit) => fit.interval(terms),
        }
    }

    fn read(&self, terms: Terms) -> Reading {
        let [estimate, lo, hi] = self.interval(terms);
        let against = |bound: &Bound, side: Side| {
            // A lower bound is an upper bound on the negation. A comparison with NaN is false, and so inconclusive.
            let interval = side.upwards(FloatInterval { low: lo, high: hi });
            let limit = side.upwards(bound.extent);
            let (verdict, end, decisive) = if interval.high <= limit.low && limit.low.is_finite() {
                (Verdict::Holds, interval.high, limit.low)
            } else if interval.low > limit.high {
                (Verdict::Refuted, interval.low, limit.high)
            } else {
                (Verdict::Inconclusive, interval.high, f64::NAN)
            };
            // A bound that is beyond the floats is shown by the last float before it.
            let bound = if bound.value.is_nan() {
                side.sign() * decisive
            } else {
                bound.value
            };
            let slack = (side.sign() * bound - end)
                / bound.abs().max(estimate.abs()).max(f64::MIN_POSITIVE);
            let slack = if slack.is_nan() {
                f64::NEG_INFINITY
            } else {
                slack
            };
            Reading {
                verdict,
                estimate,
                lo,
                hi,
                bound,
                is_approximate: terms.rigour == Rigour::Approximate,
                slack,
            }
        };
        let sides = [&self.at_least, &self.at_most].into_iter().zip(Side::BOTH);
        let readings = sides.filter_map(|(bound, side)| Some(against(bound.as_ref()?, side)));
        readings
            .min_by(Reading::order)
            .unwrap_or_else(|| against(&Bound::near(f64::NAN, 0.0), Side::Above))
    }
}

/// The trials in each cell at which one of the `open` comparisons would be refuted or all would hold, to two digits.
/// `None` if nothing is open, or not even the most trials that a config may have would do.
pub(super) fn trials_to_settle<'a>(
    open: impl Iterator<Item = &'a Comparison>,
    alpha: f64,
    rigour: Rigour,
) -> Option<u64> {
    // They come nearest to failing first, and those decide.
    let open: Vec<&Comparison> = open.take(200).collect();
    let is_open = |trials: &u64| {
        let terms = Terms {
            alpha,
            rigour,
            trials: *trials as f64,
        };
        open.iter()
            .map(|each| each.read(terms).verdict)
            .max()
            .is_none_or(|worst| worst == Verdict::Inconclusive)
    };
    let round: Vec<u64> = (0..8)
        .flat_map(|exponent| (10..100).map(move |digits| digits * 10u64.pow(exponent)))
        .collect();
    round.get(round.partition_point(is_open)).copied()
}
