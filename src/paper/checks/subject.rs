//! The code that the checks examine. Unit tests replace parts of it by faulty ones, to show that
//! the checks notice.
//!
//! A check's *false variant* is a wrong version of its statement, mostly with a stronger constant,
//! which a unit test expects to fail. *RPE* is the paper's algorithm of Section 2. Boxes, padded
//! boxes and anomaly pairs are its hard inputs, each with a file in `theory/families/`.

use crate::error::Result;
use crate::paper::exact_rpe::EliminationRule;
use crate::paper::poset::Poset;
use crate::theory::algorithms::certify::bounds::{
    AuditSample, error_lower_bound, excess_upper_bound,
};
use crate::theory::algorithms::rpe::rpe;
use crate::theory::families::{self, Family, Generator};
use crate::theory::problem::{Classifier, Geometry, Instance, Oracle};
use crate::theory::random::Random;

/// What the checks examine. The default is the real code, with the statements as they stand.
pub(crate) struct CheckSubject {
    pub(super) families: Vec<Family>,
    /// The RPE that experiments run.
    pub(super) rpe: fn(&Geometry, &mut Oracle, &mut Random) -> Result<Classifier>,
    /// Which elements RPE removes after a probe, as the computation of its exact expectations
    /// assumes.
    pub(super) eliminated: EliminationRule,
    /// The bounds `[U, L]` of one audit of a classifier `ĥ` by `certify`: `err(ĥ) − k* ≤ U` and
    /// `L ≤ err(ĥ)`. Each may fail with the probability `δ` that is the second argument.
    pub(super) audit_bounds: fn(&dyn AuditSample, f64) -> [f64; 2],
    /// Whether each check tests the false variant of its statement.
    pub(super) is_falsified: bool,
}

impl Default for CheckSubject {
    fn default() -> Self {
        Self {
            families: families::built_in(),
            rpe,
            eliminated: Poset::eliminated,
            audit_bounds: |sample, delta| {
                let give_up_above = f64::INFINITY;
                let u = excess_upper_bound(sample, delta, give_up_above);
                let l = error_lower_bound(sample.levels(), delta);
                [u, l]
            },
            is_falsified: false,
        }
    }
}

impl CheckSubject {
    /// The value that the paper states, or the one of the false variant if that is being tested.
    pub(super) fn stated_or<T>(&self, stated: T, false_variant: T) -> T {
        if self.is_falsified {
            false_variant
        } else {
            stated
        }
    }

    /// The generator of a built-in family, for its integer and its real parameters.
    pub(super) fn generator(
        &self,
        name: &str,
        counts: &[(&str, u64)],
        reals: &[(&str, f64)],
    ) -> Result<Generator> {
        let family = self
            .families
            .iter()
            .find(|family| family.name() == name)
            .expect("the family is built in");
        let mut numbers = reals.to_vec();
        for &(parameter, count) in counts {
            numbers.push((parameter, count as f64));
        }
        family.generator_unchecked(&numbers)
    }

    /// Every input of `w` boxes of `m` points.
    pub(super) fn boxes(&self, w: u64, m: u64) -> Result<Vec<Instance>> {
        self.generator("boxes", &[("n", w * m), ("w", w)], &[])?
            .inputs()
    }

    /// Every input of `boxes` boxes of `per_box` points, padded so that `k* = k` and a ratio of `c`
    /// allows no error on an original point.
    pub(super) fn padded_boxes(
        &self,
        boxes: u64,
        per_box: u64,
        k: u64,
        c: u64,
    ) -> Result<Vec<Instance>> {
        let counts = [("boxes", boxes), ("per_box", per_box), ("k", k), ("c", c)];
        self.generator("padded-boxes", &counts, &[])?.inputs()
    }

    /// Every input of anomaly pairs on `n` elements. The two inputs of a pair are neighbours.
    pub(super) fn anomaly_pairs(&self, n: u64) -> Result<Vec<Instance>> {
        self.generator("anomaly-pairs", &[("n", n)], &[])?.inputs()
    }
}
