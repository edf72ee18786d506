//! What the paper asserts outside its numbered statements, and how each assertion is tested.

use self::TestedBy::{Check, Experiment, Nothing};

/// Something that the paper says in prose.
pub(super) struct Assertion {
    /// The number of the paper's section, or the letter of its appendix.
    pub(super) section: &'static str,
    /// The assertion, in our words.
    pub(super) text: &'static str,
    pub(super) tested_by: TestedBy,
}

/// What tests an assertion.
#[derive(Clone, Copy)]
pub(super) enum TestedBy {
    /// The check of this name.
    Check(&'static str),
    /// The experiment of this name.
    Experiment(&'static str),
    /// Nothing does, for this reason.
    Nothing(&'static str),
}

/// The assertions, in the paper's order.
pub(super) const ASSERTIONS: &[Assertion] = &[
    Assertion {
        section: "1.1",
        text: "the worked examples: k* = 3, w = 6, and one run of RPE",
        tested_by: Check("figure-1"),
    },
    Assertion {
        section: "1.1",
        text: "with all labels, an optimal classifier is found in polynomial time",
        tested_by: Check("uniform"),
    },
    Assertion {
        section: "1.1",
        text: "all the algorithms run in polynomial time",
        tested_by: Nothing("trials count probes; the project's benchmark measures time"),
    },
    Assertion {
        section: "1.2",
        text: "matching records is a case of the problem",
        tested_by: Nothing("it is a use and no theorem; the commands pairs and label do it"),
    },
    Assertion {
        section: "1.2",
        text: "a monotone input need not be linearly separable",
        tested_by: Check("figure-2"),
    },
    Assertion {
        section: "1.3",
        text: "given k*, active learning reaches 1 + ε with Õ(w²/ε²) probes",
        tested_by: Experiment("a-squared"),
    },
    Assertion {
        section: "1.3",
        text: "a newer method needs Õ(w/ε² + min(w², nw/(εk*)))",
        tested_by: Nothing("the paper only cites it, and its classifier need not be monotone"),
    },
    Assertion {
        section: "1.3",
        text: "earlier methods can hardly do without k*",
        tested_by: Nothing("it is an argument about methods, with no statement to test"),
    },
    Assertion {
        section: "1.3",
        text: "the hypercube can be learned from 2^Õ(√d/ξ) samples",
        tested_by: Nothing("the paper only cites it, and does not use it"),
    },
    Assertion {
        section: "1.3",
        text: "O(√(n/ξ)) probes test monotonicity",
        tested_by: Experiment("testers"),
    },
    Assertion {
        section: "1.4",
        text: "the cost of an optimal classifier is Ω(n) even if d = 1 and k* is known",
        tested_by: Check("anomaly-pairs"),
    },
    Assertion {
        section: "1.4",
        text: "the width can be anything from 1 to n",
        tested_by: Check("boxes"),
    },
    Assertion {
        section: "1.4",
        text: "if k* = 0, RPE finds an optimal classifier",
        tested_by: Experiment("rpe-cost"),
    },
    Assertion {
        section: "1.4",
        text: "RPE's cost is optimal up to a constant while k* ≤ (n/w)^(1 − δ)",
        tested_by: Experiment("padded-boxes"),
    },
    Assertion {
        section: "1.4",
        text: "the true cost is w/ε², up to logarithms",
        tested_by: Experiment("eps-cost"),
    },
    Assertion {
        section: "1.5",
        text: "RPE's classifier is monotone",
        tested_by: Check("proposition-1"),
    },
    Assertion {
        section: "1.5",
        text: "estimating one classifier's error takes Ω(n) probes",
        tested_by: Check("estimation"),
    },
    Assertion {
        section: "1.5",
        text: "the least weighted error on a coreset is within 1 + ε, whatever Δ is",
        tested_by: Check("section-3-6"),
    },
    Assertion {
        section: "1.5",
        text: "the same coreset serves any subclass, such as the linear classifiers",
        tested_by: Experiment("linear"),
    },
    Assertion {
        section: "2.1",
        text: "RPE's ratio of 2 is tight",
        tested_by: Experiment("rpe-tight"),
    },
    Assertion {
        section: "2.3",
        text: "RPE and 2/ξ samples test monotonicity, and are cheaper if w is small",
        tested_by: Experiment("testers"),
    },
    Assertion {
        section: "3",
        text: "BuildCoreset's function meets both inequalities of Problem 2",
        tested_by: Check("problem-2"),
    },
    Assertion {
        section: "3",
        text: "its cost grows as Log(n/w)·log n",
        tested_by: Experiment("coreset-cost"),
    },
    Assertion {
        section: "3",
        text: "success 1 − 1/n^c costs only a factor c",
        tested_by: Check("high-probability"),
    },
    Assertion {
        section: "3.6",
        text: "the union of the chains' coresets is a coreset",
        tested_by: Check("section-3-6"),
    },
    Assertion {
        section: "5.2",
        text: "guessing labels does not help",
        tested_by: Check("guess-nodes"),
    },
    Assertion {
        section: "5.2",
        text: "the bound carries over to the expected error",
        tested_by: Check("theorem-13-expected"),
    },
    Assertion {
        section: "7",
        text: "it is open whether a factor of log n can be shaved off the coreset's cost",
        tested_by: Experiment("pockets"),
    },
    Assertion {
        section: "7",
        text: "it is open whether the cost must grow faster than w/ε²",
        tested_by: Experiment("noisy-boxes"),
    },
    Assertion {
        section: "B",
        text: "the VC dimension is Ω(w)",
        tested_by: Check("vc-dimension"),
    },
    Assertion {
        section: "B",
        text: "so is the disagreement coefficient",
        tested_by: Check("disagreement"),
    },
    Assertion {
        section: "B",
        text: "so is the star number",
        tested_by: Check("star-number"),
    },
    Assertion {
        section: "B",
        text: "so is the teaching dimension",
        tested_by: Check("teaching-dimension"),
    },
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::checks::CHECKS;
    use crate::paper::suite;

    #[test]
    fn all_evidence_exists() {
        for assertion in ASSERTIONS {
            let exists = match assertion.tested_by {
                Check(name) => CHECKS.iter().any(|check| check.name == name),
                Experiment(name) => suite::config(name).is_ok(),
                Nothing(why) => why.contains(' '),
            };
            assert!(exists, "{}", assertion.text);
        }
    }

    /// Theorems, lemmas and corollaries share one counter in the paper, and propositions have their
    /// own.
    #[test]
    fn every_numbered_statement_has_a_check_or_a_claim() {
        let kind = |number| match number {
            1 | 6 | 10 | 13 | 14 => "Theorem",
            7 | 12 => "Corollary",
            _ => "Lemma",
        };
        let shared = (1..=23).map(|number| format!("{} {number}", kind(number)));
        let configs: String = suite::names()
            .map(|name| suite::config(name).unwrap().text)
            .collect();
        for statement in shared.chain((1..=5).map(|number| format!("Proposition {number}"))) {
            let is_checked = CHECKS.iter().any(|check| check.statement == statement);
            assert!(
                is_checked || configs.contains(&format!("source = \"{statement}\"")),
                "{statement}"
            );
        }
    }
}
