//! The output of `lower-bound --every-input`, as text and as JSON.
//!
//! The *minimax cost* is the least mean cost, on its worst input, of any randomised algorithm that
//! meets the goal on every input. It comes with a *mixture* of decision trees that attains it, and
//! with the dual that proves it. The dual gives each input a *prior*, which weighs its cost, and a
//! *price*, which weighs its failures or errors. The *hardest* inputs are those that have either.

use num_rational::BigRational;
use num_traits::Zero as _;
use serde_json::{Value as Json, json};

use crate::bounds::optimum::Goal;
use crate::bounds::optimum::minimax::{Minimax, PricedInput};
use crate::error::quote::{SHORT_TEXT_CHARS, clipped_apart};
use crate::report::text::align::aligned_table;
use crate::report::text::trees::{MAX_LINES, TreePrinter};
use crate::report::typeset::{counted, fraction, in_full, number, superscript, to_float};
use crate::theory::problem::{Geometry, Instance, Label};

/// A fraction is short enough for a table if its denominator has at most this many bits, which is
/// about five digits.
const SHORT_DENOMINATOR_BITS: u64 = 16;

/// The bounds on a cost that is not exact are printed in steps of 1 over this number. That is one
/// digit finer than the search promises.
const BOUND_STEPS: i64 = 10_000_000_000;

/// An input with more elements than this is written by its runs of equal labels, to fit on a line.
const MAX_SINGLE_LABELS: u64 = 40;

/// The minimax cost, the hardest inputs, and an algorithm that attains the cost. `input_names` are
/// in the order of the family's list. If there are none, an input goes by its labels.
pub(crate) fn text(
    goal: &Goal,
    minimax: &Minimax,
    input_names: &[String],
    printer: &TreePrinter,
) -> String {
    let geometry = minimax.inputs[0].instance.geometry();
    let (n, w) = (geometry.n(), geometry.w());
    let inputs = counted(minimax.inputs.len() as u64, "distinct input");
    let requirement = requirement_on_each_input(goal);
    let (answer, cost) = match minimax.exact_cost() {
        Some(cost) => ("exact".to_owned(), fraction(cost)),
        None => (enclosure_text(minimax), number(minimax.cost())),
    };
    let mut lines = vec![
        format!("{inputs} with n = {n} and w = {w}"),
        format!("Question: on every input. Answer: {answer}."),
        format!(
            "Least mean cost of any randomised algorithm on its worst input, for {requirement} on \
             every input: {cost}"
        ),
    ];
    if minimax.upper.is_zero() {
        lines.push("No probe is needed, so no input is hard.".to_owned());
    } else {
        lines.push(hardest_table(goal, minimax, input_names, printer));
    }
    lines.extend(optimal_trees(minimax, printer));
    lines.join("\n")
}

/// What a goal asks of an algorithm on one input.
pub(in crate::report::text) fn requirement_on_each_input(goal: &Goal) -> String {
    match goal {
        Goal::Success { ratio, success } => {
            format!("error ≤ {ratio}·k* with probability ≥ {success}")
        }
        Goal::ExpectedRatio(ratio) => format!("mean error ≤ {ratio}·k*"),
    }
}

/// The two proved bounds, each rounded away from the other.
fn enclosure_text(minimax: &Minimax) -> String {
    let steps = BigRational::from_integer(BOUND_STEPS.into());
    let lower = (&minimax.lower * &steps).floor() / &steps;
    let upper = (&minimax.upper * &steps).ceil() / &steps;
    let [lower, upper] = [lower, upper].map(|bound| in_full(to_float(&bound)));
    format!("exact but for rounding; proved to lie between {lower} and {upper}")
}

/// The inputs that have a prior or a price. Those with the greatest shares of both come first.
fn hardest(minimax: &Minimax) -> Vec<&PricedInput> {
    let prices = minimax.inputs.iter().map(|input| to_float(&input.price));
    let total_price = prices.sum::<f64>().max(f64::MIN_POSITIVE);
    let share = |input: &PricedInput| to_float(&input.prior) + to_float(&input.price) / total_price;
    let mut hardest: Vec<&PricedInput> = minimax.inputs.iter().collect();
    hardest.retain(|input| !input.prior.is_zero() || !input.price.is_zero());
    hardest.sort_by(|a, b| share(b).total_cmp(&share(a)));
    hardest
}

