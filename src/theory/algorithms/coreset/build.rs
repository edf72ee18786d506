//! BuildCoreset on one chain (Section 3.5), with the paper's names for its sets.
//!
//! The *coreset* `Z` is a weighted sample, on which a best fit is almost optimal. The recursion
//! samples ever more densely towards the good thresholds. A *draw* is one uniform choice of an
//! element, with replacement.
//!
//! `h^τ` is the classifier that is positive above the threshold `τ`. One *level* of the recursion
//! works on an interval `P` of the chain:
//!
//! 1. It probes a sample `S_1` of `t` draws, which gives an estimate `G_1` of each `h^τ`'s error.
//! 2. It finds `α` and `β`, the least and the greatest threshold whose estimate is low.
//! 3. It splits `P` into `P_α` at `α`, `P_mid` in `(α, β]`, and the other elements `P_rest`.
//! 4. It adds weighted samples of `P_rest` and `P_α` to the coreset `Z`, and goes on with `P_mid`.

use std::ops::Range;

use crate::error::Result;
use crate::theory::algorithms::subroutines::sampling::{
    RankSet, one_interval, probe_sample, set_size,
};
use crate::theory::problem::{Chain, Draws, LabelCounts, Oracle, Vote};
use crate::theory::random::Random;

/// The coreset `Z`: a sample whose elements have weights.
#[derive(Debug, Default)]
pub(crate) struct WeightedSample {
    pub(crate) votes: Vec<Vote>,
    /// `|Z|`, counting an element as often as it was drawn.
    pub(crate) size: u64,
}

/// What one level of the recursion sampled, and how it split its elements. The sets are ranks.
#[derive(Clone, Debug)]
#[cfg_attr(
    not(feature = "harness"),
    expect(dead_code, reason = "only the checks look at it")
)]
pub(crate) struct RecursionLevel {
    /// `P`, the elements that the level works on.
    pub(crate) p: Range<u64>,
    /// The sample `S_1`: the first rank of each location drawn, and the labels seen there.
    pub(crate) s1: Vec<(u64, LabelCounts)>,
    /// `P_α`, the elements at `α`.
    pub(crate) p_alpha: Range<u64>,
    /// `P_mid`, the elements in `(α, β]`, which the next level works on.
    pub(crate) p_mid: Range<u64>,
}

/// Adds the coreset of one chain to `Z`.
pub(super) struct ChainCoresetBuilder<'a, 'o> {
    pub(super) chain: Chain<'a>,
    /// `φ = ε/64`: every estimate of an error on `P` is to be within `φ·|P|`.
    pub(super) phi: f64,
    /// Whether neighbouring votes of one sign are merged, which saves memory. If no other chain is
    /// comparable with this one, a best threshold never lies between two such votes: moving it past
    /// one of them would lower the error.
    pub(super) merges_votes: bool,
    pub(super) oracle: &'a mut Oracle<'o>,
    pub(super) rng: &'a mut Random,
    pub(super) z: &'a mut WeightedSample,
}

impl ChainCoresetBuilder<'_, '_> {
    /// Runs BuildCoreset. `sample_size` gives the `t` for a `|P|`, and `observe` is shown each
    /// level that samples. The recursion on `P_mid` comes last, so it is a loop.
    pub(super) fn build(
        &mut self,
        sample_size: impl Fn(u64) -> u64,
        observe: &mut dyn FnMut(RecursionLevel),
    ) -> Result<()> {
        let mut p = 0..self.chain.len();
        while !p.is_empty() {
            let whole = one_interval(&p);
            let t = sample_size(set_size(&whole));
            // The recursion ends when P is no larger than a sample, and goes into Z whole.
            if set_size(&whole) <= t {
                return self.add_sample(&whole, t);
            }
            let s1 = self.draw_s1(&whole, t)?;
            let (p_alpha, p_mid) = self.split(&p, &s1, t);
            let p_rest = [p.start..p_alpha.start, p_mid.end..p.end];
            self.add_sample(&p_rest, t)?;
            self.add_sample(&one_interval(&p_alpha), t)?;
            observe(RecursionLevel {
                p,
                s1,
                p_alpha,
                p_mid: p_mid.clone(),
            });
            p = p_mid;
        }
        Ok(())
    }

