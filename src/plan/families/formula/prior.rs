//! The family's *prior*: the distribution of its instances, which the search for the optimal
//! algorithm needs. The prior lists every *input*, an instance that can occur, with an exact weight
//! in proportion to its probability. It also lists the rates for each *outcome*, which is one value
//! for each key `draw.NAME`. Each list is made only if a search asks for it.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::{One as _, Zero as _};

use super::rate::RateFormula;
use crate::error::{Error, Result};
use crate::theory::math::chance::Chance;
use crate::theory::problem::{
    ChainLabels, Chains, Instance, Label, LazyList, LazyRates, LocationSizes, Prior, WeightedInputs,
};

/// The most bits in the denominator of a rate. Products of longer fractions take seconds, and are
/// far too fine for a search that lists the inputs. The number is a rough choice.
const MAX_RATE_BITS: u64 = 400;

/// The most outcomes of the draws that are listed. Each outcome takes a product of fractions per
/// element. The number is a rough choice.
const MAX_OUTCOMES: f64 = 4096.0;

/// The labellings of some elements, each with a weight in proportion to its probability.
type LabelDistribution = BTreeMap<Vec<Label>, BigRational>;

/// The prior of `w` chains whose locations have these `sizes`. One chain has at most
/// `max_labellings` labellings that can occur.
pub(super) fn new(
    rate: &Arc<RateFormula>,
    max_labellings: f64,
    w: u64,
    sizes: &LocationSizes,
) -> Prior {
    let all_labellings = libm::exp2(sizes.total() as f64);
    let labellings = max_labellings.min(all_labellings);
    let inputs_on_chains = |chains: u64| {
        let rate = rate.clone();
        let sizes = sizes.clone();
        let count = libm::pow(labellings, chains as f64);
        LazyList::new(count, move || list_inputs(&rate, chains, &sizes))
    };
    let shared_rate = rate.clone();
    let rates = LazyRates::new(rate.outcome_count(), move |index| {
        list_rates(&shared_rate, index)
    });
    Prior {
        whole: Some(inputs_on_chains(w)),
        chain: Some(inputs_on_chains(1)),
        rates: Some(rates),
        ..Prior::default()
    }
}

/// The rate at each location, for the outcome of the draws that has this index.
fn list_rates(rate: &RateFormula, index: u64) -> Result<Vec<Chance>> {
    let outcome = rate.outcome(index);
    let row = (0..rate.locations).map(|j| rate.for_search(j, &outcome));
    row.collect()
}

/// Every input on `w` chains that can occur, with its weight.
fn list_inputs(rate: &RateFormula, w: u64, sizes: &LocationSizes) -> Result<WeightedInputs> {
    if rate.outcome_count() > MAX_OUTCOMES {
        let cause = format!("an exact search lists at most {MAX_OUTCOMES} outcomes of the draws");
        return Err(Error::input(cause).help("draw from fewer values"));
    }

    // One chain is a mixture, in which each outcome of the draws has the weight 1.
    let mut one_chain = LabelDistribution::new();
    for outcome in rate.outcomes() {
        for (labels, chance) in chain_given_outcome(rate, &outcome, sizes)? {
            *one_chain.entry(labels).or_default() += chance;
        }
    }

    // The chains are independent.
    let chains = Chains::of_sizes(w, sizes.clone())?;
    let mut all_chains = no_elements();
    for _ in 0..w {
        all_chains = product(&all_chains, &one_chain);
    }

    let chain_length = sizes.total() as usize;
    let mut inputs = Vec::new();
    let mut weights = Vec::new();
    for (labels, weight) in all_chains {
        let by_chain = labels.chunks(chain_length).map(to_chain_labels).collect();
        inputs.push(Instance::on_chains(chains.clone(), by_chain)?);
        weights.push(weight);
    }
    Ok(WeightedInputs { inputs, weights })
}

/// The labels of one chain, as runs of length 1.
fn to_chain_labels(labels: &[Label]) -> ChainLabels {
    ChainLabels::runs(labels.iter().map(|&label| (1, label)))
}

/// The distribution of one chain's labels, given the outcome of its draws.
fn chain_given_outcome(
    rate: &RateFormula,
    outcome: &[u64],
    sizes: &LocationSizes,
) -> Result<LabelDistribution> {
    let mut chain = no_elements();
    for j in 0..rate.locations {
        let positive = exact_rate(rate, j, outcome)?;
        let negative = BigRational::one() - &positive;
        let mut one_element = LabelDistribution::from([
            (vec![Label::Negative], negative),
            (vec![Label::Positive], positive),
        ]);
        one_element.retain(|_, chance| !chance.is_zero());
        for _ in 0..sizes.size(j) {
            chain = product(&chain, &one_element);
        }
    }
    Ok(chain)
}

/// The rate at location `j` as a fraction. It refuses one that is irrational, or too long.
fn exact_rate(rate: &RateFormula, j: u64, outcome: &[u64]) -> Result<BigRational> {
    // This refuses a rate that is no probability.
    rate.at(j, outcome)?;
    let cause = match rate.as_fraction(j, outcome) {
        Some(fraction) if fraction.denom().bits() <= MAX_RATE_BITS => return Ok(fraction),
        Some(_) => format!("`rate` has too many digits at j = {j} for the inputs' exact weights"),
        None => format!("`rate` is no fraction at j = {j}, so the inputs have no exact weights"),
    };
    Err(Error::input(cause).help("round it, as in round(1000 * …) / 1000"))
}

/// The distribution of the labels of no elements, which is the neutral one for [`product`].
fn no_elements() -> LabelDistribution {
    LabelDistribution::from([(Vec::new(), BigRational::one())])
}

/// The distribution of two independent labellings, one after the other.
fn product(first: &LabelDistribution, second: &LabelDistribution) -> LabelDistribution {
    let mut both = Vec::new();
    for (first_labels, first_weight) in first {
        for (second_labels, second_weight) in second {
            let labels = [&first_labels[..], second_labels].concat();
            both.push((labels, first_weight * second_weight));
        }
    }
    // The labellings are in order already, so building the map at once is the quicker way.
    LabelDistribution::from_iter(both)
}
