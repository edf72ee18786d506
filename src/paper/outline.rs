//! The outline of the page: which experiments, checks and figures belong to each of the paper's
//! results.

/// The title of the paper.
pub(super) const TITLE: &str = "Monotone Classification with Relative Approximations";

/// A part of the page, on one result.
pub(super) struct Chapter {
    pub(super) heading: &'static str,
    /// The paragraph under the heading.
    pub(super) introduction: &'static str,
    /// The numbers of the paper's figures that the chapter shows.
    pub(super) illustrations: &'static [&'static str],
    /// The names of the chapter's experiments.
    pub(super) experiments: &'static [&'static str],
    /// The name of the chapter's first check. The chapter has all checks up to the next chapter's
    /// first, or no checks if this is `None`.
    pub(super) first_check: Option<&'static str>,
}

/// The chapters, in the paper's order.
pub(super) const CHAPTERS: &[Chapter] = &[
    Chapter {
        heading: "Section 1: the problem",
        introduction: "Labels cost a probe each, and the answer is judged against k*, the error of \
                       the best monotone classifier. Every bound is in terms of the width w. The \
                       paper's source lacks its pictures, so these are drawn anew, and Figure 1 is \
                       a reconstruction that agrees with all that the text says of it.",
        illustrations: &["1", "2", "3a", "3b"],
        experiments: &["linear", "a-squared"],
        first_check: Some("figure-1"),
    },
    Chapter {
        heading: "Theorem 1: random probes with elimination",
        introduction: "RPE errs on at most 2k* elements on average, and the 2 cannot be improved. \
                       Its cost is O(w·Log(n/w)); the constant is 2·ln 2 ≈ 1.386, which long boxes \
                       approach.",
        illustrations: &["4"],
        experiments: &["rpe-cost", "rpe-noise", "rpe-tight"],
        first_check: Some("proposition-1"),
    },
    Chapter {
        heading: "Section 2.3: testing monotonicity",
        introduction: "RPE and 2/ξ further samples tell a monotone input from one with k* ≥ ξn. \
                       That beats sampling 2√(n/ξ) elements as long as the width is small.",
        illustrations: &[],
        experiments: &["testers"],
        first_check: None,
    },
    Chapter {
        heading: "Theorem 6 and Corollary 7: relative-comparison coresets",
        introduction: "A weighted sample ranks all monotone classifiers well enough for a ratio of \
                       1 + ε. The proof's constants are generous: scale multiplies its sample \
                       sizes, and the proof covers scale ≥ 1/6.",
        illustrations: &[],
        experiments: &["coreset-guarantee", "coreset-cost", "coreset-scale"],
        first_check: Some("proposition-4"),
    },
    Chapter {
        heading: "Theorem 10: an optimal classifier costs Ω(n)",
        introduction: "On anomaly pairs, success s takes (2s − 1)(3n/8 + 1/4) probes on average, \
                       where the paper proves 3n/200 for s > 2/3. The exact search confirms that \
                       optimum for small n; beyond, it is what pair-scan attains.",
        illustrations: &[],
        experiments: &["anomaly-pairs"],
        first_check: Some("anomaly-pairs"),
    },
    Chapter {
        heading: "Theorem 13: a constant ratio costs Ω(w·Log(n/((k* + 1)w)))",
        introduction: "For algorithms that are always within their ratio, counting the leaves of a \
                       decision tree gives the constant 1, which binary search all but attains on \
                       boxes. Padding carries that over to any k*, and a search among the blocks \
                       attains it there. The theorem is about the expected error, where the \
                       constant is smaller.",
        illustrations: &["5", "6"],
        experiments: &["padded-boxes"],
        first_check: Some("boxes"),
    },
    Chapter {
        heading: "Theorem 14: a ratio of 1 + ε costs Ω(w/ε²)",
        introduction: "On Bernoulli locations the sequential test is optimal, at about \
                       0.0155·w/ε². The paper proves wM/8, which is about 90 times lower.",
        illustrations: &[],
        experiments: &["eps-cost", "eps-budget"],
        first_check: Some("bernoulli"),
    },
    Chapter {
        heading: "Appendices, and the other families",
        introduction: "The sample size for an estimate, and four measures from active learning \
                       that are all Ω(w) here.",
        illustrations: &[],
        experiments: &[],
        first_check: Some("lemma-23"),
    },
    Chapter {
        heading: "Beyond the paper: certifying the ratio",
        introduction: "certify learns a classifier and then audits it with a fresh sample. Its \
                       ratio of 1 + ε is proved like the coreset's; its cost is not proved, only \
                       measured.",
        illustrations: &[],
        experiments: &["certify"],
        first_check: Some("certify"),
    },
    Chapter {
        heading: "Beyond the paper: can log n be shaved off Corollary 7?",
        introduction: "Not for a constant ε. A pocket of negatives may hide at each of Log(n/w) \
                       scales of each chain, and ruling one out takes log(1/δ) probes. So every \
                       algorithm pays Ω(w·Log(n/w)·log(1/δ)) on some input.",
        illustrations: &[],
        experiments: &["pockets"],
        first_check: None,
    },
    Chapter {
        heading: "Beyond the paper: must 1/ε² multiply the logarithms?",
        introduction: "None of the four families here shows it. On boxes of Bernoulli locations the \
                       cost grows with the first few locations, and then levels off, since a ratio \
                       of 1 + ε forgives a boundary that is a little off. Where the noise has \
                       several scales, the proved bound grows as 1/ε², but not with their number. \
                       That says nothing of other families.",
        illustrations: &[],
        experiments: &["noisy-boxes", "noisy-scales"],
        first_check: None,
    },
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::checks::CHECKS;
    use crate::paper::{suite, table1};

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
            table1::BOUNDS
                .iter()
                .flat_map(|row| row.measurements)
                .all(|measurement| suite::config(measurement.experiment).is_ok())
        );
    }
}
