//! The power laws `y = constant·x^exponent` of a figure with `fit = true`.
//!
//! A *series* is the cells that get one marker, and a *panel* is one chart of a figure. Each series
//! has a fit in each panel: the least-squares line through the logarithms of its means. The
//! exponent's interval is that of a claim on a slope, but at 95%. So the 5% are divided evenly
//! among the means that are measured, and the interval is the worst case over theirs.

use std::fmt;

use super::series::{PlotPoint, Series};
use crate::analysis::Measurements;
use crate::analysis::evidence::MeanEvidence;
use crate::analysis::log_log::log_log_slope;
use crate::analysis::statistics::{IntervalEstimate, OUTPUT_ALPHA};
use crate::plan::{Figure, GridPoint};

/// The fit of one series in one panel.
pub(crate) struct SeriesFit<'a> {
    /// The index of the series in its figure.
    pub(crate) series: usize,
    /// The name of the panel, as its points have it.
    pub(crate) panel: String,
    /// A grid point that has the keys of the series and of the panel.
    pub(crate) grid: &'a GridPoint,
    pub(crate) law: Result<PowerLaw, FitFailure>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PowerLaw {
    pub(crate) exponent: f64,
    /// The ends of the exponent's interval. An end without a limit is infinite.
    pub(crate) lo: f64,
    pub(crate) hi: f64,
    /// The law's value at x = 1. NaN if that is too large or too small for a float.
    pub(crate) constant: f64,
    /// The points of the law at the least x and at the greatest.
    pub(crate) ends: [(f64, f64); 2],
    /// Whether the interval rests on Student's, which has no guarantee for every distribution.
    pub(crate) is_approximate: bool,
}

/// Why a series has no fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FitFailure {
    /// Leaving the point out would bias the exponent.
    NoLogarithm,
    TooFewPoints,
}

impl fmt::Display for FitFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoLogarithm => {
                "a series has no fit, since one of its means is not positive and finite; select \
                 the other cells with `where`"
            }
            Self::TooFewPoints => {
                "a series has no fit, since it lacks two points that differ in x; sweep a key of \
                 `x`, or remove it from `series` and `panels`"
            }
        })
    }
}

