//! Claims on growth: the least-squares slope through the logarithms of the true means.
//!
//! The slope is linear in the `ln y`, so its interval is exact for the worst case of the cells' intervals. The
//! scatter of the points about the line plays no part: it is curvature, and no sampling error.

use super::evidence::Evidence;
use crate::analysis::interval::Method;

pub(super) struct Fit {
    pub(super) series: String,
    /// x and y.
    pub(super) points: Vec<[Evidence; 2]>,
}

impl Fit {
    pub(super) fn intervals(&self) -> usize {
        self.points.iter().flatten().filter(|evidence| evidence.method != Method::Exact).count()
    }

    pub(super) fn method(&self) -> String {
        let is_approximate = self.points.iter().any(|[x, y]| x.method != Method::Exact || y.method == Method::Student);
        let of = if self.series.is_empty() { String::new() } else { format!(", for {}", self.series) };
        format!("{}least squares, from each cell's interval{of}", if is_approximate { "approximate: " } else { "" })
    }

    /// The slope and its interval; NaN unless all means are positive and two of the x differ.
    pub(super) fn interval(&self, alpha: f64, trials: f64) -> [f64; 3] {
        let ln = |evidence: &Evidence| {
            evidence.interval(alpha, trials).map(|value| libm::log(if value < 0.0 { 0.0 } else { value }))
        };
        let logs: Vec<[[f64; 3]; 2]> = self.points.iter().map(|point| point.each_ref().map(ln)).collect();
        if logs.iter().flatten().any(|axis| !axis[0].is_finite())
            || logs.iter().all(|[x, _]| (x[0] - logs[0][0][0]).abs() < 1e-12)
        {
            return [f64::NAN; 3];
        }
        let [x_mean, y_mean] =
            [0, 1].map(|axis| logs.iter().map(|point| point[axis][0]).sum::<f64>() / logs.len() as f64);
        let spread: f64 = logs.iter().map(|[x, _]| (x[0] - x_mean) * (x[0] - x_mean)).sum();
        let slope = logs.iter().map(|[x, y]| (x[0] - x_mean) * (y[0] - y_mean)).sum::<f64>() / spread;

        let (mut lo, mut hi) = (slope, slope);
        for &[x, y] in &logs {
            // The slope's derivatives in this point's x and y. An x that is measured enters to first order only.
            let (dx, dy) = (x[0] - x_mean, y[0] - y_mean);
            for (derivative, [mean, low, high]) in [((dy - 2.0 * slope * dx) / spread, x), (dx / spread, y)] {
                let (a, b) = (derivative * (low - mean), derivative * (high - mean));
                if derivative != 0.0 {
                    (lo, hi) = (lo + a.min(b), hi + a.max(b));
                }
            }
        }
        [slope, lo, hi]
    }
}
