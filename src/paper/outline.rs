//! The paper's outline: which experiments, checks and figures belong to each result, and its Table 1.

pub(super) const TITLE: &str = "Monotone Classification with Relative Approximations";

pub(super) struct Chapter {
    pub(super) heading: &'static str,
    pub(super) says: &'static str,
    pub(super) illustrations: &'static [&'static str],
    pub(super) experiments: &'static [&'static str],
    /// Its checks go from this one up to the next chapter's first.
    pub(super) first_check: Option<&'static str>,
}

pub(super) const CHAPTERS: &[Chapter] = &[
    Chapter {
        heading: "Section 1: the problem",
        says: "Labels cost a probe each, and the answer is judged against k*, the error of the best monotone classifier. \
               Every bound is in terms of the width w. The paper's source lacks its pictures, so these are drawn anew, and \
               Figure 1 is a reconstruction that agrees with all that the text says of it.",
        illustrations: &["1", "2", "3a", "3b"],
        experiments: &["linear", "a-squared"],
        first_check: Some("figure-1"),
    },
    Chapter {
        heading: "Theorem 1: random probes with elimination",
        says: "RPE errs on at most 2k* elements on average, and the 2 cannot be improved. Its cost is O(w·Log(n/w)); the \
               constant is 2·ln 2 ≈ 1.386, which long boxes approach.",
        illustrations: &["4"],
        experiments: &["rpe-cost", "rpe-noise", "rpe-tight"],
        first_check: Some("proposition-1"),
    },
    Chapter {
        heading: "Section 2.3: testing monotonicity",
        says: "RPE and 2/ξ further samples tell a monotone input from one with k* ≥ ξn. That beats sampling 2√(n/ξ) \
               elements as long as the width is small.",
        illustrations: &[],
        experiments: &["testers"],
        first_check: None,
    },
    Chapter {
        heading: "Theorem 6 and Corollary 7: relative-comparison coresets",
        says: "A weighted sample ranks all monotone classifiers well enough for a ratio of 1 + ε. The proof's constants \
               are generous: scale multiplies its sample sizes, and the proof covers scale ≥ 1/6.",
        illustrations: &[],
        experiments: &["coreset-guarantee", "coreset-cost", "coreset-scale"],
        first_check: Some("proposition-4"),
    },
    Chapter {
        heading: "Theorem 10: an optimal classifier costs Ω(n)",
        says: "On anomaly pairs, success s takes (2s − 1)(3n/8 + 1/4) probes on average, where the paper proves 3n/200 for \
               s > 2/3. The exact search confirms that optimum for small n; beyond, it is what pair-scan attains.",
        illustrations: &[],
        experiments: &["anomaly-pairs"],
        first_check: Some("anomaly-pairs"),
    },
    Chapter {
        heading: "Theorem 13: a constant ratio costs Ω(w·Log(n/((k* + 1)w)))",
        says: "For algorithms that are always within their ratio, counting the leaves of a decision tree gives the \
               constant 1, which binary search all but attains on boxes. Padding carries that over to any k*, and a search \
               among the blocks attains it there. The theorem is about the expected error, where the constant is smaller.",
        illustrations: &["5", "6"],
        experiments: &["padded-boxes"],
        first_check: Some("boxes"),
    },
    Chapter {
        heading: "Theorem 14: a ratio of 1 + ε costs Ω(w/ε²)",
        says: "On Bernoulli locations the sequential test is optimal, at about 0.0155·w/ε². The paper proves wM/8, which \
               is about 90 times lower.",
        illustrations: &[],
        experiments: &["eps-cost", "eps-budget"],
        first_check: Some("bernoulli"),
    },
    Chapter {
        heading: "Appendices, and the other families",
        says: "The sample size for an estimate, and four measures from active learning that are all Ω(w) here.",
        illustrations: &[],
        experiments: &[],
        first_check: Some("lemma-23"),
    },
    Chapter {
        heading: "Beyond the paper: certifying the ratio",
        says: "certify learns a classifier and then audits it with a fresh sample. Its ratio of 1 + ε is proved like the \
               coreset's; its cost is not proved, only measured.",
        illustrations: &[],
        experiments: &["certify"],
        first_check: Some("certify"),
    },
    Chapter {
        heading: "Beyond the paper: its open question",
        says: "Must the cost grow faster than w/ε²? Boxes of Bernoulli locations join the two lower bounds, and might be \
               expected to cost (w/ε²)·Log(locations). With few locations they do. But a ratio of 1 + ε forgives a boundary \
               that is off by a share of about ε(1 − γ)/2γ of the chain, and beyond that certify's cost levels off. That speaks \
               against this one family, and says nothing of families whose noise varies along a chain.",
        illustrations: &[],
        experiments: &["noisy-boxes"],
        first_check: None,
    },
];

