//! Lists the inputs on which a goal must hold: all that a family can draw, each once. How likely an
//! input is plays no part, as long as it can occur.
//!
//! A family gives either a list of weighted inputs, or *rows of rates*. In the second case each of
//! its chains draws one row, and an element at location `j` is positive with the chance `row[j]`.

use std::collections::{BTreeSet, HashSet};

use num_traits::Zero as _;

use super::limits::{check_element_count, check_input_count};
use crate::bounds::optimum::sets::not_listed;
use crate::error::{Error, Result};
use crate::theory::math::chance::Chance;
use crate::theory::problem::{ChainLabels, Chains, Instance, Label, Shape, WeightedInputs};

/// The most rates that are evaluated to list a family's inputs. They take about a second.
const MAX_RATES: f64 = 2e6;

/// The distinct inputs of a family.
#[derive(Debug, Default)]
pub(super) struct PossibleInputs {
    pub(super) inputs: Vec<Instance>,
    /// For each input, where it first occurs in the family's own list.
    pub(super) positions: Vec<usize>,
}

impl PossibleInputs {
    /// Fails if the inputs cannot be listed, or are too many.
    pub(super) fn of(shape: &Shape) -> Result<Self> {
        let prior = &shape.prior;
        // Rates come first, since they give the inputs even where the weights are no fractions.
        if let (Some(rates), Some(chains)) = (&prior.rates, shape.as_chains()) {
            check_element_count(shape.n)?;
            let locations = chains.locations_in_plane().count() as u64 / chains.w();
            if rates.count * locations as f64 > MAX_RATES {
                let cause = format!(
                    "an exact search lists at most {MAX_RATES} rates, over all values of the draws"
                );
                return Err(Error::input(cause).help("draw from fewer values"));
            }
            let inputs = inputs_with_rates(chains, &rates.make()?)?;
            return Self::from_list(&WeightedInputs::equally_likely(inputs));
        }
        let listed = prior.whole.as_ref().ok_or_else(not_listed)?;
        check_input_count(listed.count)?;
        check_element_count(shape.n)?;
        Self::from_list(&listed.make()?)
    }

    /// Leaves out the inputs of weight 0, and the repeats.
    fn from_list(listed: &WeightedInputs) -> Result<Self> {
        let mut seen: HashSet<Vec<Label>> = HashSet::new();
        let mut possible = Self::default();
        for (position, input) in listed.inputs.iter().enumerate() {
            if !listed.weights[position].is_zero() && seen.insert(input.labels().collect()) {
                possible.inputs.push(input.clone());
                possible.positions.push(position);
            }
            check_input_count(seen.len() as f64)?;
        }
        Ok(possible)
    }
}

/// Every input that independent chains with these rows of rates can draw.
fn inputs_with_rates(chains: &Chains, rows: &[Vec<Chance>]) -> Result<Vec<Instance>> {
    // Rows that leave the same labels possible give the same inputs.
    let patterns: BTreeSet<Vec<&[Label]>> = rows
        .iter()
        .map(|row| row.iter().map(|&rate| possible_labels(rate)).collect())
        .collect();
    let mut one_chain = BTreeSet::new();
    for pattern in patterns {
        // The locations of the first chain come first.
        let mut choices = Vec::new();
        for ((elements, _), labels) in chains.locations_in_plane().zip(pattern) {
            choices.extend(elements.map(|_| labels));
        }
        one_chain.extend(all_choices(&choices)?);
        check_input_count(one_chain.len() as f64)?;
    }

    let as_runs = |labels: &Vec<Label>| ChainLabels::runs(labels.iter().map(|&label| (1, label)));
    let one_chain: Vec<ChainLabels> = one_chain.iter().map(as_runs).collect();
    let by_chain = all_choices(&vec![&one_chain[..]; chains.w() as usize])?;
    let to_input = |labels| Instance::on_chains(chains.clone(), labels);
    by_chain.into_iter().map(to_input).collect()
}

/// The labels that an element with this chance of being positive can have.
fn possible_labels(rate: Chance) -> &'static [Label] {
    if rate.is_uncertain() {
        &[Label::Negative, Label::Positive]
    } else if rate.p() == 0.0 {
        &[Label::Negative]
    } else {
        &[Label::Positive]
    }
}

/// Every way to take one item from each of the `lists`. The last list varies fastest.
fn all_choices<T: Clone>(lists: &[&[T]]) -> Result<Vec<Vec<T>>> {
    let mut count = 1;
    for list in lists {
        count *= list.len();
        check_input_count(count as f64)?;
    }
    let mut choices = Vec::with_capacity(count);
    for index in 0..count {
        // `index` is read as a number with a digit for each list.
        let mut place_value = count;
        let mut choice = Vec::with_capacity(lists.len());
        for list in lists {
            place_value /= list.len();
            choice.push(list[index / place_value % list.len()].clone());
        }
        choices.push(choice);
    }
    Ok(choices)
}
