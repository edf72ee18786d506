//! The paper's theorems, each with its constant, and with the claims and checks that test it.
//!
//! A *constant* is the factor that `O(…)` or `Ω(…)` hides. The texts have formulas between dollar
//! signs.

use std::collections::BTreeSet;

use crate::paper::constants::{self, Constant};

/// A row of the scoreboard.
pub(super) struct Theorem {
    pub(super) name: &'static str,
    /// What the row is about, in a word or two.
    pub(super) topic: &'static str,
    pub(super) says: &'static str,
    /// The paper's constant.
    pub(super) constant: &'static str,
    /// Where the paper's constant comes from, since most theorems state none.
    pub(super) constant_origin: &'static str,
    pub(super) measured: &'static [Constant],
    /// The claims that would be refuted if the theorem were false with that constant. Controls and
    /// claims of exact values are not among them.
    pub(super) claims: &'static [TestingClaim],
    /// The names of the checks of the theorem.
    pub(super) checks: &'static [&'static str],
}

/// Finds a claim of an experiment by what it says, and not by its title.
pub(super) struct TestingClaim {
    pub(super) experiment: &'static str,
    /// The claim's `statement` in `claims.csv`.
    pub(super) statement: &'static str,
    /// A claim tests the theorem only if all its cells run these algorithms, which `--set` or a
    /// control may change.
    pub(super) algorithms: &'static [&'static str],
}

impl TestingClaim {
    /// Whether this is the claim with a `statement`, on cells that run some `algorithms`.
    pub(super) fn matches(&self, statement: &str, algorithms: &BTreeSet<String>) -> bool {
        let is_allowed = |algorithm: &String| self.algorithms.contains(&algorithm.as_str());
        statement == self.statement && algorithms.iter().all(is_allowed)
    }
}