/// A table of the hardest inputs, with a caption that says how to read it.
fn hardest_table(
    goal: &Goal,
    minimax: &Minimax,
    input_names: &[String],
    printer: &TreePrinter,
) -> String {
    let mut listed = hardest(minimax);
    let count = listed.len();
    if !printer.prints(count) {
        listed.truncate(MAX_LINES);
    }
    let short_names = clipped_apart(input_names, SHORT_TEXT_CHARS);
    let priors = column_texts(listed.iter().map(|input| &input.prior));
    let prices = column_texts(listed.iter().map(|input| &input.price));

    let (loss, remark) = match goal {
        Goal::Success { .. } => ("a failure", "no failure is allowed"),
        Goal::ExpectedRatio(_) => ("an error", "only an optimal answer is allowed"),
    };
    let mut rows = vec![
        ["input", "k*", "prior", "price"]
            .map(str::to_owned)
            .to_vec(),
    ];
    for (i, input) in listed.iter().enumerate() {
        let name = match short_names.get(input.position) {
            Some(name) => name.clone(),
            None => short_labels_text(&input.instance),
        };
        let k_star = input.instance.k_star().to_string();
        let mut row = vec![name, k_star, priors[i].clone(), prices[i].clone()];
        if input.allows_no_loss && !input.price.is_zero() {
            row.push(format!("or more, since {remark}"));
        }
        rows.push(row);
    }

    let mut text = format!(
        "\nThe hardest inputs, from one optimal dual. Probes are averaged under the prior, and \
         {loss} on an input is worth its price in probes:\n{}",
        aligned_table(&rows)
    );
    if listed.len() < count {
        let more = count - listed.len();
        text += &format!("\nand {more} more; --trees and --json print all.");
    }
    text
}

/// The texts of numbers that stand together: fractions if all are short, and otherwise decimals.
fn column_texts<'a>(values: impl Iterator<Item = &'a BigRational> + Clone) -> Vec<String> {
    let is_short = |value: &BigRational| value.denom().bits() <= SHORT_DENOMINATOR_BITS;
    if values.clone().all(is_short) {
        values.map(ToString::to_string).collect()
    } else {
        values.map(|value| number(to_float(value))).collect()
    }
}

/// A paragraph for each tree of the mixture, or one sentence if they are too long together.
fn optimal_trees(minimax: &Minimax, printer: &TreePrinter) -> Vec<String> {
    let mixture = &minimax.mixture;
    let nodes = mixture.iter().map(|(_, tree)| tree.node_count()).sum();
    if !printer.prints(nodes) {
        let trees = counted(mixture.len() as u64, "decision tree");
        return vec![format!(
            "\nAn optimal algorithm draws from {trees} with {nodes} nodes in all. --trees prints \
             them."
        )];
    }
    let probabilities = column_texts(mixture.iter().map(|(probability, _)| probability));
    let mut paragraphs = Vec::new();
    for ((_, tree), probability) in mixture.iter().zip(probabilities) {
        paragraphs.push(format!(
            "\nWith probability {probability}, an optimal algorithm runs this tree{}",
            printer.tree_text(tree)
        ));
    }
    paragraphs
}

/// The minimax cost as JSON. `input_names` are as for [`text`].
pub(crate) fn json(minimax: &Minimax, input_names: &[String]) -> Json {
    let mut inputs = Vec::new();
    for input in hardest(minimax) {
        let name = match input_names.get(input.position) {
            Some(name) => name.clone(),
            None => labels_text(&input.instance, |label, count| sign(label).repeat(count)),
        };
        inputs.push(json!({
            "input": name,
            "k_star": input.instance.k_star(),
            "prior": to_float(&input.prior),
            "price": to_float(&input.price),
        }));
    }
    json!({
        "question": "every-input",
        "kind": "exact",
        "inputs": minimax.inputs.len(),
        "is_limit": false,
        "cost": minimax.cost(),
        "cost_exact": minimax.exact_cost().map(ToString::to_string),
        "cost_between": minimax.enclosure(),
        "hardest": inputs,
    })
}

/// An input's labels, as in `−−+ −++`. A long input has the length of each run as an exponent.
fn short_labels_text(input: &Instance) -> String {
    let is_long = input.geometry().n() > MAX_SINGLE_LABELS;
    labels_text(input, |label, count| {
        if is_long && count > 1 {
            format!("{}{}", sign(label), superscript(&count.to_string()))
        } else {
            sign(label).repeat(count)
        }
    })
}

/// An input's labels in the order of its elements, with a space between two chains. `run_text`
/// writes a run of equal labels, given its length.
fn labels_text(input: &Instance, run_text: impl Fn(Label, usize) -> String) -> String {
    let lengths = match input.geometry() {
        Geometry::Chains(chains) => chains.spans().map(|span| span.len).collect(),
        Geometry::Points(points) => vec![points.n()],
    };
    let mut labels = input.labels();
    let mut words = Vec::new();
    for length in lengths {
        let word: Vec<Label> = labels.by_ref().take(length as usize).collect();
        let runs = word.chunk_by(Label::eq);
        words.push(String::from_iter(
            runs.map(|run| run_text(run[0], run.len())),
        ));
    }
    words.join(" ")
}

fn sign(label: Label) -> &'static str {
    if label.is_positive() { "+" } else { "−" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_that_differ_are_printed_rounded_outwards() {
        let minimax = Minimax {
            lower: "2/3".parse().unwrap(),
            upper: "2000000000001/3000000000000".parse().unwrap(),
            mixture: Vec::new(),
            inputs: Vec::new(),
        };
        assert!(enclosure_text(&minimax).ends_with("between 0.6666666666 and 0.6666666667"));
        assert_eq!(json(&minimax, &[])["cost_exact"], Json::Null);
    }
}
