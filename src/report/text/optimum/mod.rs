//! The output of `lower-bound`, as text and as JSON: the least cost of any algorithm on average
//! over a family, and the limit of that cost as n/w → ∞. [`every_input`] has the minimax cost.
//!
//! A *decision tree* is a deterministic algorithm. Its *family-cost* is its probes, summed over the
//! family's inputs with their weights. Its *loss* is the weight of the inputs on which it fails or,
//! if the goal is an expected ratio, its total error. A randomised algorithm mixes trees, and so
//! reaches the lower convex hull of their points (loss, family-cost), which is the *frontier*.
//!
//! A *policy* is a decision tree that goes only by the counts of labels seen at each location.
//!
//! The *limit* is for the family `bernoulli`, whose locations are positive at the rate `(1 − γ)/2`
//! or `(1 + γ)/2`, and for a mean error of at most `1 + ε` times the mean `k*`. A label's *lead* is
//! how many more times it was seen than the other label. `wM/8` is the lower bound in the proof of
//! the paper's Theorem 14, which defines `M`.
//!
//! An `OptimalAlgorithm` was found in one of three ways. `Whole` is exact, for the whole family.
//! `ByChain` is exact, for one chain, and is run on each of `w` independent chains. `ByCounts` is
//! for one chain too, but with policies and in floating point. The exact searches return a
//! `SetSolution`, in which a `Tradeoff` is one tree's loss and family-cost, and the `mixture` is
//! the one or two trees of an optimal algorithm, with their probabilities.

pub(crate) mod every_input;

use num_rational::BigRational;
use num_traits::ToPrimitive as _;
use serde_json::{Value as Json, json};

use super::align::aligned_table;
use super::trees::TreePrinter;
use crate::bounds::optimum::{Goal, OptimalAlgorithm, SetSolution, Tradeoff, counts};
use crate::bounds::sequential::SequentialLimit;
use crate::report::typeset::{counted, fraction, number, numbers, one_plus, to_float};
use crate::theory::problem::Geometry;

/// A fraction is short enough to read if its denominator has at most this many bits, which is
/// about three digits.
const SHORT_DENOMINATOR_BITS: u64 = 10;

/// The sentence by which a reader tells these results from those that hold on every input.
const AVERAGE_QUESTION: &str = "Question: on average under the family's prior.";

/// The least cost for a goal, and an algorithm that attains it.
pub(crate) fn text(
    geometry: &Geometry,
    goal: &Goal,
    optimum: &OptimalAlgorithm,
    printer: &TreePrinter,
) -> String {
    let family = match optimum {
        OptimalAlgorithm::Whole(solution) => counted(solution.inputs as u64, "input"),
        OptimalAlgorithm::ByChain { w, .. } | OptimalAlgorithm::ByCounts { w, .. } => {
            counted(*w, "independent chain")
        }
    };
    let requirement = match goal {
        Goal::Success { ratio, success } => {
            format!("error ≤ {ratio}·k* with probability ≥ {success}")
        }
        Goal::ExpectedRatio(ratio) => format!("mean error ≤ {ratio}·(mean k*)"),
    };
    let cost = match optimum.exact_cost() {
        Some(cost) => fraction(&cost),
        None => number(optimum.cost()),
    };
    let (n, w) = (geometry.n(), geometry.w());
    let mut lines = vec![
        format!("{family} with n = {n} and w = {w}"),
        format!("{AVERAGE_QUESTION} Answer: exact."),
        format!("Least mean cost of any randomised algorithm, for {requirement}: {cost}"),
    ];

    match optimum {
        OptimalAlgorithm::Whole(solution) => {
            let loss_heading = match goal {
                Goal::Success { .. } => "inputs erred on",
                Goal::ExpectedRatio(_) => "total error",
            };
            lines.push(tradeoff_table(solution, loss_heading, printer));
            lines.extend(optimal_trees(solution, printer));
        }
        OptimalAlgorithm::ByChain { each, .. } => {
            let cost = fraction(&each.cost);
            lines.push(format!(
                "Each chain is a problem of its own, and costs {cost}."
            ));
            lines.push(tradeoff_table(each, "total error", printer));
            lines.extend(optimal_trees(each, printer));
        }
        OptimalAlgorithm::ByCounts { each, .. } => {
            let cost = number(each.cost);
            lines.push(format!(
                "It was found by counts, in floating point. Each chain costs {cost}."
            ));
            lines.extend(optimal_policies(each, printer));
        }
    }
    lines.join("\n")
}

