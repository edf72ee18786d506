//! The optimum over all algorithms, with its frontier and its decision trees, as text and as JSON.

use num_traits::ToPrimitive as _;
use serde_json::{Value as Json, json};

use super::terminal::table;
use crate::exact::optimum::{Goal, Solution, Tradeoff, Tree};
use crate::exact::sequential::Limit;
use crate::problem::Geometry;
use crate::report::typeset::{counted, fraction, number};

/// Larger trees are not shown.
const MOST_LINES: usize = 60;

/// `names` are those of the elements.
pub(crate) fn text(geometry: &Geometry, names: &[String], goal: &Goal, solution: &Solution) -> String {
    let (aim, errs) = match goal {
        Goal::Success { ratio, success } => {
            (format!("error ≤ {ratio}·k* with probability ≥ {success}"), "inputs erred on")
        }
        Goal::ExpectedRatio(ratio) => (format!("mean error ≤ {ratio}·(mean k*)"), "total error"),
    };
    let header = [errs, "family-cost", "mean probes", "on the frontier"].map(str::to_owned).to_vec();
    let rows = solution.deterministic.iter().map(|tree| {
        let mean = number(tree.family_cost as f64 / solution.total as f64);
        vec![
            solution.as_given(tree.errs).to_string(),
            solution.as_given(tree.family_cost).to_string(),
            mean,
            if solution.frontier.contains(tree) { "corner" } else { "" }.to_owned(),
        ]
    });
    let mut parts = vec![
        format!("{} with n = {} and w = {}", counted(solution.inputs as u64, "input"), geometry.n(), geometry.w()),
        format!("Least mean cost of any randomised algorithm, for {aim}: {}", fraction(&solution.cost)),
        format!(
            "\nThe best single decision trees; mixing them gives the lower convex hull:\n{}",
            table(&[header].into_iter().chain(rows).collect::<Vec<_>>())
        ),
    ];
    for (share, tradeoff, tree) in &solution.mixture {
        let mut lines = Vec::new();
        draw(tree, names, "  ", "  ", &mut lines);
        let shown = if lines.len() <= MOST_LINES {
            format!(":\n{}", lines.join("\n"))
        } else {
            format!("; its {} nodes are not shown.", lines.len())
        };
        parts.push(format!(
            "\nWith probability {share}, an optimal algorithm runs the tree of family-cost {}{shown}",
            solution.as_given(tradeoff.family_cost)
        ));
    }
    parts.join("\n")
}

fn draw(tree: &Tree, names: &[String], lead: &str, indent: &str, lines: &mut Vec<String>) {
    match tree {
        Tree::Answer(classifier) if classifier.elements().is_empty() => {
            lines.push(format!("{lead}answer: all negative"))
        }
        Tree::Answer(classifier) => {
            let lowest: Vec<&str> =
                classifier.elements().iter().map(|&element| names[element as usize].as_str()).collect();
            lines.push(format!("{lead}answer: positive on and above {}", lowest.join(", ")));
        }
        Tree::Probe(element, next) => {
            lines.push(format!("{lead}probe {}", names[*element as usize]));
            draw(&next[0], names, &format!("{indent}├ − "), &format!("{indent}│   "), lines);
            draw(&next[1], names, &format!("{indent}└ + "), &format!("{indent}    "), lines);
        }
    }
}

pub(crate) fn json(solution: &Solution) -> Json {
    let sum = |sum: u128| match solution.as_given(sum) {
        whole if whole.is_integer() && whole.to_u64().is_some() => json!(whole.to_u64()),
        other => json!(other.to_f64()),
    };
    let trees = |trees: &[Tradeoff]| -> Vec<Json> {
        trees.iter().map(|tree| json!({"errs": sum(tree.errs), "family_cost": sum(tree.family_cost)})).collect()
    };
    json!({
        "inputs": solution.inputs,
        "is_limit": false,
        "cost": solution.cost.to_f64(),
        "cost_exact": solution.cost.to_string(),
        "deterministic": trees(&solution.deterministic),
        "frontier": trees(&solution.frontier),
    })
}

/// A warning, if the limit says little of the `n` that the user gave.
pub(crate) fn limit_warning(limit: &Limit, n: Option<u64>) -> Option<String> {
    let n = n.filter(|&n| (n as f64) < limit.least_n)?;
    Some(format!(
        "{} is the limit as n/w → ∞, and no lower bound for n = {n}, where no algorithm needs more than {n} probes; \
         the limit is a guide from about n = {}",
        number(limit.cost),
        number(limit.least_n)
    ))
}

pub(crate) fn limit_text(limit: &Limit, n: Option<u64>) -> String {
    let Limit { eps, w, test, cost, .. } = limit;
    let ratio = (eps + num_bigint::BigInt::from(1)).to_f64().unwrap_or(f64::NAN);
    let mut lines = vec![format!(
        "Least mean cost for an expected ratio of {}, as n/w → ∞: {} ({} at each location)",
        number(ratio),
        number(*cost),
        number(cost / *w as f64)
    )];
    lines.push(match limit.paper_bound {
        Some(bound) => {
            format!("Theorem 14 proves wM/8 = {}, which is {} times lower.", number(bound), number(cost / bound))
        }
        None => "Theorem 14 is for γ = 9ε and ε ≤ 0.1 only.".to_owned(),
    });
    lines.push(format!(
        "An optimal algorithm probes each location until one label leads by {}, or with probability {} by {}.",
        test.b,
        number(test.longer),
        test.b + 1
    ));
    lines.extend(limit_warning(limit, n).map(|warning| format!("Note: {warning}.")));
    lines.join("\n")
}

pub(crate) fn limit_json(limit: &Limit, n: Option<u64>) -> Json {
    json!({
        "cost": limit.cost,
        "cost_exact": limit.exact_cost.as_ref().map(ToString::to_string),
        "cost_per_location": limit.cost / limit.w as f64,
        "paper_bound": limit.paper_bound,
        "is_limit": true,
        "limit": "n/w → ∞",
        "n": n,
        "w": limit.w,
        "warning": limit_warning(limit, n),
    })
}
