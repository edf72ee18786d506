//! A family of rates, written out as a table.
//!
//! Such a family has `w` independent chains that are alike. Each chain draws one of several equally
//! likely *worlds*, which are the outcomes of its draws. Given the world, each label at a location
//! is independently positive at that location's *rate*. The families `formula`, `bernoulli` and
//! `boxes` are of this kind.

use crate::error::{Error, Result};
use crate::theory::math::MAX_EXACT_INTEGER;
use crate::theory::math::chance::Chance;
use crate::theory::problem::Shape;

/// The most rates in a table: enough for 2,048 locations with a world for each boundary. Its users
/// keep about 60 bytes for each rate.
const MAX_RATES: u64 = 4_200_000;

/// The most worlds in a table. A world costs some hundred bytes beyond its rates.
const MAX_WORLDS: u64 = 65_536;

/// The most locations in a table, which leaves room for four worlds.
const MAX_LOCATIONS: u64 = 1_000_000;

/// The worlds of one chain, or an even spread of them if they are too many.
#[derive(Clone, Debug)]
pub(crate) struct Worlds {
    /// The number of chains.
    pub(crate) w: u64,
    /// The number of elements at each location, from the bottom.
    pub(crate) sizes: Vec<u64>,
    /// For each world of the table, the rate at each location.
    pub(crate) rates: Vec<Vec<Chance>>,
    /// For each world of the table, its number among all worlds of the family.
    pub(crate) numbers: Vec<u64>,
}

/// How large a family of rates is. It is known without evaluating a rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// The number of chains.
    pub(crate) w: u64,
    /// The number of locations on a chain.
    pub(crate) locations: u64,
    /// The number of worlds of a chain.
    pub(crate) worlds: f64,
}

impl Extent {
    /// The extent of a family, or `None` if it is no family of rates.
    pub(crate) fn of(shape: &Shape) -> Option<Self> {
        let group = shape.as_chains()?.groups().next()?;
        let locations = group.locations();
        let worlds = match &shape.prior.rates {
            Some(rates) => rates.count,
            None if shape.prior.is_boxes => locations as f64 + 1.0,
            None => return None,
        };
        Some(Self {
            w: group.count,
            locations,
            worlds,
        })
    }

    /// The number of worlds that a table has room for.
    pub(crate) fn listed_worlds(self) -> u64 {
        let room = MAX_WORLDS.min(MAX_RATES / self.locations);
        room.min(self.worlds as u64)
    }

    /// Whether a table has room for all worlds.
    pub(crate) fn fits_whole(self) -> bool {
        self.locations <= MAX_LOCATIONS && self.listed_worlds() as f64 == self.worlds
    }

    /// Fails if the chains are too long for a table of even a few worlds.
    pub(crate) fn check_locations(self) -> Result<()> {
        if self.locations <= MAX_LOCATIONS {
            return Ok(());
        }
        let cause = format!(
            "a chain has {} locations, and a proved bound takes at most {MAX_LOCATIONS}",
            self.locations
        );
        Err(Error::input(cause).help("take fewer locations with a greater `size`, which is free"))
    }

    /// The error for a use that needs all worlds, if a table has no room for them.
    pub(crate) fn too_large(self, user: &str) -> Error {
        let cause = format!(
            "{user} holds at most {MAX_WORLDS} worlds and {MAX_RATES} rates, and this family has \
             {} worlds of {} locations",
            self.worlds, self.locations
        );
        Error::input(cause).help("draw from fewer values, or take fewer and greater locations")
    }
}

impl Worlds {
    /// Evaluates the rates of a family with the given extent. `on_world` is told how many worlds
    /// are done.
    pub(crate) fn list(shape: &Shape, extent: Extent, on_world: &dyn Fn(u64)) -> Result<Self> {
        extent.check_locations()?;
        let chains = shape.as_chains().expect("a family of rates is on chains");
        let group = chains.groups().next().expect("there is a chain");

        let numbered_worlds = extent.worlds.min(MAX_EXACT_INTEGER) as u64;
        let numbers = spread(extent.listed_worlds(), numbered_worlds);
        let mut rates = Vec::new();
        for &number in &numbers {
            rates.push(match &shape.prior.rates {
                Some(lazy_rates) => lazy_rates.row(number)?,
                None => box_rates(extent.locations, number),
            });
            on_world(rates.len() as u64);
        }
        Ok(Self {
            w: extent.w,
            sizes: group.sizes.iter().collect(),
            rates,
            numbers,
        })
    }

    /// The number of worlds in the table.
    pub(crate) fn count(&self) -> usize {
        self.rates.len()
    }

    /// The number of locations on a chain.
    pub(crate) fn locations(&self) -> usize {
        self.sizes.len()
    }
}

/// `count` evenly spaced integers below `end`, with the first and the last. `count ≤ end`.
pub(crate) fn spread(count: u64, end: u64) -> Vec<u64> {
    let gaps = u128::from(count.max(2) - 1);
    let nth = |i: u64| (u128::from(i) * u128::from(end - 1) / gaps) as u64;
    (0..count).map(nth).collect()
}

/// The rates of a box whose lowest `negatives` points are negative.
fn box_rates(points: u64, negatives: u64) -> Vec<Chance> {
    let rate = |point: u64| Chance::new(f64::from(point >= negatives));
    (0..points).map(rate).collect()
}