/// A table of the loss and the cost of the best single decision trees. If the trees are too many to
/// print, it has only the corners of their lower convex hull.
fn tradeoff_table(solution: &SetSolution, loss_heading: &str, printer: &TreePrinter) -> String {
    let is_corner = |tree: &Tradeoff| solution.frontier.contains(tree);
    let tree_count = solution.deterministic.len();
    let lists_all = printer.prints(tree_count);
    let listed: Vec<&Tradeoff> = solution
        .deterministic
        .iter()
        .filter(|tree| lists_all || is_corner(tree))
        .collect();

    let losses = sum_texts(solution, listed.iter().map(|tree| tree.loss));
    let costs = sum_texts(solution, listed.iter().map(|tree| tree.family_cost));
    // `solution.total` is the total weight of the inputs, in the same units as a family-cost.
    let mean_probes: Vec<f64> = listed
        .iter()
        .map(|tree| tree.family_cost as f64 / solution.total as f64)
        .collect();
    let mean_probes = numbers(&mean_probes);

    let header = [
        loss_heading,
        "family-cost",
        "mean probes",
        "on the frontier",
    ];
    let mut rows = vec![header.map(str::to_owned).to_vec()];
    for (i, tree) in listed.iter().enumerate() {
        let corner = if is_corner(tree) { "corner" } else { "" };
        rows.push(vec![
            losses[i].clone(),
            costs[i].clone(),
            mean_probes[i].clone(),
            corner.to_owned(),
        ]);
    }
    let caption = if lists_all {
        "The best single decision trees; mixing them gives the lower convex hull".to_owned()
    } else {
        format!("The corners among the {tree_count} best single decision trees; --trees prints all")
    };
    format!("\n{caption}:\n{}", aligned_table(&rows))
}

/// A paragraph for each of the decision trees among which an optimal algorithm chooses at random.
fn optimal_trees(solution: &SetSolution, printer: &TreePrinter) -> Vec<String> {
    let mixture = &solution.mixture;
    let costs = mixture.iter().map(|(_, tradeoff, _)| tradeoff.family_cost);
    let cost_texts = sum_texts(solution, costs);
    let mut paragraphs = Vec::new();
    for (choice, cost) in mixture.iter().zip(cost_texts) {
        let (probability, _, tree) = choice;
        paragraphs.push(format!(
            "\nWith probability {probability}, an optimal algorithm runs the tree of family-cost \
             {cost}{}",
            printer.tree_text(tree)
        ));
    }
    paragraphs
}

/// A paragraph for each of the policies among which an optimal algorithm chooses at random.
fn optimal_policies(solution: &counts::CountSolution, printer: &TreePrinter) -> Vec<String> {
    let mixture = &solution.mixture;
    let costs: Vec<f64> = mixture.iter().map(|(_, policy)| policy.cost).collect();
    let mut paragraphs = Vec::new();
    for ((probability, policy), cost) in mixture.iter().zip(numbers(&costs)) {
        paragraphs.push(format!(
            "\nWith probability {}, an optimal algorithm treats a chain by the rules of mean cost \
             {cost}{}",
            number(*probability),
            printer.policy_text(solution.states, policy)
        ));
    }
    paragraphs
}

/// The texts of weighted sums over a family's inputs: fractions where the denominator is short, and
/// otherwise decimals that tell the sums apart.
fn sum_texts(solution: &SetSolution, sums: impl Iterator<Item = u128>) -> Vec<String> {
    // The search scales the inputs' weights to integers. `as_given` undoes that scaling.
    let fractions: Vec<BigRational> = sums.map(|sum| solution.as_given(sum)).collect();
    let floats: Vec<f64> = fractions.iter().map(to_float).collect();
    let mut texts = numbers(&floats);
    for (text, fraction) in texts.iter_mut().zip(&fractions) {
        if fraction.denom().bits() <= SHORT_DENOMINATOR_BITS {
            *text = fraction.to_string();
        }
    }
    texts
}

/// The least cost as JSON. The best decision trees are listed only for a family that was solved
/// as a whole.
pub(crate) fn json(optimum: &OptimalAlgorithm) -> Json {
    let mut json = json!({
        "question": "average",
        "kind": "exact",
        "inputs": null,
        "is_limit": false,
        "cost": optimum.cost(),
        "cost_exact": optimum.exact_cost().as_ref().map(ToString::to_string),
        "deterministic": null,
        "frontier": null,
    });
    if let OptimalAlgorithm::Whole(solution) = optimum {
        json["inputs"] = json!(solution.inputs);
        json["deterministic"] = tradeoffs_json(solution, &solution.deterministic);
        json["frontier"] = tradeoffs_json(solution, &solution.frontier);
    }
    json
}

