//! The paper's statements, tested exactly on small inputs.

mod appendix;
mod examples;
mod families;
mod lower_bounds;
pub(crate) mod output;
mod small_inputs;
mod upper_bounds;

use self::lower_bounds::bernoulli;
use self::lower_bounds::guesses;
use self::upper_bounds::certify;
use self::upper_bounds::coreset;
use self::upper_bounds::rpe;
use self::upper_bounds::union;
use super::exact_rpe::Elimination;
use super::poset::Poset;
use crate::error::Result;
use crate::theory::algorithms::certify::bounds::{
    AuditSample, error_lower_bound, excess_upper_bound,
};
use crate::theory::families::Family;
use crate::theory::problem::{Classifier, Geometry, Instance, Oracle};
use crate::theory::random::Random;

/// One statement, and how it is tested.
pub(crate) struct Check {
    pub(crate) name: &'static str,
    /// Its number in the paper.
    pub(crate) statement: &'static str,
    pub(crate) summary: &'static str,
    /// Whether some of its cases are drawn at random, from a fixed seed. Otherwise it enumerates all that it names.
    pub(crate) samples: bool,
    run: fn(&CheckSubject, &mut Audit) -> Result<String>,
}

const fn check(
    name: &'static str,
    statement: &'static str,
    summary: &'static str,
    run: fn(&CheckSubject, &mut Audit) -> Result<String>,
) -> Check {
    Check {
        name,
        statement,
        summary,
        samples: false,
        run,
    }
}

impl Check {
    const fn sampling(self) -> Self {
        Self {
            samples: true,
            ..self
        }
    }
}