/// The theorems, in the paper's order.
pub(super) const THEOREMS: &[Theorem] = &[
    Theorem {
        name: "Theorem 1",
        topic: "error",
        says: "The algorithm RPE, random probes with elimination, has an expected error of at \
            most $2 * k_star$.",
        constant: "2",
        constant_origin: "as stated",
        measured: &[constants::RPE_ERROR],
        claims: &[
            TestingClaim {
                experiment: "rpe-noise",
                statement: "E[error] ≤ E[2 * k_star]",
                algorithms: &["rpe"],
            },
            TestingClaim {
                experiment: "rpe-tight",
                statement: "E[ratio] ≤ 2",
                algorithms: &["rpe"],
            },
            TestingClaim {
                experiment: "rpe-cost",
                statement: "always error == 0",
                algorithms: &["rpe"],
            },
        ],
        checks: &["theorem-1-error"],
    },
    Theorem {
        name: "Theorem 1",
        topic: "cost",
        says: "RPE takes $O(w * Log(n / w))$ probes on average.",
        constant: "not stated",
        constant_origin: "a sharper count gives $2 * ln(2)$, about 1.39",
        measured: &[constants::RPE_COST],
        claims: &[
            TestingClaim {
                experiment: "rpe-cost",
                statement: "E[probes] ≤ 2 * ln(2) * w * Log(n / w)",
                algorithms: &["rpe"],
            },
            TestingClaim {
                experiment: "rpe-noise",
                statement: "E[probes] ≤ 2 * ln(2) * w * Log(n / w)",
                algorithms: &["rpe"],
            },
        ],
        checks: &["theorem-1-cost"],
    },
    Theorem {
        name: "Theorem 6",
        topic: "coreset",
        says: "A weighted sample of $O(w / eps^2 * Log(n / w) * ln(n / delta))$ points ranks all \
            monotone classifiers well, with probability $1 - delta$.",
        constant: "24600",
        constant_origin: "from the proof: $6 * 64^2$, for large $n$",
        measured: &[constants::CORESET_SIZE],
        claims: &[
            TestingClaim {
                experiment: "coreset-guarantee",
                statement: "Pr[coreset_distortion <= eps] ≥ 1 - delta",
                algorithms: &["coreset"],
            },
            TestingClaim {
                experiment: "coreset-cost",
                statement: "always coreset_size <= 2 * w * levels * t",
                algorithms: &["coreset"],
            },
        ],
        checks: &["problem-2", "section-3-6"],
    },
    Theorem {
        name: "Corollary 7",
        topic: "upper bound",
        says: "With that sample, an error of $(1 + eps) * k_star$ takes $O(w / eps^2 * Log(n / w) \
            * ln(n))$ probes, with high probability.",
        constant: "36900",
        constant_origin: "from the proof: $9 * 64^2$, for large $n$ and a fixed $delta$",
        measured: &[constants::CORESET_COST],
        claims: &[
            TestingClaim {
                experiment: "coreset-guarantee",
                statement: "Pr[error <= (1 + eps) * k_star] ≥ 1 - delta",
                algorithms: &["coreset"],
            },
            TestingClaim {
                experiment: "eps-cost",
                statement: "Pr[error <= (1 + eps) * k_star] ≥ 1 - delta",
                algorithms: &["coreset"],
            },
            TestingClaim {
                experiment: "coreset-guarantee",
                statement: "always coreset_distortion <= eps and error <= (1 + eps) * k_star",
                algorithms: &["coreset"],
            },
            TestingClaim {
                experiment: "coreset-guarantee",
                statement: "Pr[coreset_distortion <= eps and error <= (1 + eps) * k_star] \
                    ≥ 1 - delta",
                algorithms: &["coreset"],
            },
            TestingClaim {
                experiment: "coreset-cost",
                statement: "always probes <= 3 * w * levels * t",
                algorithms: &["coreset"],
            },
        ],
        checks: &["high-probability"],
    },
    Theorem {
        name: "Theorem 10",
        topic: "lower bound",
        says: "An optimal classifier takes $Ω(n)$ probes on average, for any algorithm that \
            succeeds with a probability over 2/3.",
        constant: "0.015",
        constant_origin: "from the proof: $3 / 200$",
        measured: &[constants::PAIR_SCAN],
        claims: &[TestingClaim {
            experiment: "anomaly-pairs",
            statement: "E[probes] ≥ 3 * n / 200",
            algorithms: &["pair-scan"],
        }],
        checks: &["proposition-5", "lemma-11", "corollary-12"],
    },
    Theorem {
        name: "Theorem 13",
        topic: "lower bound",
        says: "An expected error within a constant times $k_star$ takes $Ω(w * Log(n / ((k_star + \
            1) * w)))$ probes on average.",
        constant: "not stated",
        constant_origin: "a counting argument gives 1 on boxes, where $k_star == 0$",
        measured: &[constants::BISECT_COST, constants::PADDED_OPTIMUM],
        claims: &[
            TestingClaim {
                experiment: "padded-boxes",
                statement: "E[probes] ≥ w * Log(n / w)",
                algorithms: &["bisect", "rpe"],
            },
            TestingClaim {
                experiment: "padded-boxes",
                statement: "E[probes] ≥ boxes * Log(per_box)",
                algorithms: &["bisect", "rpe"],
            },
        ],
        checks: &["theorem-13", "guess-nodes", "theorem-13-expected"],
    },
    Theorem {
        name: "Theorem 14",
        topic: "lower bound",
        says: "An expected error of $(1 + eps) * k_star$ takes $Ω(w / eps^2)$ probes on average, \
            if $eps <= 0.1$ and $n >= w / eps^2 * ln(n)$.",
        constant: "0.00017",
        constant_origin: "from the proof: $1 / 5832$, for small $eps$",
        measured: &[constants::SPRT_COST],
        claims: &[TestingClaim {
            experiment: "eps-cost",
            statement: "E[probes] ≥ w * (1 - gamma^2) / (9 * gamma^2) / 8",
            algorithms: &["sprt"],
        }],
        checks: &["lemma-16"],
    },
];
