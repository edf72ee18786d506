//! For rows of the second release, which held each rate of the family `formula` as a plain float.
//!
//! A rate such as `1 - 1e-17` became 1 there. Where that made a difference, the cell has a new id
//! today, so that the old rows are not reused. All other cells keep their ids.
//!
//! A cell's id is a hash, under which its rows are stored. A *correction* enters that hash, and so
//! changes the id. A generator's `correction` is for the instances that it draws, and its
//! `prior_correction` for the search that finds the family's optimal algorithm. A [`Chance`] is
//! today's form of a rate, which is as precise near 1 as near 0.

use crate::theory::families::Generator;
use crate::theory::families::correction::{Correction, ReaderVersion};
use crate::theory::math::chance::Chance;

/// If fewer labels of an instance than this are wrong on average, the old rows are as good as new.
/// The value is a rough choice.
const NEGLIGIBLE_FLIPS: f64 = 1e-4;

/// A complement `1 − rate` below this has fewer than four right digits in a float near 1.
const LEAST_COMPLEMENT: f64 = 1e-12;

/// What plain floats got wrong at some location of a family.
#[derive(Clone, Copy, Default)]
pub(crate) struct FloatRateErrors {
    /// Whether the drawn instances were noticeably wrong.
    in_draws: bool,
    /// Whether the search for the optimal algorithm went wrong.
    in_searches: bool,
}

impl FloatRateErrors {
    /// Takes in the rate at one location: its true value, the `float` that stood for it, and how
    /// many labels of an instance would be wrong on average if all its locations had this rate.
    pub(crate) fn record(&mut self, chance: Chance, float: f64, expected_flips: f64) {
        self.in_draws |= expected_flips >= NEGLIGIBLE_FLIPS;
        let looked_certain = chance.complement() < LEAST_COMPLEMENT || float == 0.0;
        self.in_searches |= chance.is_uncertain() && looked_certain;
    }

    /// Gives a generator the corrections that set its cells apart from those with wrong rows.
    pub(crate) fn set_corrections(self, generator: &mut Generator) {
        let correction = Correction {
            since: ReaderVersion::Third,
            change: "a rate keeps its distance from 0 and 1".to_owned(),
        };
        if self.in_draws {
            generator.correction = Some(correction.clone());
        }
        if self.in_searches {
            generator.prior_correction = Some(correction);
        }
    }
}
