//! The outline of the page: which experiments, checks and figures belong to each of the paper's
//! results.

/// The title of the paper.
pub(super) const TITLE: &str = "Monotone Classification with Relative Approximations";

/// A part of the page, on one result.
pub(super) struct Chapter {
    pub(super) heading: &'static str,
    /// What a reader needs to know, with formulas between dollar signs. It is shown whatever the
    /// run has found, and so tells only what is defined or proved.
    pub(super) background: &'static str,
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
        heading: "Section 1: the problem, and earlier work",
        background: "Labels cost a probe each, and the answer is judged against $k_star$, the \
            error of the best monotone classifier. Every bound is in terms of the width $w$. The \
            paper's source lacks its pictures, so they are drawn anew, and Figure 1 is a \
            reconstruction that agrees with all that the text says of it.",
        illustrations: &["1", "2", "3a", "3b"],
        experiments: &["linear", "a-squared"],
        first_check: Some("figure-1"),
    },
    Chapter {
        heading: "Theorem 1: random probes with elimination",
        background: "RPE probes a random point, and drops all points whose label would follow \
            from it. The paper proves an expected error of at most $2 * k_star$ for $O(w * Log(n \
            / w))$ probes. Boxes are monotone inputs of $w$ incomparable chains. On long boxes, \
            RPE's exact cost approaches the constant $2 * ln(2)$, which is about 1.386.",
        illustrations: &["4"],
        experiments: &["rpe-cost", "rpe-noise", "rpe-tight"],
        first_check: Some("proposition-1"),
    },
    Chapter {
        heading: "Section 2.3: testing monotonicity",
        background: "A tester must tell a monotone input from a far one, which has $k_star >= xi \
            * n$. The paper's tester runs RPE and takes $2 / xi$ further samples. The earlier one \
            samples $2 * sqrt(n / xi)$ points.",
        illustrations: &[],
        experiments: &["testers"],
        first_check: None,
    },
    Chapter {
        heading: "Theorem 6 and Corollary 7: relative-comparison coresets",
        background: "A coreset is a weighted sample that ranks all monotone classifiers well \
            enough for an error of $(1 + eps) * k_star$. It may fail with probability $delta$. \
            The parameter scale multiplies the sample sizes of the proof, which covers $scale >= \
            1/6$.",
        illustrations: &[],
        experiments: &["coreset-guarantee", "coreset-cost", "coreset-scale"],
        first_check: Some("proposition-4"),
    },
    Chapter {
        heading: "Theorem 10: an optimal classifier costs Ω(n)",
        background: "An input of anomaly pairs is one chain of pairs, in which a single pair \
            differs from the others. The paper's proof gives $3 * n / 200$ probes for a success \
            $s > 2/3$. The algorithm pair-scan takes $(2 * s - 1) * (3 * n / 8 + 1 / 4)$ on \
            average. For small $n$, the exact search of the command lower-bound finds the same \
            optimum; beyond, that is not proved.",
        illustrations: &[],
        experiments: &["anomaly-pairs"],
        first_check: Some("anomaly-pairs"),
    },
    Chapter {
        heading: "Theorem 13: a constant ratio costs Ω(w·Log(n/((k* + 1)w)))",
        background: "For algorithms that are always within their ratio, counting the leaves of a \
            decision tree gives the constant 1 on boxes. Padding grows each point to a block, and \
            so carries that over to any $k_star$. The theorem also covers algorithms that are \
            within their ratio only on average, and these can be cheaper.",
        illustrations: &["5", "6"],
        experiments: &["padded-boxes"],
        first_check: Some("boxes"),
    },
    Chapter {
        heading: "Theorem 14: a ratio of 1 + ε costs Ω(w/ε²)",
        background: "The hard inputs are $w$ Bernoulli locations: stacks of equal points, whose \
            labels are tosses of a slightly biased coin. The paper proves that they take more \
            than $w * M / 8$ probes, where $M == (1 - gamma^2) / (9 * gamma^2)$ and $gamma == 9 * \
            eps$. The optimal algorithm on them is a sequential test, sprt.",
        illustrations: &[],
        experiments: &["eps-cost", "eps-budget"],
        first_check: Some("bernoulli"),
    },
    Chapter {
        heading: "Appendices, and the other families",
        background: "The sample size for an estimate, and four measures from active learning that \
            the paper shows to be $Ω(w)$ here.",
        illustrations: &[],
        experiments: &[],
        first_check: Some("lemma-23"),
    },
    Chapter {
        heading: "Beyond the paper: certifying the ratio",
        background: "The algorithm certify learns a classifier and then audits it with a fresh \
            sample. Its ratio of $1 + eps$ is proved like the coreset's. Its cost is not proved, \
            only measured.",
        illustrations: &[],
        experiments: &["certify"],
        first_check: Some("certify"),
    },
    Chapter {
        heading: "Beyond the paper: can log n be shaved off Corollary 7?",
        background: "For a constant $eps$ and long chains it cannot, as monoprobe's manual \
            proves. A pocket of negatives may hide at each of $Log(n / w)$ scales of each chain, \
            and ruling one out takes about $ln(1 / delta)$ probes. So every algorithm pays $Ω(w * \
            Log(n / w) * ln(1 / delta))$ on some input.",
        illustrations: &[],
        experiments: &["pockets"],
        first_check: None,
    },
    Chapter {
        heading: "Beyond the paper: must 1/ε² multiply the logarithms?",
        background: "The question is open. These experiments try four families that have both a \
            small bias and many places for a boundary, and they say nothing of other families. On \
            boxes of Bernoulli locations, a ratio of $1 + eps$ forgives a boundary that is a \
            little off, which may limit what more locations can cost.",
        illustrations: &[],
        experiments: &["noisy-boxes", "noisy-scales"],
        first_check: None,
    },
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::checks::CHECKS;
    use crate::paper::constants::CONSTANTS;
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
        for constant in CONSTANTS {
            assert!(
                suite::config(constant.experiment).is_ok(),
                "{}",
                constant.name
            );
        }
    }
}
