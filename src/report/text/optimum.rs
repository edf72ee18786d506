//! The optimum over all algorithms, with its frontier and its decision trees, as text.

use num_traits::ToPrimitive as _;

use super::terminal::table;
use crate::exact::optimum::{Goal, Solution, Tree};
use crate::problem::Instance;
use crate::report::typeset::{counted, fraction};

/// Larger trees are not shown.
const MOST_LINES: usize = 60;

/// `names` are those of the elements.
pub(crate) fn text(inputs: &[Instance], names: &[String], goal: &Goal, solution: &Solution) -> String {
    let (aim, errs) = match goal {
        Goal::Success { ratio, success } => {
            (format!("error ≤ {ratio}·k* with probability ≥ {success}"), "inputs erred on")
        }
        Goal::ExpectedRatio(ratio) => (format!("mean error ≤ {ratio}·(mean k*)"), "total error"),
    };
    let geometry = inputs[0].geometry();
    let header = [errs, "family-cost", "mean probes", "on the frontier"].map(str::to_owned).to_vec();
    let rows = solution.deterministic.iter().map(|tree| {
        let mean = crate::report::typeset::number(tree.family_cost.to_f64().unwrap_or(f64::NAN) / inputs.len() as f64);
        vec![
            tree.errs.to_string(),
            tree.family_cost.to_string(),
            mean,
            if solution.frontier.contains(tree) { "corner" } else { "" }.to_owned(),
        ]
    });
    let mut parts = vec![
        format!("{} with n = {} and w = {}", counted(inputs.len() as u64, "input"), geometry.n(), geometry.w()),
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
            tradeoff.family_cost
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
