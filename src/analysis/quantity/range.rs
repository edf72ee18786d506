//! The range of values that a [`Quantity`], a formula over a cell's trials, can take. The betting
//! interval for a mean needs that range before it sees any trial.
//!
//! The range is found by *interval arithmetic*: each *measured* column, one that may differ between
//! trials, is replaced by its range. If `probes` lies in `[1, 8]`, `2 * probes` lies in `[2, 16]`.
//!
//! A column's *likely* range is the declared one, which a trial leaves with a chance under 10⁻¹².
//! No trial can leave its *sure* range. A [`RangeLevel`] picks one of these, or a range between the
//! two; `analysis/ranges.rs` defines the levels.

use super::Quantity;
use crate::analysis::cell_trials::CellTrials;
use crate::analysis::ranges::RangeLevel;
use crate::analysis::statistics::BettingRange;
use crate::plan::formula::{ArbitraryPrecision, FloatInterval, InputValue, Operand};
use crate::run::store::TrialColumn;

impl Quantity<'_> {
    /// The formula's range, if each measured column lies in the range that `column_range` gives.
    pub(super) fn range_given(
        &self,
        column_range: impl Fn(CellTrials, TrialColumn) -> FloatInterval,
    ) -> FloatInterval {
        let value_of = |name| match self.measured_column(name) {
            Some((trials, column)) => Operand::Number(column_range(trials, column)),
            None => self.fixed_input(name).map(InputValue::to_interval),
        };
        let in_floats = self.formula.evaluate(&value_of);
        let in_floats = in_floats.unwrap_or(FloatInterval::ALL);
        if !in_floats.has_infinite_end() {
            return in_floats;
        }
        // Only a part of the formula may have overflowed, as in log2(2^probes).
        in_floats.intersection(self.precise_range_given(column_range).to_interval())
    }

    /// Like [`Self::range_given`], but in arbitrary precision.
    fn precise_range_given(
        &self,
        column_range: impl Fn(CellTrials, TrialColumn) -> FloatInterval,
    ) -> ArbitraryPrecision {
        let value_of = |name| match self.measured_column(name) {
            Some((trials, column)) => {
                Operand::Number(ArbitraryPrecision::from_range(column_range(trials, column)))
            }
            None => self.fixed_input(name).map(InputValue::to_precise),
        };
        let range = self.formula.evaluate(&value_of);
        range.unwrap_or(ArbitraryPrecision::Unknown)
    }

    /// The formula's range, if each column lies in its range at `level`.
    pub(super) fn range_at(&self, level: RangeLevel) -> FloatInterval {
        self.range_given(|trials, column| trials.range(column, level))
    }

    /// The range that no value of the formula can leave, in floats.
    pub(in crate::analysis) fn sure_range(&self) -> FloatInterval {
        self.range_at(RangeLevel::SURE)
    }

    /// The range that no value of the formula can leave, in arbitrary precision.
    pub(in crate::analysis) fn precise_sure_range(&self) -> ArbitraryPrecision {
        self.precise_range_given(|trials, column| trials.range(column, RangeLevel::SURE))
    }

    /// The likely range, with an allowance for the trials that leave it. Such trials are too rare
    /// to move the mean of `k_star`, but not that of `exp(k_star)`.
    ///
    /// With `assumes_noise`, the range of `ratio` leaves out the instances with `k* = 0`.
    pub(super) fn betting_range(&self, assumes_noise: bool) -> BettingRange {
        let mut k_star_can_fail = false;
        let mut caps_can_fail = false;
        for (trials, column) in self.measured_columns() {
            k_star_can_fail |=
                trials.range_depends_on_k_star(column) && trials.k_star_range_can_fail();
            if let Some(cap) = trials.cap(column) {
                // `most` is the upper end of the likely range, and `worst_case` of the sure one.
                caps_can_fail |= cap.most < cap.worst_case;
            }
        }

        // Each wider level adds a *tail*: an allowance of the chance that a trial needs the level,
        // times the distance by which the level reaches beyond the likely range. Either the cell or
        // its partner may need the level, so their chances are added.
        let mut range = BettingRange::new(self.range_at(RangeLevel::LIKELY));
        for mut level in RangeLevel::above_likely(k_star_can_fail, caps_can_fail) {
            level.assumes_noise = assumes_noise;
            let mut chance = self.own.chance_of_needing(level);
            if let Some(partner) = self.partner {
                chance += partner.chance_of_needing(level);
            }
            range.add_tail(self.range_at(level), chance);
        }
        range
    }

    /// Describes a trial that leaves a declared range on which the formula's range depends.
    pub(super) fn range_violation(&self) -> Option<String> {
        if let Some(violation) = self.fixed_column_violation() {
            return Some(violation);
        }
        self.measured_columns()
            .find_map(|(trials, column)| trials.range_violation(column))
    }
}
