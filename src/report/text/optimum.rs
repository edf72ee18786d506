//! The optimum over all algorithms, with its frontier and its decision trees, as text and as JSON.

use num_rational::BigRational;
use num_traits::ToPrimitive as _;
use serde_json::{Value as Json, json};

use super::align::aligned_table;
use super::trees::TreePrinter;
use crate::bounds::optimum::{Goal, OptimalAlgorithm, SetSolution, Tradeoff, counts};
use crate::bounds::sequential::SequentialLimit;
use crate::report::typeset::{counted, fraction, number, numbers, one_plus};
use crate::theory::problem::Geometry;

pub(crate) fn text(
    geometry: &Geometry,
    goal: &Goal,
    optimum: &OptimalAlgorithm,
    drawing: &TreePrinter,
) -> String {
    let aim = match goal {
        Goal::Success { ratio, success } => {
            format!("error ≤ {ratio}·k* with probability ≥ {success}")
        }
        Goal::ExpectedRatio(ratio) => format!("mean error ≤ {ratio}·(mean k*)"),
    };
    let cost = optimum
        .exact_cost()
        .map_or_else(|| number(optimum.cost()), |cost| fraction(&cost));
    let (family, details) = match optimum {
        OptimalAlgorithm::Whole(solution) => {
            let errs = if matches!(goal, Goal::Success { .. }) {
                "inputs erred on"
            } else {
                "total error"
            };
            (
                counted(solution.inputs as u64, "input"),
                by_sets(solution, errs, drawing),
            )
        }
        OptimalAlgorithm::ByChain { w, each } => {
            let heading = format!(
                "Each chain is a problem of its own, and costs {}.",
                fraction(&each.cost)
            );
            (
                counted(*w, "independent chain"),
                [vec![heading], by_sets(each, "total error", drawing)].concat(),
            )
        }
        OptimalAlgorithm::ByCounts { w, each } => {
            (counted(*w, "independent chain"), by_counts(each, drawing))
        }
    };
    let head = [
        format!(
            "{family} with n = {} and w = {}",
            geometry.n(),
            geometry.w()
        ),
        format!("Least mean cost of any randomised algorithm, for {aim}: {cost}"),
    ];
    [&head[..], &details].concat().join("\n")
}

fn by_sets(solution: &SetSolution, errs: &str, drawing: &TreePrinter) -> Vec<String> {
    let header = [errs, "family-cost", "mean probes", "on the frontier"]
        .map(str::to_owned)
        .to_vec();
    let is_corner = |tree: &Tradeoff| solution.frontier.contains(tree);
    let is_whole = drawing.shows(solution.deterministic.len());
    let listed: Vec<&Tradeoff> = solution
        .deterministic
        .iter()
        .filter(|tree| is_whole || is_corner(tree))
        .collect();
    let errors = sums(solution, listed.iter().map(|tree| tree.loss));
    let costs = sums(solution, listed.iter().map(|tree| tree.family_cost));
    let means = numbers(
        &listed
            .iter()
            .map(|tree| tree.family_cost as f64 / solution.total as f64)
            .collect::<Vec<_>>(),
    );
    let mut rows = vec![header];
    for (i, tree) in listed.iter().enumerate() {
        let corner = if is_corner(tree) { "corner" } else { "" };
        rows.push(vec![
            errors[i].clone(),
            costs[i].clone(),
            means[i].clone(),
            corner.to_owned(),
        ]);
    }
    let heading = if is_whole {
        "The best single decision trees; mixing them gives the lower convex hull".to_owned()
    } else {
        format!(
            "The corners among the {} best single decision trees; --trees prints all",
            solution.deterministic.len()
        )
    };
    let mut parts = vec![format!("\n{heading}:\n{}", aligned_table(&rows))];
    let mixed_costs = sums(
        solution,
        solution
            .mixture
            .iter()
            .map(|(_, tradeoff, _)| tradeoff.family_cost),
    );
    for ((share, _, tree), cost) in solution.mixture.iter().zip(mixed_costs) {
        let shown = drawing.tree(tree);
        parts.push(format!(
            "\nWith probability {share}, an optimal algorithm runs the tree of family-cost {cost}{shown}"
        ));
    }
    parts
}