/// A row of Table 1.
pub(super) struct Bound {
    pub(super) eps: &'static str,
    pub(super) cost: &'static str,
    pub(super) source: &'static str,
    pub(super) guarantee: &'static str,
    /// None for a method that is only cited.
    pub(super) measures: &'static [Measure],
}

/// An experiment, a condition that selects cells of it, and their cost over the bound's formula.
pub(super) type Measure = [&'static str; 3];

const fn bound(
    [eps, cost, source, guarantee]: [&'static str; 4],
    measures: &'static [Measure],
) -> Bound {
    Bound {
        eps,
        cost,
        source,
        guarantee,
        measures,
    }
}

pub(super) const ONLY_CITED: &str =
    "not measured: the paper only cites this method, and its classifier need not be monotone";

const OVER_THEOREM_13: &str = "probes / (w * Log(n / ((k_star + 1) * w)))";

#[rustfmt::skip]
pub(super) const TABLE_1: &[Bound] = &[
    bound(["any", "Õ(w²/ε²), given k*", "earlier work", "with high probability"],
          &[["a-squared", "algorithm == 'a-squared' and axis < 3", "probes / (w^2 / eps^2)"]]),
    bound(["any", "Õ(w/ε² + min(w², nw/(εk*))), given k*", "earlier work", "with high probability"], &[]),
    bound(["1", "O(w·Log(n/w)) expected", "Theorem 1", "in expectation"],
          &[["rpe-cost", "algorithm == 'rpe'", "probes / (w * Log(n / w))"]]),
    bound(["any", "O((w/ε²)·Log(n/w)·log n)", "Corollary 7", "with high probability"],
          &[["coreset-cost", "n / w >= 1e7", "probes / (scale * w / eps^2 * Log(n / w) * ln(n))"]]),
    bound(["0", "Ω(n)", "Theorem 10", "with probability over 2/3"],
          &[["anomaly-pairs", "algorithm == 'pair-scan' and success > 2/3", "probes / n"]]),
    bound(["constant", "Ω(w·Log(n/((k* + 1)w))) expected", "Theorem 13", "in expectation"],
          &[["padded-boxes", "algorithm == 'bisect' and blocks == 1", OVER_THEOREM_13],
            ["padded-boxes", "algorithm == 'optimal'", OVER_THEOREM_13]]),
    bound(["any", "Ω(w/ε²) expected", "Theorem 14", "in expectation"], &[["eps-cost", "algorithm == 'sprt'", "probes / (w / eps^2)"]]),
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::checks::CHECKS;
    use crate::paper::suite;

    #[test]
    fn the_outline_has_a_place_for_every_experiment_and_check() {
        assert!(
            CHAPTERS
                .iter()
                .flat_map(|chapter| chapter.experiments)
                .copied()
                .eq(suite::names())
        );
        let position = |name| CHECKS.iter().position(|check| check.name == name).unwrap();
        let firsts: Vec<usize> = CHAPTERS
            .iter()
            .filter_map(|chapter| chapter.first_check)
            .map(position)
            .collect();
        assert!(firsts[0] == 0 && firsts.is_sorted());
        assert!(
            TABLE_1
                .iter()
                .flat_map(|row| row.measures)
                .all(|[experiment, ..]| suite::config(experiment).is_ok())
        );
    }
}
