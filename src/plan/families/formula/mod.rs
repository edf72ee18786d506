//! The family `formula`: chains of tied locations, whose rate of positives a config describes.
//!
//! Each chain makes its own draws. They give each location a rate, and only the number of its positives is drawn.

mod complement;
mod listing;
mod local;
mod range;
mod rate;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::range::Survey;
use self::rate::Rate;
use crate::error::Result;
use crate::theory::families::correction::{Correction, ReaderVersion};
use crate::theory::families::{Family, Generator};
use crate::theory::params::{Args, DRAW_PLACEHOLDER, Param, ParamKind, SweepKey};
use crate::theory::problem::{ChainLabels, Chains, Instance, Shape};
use crate::theory::random::Random;

pub(crate) const NAME: &str = "formula";

/// A trial visits every location.
const MAX_LOCATIONS: u64 = 100_000_000;

/// For its labels, and for what the oracle and an algorithm note of it.
const BYTES_PER_LOCATION: f64 = 200.0;

pub(crate) fn family() -> Family {
    Family::new(
        NAME,
        "w incomparable chains of tied locations, positive at a rate that you write down",
        build,
    )
    .param(Param::count("w", 1.., "the number of chains").default(1.0))
    .param(Param::count(
        "locations",
        1..=MAX_LOCATIONS,
        "the locations in a chain",
    ))
    .param(Param::count("size", 1.., "the elements at a location").default(1.0))
    .param(
        Param::count(
            DRAW_PLACEHOLDER,
            1..,
            "for each chain, a uniform integer below this value",
        )
        .optional(),
    )
    .param(Param::new(
        "rate",
        ParamKind::Formula(&rate::OWN),
        "the chance of a positive label at location j, from 0",
    ))
}

/// Whether there may be too many rates to try all, so that the range of `k*` comes from interval arithmetic.
pub(crate) fn has_many_rates(args: &Args) -> bool {
    let factors = args.0.iter().filter(|(key, _)| {
        *key == "locations"
            || match SweepKey::parse(key) {
                SweepKey::Draw(name) => Some(name),
                _ => None,
            }
            .is_some()
    });
    factors
        .filter_map(|(_, value)| value.number())
        .product::<f64>()
        > range::MOST_RATES
}

fn build(args: &Args) -> Result<Generator> {
    let (w, locations, size) = (
        args.count("w")?,
        args.count("locations")?,
        args.count("size")?,
    );
    let chains = Chains::of_locations(w, locations, size)
        .map_err(|error| error.about("size").about("locations"))?;
    let rate = Arc::new(Rate::new(args, chains.n())?);
    let survey = Survey::new(&rate, size)?;

    let mut shape = Shape::chains(&chains).k_star(survey.k_star(w));
    shape.bytes += w as f64 * locations as f64 * if size == 1 { 16.0 } else { BYTES_PER_LOCATION };
    let prior = listing::prior(&rate, &survey, w, size);
    let notes = rate
        .unused
        .iter()
        .map(|name| format!("`rate` does not name {name}, so draw.{name} has no effect"));
    let notes = notes.collect();

    let labels = move |rng: &mut Random, flips: &mut Random| {
        let drawn = rate.draw(rng);
        let positives = (0..locations).map(|j| Ok(rate.at(j, &drawn)?.positives(size, rng, flips)));
        Ok(ChainLabels::shuffled(
            size,
            &positives.collect::<Result<Vec<u64>>>()?,
            rng,
        ))
    };
    let mut generator = Generator::new(shape, move |rng| {
        // Seeding from a copy leaves the main stream as it is.
        let mut flips = Random::new(rng.clone().bits());
        Instance::on_chains(
            chains.clone(),
            (0..w)
                .map(|_| labels(rng, &mut flips))
                .collect::<Result<_>>()?,
        )
    });
    generator.shape.prior = prior;
    generator.notes = notes;
    let correction = Correction {
        since: ReaderVersion::Third,
        change: "a rate keeps its distance from 0 and 1".to_owned(),
    };
    generator.correction = survey.lost.in_draws.then(|| correction.clone());
    generator.prior_correction = survey.lost.in_searches.then_some(correction);
    Ok(generator)
}