/// Weighted sums over a family's inputs: as fractions if those are short, and else as decimals that tell them apart.
fn sums(solution: &SetSolution, sums: impl Iterator<Item = u128>) -> Vec<String> {
    const SHORT_DENOMINATOR_BITS: u64 = 10;
    let exact: Vec<BigRational> = sums.map(|sum| solution.as_given(sum)).collect();
    let decimals = numbers(
        &exact
            .iter()
            .map(|sum| sum.to_f64().unwrap_or(f64::NAN))
            .collect::<Vec<_>>(),
    );
    let shown = |(sum, decimal): (&BigRational, String)| {
        if sum.denom().bits() <= SHORT_DENOMINATOR_BITS {
            sum.to_string()
        } else {
            decimal
        }
    };
    exact.iter().zip(decimals).map(shown).collect()
}

fn by_counts(solution: &counts::CountSolution, drawing: &TreePrinter) -> Vec<String> {
    let mut parts = vec![format!(
        "It was found by counts, in floating point. Each chain costs {}.",
        number(solution.cost)
    )];
    let costs = numbers(
        &solution
            .mixture
            .iter()
            .map(|(_, policy)| policy.cost)
            .collect::<Vec<_>>(),
    );
    for ((share, policy), cost) in solution.mixture.iter().zip(costs) {
        parts.push(format!(
            "\nWith probability {}, an optimal algorithm treats a chain by the rules of mean cost {cost}{}",
            number(*share),
            drawing.rules(solution.states, policy)
        ));
    }
    parts
}

pub(crate) fn json(optimum: &OptimalAlgorithm) -> Json {
    let mut json = json!({
        "inputs": null,
        "is_limit": false,
        "cost": optimum.cost(),
        "cost_exact": optimum.exact_cost().as_ref().map(ToString::to_string),
        "deterministic": null,
        "frontier": null,
    });
    let OptimalAlgorithm::Whole(solution) = optimum else {
        return json;
    };
    let sum = |sum: u128| match solution.as_given(sum) {
        whole if whole.is_integer() && whole.to_u64().is_some() => json!(whole.to_u64()),
        other => json!(other.to_f64()),
    };
    let trees = |trees: &[Tradeoff]| -> Vec<Json> {
        trees
            .iter()
            .map(|tree| json!({"errs": sum(tree.loss), "family_cost": sum(tree.family_cost)}))
            .collect()
    };
    json["inputs"] = json!(solution.inputs);
    json["deterministic"] = json!(trees(&solution.deterministic));
    json["frontier"] = json!(trees(&solution.frontier));
    json
}

/// A warning, if the limit says little of the `n` that the user gave.
pub(crate) fn limit_warning(limit: &SequentialLimit, n: Option<u64>) -> Option<String> {
    let least_n = limit.least_n();
    let n = n.filter(|&n| (n as f64) < least_n)?;
    // Rounded down, so that the printed bound is proved too.
    let bound = (limit.lower_bound(n as f64) * 100.0).floor() / 100.0;
    Some(format!(
        "{} is the limit as n/w → ∞, and no lower bound for n = {n}, where the optimum is only proved to lie between \
         {bound} and {n} probes; from n = {least_n} the limit is at most 1% too high",
        number(limit.cost),
    ))
}

pub(crate) fn limit_text(limit: &SequentialLimit, n: Option<u64>) -> String {
    let SequentialLimit {
        eps, w, test, cost, ..
    } = limit;
    let mut lines = vec![format!(
        "Least mean cost for an expected ratio of {}, as n/w → ∞: {} ({} at each location)",
        one_plus(eps),
        number(*cost),
        number(cost / *w as f64)
    )];
    lines.push(match limit.paper_bound {
        Some(bound) => {
            format!(
                "Theorem 14 proves wM/8 = {}, which is {} times lower.",
                number(bound),
                number(cost / bound)
            )
        }
        None => "Theorem 14 is for γ = 9ε and ε ≤ 0.1 only.".to_owned(),
    });
    lines.push(format!(
        "An optimal algorithm probes each location until one label leads by {}, or with probability {} by {}.",
        test.b,
        number(test.extension_chance),
        test.b + 1
    ));
    lines.extend(limit_warning(limit, n).map(|warning| format!("Note: {warning}.")));
    lines.join("\n")
}

pub(crate) fn limit_json(limit: &SequentialLimit, n: Option<u64>) -> Json {
    json!({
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

/// The keys of the limit, with the cost at this `n` in its place.
pub(crate) fn finite_json(limit: &SequentialLimit, n: u64, optimum: &OptimalAlgorithm) -> Json {
    let mut json = limit_json(limit, Some(n));
    for (key, value) in self::json(optimum).as_object().into_iter().flatten() {
        json[key] = value.clone();
    }
    json["cost_per_location"] = json!(optimum.cost() / limit.w as f64);
    json["limit"] = Json::Null;
    json["warning"] = Json::Null;
    json
}
