//! The family `formula`: chains of tied locations, whose rate of positives a config describes.
//!
//! A *draw* is a uniform random integer that a key `draw.NAME` asks for. For each chain, a trial
//! first makes all draws, whose values are the chain's *outcome*. The formula `rate` then gives
//! each location its chance of a positive label. Only the number of positives at a location is
//! drawn, so a location may have very many elements. Their number, `size`, may be a formula of the
//! location too.

mod complement;
mod k_star_bounds;
mod location_rate;
mod prior;
mod rate;
mod sizes;
#[cfg(test)]
mod sizes_tests;
#[cfg(test)]
mod tests;
mod variable;

use std::sync::Arc;

use self::k_star_bounds::{ChainBounds, MAX_EVALUATED_RATES};
use self::rate::RateFormula;
pub(crate) use self::sizes::{common_size, has_unequal_sizes};
pub(crate) use self::variable::LOCATION;
use self::variable::SIZE;
use crate::compat::float_rates::FloatRateErrors;
use crate::error::{Error, Result};
use crate::theory::families::{Family, Generator};
use crate::theory::params::{Args, DRAW_PLACEHOLDER, Param, ParamKind, SweepKey};
use crate::theory::problem::{ChainLabels, Chains, Instance, LocationSizes, MAX_N, Shape};
use crate::theory::random::Random;

/// What configs call the family.
pub(crate) const NAME: &str = "formula";

/// The most locations in a chain. A trial visits every location. The number is a rough choice.
const MAX_LOCATIONS: u64 = 100_000_000;

/// A rough estimate of the memory of a location with several elements: for its labels, and for what
/// the oracle and an algorithm note of it.
const BYTES_PER_LOCATION: f64 = 200.0;

/// A rough estimate of the memory of a location with one element, which needs only its label and
/// its drawn count.
const BYTES_PER_SINGLE_LOCATION: f64 = 16.0;

/// The declaration of the family.
pub(crate) fn family() -> Family {
    let about = "w incomparable chains of tied locations, positive at a rate that you write down";
    let locations = Param::count("locations", 1..=MAX_LOCATIONS, "the locations in a chain");
    let size = Param::count(
        SIZE,
        1..,
        "the elements at a location; may be a formula of j",
    );
    let draw = Param::count(
        DRAW_PLACEHOLDER,
        1..,
        "for each chain, a uniform integer below this value",
    );
    let rate = Param::new(
        "rate",
        ParamKind::Formula(&rate::OWN_NAMES),
        "the chance of a positive label at location j, from 0",
    );
    Family::new(NAME, about, build)
        .param(Param::count("w", 1.., "the number of chains").default(1.0))
        .param(locations)
        .param(size.default(1.0).by_location())
        .param(draw.optional())
        .param(rate)
}

/// Whether there may be too many rates to evaluate them all, so that the range of `k*` comes from
/// interval arithmetic.
pub(crate) fn has_too_many_rates(args: &Args) -> bool {
    let mut rates = 1.0;
    for (key, value) in &args.0 {
        if let SweepKey::Plain("locations") | SweepKey::Draw(_) = SweepKey::parse(key)
            && let Some(count) = value.number()
        {
            rates *= count;
        }
    }
    rates > MAX_EVALUATED_RATES
}

/// Checks the rates, and makes the generator.
fn build(args: &Args) -> Result<Generator> {
    let w = args.count("w")?;
    let sizes = sizes::location_sizes(args)?;
    let chains =
        Chains::of_sizes(w, sizes.clone()).map_err(|error| too_many_elements(error, &sizes, w))?;
    let rate = Arc::new(RateFormula::new(args, &sizes, chains.n())?);
    let mut float_errors = FloatRateErrors::default();
    let bounds = ChainBounds::new(&rate, &sizes, &mut float_errors)?;

    let mut shape = Shape::chains(&chains).k_star(bounds.k_star_range(w));
    let bytes_per_location = match sizes.common_size() {
        Some(1) => BYTES_PER_SINGLE_LOCATION,
        _ => BYTES_PER_LOCATION,
    };
    shape.bytes += w as f64 * sizes.count() as f64 * bytes_per_location;

    let shared_rate = rate.clone();
    let shared_sizes = sizes.clone();
    let mut generator = Generator::new(shape, move |rng| {
        // A second stream corrects labels whose rate a float cannot hold. It is seeded from a copy,
        // which leaves the main stream as it is.
        let mut flip_rng = Random::new(rng.clone().bits());
        let mut labels = Vec::new();
        for _ in 0..w {
            labels.push(draw_chain(&shared_rate, &shared_sizes, rng, &mut flip_rng)?);
        }
        Instance::on_chains(chains.clone(), labels)
    });
    generator.shape.prior = prior::new(&rate, bounds.labellings, w, &sizes);
    for name in &rate.unused_draws {
        let key = SweepKey::Draw(name);
        let note = format!("`rate` does not name {name}, so {key} has no effect");
        generator.notes.push(note);
    }
    float_errors.set_corrections(&mut generator);
    Ok(generator)
}

/// The `error` for `w` chains that are too large together. Where the sizes differ, the user may not
/// know a chain's length, so the help gives it.
fn too_many_elements(error: Error, sizes: &LocationSizes, w: u64) -> Error {
    let error = error.about(SIZE).about("locations");
    if sizes.common_size().is_some() {
        return error;
    }
    let len = sizes.total();
    let most_chains = MAX_N / len;
    let most_locations = sizes.location_of(MAX_N / w);
    let mut help = format!("each chain has {len}, so take w ≤ {most_chains}");
    if most_locations > 0 {
        help += &format!(", or locations ≤ {most_locations}");
    }
    error.help(help + ", or smaller sizes")
}

/// Draws the labels of one chain.
fn draw_chain(
    rate: &RateFormula,
    sizes: &LocationSizes,
    rng: &mut Random,
    flip_rng: &mut Random,
) -> Result<ChainLabels> {
    let outcome = rate.draw_outcome(rng);
    let mut positives = Vec::with_capacity(rate.locations as usize);
    for j in 0..rate.locations {
        let location = rate.at(j, &outcome)?;
        positives.push(location.draw_positives(sizes.size(j), rng, flip_rng));
    }
    Ok(ChainLabels::shuffled(sizes.clone(), &positives, rng))
}