/// In the paper's order.
#[rustfmt::skip]
pub(crate) const CHECKS: &[Check] = &[
    check("figure-1", "Figure 1", "the worked examples, on the reconstruction", examples::figure_1),
    check("figure-2", "Figure 2", "a monotone input that no line separates", examples::figure_2),
    check("estimation", "Section 1.5", "estimating one classifier's error to within a half takes over n/4 probes", lower_bounds::estimation),
    check("proposition-1", "Proposition 1", "h_RPE is −1 exactly at or below a negative probe", rpe::proposition_1).sampling(),
    check("lemma-2", "Lemma 2", "RPE errs on at most err(h) h-good elements on average", rpe::lemma_2).sampling(),
    check("lemma-3", "Lemma 3", "q ∈ I_bad(p) exactly if p ∈ I_good(q)", rpe::lemma_3).sampling(),
    check("proposition-2", "Proposition 2", "a probe removes one error of h, or |I_good| of them", rpe::proposition_2).sampling(),
    check("proposition-3", "Proposition 3", "a probe spoils |I_bad| h-good elements, or none", rpe::proposition_3).sampling(),
    check("theorem-1-error", "Theorem 1", "RPE's expected error is at most 2k*", rpe::theorem_1_error).sampling(),
    check("rpe-tight", "Section 2.1", "k* = 1, w = n − 1, and RPE's ratio is 2 − 2/n", families::rpe_tight),
    check("lemma-4", "Lemma 4", "against Bob's best play the game lasts at most H(m) ≤ Log m rounds", rpe::lemma_4),
    check("lemma-5", "Lemma 5", "RPE probes at most H(m) of a chain of m equal labels on average", rpe::lemma_5).sampling(),
    check("theorem-1-cost", "Theorem 1", "RPE's expected cost is at most 2w·H(n/2w) ≤ 2·ln 2·w·Log(n/w)", rpe::theorem_1_cost).sampling(),
    check("proposition-4", "Proposition 4", "|P_mid| < |P|/2", coreset::proposition_4).sampling(),
    check("lemma-8", "Lemma 8", "F is within ε/4 of err + Δ where G_1 is large", coreset::lemma_8).sampling(),
    check("lemma-9", "Lemma 9", "F is within ε/4 of err + Δ from α to β", coreset::lemma_9).sampling(),
    check("problem-2", "Problem 2", "F is within ε|P|/64 of err, and within ε/4 of err + Δ for a Δ that is no larger", coreset::problem_2).sampling(),
    check("section-3-6", "Section 3.6", "where chains constrain each other, the union is a coreset, and its fit is within 1 + ε", union::section_3_6).sampling(),
    check("high-probability", "Corollary 7", "samples of O(c·log n/ε²) all succeed with probability 1 − 1/n^c", union::high_probability),
    check("anomaly-pairs", "Theorem 10", "w = 1 and k* = n/2 − 1", families::anomaly_pairs),
    check("proposition-5", "Proposition 5", "no classifier is optimal for both inputs of a pair", lower_bounds::proposition_5),
    check("lemma-11", "Lemma 11", "a tree that errs on cn/2 inputs costs at least n²(1 − c²)/4", lower_bounds::lemma_11),
    check("corollary-12", "Corollary 12", "success 2/3 has a family-cost of at least 3n²/200", lower_bounds::corollary_12),
    check("boxes", "Theorem 13", "boxes have width w and k* = 0", families::boxes),
    check("padded-boxes", "Theorem 13", "n = n' + 2k + 2ckn', w = w' + 1 and k* = k", families::padded_boxes),
    check("padding", "Theorem 13", "a c-approximate classifier gets every original point right", families::padding),
    check("theorem-13", "Theorem 13", "counting leaves: the mean cost is at least w'·Log(n'/w')", lower_bounds::theorem_13),
    check("guess-nodes", "Section 5.2", "with guess nodes too, the mean cost is at least w'·Log(n'/w')", guesses::guess_nodes),
    check("theorem-13-expected", "Theorem 13", "an expected ratio of c costs half of that, on the family for 4c; restarts make it sure", guesses::expected_error),
    check("bernoulli", "Theorem 14", "w locations, and k* is the sum of their minorities", families::bernoulli).sampling(),
    check("lemma-15", "Lemma 15", "RP-1 and RP-2 have equal expected cost and error", bernoulli::lemma_15).sampling(),
    check("lemma-16", "Lemma 16", "a ratio of 1 + ε costs more than wM/8", bernoulli::lemma_16),
    check("lemma-17", "Lemma 17", "the optimal test needs M samples to err with probability 1/3", bernoulli::lemma_17),
    check("lemma-18", "Lemma 18", "at least 7w/8 locations are light", bernoulli::lemma_18),
    check("lemma-19", "Lemma 19", "a light location is wrong with probability over 1/3", bernoulli::lemma_19),
    check("lemma-20", "Lemma 20", "P is intended with probability at least 1 − 1/n⁴", bernoulli::lemma_20),
    check("lemma-21", "Lemma 21", "over w(7/24 − 1/n⁴) locations of an intended P are wrong", bernoulli::lemma_21),
    check("lemma-22", "Lemma 22", "a transcript's divergence is d·E[X]", bernoulli::lemma_22).sampling(),
    check("lemma-23", "Lemma 23", "t samples miss μ by φ with probability at most δ", appendix::lemma_23),
    check("vc-dimension", "Appendix B", "the VC dimension is at least w", appendix::vc_dimension),
    check("disagreement", "Appendix B", "the disagreement coefficient is at least w", appendix::disagreement),
    check("star-number", "Appendix B", "the star number is at least w", appendix::star_number),
    check("teaching-dimension", "Appendix B", "the teaching dimension is at least w/2", appendix::teaching_dimension),
    check("noisy-chains", "(not in the paper)", "width w, and k* by a scan equals k* by a cut", families::noisy_chains).sampling(),
    check("uniform", "(not in the paper)", "the solvers' w and k* equal those by brute force", families::uniform).sampling(),
    check("certify", "(not in the paper)", "each bound of an audit fails with probability at most δ", certify::certify),
];

/// What the checks examine. Tests put faults into it, to show that the checks can fail.
pub(crate) struct CheckSubject {
    families: Vec<Family>,
    /// The RPE that experiments run, and the elimination rule behind its exact expectations.
    rpe: fn(&Geometry, &mut Oracle, &mut Random) -> Result<Classifier>,
    eliminated: Elimination,
    /// Whether each check tests a false variant of its statement, mostly one with a stronger constant.
    is_falsified: bool,
    /// `U` and `L` of a draw of `certify`, each at a `δ`.
    audit: fn(&dyn AuditSample, f64) -> [f64; 2],
}