    /// Probes the `t` draws from `P` that give the estimate `G_1`. They do not go into `Z`.
    fn draw_s1(&mut self, p: &RankSet, t: u64) -> Result<Vec<(u64, LabelCounts)>> {
        // A sample by count has an entry for each location, and t may be far too large to reserve.
        let is_by_count = self.oracle.can_probe_by_count(self.chain);
        let mut s1 = Vec::with_capacity(if is_by_count { 1 } else { t as usize });
        let record = |rank, counts| s1.push((rank, counts));
        probe_sample(
            self.chain,
            p,
            Draws::Uniform(t),
            self.oracle,
            self.rng,
            record,
        )?;
        Ok(s1)
    }

    /// Finds `P_α` and `P_mid` (Section 3.2). `α` and `β` are the least and the greatest threshold
    /// `τ` that is *low*, which means `G_1(h^τ) < |P|·(1/4 − φ)`. If none is, both sets are empty.
    ///
    /// `G_1` changes only at sampled locations. So `α` is `−∞` or sampled, but `β` is the last
    /// location *before* a sampled one.
    fn split(&self, p: &Range<u64>, s1: &[(u64, LabelCounts)], t: u64) -> (Range<u64>, Range<u64>) {
        // G_1 is |P|/t times the errors on the sample, so |P| cancels.
        let is_low = |errors: u64| (errors as f64) < t as f64 * (0.25 - self.phi);
        let empty = p.start..p.start;

        // Start at τ = −∞, which calls everything positive.
        let mut errors: u64 = s1.iter().map(|(_, counts)| counts.negatives).sum();
        // `p_alpha` is `None` until a low threshold is found. No element lies at α = −∞.
        let mut p_alpha = if is_low(errors) {
            Some(empty.clone())
        } else {
            None
        };
        // The first rank above β, for the greatest low threshold β so far.
        let mut past_beta = p.start;

        // Raise τ over each sampled location in turn; `s1` ascends by rank. If τ is low just below
        // the location, then β reaches up to it. If τ is low at the location, then β reaches the
        // end of P, unless a later location corrects that.
        for &(rank, counts) in s1 {
            if is_low(errors) {
                past_beta = rank;
            }
            errors = errors + counts.positives - counts.negatives;
            if is_low(errors) {
                if p_alpha.is_none() {
                    p_alpha = Some(self.chain.location(rank));
                }
                past_beta = p.end;
            }
        }
        let p_alpha = p_alpha.unwrap_or(empty);
        let p_mid = p_alpha.end..past_beta;
        (p_alpha, p_mid)
    }

    /// Adds `t` draws from a set to `Z`, each of weight `|set|/t`. A set of at most `t` elements is
    /// added whole, with weights of 1.
    fn add_sample(&mut self, set: &RankSet, t: u64) -> Result<()> {
        let size = set_size(set);
        if size == 0 {
            return Ok(());
        }
        let draws = if size <= t {
            Draws::All
        } else {
            Draws::Uniform(t)
        };
        let draw_count = t.min(size);
        // Weights are integers, in which `Vote::UNIT` stands for 1.
        let weight = Vote::UNIT * i128::from(size) / i128::from(draw_count);

        let chain = self.chain;
        let merges_votes = self.merges_votes;
        let votes = &mut self.z.votes;
        let mut last_kind = None;
        probe_sample(chain, set, draws, self.oracle, self.rng, |rank, counts| {
            let lead = counts.positives as i64 - counts.negatives as i64;
            let gain = i128::from(lead) * weight;
            // Two votes merge only if they have one sign, and lie in one interval of the set.
            let kind = Some((lead.signum(), set[0].contains(&rank)));
            match votes.last_mut() {
                Some(vote) if merges_votes && kind == last_kind => vote.gain += gain,
                _ => votes.push(Vote {
                    element: chain.element(rank),
                    gain,
                }),
            }
            last_kind = kind;
        })?;
        self.z.size += draw_count;
        Ok(())
    }
}
