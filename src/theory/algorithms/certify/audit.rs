//! The audits of one run of `certify`: how they share its `δ`, and how the two bounds of an audit
//! become a certificate. See "The rounds" in `docs/certify.md`.
//!
//! An *audit* tests one fixed classifier with a *draw*, a fresh random sample of labels. The terms
//! below are derived in `bounds.rs`.
//!
//! - An element's *depth* counts the elements that must change their prediction if it does. Its
//!   *level* is `⌊log₂ depth⌋`.
//! - The *rate* `π` is an element's chance to be drawn. It is about `c/depth`, where `c` is the
//!   draw's *density*.
//! - `U` is an upper bound on the classifier's *excess*, its error less `k*`. `U` comes from
//!   Markov's inequality with a parameter `λ`, the *stake*, and so has a term `ln(1/δ)/λ`.
//! - `L` is a lower bound on the classifier's error. So `k* ≥ L − U`.
//! - A level's *guess* is the fraction of it on which the classifier is thought to be wrong. A good
//!   guess makes `U` tighter.

use super::bounds::{AuditLevel, AuditSample, error_lower_bound, excess_upper_bound};
use super::{Certificate, Certify};

/// The number of levels, for depths up to 2⁵³.
const MAX_LEVELS: usize = 54;

/// The fraction of an audit's `δ` that goes to `U`, the bound on the excess. The rest goes to `L`,
/// the bound on the error. The split is a rough choice, and any split is valid.
const DELTA_FOR_EXCESS: f64 = 0.8;

// The fraction of a level on which the classifier is wrong is guessed as (errors +
// PRIOR_ERRORS)/(draws + PRIOR_DRAWS), and kept between MIN_GUESS and MAX_GUESS. All four are rough
// choices: every guess gives a valid audit, so they only affect the cost.
const PRIOR_DRAWS: f64 = 4.0;
const PRIOR_ERRORS: f64 = 0.5;
const MIN_GUESS: f64 = 0.01;
const MAX_GUESS: f64 = 0.5;

/// Makes the audits of one run, and learns from each draw how often the classifier is wrong.
#[derive(Clone, Debug)]
pub(super) struct Auditor {
    settings: Certify,
    /// The number of audits that have had their share of `δ`.
    pub(super) audit_count: u64,
    /// For each level, the elements of the earlier draws. Each round halves the older counts.
    recent_draws: [f64; MAX_LEVELS],
    /// For each level, the errors among `recent_draws`.
    recent_errors: [f64; MAX_LEVELS],
}

impl Auditor {
    /// An auditor after `audit_count` earlier audits, which is 0 for a new run.
    pub(super) fn new(settings: Certify, audit_count: u64) -> Self {
        Self {
            settings,
            audit_count,
            recent_draws: [0.0; MAX_LEVELS],
            recent_errors: [0.0; MAX_LEVELS],
        }
    }

    /// Whether a draw with the rates `π ≈ c/depth` is worth a share of `δ`. The largest stake is
    /// about `π`, so the term `ln(1/δ)/λ` of `U` is about `ln(1/δ)/c` times the depth. The rule
    /// `c ≥ 2·ln(1/δ)` is a rough choice: a thinner draw seldom passes.
    pub(super) fn is_worth_auditing(&self, c: f64) -> bool {
        c >= -2.0 * libm::log(self.settings.delta)
    }

    /// A level before its draw. It has a rate and a guess, and all its counts are 0.
    pub(super) fn plan_level(&self, level: usize, rate: f64) -> AuditLevel {
        let errors = self.recent_errors[level] + PRIOR_ERRORS;
        let draws = self.recent_draws[level] + PRIOR_DRAWS;
        AuditLevel {
            rate: rate.min(1.0),
            guess: (errors / draws).clamp(MIN_GUESS, MAX_GUESS),
            ..AuditLevel::default()
        }
    }

    /// Takes a draw into account in the guesses of later rounds.
    pub(super) fn learn_from(&mut self, levels: &[AuditLevel]) {
        for i in 0..MAX_LEVELS {
            self.recent_draws[i] /= 2.0;
            self.recent_errors[i] /= 2.0;
        }
        for (i, level) in levels.iter().enumerate() {
            self.recent_draws[i] += level.drawn as f64;
            self.recent_errors[i] += level.errors_drawn as f64;
        }
    }

    /// Audits a draw. `probed_optimum` is the `k*` of the probed elements alone, which is a second
    /// lower bound on `k*`.
    ///
    /// Unless the audit is wanted `in_full`, it is given up as soon as it cannot pass. Its
    /// certificate is then true, but useless.
    pub(super) fn audit(
        &mut self,
        sample: &dyn AuditSample,
        probed_optimum: u64,
        in_full: bool,
    ) -> Certificate {
        // The r-th audit gets δ/(r(r + 1)). These shares sum to δ.
        self.audit_count += 1;
        let r = self.audit_count as f64;
        let delta = self.settings.delta / (r * (r + 1.0));

        let l = error_lower_bound(sample.levels(), (1.0 - DELTA_FOR_EXCESS) * delta).ceil();

        // The audit passes if U ≤ ε·max(L − U, probed_optimum). Solved for U, the first case is U ≤
        // εL/(1 + ε).
        let eps = self.settings.eps;
        let largest_passing_u = (eps / (1.0 + eps) * l).max(eps * probed_optimum as f64);
        let give_up_above = if in_full {
            f64::INFINITY
        } else {
            // The certificate takes ⌊U⌋, so any U under `largest_passing_u + 1` may still pass.
            largest_passing_u + 1.0
        };
        let u = excess_upper_bound(sample, DELTA_FOR_EXCESS * delta, give_up_above);

        let excess = u.floor() as u64;
        let least_k_star = (l as u64).saturating_sub(excess).max(probed_optimum);
        Certificate {
            excess,
            least_k_star,
        }
    }
}