impl Default for CheckSubject {
    fn default() -> Self {
        let families = crate::theory::families::built_in();
        Self {
            families,
            rpe: crate::theory::algorithms::rpe::rpe,
            eliminated: Poset::eliminated,
            is_falsified: false,
            audit: |sample, delta| {
                [
                    excess_upper_bound(sample, delta, f64::INFINITY),
                    error_lower_bound(sample.levels(), delta),
                ]
            },
        }
    }
}

impl CheckSubject {
    /// What the paper states, or else its false variant.
    fn or_false<T>(&self, stated: T, false_variant: T) -> T {
        if self.is_falsified {
            false_variant
        } else {
            stated
        }
    }
}

/// How a check came out.
pub(crate) struct Finding {
    /// What was enumerated.
    pub(crate) enumerated: String,
    pub(crate) comparisons: u64,
    /// The largest ratio of the smaller side of an inequality to the larger; `None` if all were identities.
    pub(crate) worst: Option<f64>,
    pub(crate) counterexample: Option<Counterexample>,
}

pub(crate) struct Counterexample {
    pub(crate) why: String,
    /// One input, or a whole family; none for a statement about numbers.
    pub(crate) inputs: Vec<Instance>,
}

impl Check {
    pub(crate) fn run(&self, subject: &CheckSubject) -> Result<Finding> {
        let mut audit = Audit::default();
        let enumerated = (self.run)(subject, &mut audit)?;
        let compared_any = audit.comparisons > 0;
        audit.require(compared_any, &[], || "nothing was compared".to_owned());
        Ok(Finding {
            enumerated,
            comparisons: audit.comparisons - 1,
            worst: audit.worst,
            counterexample: audit.counterexample,
        })
    }
}

/// Counts comparisons, and keeps the tightest and the smallest that fails.
#[derive(Default)]
struct Audit {
    comparisons: u64,
    worst: Option<f64>,
    counterexample: Option<Counterexample>,
}

impl Audit {
    fn require(&mut self, holds: bool, inputs: &[Instance], why: impl FnOnce() -> String) {
        self.comparisons += 1;
        let size = |inputs: &[Instance]| inputs.first().map_or(0, |input| input.geometry().n());
        if !holds
            && self
                .counterexample
                .as_ref()
                .is_none_or(|known| size(inputs) < size(&known.inputs))
        {
            self.counterexample = Some(Counterexample {
                why: why(),
                inputs: inputs.to_vec(),
            });
        }
    }

    fn equal<T: PartialEq + std::fmt::Debug>(
        &mut self,
        found: T,
        stated: T,
        inputs: &[Instance],
        what: &str,
    ) {
        self.require(found == stated, inputs, || {
            format!("{what} is {found:?}, not {stated:?}")
        });
    }

    /// Requires `small ≤ large`, compared in their own type.
    fn at_most<T: PartialOrd + num_traits::ToPrimitive>(
        &mut self,
        small: T,
        large: T,
        inputs: &[Instance],
        what: &str,
    ) {
        self.compare(small <= large, [small, large], inputs, what);
    }

    /// Requires `small < large`.
    fn below<T: PartialOrd + num_traits::ToPrimitive>(
        &mut self,
        small: T,
        large: T,
        inputs: &[Instance],
        what: &str,
    ) {
        self.compare(small < large, [small, large], inputs, what);
    }

    /// Requires `small ≤ large` up to rounding, where one side is irrational and the two may be equal.
    fn nearly_at_most(&mut self, small: f64, large: f64, inputs: &[Instance], what: &str) {
        self.compare(small <= large * (1.0 + 1e-12), [small, large], inputs, what);
    }

    fn compare<T: num_traits::ToPrimitive>(
        &mut self,
        holds: bool,
        sides: [T; 2],
        inputs: &[Instance],
        what: &str,
    ) {
        let [small, large] = sides.map(|side| side.to_f64().unwrap_or(f64::NAN));
        if large > 0.0 {
            self.worst = Some(
                self.worst
                    .map_or(small / large, |worst| worst.max(small / large)),
            );
        }
        self.require(holds, inputs, || {
            format!("{what} fails, with {small} against {large}")
        });
    }
}

/// The probability of `k` successes in `n` trials.
fn binomial_pmf(n: u64, p: f64, k: u64) -> f64 {
    use statrs::distribution::{Binomial, Discrete as _};
    Binomial::new(p, n).map_or(f64::NAN, |binomial| binomial.pmf(k))
}

#[cfg(test)]
mod tests;
