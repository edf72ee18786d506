//! What is known of a family's instances before any is drawn.
//!
//! The `BYTES_PER_` constants are rough allowances, and not exact sizes. They only feed the
//! estimate of the memory that a trial needs.

use std::ops::RangeInclusive;

use super::{ChainGroup, Chains, Geometry, Prior};

/// The bytes that are budgeted for each chain of an instance: its labels, and an algorithm's state
/// for it.
const BYTES_PER_CHAIN: f64 = 96.0;

/// The bytes that are budgeted for each point in any dimension: its entries in the indexes, and in
/// the maximum flow that finds `k*`.
const BYTES_PER_POINT: f64 = 120.0;

/// The further bytes for each coordinate: the float, its rank, and their copies while indexes are
/// built.
const BYTES_PER_COORDINATE: f64 = 24.0;

/// What all instances of a family with given parameters have in common.
///
/// A shape lets an algorithm refuse a cell before the first trial, and bounds two columns of the
/// results: `error`, the number of elements that a trial's classifier gets wrong, and `ratio`,
/// which is `error/k*`. The confidence intervals of their means need those bounds.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The number of elements.
    pub(crate) n: u64,
    /// The number of dimensions. Chains count as points in the plane.
    pub(crate) d: usize,
    /// The geometry that all instances share. `None` if it is drawn anew for each.
    pub(crate) geometry: Option<Geometry>,
    /// The width, if it is known without a geometry.
    pub(crate) width: Option<u64>,
    /// The bounds on the optimal error `k*`.
    pub(crate) k_star: RangeInclusive<u64>,
    /// Whether trials report the width `w`, which on points takes a decomposition into chains.
    pub(crate) reports_width: bool,
    /// The bias `γ`, if the labels at each location are independently positive with the chance
    /// `(1 + γ)/2` or `(1 − γ)/2`. `None` for any other family.
    pub(crate) bias: Option<f64>,
    /// The *prior*: the probability with which the family draws each of its inputs. Only the search
    /// for the optimal algorithm, in `bounds/optimum/`, uses it. It is empty by default.
    pub(crate) prior: Prior,
    /// Roughly the bytes that one instance takes, with its indexes and solvers.
    pub(crate) bytes: f64,
}

impl Shape {
    /// Instances that differ only in the labels on these chains.
    pub fn chains(chains: &Chains) -> Self {
        let bytes = BYTES_PER_CHAIN * chains.w() as f64;
        Self {
            geometry: Some(chains.clone().into()),
            bytes,
            ..Self::points(chains.n(), 2)
        }
    }

    /// Instances of `n` points in `d` dimensions.
    pub fn points(n: u64, d: usize) -> Self {
        let bytes = n as f64 * (BYTES_PER_POINT + BYTES_PER_COORDINATE * d as f64);
        Self {
            n,
            d,
            geometry: None,
            width: None,
            k_star: 0..=n / 2,
            reports_width: true,
            bias: None,
            prior: Prior::default(),
            bytes,
        }
    }

    /// Narrows the bounds on `k*`, which start as `0..=n/2` because one of the two constant
    /// classifiers errs on at most half of the elements.
    ///
    /// The bounds must hold surely, or fail with probability under 10⁻¹². If a trial's `k*` lies
    /// outside the bounds, every claim that rests on them is inconclusive. If the bounds are a
    /// single value, such a trial fails.
    ///
    /// Without a positive lower bound on `k*`, the column `ratio`, which is `error/k*`, has no
    /// upper confidence limit.
    #[must_use]
    pub fn k_star(self, bounds: RangeInclusive<u64>) -> Self {
        let high = (*bounds.end()).min(self.n / 2);
        Self {
            k_star: (*bounds.start()).min(high)..=high,
            ..self
        }
    }

    /// The number of elements.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The width, if it is reported and the same for all instances.
    pub fn w(&self) -> Option<u64> {
        if !self.reports_width {
            return None;
        }
        self.width
            .or_else(|| self.geometry.as_ref().map(Geometry::w))
    }

    /// The geometry, if all instances have the same.
    pub fn geometry(&self) -> Option<&Geometry> {
        self.geometry.as_ref()
    }

    /// The bounds on `k*`.
    pub fn k_star_range(&self) -> RangeInclusive<u64> {
        self.k_star.clone()
    }

    /// The chains, if the instances are on chains.
    pub(crate) fn as_chains(&self) -> Option<&Chains> {
        match &self.geometry {
            Some(Geometry::Chains(chains)) => Some(chains),
            _ => None,
        }
    }

    /// A number of probes on all chains together, where `probes` gives that number for one chain of
    /// a [`ChainGroup`], which is a run of chains with the same length and ties. On points the
    /// result is `n`, which no cost exceeds.
    pub(crate) fn sum_over_chains(&self, probes: impl Fn(&ChainGroup) -> f64) -> f64 {
        let Some(chains) = self.as_chains() else {
            return self.n as f64;
        };
        chains
            .groups()
            .map(|group| group.count as f64 * probes(group))
            .sum()
    }
}
