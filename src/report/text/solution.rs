//! What `monoprobe solve` shows, as text and as JSON: `n`, `d`, `w` and `k*` of a point file, with
//! their certificates.
//!
//! The names and the order of the serialised fields are those of `solve --json`.
//!
//! A `PointFile` is a user's table with the points that were read from it. `file.instances[0]` is
//! those points with the labels of the only label column, and `file.rows` gives the table's row of
//! each element. `d` is the number of coordinates. A *certificate* here is a pair of witnesses that
//! bound `k*` or `w` from both sides. RPE is the paper's algorithm of random probes with
//! elimination.

use num_rational::BigRational;
use num_traits::ToPrimitive as _;
use serde::Serialize;

use super::align::aligned_table;
use crate::error::Result;
use crate::io::tables::PointFile;
use crate::report::typeset::{counted, fraction};
use crate::theory::problem::Plane;

/// The size, the width and the optimal error of a point file with one label column.
#[derive(Serialize)]
pub(crate) struct PointFileSolution {
    n: u64,
    d: usize,
    /// The width, unless it was skipped.
    w: Option<u64>,
    k_star: u64,
    #[serde(flatten)]
    certificates: Option<RowCertificates>,
    #[serde(flatten)]
    pub(crate) rpe: Option<RpeExpectations>,
    #[serde(flatten)]
    pub(crate) linear: Option<LinearFit>,
}

/// The proofs of `k*` and `w`. Points are given by their rows in the table, from 0.
#[derive(Serialize)]
struct RowCertificates {
    /// An optimal classifier is positive on and above these points, so `k*` is at most its error.
    positive: Vec<usize>,
    /// Disjoint violating pairs: in such a pair, a negative point lies on or above a positive one.
    /// Each pair forces one error, so `k*` is at least their number.
    violations: Vec<[usize; 2]>,
    /// A cover by chains, so `w` is at most their number.
    chains: Option<Vec<Vec<usize>>>,
    /// Mutually incomparable points, so `w` is at least their number.
    antichain: Option<Vec<usize>>,
}

impl PointFileSolution {
    /// Computes `k*`, and the width if asked. With several `threads` it does both at once.
    pub(crate) fn new(file: &PointFile, with_width: bool, threads: usize) -> Self {
        let instance = &file.instances[0];
        let k_star = std::thread::scope(|scope| {
            if with_width && threads > 1 {
                // The geometry keeps its width, so `w()` below only looks it up.
                scope.spawn(|| instance.geometry().w());
            }
            instance.k_star()
        });
        Self {
            n: file.points.n(),
            d: file.points.d(),
            w: with_width.then(|| instance.geometry().w()),
            k_star,
            certificates: None,
            rpe: None,
            linear: None,
        }
    }

    /// Adds the certificates, which only the JSON shows.
    pub(crate) fn add_certificates(&mut self, file: &PointFile) {
        let instance = &file.instances[0];
        let optimum = instance.optimum().expect("a file's instance is on points");
        let row = |element: u64| file.rows[element as usize];
        let positive = optimum.classifier.elements().iter().copied().map(row);
        let violations = optimum.violations.iter().map(|pair| pair.map(row));
        let mut certificates = RowCertificates {
            positive: positive.collect(),
            violations: violations.collect(),
            chains: None,
            antichain: None,
        };
        if self.w.is_some() {
            let mut chains = Vec::new();
            for chain in instance.geometry().chains() {
                let elements = (0..chain.len()).map(|rank| chain.element(rank));
                chains.push(elements.map(row).collect());
            }
            certificates.chains = Some(chains);
            certificates.antichain = Some(file.points.antichain().into_iter().map(row).collect());
        }
        self.certificates = Some(certificates);
    }

    /// A table of the four numbers, and then any linear fit and RPE's expectations.
    pub(crate) fn text(&self) -> String {
        let row = |name: &str, value: u64, proof: String| {
            vec![name.to_owned(), format!("= {value}"), proof]
        };
        let mut rows = vec![
            row("n", self.n, String::new()),
            row("d", self.d as u64, String::new()),
        ];
        if let Some(w) = self.w {
            let chains = counted(w, "chain");
            let proof = format!("a cover by {chains}, and an antichain of as many points");
            rows.push(row("w", w, proof));
        }
        let pairs = counted(self.k_star, "disjoint violating pair");
        let proof = format!("{pairs}, and a classifier with as many errors");
        rows.push(row("k*", self.k_star, proof));

        let mut lines = vec![aligned_table(&rows)];
        if let Some(linear) = &self.linear {
            lines.push(linear.text());
        }
        if let Some(rpe) = &self.rpe {
            lines.push(format!("RPE's expected probes: {}", fraction(&rpe.probes)));
            lines.push(format!("RPE's expected error: {}", fraction(&rpe.error)));
        }
        lines.join("\n")
    }
}

/// RPE's exact expected probes and error. The JSON has each as a float and as a fraction.
#[derive(Serialize)]
pub(crate) struct RpeExpectations {
    #[serde(skip)]
    probes: BigRational,
    #[serde(skip)]
    error: BigRational,
    rpe_probes: Option<f64>,
    rpe_probes_exact: String,
    rpe_error: Option<f64>,
    rpe_error_exact: String,
}

impl RpeExpectations {
    pub(crate) fn new(probes: BigRational, error: BigRational) -> Self {
        Self {
            rpe_probes: probes.to_f64(),
            rpe_probes_exact: probes.to_string(),
            rpe_error: error.to_f64(),
            rpe_error_exact: error.to_string(),
            probes,
            error,
        }
    }
}

/// The best monotone linear classifier of points in the plane.
#[derive(Serialize)]
pub(crate) struct LinearFit {
    /// The classifier's error.
    k_star_linear: u64,
    /// `[a, b, t]`, for a classifier that is positive where `a·x + b·y ≥ t`. `None` if no floats
    /// separate the points as the exact line does.
    line: Option<[f64; 3]>,
    #[serde(skip)]
    axis_names: Vec<String>,
}

impl LinearFit {
    /// Fits the line. Refuses a file whose points are not in the plane.
    pub(crate) fn new(file: &PointFile) -> Result<Self> {
        let instance = &file.instances[0];
        let plane = Plane::new(instance.geometry())?;
        let line = plane.best_line(&instance.votes());
        Ok(Self {
            k_star_linear: instance.error(&plane.classifier(line))?,
            line: plane.coefficients(line),
            axis_names: axis_names(file),
        })
    }

    fn text(&self) -> String {
        let rule = match self.line {
            Some([0.0, 0.0, t]) if t > 0.0 => "is negative everywhere".to_owned(),
            Some([0.0, 0.0, _]) => "is positive everywhere".to_owned(),
            Some([a, b, t]) => {
                let mut terms = Vec::new();
                for (factor, axis) in [a, b].iter().zip(&self.axis_names) {
                    terms.push(format!("{factor}·({axis})"));
                }
                format!("is positive where {} ≥ {t}", terms.join(" + "))
            }
            None => "passes too close to some points to be written down in floats".to_owned(),
        };
        let errors = counted(self.k_star_linear, "error");
        format!("The best monotone linear classifier has {errors}. It {rule}.")
    }
}

/// The name of each coordinate of the points. A decreasing feature has a minus sign, since its
/// coordinate is its negative.
pub(crate) fn axis_names(file: &PointFile) -> Vec<String> {
    let mut names = Vec::new();
    for feature in &file.features {
        let sign = if feature.decreasing { "−" } else { "" };
        names.push(format!("{sign}{}", feature.name));
    }
    names
}