/// An array with the loss and the cost of each tree.
fn tradeoffs_json(solution: &SetSolution, trees: &[Tradeoff]) -> Json {
    let mut objects = Vec::new();
    for tree in trees {
        objects.push(json!({
            "errs": sum_json(solution, tree.loss),
            "family_cost": sum_json(solution, tree.family_cost),
        }));
    }
    Json::Array(objects)
}

/// A weighted sum over a family's inputs: an integer if it is one, and otherwise a float.
fn sum_json(solution: &SetSolution, sum: u128) -> Json {
    let sum = solution.as_given(sum);
    match sum.to_u64() {
        Some(integer) if sum.is_integer() => json!(integer),
        _ => json!(sum.to_f64()),
    }
}

/// A warning if the user gave an `n` that is too small for the limit to say much about it.
pub(crate) fn limit_warning(limit: &SequentialLimit, n: Option<u64>) -> Option<String> {
    // From `least_n` elements on, the limit is a good estimate of the optimum.
    let least_n = limit.least_n();
    let n = n.filter(|&n| (n as f64) < least_n)?;
    // The bound is rounded down to two decimals, so that the printed bound is proved too.
    let bound = (limit.lower_bound(n as f64) * 100.0).floor() / 100.0;
    Some(format!(
        "{} is the limit as n/w → ∞, and no lower bound for n = {n}, where the optimum is only \
         proved to lie between {bound} and {n} probes; from n = {least_n} the limit is at most 1% \
         too high",
        number(limit.cost),
    ))
}

/// The limit of the least cost, how it compares with Theorem 14, and an algorithm that attains it.
pub(crate) fn limit_text(limit: &SequentialLimit, n: Option<u64>) -> String {
    let mut lines = vec![format!("{AVERAGE_QUESTION} Answer: a limit.")];
    lines.push(format!(
        "Least mean cost for an expected ratio of {}, as n/w → ∞: {} ({} at each location)",
        one_plus(&limit.eps),
        number(limit.cost),
        number(limit.cost / limit.w as f64)
    ));
    lines.push(match limit.paper_bound {
        Some(bound) => format!(
            "Theorem 14 proves wM/8 = {}, which is {} times lower.",
            number(bound),
            number(limit.cost / bound)
        ),
        None => "Theorem 14 is for γ = 9ε and ε ≤ 0.1 only.".to_owned(),
    });
    // `limit.test` is the rule for when to stop probing a location, and `b` is the smaller of its
    // two leads.
    let lead = limit.test.b;
    lines.push(format!(
        "An optimal algorithm probes each location until one label leads by {lead}, or with \
         probability {} by {}.",
        number(limit.test.extension_chance),
        lead + 1
    ));
    if let Some(warning) = limit_warning(limit, n) {
        lines.push(format!("Note: {warning}."));
    }
    lines.join("\n")
}

/// The limit of the least cost as JSON.
pub(crate) fn limit_json(limit: &SequentialLimit, n: Option<u64>) -> Json {
    json!({
        "question": "average",
        "kind": "limit",
        "cost": limit.cost,
        "cost_exact": limit.exact_cost.as_ref().map(ToString::to_string),
        "limit_cost": limit.cost,
        "cost_per_location": limit.cost / limit.w as f64,
        "paper_bound": limit.paper_bound,
        "is_limit": true,
        "limit": "n/w → ∞",
        "n": n,
        "w": limit.w,
        "warning": limit_warning(limit, n),
    })
}

/// The least cost at a finite `n`, for a family that also has a limit. The object has the keys of
/// both [`limit_json`] and [`json()`], and only `limit_cost` still holds the limit.
pub(crate) fn finite_json(limit: &SequentialLimit, n: u64, optimum: &OptimalAlgorithm) -> Json {
    let mut merged = limit_json(limit, Some(n));
    if let Json::Object(fields) = json(optimum) {
        for (key, value) in fields {
            merged[key] = value;
        }
    }
    merged["cost_per_location"] = json!(optimum.cost() / limit.w as f64);
    merged["limit"] = Json::Null;
    merged["warning"] = Json::Null;
    merged
}
