//! What each experiment has found, in a sentence or two.
//!
//! A finding says no more than the experiment's claims do, and its measured numbers come from the
//! run. It is shown only if all those claims hold and `--set` has not changed the experiment.
//! Otherwise the page gives the count of the verdicts, and names a claim that does not hold.

use maud::{Markup, html};

use super::experiments::ExperimentResult;
use crate::analysis::Verdict;
use crate::paper::constants::MeasuredConstants;
use crate::report::pages::mathml;

/// What an experiment has shown if all its claims hold.
pub(super) struct Finding {
    pub(super) experiment: &'static str,
    /// Has formulas between dollar signs, and the names of constants between braces.
    pub(super) text: &'static str,
}

pub(super) const FINDINGS: &[Finding] = &[
    Finding {
        experiment: "linear",
        text: "The paper's coreset also serves linear classifiers: with probability $1 - delta$, \
            its line errs at most $1 + eps$ times as often as the best line.",
    },
    Finding {
        experiment: "a-squared",
        text: "The earlier method A², which must be told $k_star$, takes {a-squared} times $w^2 / \
            eps^2$ probes. At the widths that were run, the coreset with its proof's constants \
            mostly takes over a thousand times more.",
    },
    Finding {
        experiment: "rpe-cost",
        text: "On monotone inputs, the paper's algorithm RPE takes {rpe-cost} times $w * Log(n / \
            w)$ probes. That is close to the best possible: that formula is also a lower bound, \
            and binary search takes {bisect-cost} times it.",
    },
    Finding {
        experiment: "rpe-noise",
        text: "Under noise, RPE's expected error stays within $2 * k_star$, and its cost within \
            the same bound as on monotone inputs.",
    },
    Finding {
        experiment: "rpe-tight",
        text: "The factor 2 has little room: on the input of Figure 4, RPE's error is {rpe-error} \
            times $k_star$, and follows $2 - 2 / n$.",
    },
    Finding {
        experiment: "testers",
        text: "Both testers accept every monotone input, and reject a far one with a probability \
            of at least 2/3. At $n == 2^20$ and $xi == 0.1$, the paper's tester is the cheaper up \
            to $w == 256$, and the earlier one from $w == 512$ on.",
    },
    Finding {
        experiment: "coreset-guarantee",
        text: "The coreset keeps its promise: with probability $1 - delta$, the error is at most \
            $(1 + eps) * k_star$.",
    },
    Finding {
        experiment: "coreset-cost",
        text: "The coreset's cost grows as the paper says, but the constant is large: with the \
            proof's sample sizes and $eps == 1$, it still probes all of a chain of $2e5$ points.",
    },
    Finding {
        experiment: "coreset-scale",
        text: "On chains with 20% noise and an $eps$ of 0.5 or 1, a thousandth of the proof's \
            samples is enough for the coreset.",
    },
    Finding {
        experiment: "anomaly-pairs",
        text: "An optimal classifier does cost a fixed share of all labels. To find one with a \
            probability over 2/3, the best algorithm that we know takes {pair-scan} times $n$ \
            probes, where the paper's proof gives 0.015.",
    },
    Finding {
        experiment: "padded-boxes",
        text: "The bound is all but attained: on boxes, binary search comes within 0.1 probes of \
            $Log(n / w)$ for each chain. If the error need only be within $2 * k_star$ on average \
            over the inputs, the optimum on a small padded box is {padded-optimum} times $w * \
            Log(n / ((k_star + 1) * w))$.",
    },
    Finding {
        experiment: "eps-cost",
        text: "On the paper's hard inputs the cost grows as $w / eps^2$, but the constants lie \
            far apart. With $n / w == 1e13$, the constant is {bernoulli-coreset} for the paper's \
            algorithm, {sprt-cost} for the optimal one, and 0.000033 to 0.00017 in the \
            paper's lower bound.",
    },
    Finding {
        experiment: "eps-budget",
        text: "Sampling blindly misses the ratio 1.01, even with as many labels as the optimal \
            algorithm needs to meet it.",
    },
    Finding {
        experiment: "certify",
        text: "The algorithm certify proves a ratio of $1 + eps$ for its own answer, and is right \
            with probability $1 - delta$. On chains, it mostly takes under a hundredth of a \
            single one of the coreset's samples.",
    },
    Finding {
        experiment: "pockets",
        text: "Both logarithms show in the proved lower bound. From 8 locations on, it is from \
            half to all of $w * (Log(n / w) / 3) * log10(1 / delta)$.",
    },
    Finding {
        experiment: "noisy-boxes",
        text: "On boxes of up to 16,384 Bernoulli locations, certify mostly takes at most $16 * w \
            / eps^2$ probes.",
    },
    Finding {
        experiment: "noisy-scales",
        text: "Where the noise has several scales, the proved bound grows as $1 / eps^2$, and the \
            number of scales at most adds to it.",
    },
];

/// What the run has shown of one experiment.
pub(super) fn found(result: &ExperimentResult, constants: &MeasuredConstants) -> Markup {
    let finding = FINDINGS.iter().find(|each| each.experiment == result.name);
    let is_shown = result.counts.worst() == Some(Verdict::Holds) && !result.is_changed;
    if is_shown
        && let Some(finding) = finding
        && let Some(text) = fill_in(finding.text, constants)
    {
        let is_approximate = result.claims.iter().any(|claim| claim.is_approximate);
        return html! {
            (text)
            @if is_approximate { " " small { "(This experiment has an approximate verdict.)" } }
        };
    }
    html! {
        "In " code { (result.name) }
        @if result.is_changed { ", as changed by " code { "--set" } }
        ", " (result.counts.text()) "."
        @if let Some(claim) = result.first_worst_claim() && claim.verdict != Verdict::Holds {
            " " (claim.link())
        }
    }
}

/// Typesets the text of a finding with its constants. `None` if one of them was not measured.
fn fill_in(text: &str, constants: &MeasuredConstants) -> Option<Markup> {
    let mut parts = Vec::new();
    for (position, part) in text.split(['{', '}']).enumerate() {
        if position % 2 == 0 {
            parts.push(mathml::prose(part));
        } else {
            parts.push(html! { strong { (constants.value(part)?) } });
        }
    }
    Some(html! { @for part in parts { (part) } })
}
