//! What the paper asserts outside its numbered statements, and how each assertion is tested.

/// Where the evidence is.
#[derive(Clone, Copy)]
pub(super) enum Evidence {
    Check(&'static str),
    Experiment(&'static str),
    /// Why there is none.
    Neither(&'static str),
}

use Evidence::{Check, Experiment, Neither};

/// The section, the assertion in our words, and its evidence.
#[rustfmt::skip]
pub(super) const PROSE: &[(&str, &str, Evidence)] = &[
    ("1.1", "the worked examples: k* = 3, w = 6, and one run of RPE", Check("figure-1")),
    ("1.1", "with all labels, an optimal classifier is found in polynomial time", Check("uniform")),
    ("1.1", "all the algorithms run in polynomial time", Neither("trials count probes; the project's benchmark measures time")),
    ("1.2", "matching records is a case of the problem", Neither("it is a use and no theorem; the commands pairs and label do it")),
    ("1.2", "a monotone input need not be linearly separable", Check("figure-2")),
    ("1.3", "given k*, active learning reaches 1 + ε with Õ(w²/ε²) probes", Experiment("a-squared")),
    ("1.3", "a newer method needs Õ(w/ε² + min(w², nw/(εk*)))", Neither("the paper only cites it, and its classifier need not be monotone")),
    ("1.3", "earlier methods can hardly do without k*", Neither("it is an argument about methods, with no statement to test")),
    ("1.3", "the hypercube can be learned from 2^Õ(√d/ξ) samples", Neither("the paper only cites it, and does not use it")),
    ("1.3", "O(√(n/ξ)) probes test monotonicity", Experiment("testers")),
    ("1.4", "the cost of an optimal classifier is Ω(n) even if d = 1 and k* is known", Check("anomaly-pairs")),
    ("1.4", "the width can be anything from 1 to n", Check("boxes")),
    ("1.4", "if k* = 0, RPE finds an optimal classifier", Experiment("rpe-cost")),
    ("1.4", "RPE's cost is optimal up to a constant while k* ≤ (n/w)^(1 − δ)", Experiment("padded-boxes")),
    ("1.4", "the true cost is w/ε², up to logarithms", Experiment("eps-cost")),
    ("1.5", "RPE's classifier is monotone", Check("proposition-1")),
    ("1.5", "estimating one classifier's error takes Ω(n) probes", Check("estimation")),
    ("1.5", "the least weighted error on a coreset is within 1 + ε, whatever Δ is", Check("section-3-6")),
    ("1.5", "the same coreset serves any subclass, such as the linear classifiers", Experiment("linear")),
    ("2.1", "RPE's ratio of 2 is tight", Experiment("rpe-tight")),
    ("2.3", "RPE and 2/ξ samples test monotonicity, and are cheaper if w is small", Experiment("testers")),
    ("3", "BuildCoreset's function meets both inequalities of Problem 2", Check("problem-2")),
    ("3", "its cost grows as Log(n/w)·log n", Experiment("coreset-cost")),
    ("3", "success 1 − 1/n^c costs only a factor c", Check("high-probability")),
    ("3.6", "the union of the chains' coresets is a coreset", Check("section-3-6")),
    ("5.2", "guessing labels does not help", Check("guess-nodes")),
    ("5.2", "the bound carries over to the expected error", Check("theorem-13-expected")),
    ("7", "it is open whether the cost must grow faster than w/ε²", Experiment("noisy-boxes")),
    ("B", "the VC dimension is Ω(w)", Check("vc-dimension")),
    ("B", "so is the disagreement coefficient", Check("disagreement")),
    ("B", "so is the star number", Check("star-number")),
    ("B", "so is the teaching dimension", Check("teaching-dimension")),
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::checks::CHECKS;
    use crate::paper::suite;

    #[test]
    fn all_evidence_exists() {
        for (_, assertion, evidence) in PROSE {
            let exists = match *evidence {
                Check(name) => CHECKS.iter().any(|check| check.name == name),
                Experiment(name) => suite::config(name).is_ok(),
                Neither(why) => why.contains(' '),
            };
            assert!(exists, "{assertion}");
        }
    }

    /// Theorems, lemmas and corollaries share one counter in the paper, and propositions have their own.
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
