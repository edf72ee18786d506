//! The law of the family, for the searches: its inputs with their exact chances, and its rows of rates.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::{One as _, Zero as _};

use super::range::Survey;
use super::rate::Rate;
use crate::error::{Error, Result};
use crate::theory::problem::{
    ChainLabels, Chains, Instance, Label, LazyList, Prior, WeightedInputs,
};

/// Products of longer fractions take seconds, and are far too fine for the search by sets.
const MAX_RATE_BITS: u64 = 400;

/// Labellings, each with its weight.
type Law = BTreeMap<Vec<Label>, BigRational>;

pub(super) fn prior(rate: &Arc<Rate>, survey: &Survey, w: u64, size: u64) -> Prior {
    let of_chain = survey
        .inputs
        .min(libm::exp2(rate.locations as f64 * size as f64));
    let listing = |w: u64| {
        let rate = rate.clone();
        LazyList::new(libm::pow(of_chain, w as f64), move || list(&rate, w, size))
    };
    let rows = {
        let rate = rate.clone();
        move || {
            rate.every_outcome()
                .map(|drawn| {
                    (0..rate.locations)
                        .map(|j| rate.for_search(j, &drawn))
                        .collect()
                })
                .collect()
        }
    };
    Prior {
        whole: Some(listing(w)),
        chain: Some(listing(1)),
        rates: Some(LazyList::new(rate.outcomes(), rows)),
    }
}

/// Each outcome of the draws has the weight 1.
fn list(rate: &Rate, w: u64, size: u64) -> Result<WeightedInputs> {
    const MAX_OUTCOMES: f64 = 4096.0;
    if rate.outcomes() > MAX_OUTCOMES {
        let error = Error::input(format!(
            "an exact search lists at most {MAX_OUTCOMES} outcomes of the draws"
        ));
        return Err(error.help("draw from fewer values"));
    }
    let mut of_chain = Law::new();
    for drawn in rate.every_outcome() {
        for (labels, chance) in given(rate, &drawn, size)? {
            *of_chain.entry(labels).or_default() += chance;
        }
    }
    let chains = Chains::of_locations(w, rate.locations, size)?;
    let mut listed = WeightedInputs {
        inputs: Vec::new(),
        weights: Vec::new(),
    };
    for (labels, weight) in (0..w).fold(nothing(), |law, _| product(&law, &of_chain)) {
        let on_chain = |labels: &[Label]| ChainLabels::runs(labels.iter().map(|&label| (1, label)));
        let labels = labels
            .chunks((rate.locations * size) as usize)
            .map(on_chain)
            .collect();
        listed
            .inputs
            .push(Instance::on_chains(chains.clone(), labels)?);
        listed.weights.push(weight);
    }
    Ok(listed)
}

/// The law of a chain, given its draws.
fn given(rate: &Rate, drawn: &[u64], size: u64) -> Result<Law> {
    let mut law = nothing();
    for j in 0..rate.locations {
        rate.at(j, drawn)?;
        let Some(positive) = rate.exactly(j, drawn) else {
            let error = Error::input(format!(
                "`rate` is no fraction at j = {j}, so the inputs have no exact weights"
            ));
            return Err(error.help("round it, as in round(1000 * …) / 1000"));
        };
        if positive.denom().bits() > MAX_RATE_BITS {
            let error = Error::input(format!(
                "`rate` has too many digits at j = {j} for the inputs' exact weights"
            ));
            return Err(error.help("round it, as in round(1000 * …) / 1000"));
        }
        let chances = [
            (Label::Negative, BigRational::one() - &positive),
            (Label::Positive, positive),
        ];
        let of_element: Law = chances
            .into_iter()
            .filter(|(_, chance)| !chance.is_zero())
            .map(|(label, chance)| (vec![label], chance))
            .collect();
        law = (0..size).fold(law, |law, _| product(&law, &of_element));
    }
    Ok(law)
}

/// The law of no elements.
fn nothing() -> Law {
    Law::from([(Vec::new(), BigRational::one())])
}

/// Of independent labellings, one after the other.
fn product(first: &Law, second: &Law) -> Law {
    first
        .iter()
        .flat_map(|(a, p)| {
            second
                .iter()
                .map(move |(b, q)| ([&a[..], b].concat(), p * q))
        })
        .collect()
}