impl<'a> Measurements<'a> {
    /// The fit of each series in each panel where it has a point, if the figure asks for fits.
    pub(super) fn fits(&self, figure: &Figure, all_series: &[Series<'a>]) -> Vec<SeriesFit<'a>> {
        if !figure.fit {
            return Vec::new();
        }
        let mut fits = Vec::new();
        for (index, series) in all_series.iter().enumerate() {
            for points in points_by_panel(series) {
                let evidence_at = |point: &&PlotPoint| {
                    let axes = [&figure.x, &figure.y];
                    axes.map(|axis| self.quantity(axis, point.grid_index).evidence())
                };
                let evidence: Vec<[MeanEvidence; 2]> = points.iter().map(evidence_at).collect();
                fits.push(SeriesFit {
                    series: index,
                    panel: points[0].panel.clone(),
                    grid: points[0].grid,
                    law: PowerLaw::new(&evidence),
                });
            }
        }
        fits
    }
}

/// The points of a series, grouped by their panels in the order of the config.
fn points_by_panel<'s, 'a>(series: &'s Series<'a>) -> Vec<Vec<&'s PlotPoint<'a>>> {
    let mut points: Vec<&PlotPoint> = series.points.iter().collect();
    points.sort_by_key(|point| point.grid_index);
    let mut panels: Vec<Vec<&PlotPoint>> = Vec::new();
    for point in points {
        match panels.iter_mut().find(|all| all[0].panel == point.panel) {
            Some(panel) => panel.push(point),
            None => panels.push(vec![point]),
        }
    }
    panels
}

impl PowerLaw {
    /// Fits a law to the evidence on the means of x and y at each point.
    fn new(evidence: &[[MeanEvidence; 2]]) -> Result<Self, FitFailure> {
        let measured = evidence.iter().flatten().filter(|mean| !mean.is_exact());
        let alpha = OUTPUT_ALPHA / measured.count().max(1) as f64;
        let mut means = Vec::new();
        let mut is_approximate = false;
        for point in evidence {
            let estimates = point.each_ref().map(|mean| mean.estimate_with_alpha(alpha));
            is_approximate |= estimates.iter().any(|mean| mean.is_approximate);
            means.push(estimates.map(|mean| IntervalEstimate {
                value: mean.value,
                lo: mean.lo,
                hi: mean.hi,
            }));
        }
        Self::through(&means, is_approximate)
    }

    /// Fits a law to means whose intervals hold together with 95%.
    fn through(means: &[[IntervalEstimate; 2]], is_approximate: bool) -> Result<Self, FitFailure> {
        let has_logarithm = |mean: &IntervalEstimate| mean.value > 0.0 && mean.value.is_finite();
        if !means.iter().flatten().all(has_logarithm) {
            return Err(FitFailure::NoLogarithm);
        }
        let slope = log_log_slope(means);
        if slope.value.is_nan() {
            return Err(FitFailure::TooFewPoints);
        }

        // A least-squares line passes through the centroid of its points.
        let mean_logarithm = |axis: usize| {
            let logarithms = means.iter().map(|point| libm::log(point[axis].value));
            logarithms.sum::<f64>() / means.len() as f64
        };
        let (centroid_x, centroid_y) = (mean_logarithm(0), mean_logarithm(1));
        let y_at = |x: f64| libm::exp(centroid_y + slope.value * (libm::log(x) - centroid_x));

        let xs = || means.iter().map(|[x, _]| x.value);
        let least_x = xs().fold(f64::INFINITY, f64::min);
        let greatest_x = xs().fold(0.0, f64::max);
        let constant = y_at(1.0);
        Ok(Self {
            exponent: slope.value,
            lo: slope.lo,
            hi: slope.hi,
            constant: if constant.is_normal() {
                constant
            } else {
                f64::NAN
            },
            ends: [least_x, greatest_x].map(|x| (x, y_at(x))),
            is_approximate,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::verdict::tests::trials_of;
    use crate::plan::tests::plan;
    use crate::run::store::SortedRows;

    /// Runs a sweep of boxes, and fits a figure. The lines of both are separated by `; `.
    fn fitted(sweep: &str, figure: &str) -> Vec<PowerLaw> {
        let config = format!(
            "[[sweep]]; family = 'boxes'; {sweep}; \
             [[figure]]; name = 'f'; log = 'xy'; fit = true; {figure}"
        );
        let workload = plan(&config.replace("; ", "\n"));
        let cells = workload.plan.cells.iter().enumerate();
        let trials = cells.map(|(i, cell)| trials_of(&workload, i, 0..cell.trials));
        let rows = SortedRows::of(Vec::from_iter(trials));
        let measured = Measurements::new(&workload.plan, &rows);
        let plot = measured.plot(&workload.plan.figures[0]);
        plot.fits.iter().map(|fit| fit.law.unwrap()).collect()
    }

    /// Fits a law to exact values of x, each with a value of y that is known up to a `factor`.
    fn fit(points: &[(f64, f64)], factor: f64) -> Result<PowerLaw, FitFailure> {
        let within = |value: f64, factor: f64| IntervalEstimate {
            value,
            lo: value / factor,
            hi: value * factor,
        };
        let means = points
            .iter()
            .map(|&(x, y)| [within(x, 1.0), within(y, factor)]);
        PowerLaw::through(&Vec::from_iter(means), false)
    }

    fn assert_close(found: &[f64], expected: &[f64]) {
        for (a, b) in found.iter().zip(expected) {
            assert!((a / b - 1.0).abs() < 1e-11, "{found:?} is not {expected:?}");
        }
    }

    #[test]
    fn an_exact_power_law_is_recovered() {
        let law = fit(&[(100.0, 3e-4), (1.0, 3.0), (10.0, 0.03)], 1.0).unwrap();
        assert_close(&[law.exponent, law.lo, law.hi], &[-2.0; 3]);
        let [(left, top), (right, bottom)] = law.ends;
        assert_close(
            &[law.constant, left, top, right, bottom],
            &[3.0, 1.0, 3.0, 100.0, 3e-4],
        );
    }

    #[test]
    fn points_off_a_line_get_least_squares_and_the_worst_case() {
        // In logarithms to base 2 the points are (0, 0), (1, 3) and (2, 3), so the line is
        // 0.5 + 1.5x. If each y can move by 1, the two outer points can tilt it by 1.
        let law = fit(&[(1.0, 1.0), (2.0, 8.0), (4.0, 8.0)], 2.0).unwrap();
        let found = [law.exponent, law.lo, law.hi, law.constant];
        assert_close(&found, &[1.5, 0.5, 2.5, 2f64.sqrt()]);
    }

    #[test]
    fn the_measured_means_share_the_five_percent() {
        // After 50 successes in 50 trials, Clopper and Pearson's interval starts at (α/2)^(1/50).
        // Here α is 0.05/2, since x is exact. The two points are ln 4 apart.
        let sweep = "algorithm = 'rpe'; w = 1; n = [2, 8]; trials = 50";
        let law = fitted(sweep, "x = 'n'; y = 'error == 0'")[0];
        let margin = -(0.0125f64.ln() / 50.0) / 4f64.ln();
        assert_eq!((law.exponent, law.constant), (0.0, 1.0));
        assert!(
            (law.lo + margin).abs() < 1e-8 && (law.hi - margin).abs() < 1e-8,
            "{law:?}"
        );
    }

    #[test]
    fn the_interval_covers_the_exponent_of_the_true_means() {
        // RPE's mean cost on a box of n points is 2·(H(n + 1) − 1).
        let ln_cost = |n: usize| (2..=n + 1).map(|i| 2.0 / i as f64).sum::<f64>().ln();
        let mut misses = 0;
        for trials in [2, 10, 30, 100, 300] {
            let sweep = format!(
                "algorithm = 'rpe'; w = 1; let.m = 'range(2, 42)'; let.times = [1, 10, 100]; \
                 n = 'm * times'; trials = {trials}"
            );
            let laws = fitted(&sweep, "x = 'n'; y = 'probes'; series = 'm'");
            assert_eq!(laws.len(), 40);
            for (law, m) in laws.iter().zip(2..) {
                // With three evenly spaced points, the middle one does not affect the slope.
                let truth = (ln_cost(100 * m) - ln_cost(m)) / 100f64.ln();
                misses += usize::from(!(law.lo..=law.hi).contains(&truth));
                assert!(trials < 300 || law.hi - law.lo < 0.1, "{law:?}");
            }
        }
        assert!(misses <= 10, "{misses} of 200 intervals miss");
    }

    #[test]
    fn no_point_is_left_out_to_make_a_fit() {
        for y in [0.0, -1.0, f64::INFINITY, f64::NAN] {
            let failure = fit(&[(1.0, 1.0), (2.0, 2.0), (3.0, y)], 1.0).unwrap_err();
            assert_eq!(failure, FitFailure::NoLogarithm);
        }
        for points in [&[(2.0, 1.0)][..], &[(2.0, 1.0), (2.0, 5.0)]] {
            assert_eq!(fit(points, 1.0).unwrap_err(), FitFailure::TooFewPoints);
        }
    }

    #[test]
    fn a_constant_beyond_the_floats_is_not_called_0() {
        let law = fit(&[(1e15, 1.0), (1.001e15, 2.0)], 1.0).unwrap();
        assert!(law.constant.is_nan() && (law.ends[1].1 - 2.0).abs() < 1e-6);
    }
}
