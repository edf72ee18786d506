//! A formula over a cell's trials, such as `error / k_star` or `probes - versus.probes`.
//!
//! This file gives its value in each trial. `range` bounds the values that it can take, and
//! `estimate` chooses the confidence interval for its mean.
//!
//! A name in the formula is a *key* of the config, such as `eps`, or a *column* of the trials'
//! rows. A column is *fixed* if the plan declares it to be the same in every trial, and else
//! *measured*. Inside this file, a name is known by its index in `Formula::names`.
//!
//! A value is first computed in floats. Where rounding or overflow could mislead, it is computed
//! again in a *slow* arithmetic, of intervals or of exact fractions; see `plan/formula/`.

mod estimate;
mod range;
mod recent;

use std::iter;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::recent::RecentValues;
use super::Measurements;
use super::cell_trials::CellTrials;
use super::statistics::{Moments, Sample};
use crate::plan::formula::{ComputedValue, FloatInterval, Formula, InputValue, Literal, Operand};
use crate::plan::{ExtraNames, GridPoint, partner_column};
use crate::run::store::{Row, TrialColumn};
use crate::theory::params::Value;

/// The most values that a [`SlowValueCache`] holds, which bounds its memory. The number is a rough
/// choice.
const MAX_CACHED_VALUES: usize = 1 << 18;

/// A formula at one grid point, with each of its names bound to a key or a column.
pub(super) struct Quantity<'a> {
    formula: &'a Formula,
    own: CellTrials<'a>,
    /// The cell that the names `versus.…` refer to.
    partner: Option<CellTrials<'a>>,
    /// What each of the formula's names stands for.
    /// The order is that of `Formula::names`.
    bindings: Vec<Binding<'a>>,
    /// The columns that are bound to a number, since they are declared to be fixed.
    fixed_columns: Vec<(CellTrials<'a>, TrialColumn)>,
}

/// What a name stands for. A column is *measured*, and all else is *fixed*.
enum Binding<'a> {
    /// A key, or a column that is declared to be fixed. NaN for a name without a clear meaning.
    Number(f64),
    /// A key whose value no float holds.
    Literal(Box<Literal>),
    Text(&'a str),
    OwnColumn(TrialColumn),
    PartnerColumn(TrialColumn),
}

/// The row of a trial, and the partner's row on the same instance.
#[derive(Clone, Copy)]
struct RowPair<'a> {
    own: &'a Row,
    /// Without a partner, this is `own` again.
    partner: &'a Row,
}

/// What one pass over the trials remembers of the slow arithmetic. Each pass starts without it, and
/// so computes the same values.
#[derive(Default)]
struct SlowValueCache {
    /// The formula with its constant parts worked out, once a trial has needed more than floats.
    folded: Option<Formula>,
    /// The values that needed the slow arithmetic, by the bits of the measured columns in a trial.
    /// Most columns have few distinct values, so the slow arithmetic seldom runs.
    values: FxHashMap<SmallVec<[u64; 4]>, ComputedValue>,
}

impl Measurements<'_> {
    /// A formula at one of the plan's grid points.
    pub(super) fn quantity<'f>(&'f self, formula: &'f Formula, point: usize) -> Quantity<'f> {
        let point = &self.plan.points[point];
        let own = self.cell_trials(point.cell);
        let partner = point.versus.map(|cell| self.cell_trials(cell));
        Quantity::new(formula, Some(point), own, partner, &self.extra_names)
    }

    /// A formula that names only columns, in one cell.
    pub(super) fn cell_quantity<'f>(&'f self, formula: &'f Formula, cell: usize) -> Quantity<'f> {
        let own = self.cell_trials(cell);
        let (no_point, no_partner) = (None, None);
        Quantity::new(formula, no_point, own, no_partner, &self.extra_names)
    }
}

/// What a name that is no column stands for.
fn bind_key<'a>(name: &str, point: Option<&'a GridPoint>) -> Binding<'a> {
    let Some(point) = point else {
        return Binding::Number(f64::NAN);
    };
    let value = point.values.get(name);
    if let Some(Value::Text(text)) = value {
        return Binding::Text(text);
    }
    // `exact` has the digits of each key whose float is not precise enough.
    if let Some(digits) = point.exact.get(name)
        && let Some(literal) = Literal::from_stored(digits)
    {
        return Binding::Literal(Box::new(literal));
    }
    Binding::Number(value.and_then(Value::number).unwrap_or(f64::NAN))
}

impl<'a> Quantity<'a> {
    fn new(
        formula: &'a Formula,
        point: Option<&'a GridPoint>,
        own: CellTrials<'a>,
        partner: Option<CellTrials<'a>>,
        extra_names: &ExtraNames,
    ) -> Self {
        let mut bindings = Vec::new();
        let mut fixed_columns = Vec::new();
        for name in formula.names() {
            // `partner_column` turns `versus.probes` into `probes`, and is `None` for other names.
            // The heading is the name of the column within the cell that `trials` holds.
            let of_partner = partner.zip(partner_column(name));
            let (trials, heading) = of_partner.unwrap_or((own, name));
            let binding = match TrialColumn::find(heading, trials.extras, extra_names) {
                Some(column) => match trials.fixed_value(column) {
                    Some(value) => {
                        fixed_columns.push((trials, column));
                        Binding::Number(value)
                    }
                    None if of_partner.is_some() => Binding::PartnerColumn(column),
                    None => Binding::OwnColumn(column),
                },
                // The name is both a key and an extra column, which `check_names` refuses.
                None if trials.extras.iter().any(|extra| extra == heading) => {
                    Binding::Number(f64::NAN)
                }
                None => bind_key(name, point),
            };
            bindings.push(binding);
        }
        Self {
            formula,
            own,
            partner,
            bindings,
            fixed_columns,
        }
    }

    /// The number of each trial that both the cell and its partner have, and the formula's value in
    /// that trial.
    pub(super) fn values(&self) -> impl Iterator<Item = (u64, ComputedValue)> {
        self.values_using(RecentValues::new(&self.bindings, self.count()))
    }

    /// The [`Self::values`], which are the same with the cache of `recent` ones and without it.
    fn values_using(
        &self,
        mut recent: Option<RecentValues>,
    ) -> impl Iterator<Item = (u64, ComputedValue)> {
        let mut cache = SlowValueCache::default();
        let mut own_rows = self.own.rows();
        let mut partner_rows = self.partner.map(CellTrials::rows);
        iter::from_fn(move || {
            loop {
                let own = own_rows.next_row()?;
                let partner = match &mut partner_rows {
                    Some(rows) => rows.advance_to(own.trial),
                    None => Some(own),
                };
                if let Some(partner) = partner {
                    let rows = RowPair { own, partner };
                    let known = recent.as_ref().and_then(|recent| recent.get(rows));
                    let value = known.unwrap_or_else(|| self.value(rows, &mut cache, &mut recent));
                    return Some((own.trial, value));
                }
            }
        })
    }

    /// Computes the formula's value in one trial, and adds it to the `recent` ones.
    fn value(
        &self,
        rows: RowPair,
        cache: &mut SlowValueCache,
        recent: &mut Option<RecentValues>,
    ) -> ComputedValue {
        let was_folded = cache.folded.is_some();
        let formula = cache.folded.as_ref().unwrap_or(self.formula);
        let value = match formula.value_in_floats(&|name| self.input(name, rows)) {
            Some(value) => value,
            None => self.slow_value(rows, cache),
        };
        if let Some(recent) = recent {
            if was_folded == cache.folded.is_some() {
                recent.insert(rows, value);
            } else {
                // The formula has just been folded, and may round differently from now on.
                recent.clear();
            }
        }
        value
    }

    /// The moments of the formula's values in the trials.
    pub(super) fn sample(&self) -> Moments {
        match self.constant() {
            Some((constant, _)) => self.constant_sample(constant),
            None => {
                let values = || self.values().map(|(_, value)| value);
                Sample::new(self.count(), values, &[]).moments
            }
        }
    }

    /// The moments of a sample in which every trial has the same value.
    fn constant_sample(&self, constant: ComputedValue) -> Moments {
        let count = self.count();
        if count == 0 {
            return Moments::from_values(&[]);
        }
        // Take the moments of a sample of size 1, and then give that sample its true size.
        Sample::new(1, || iter::once(constant), &[])
            .moments
            .with_count(count as f64)
    }

    /// Whether the formula names no measured column, and so is the same in every trial.
    fn is_fixed(&self) -> bool {
        self.measured_columns().next().is_none()
    }

    /// The value of a formula that is the same in every trial, and the floats on either side of it.
    pub(super) fn constant(&self) -> Option<(ComputedValue, FloatInterval)> {
        if !self.is_fixed() {
            return None;
        }
        Some(self.formula.constant_value(&|name| self.fixed_input(name)))
    }

    /// Describes a trial that differs in a column which is declared to be fixed. Then even the
    /// formula's values are wrong, since they use the declared number.
    pub(super) fn fixed_column_violation(&self) -> Option<String> {
        let mut columns = self.fixed_columns.iter();
        columns.find_map(|&(trials, column)| trials.range_violation(column))
    }

    /// The number of trials that both the cell and its partner have.
    fn count(&self) -> u64 {
        let partner = self.partner.unwrap_or(self.own);
        let ranges = self.own.ranges();
        ranges.map(|trials| partner.count_in(trials)).sum()
    }

    /// The value in a trial for which floats are not enough.
    #[cold]
    fn slow_value(&self, rows: RowPair, cache: &mut SlowValueCache) -> ComputedValue {
        let input = |name| self.input(name, rows);
        let is_measured = |name| self.measured_column(name).is_some();

        let mut key = SmallVec::new();
        for name in 0..self.bindings.len() {
            match input(name) {
                Operand::Number(InputValue::Number(number)) if is_measured(name) => {
                    key.push(number.to_bits());
                }
                Operand::Number(InputValue::Quotient(numerator, denominator)) => {
                    key.extend([numerator.to_bits(), denominator.to_bits()]);
                }
                _ => {}
            }
        }
        if let Some(&value) = cache.values.get(&key) {
            return value;
        }

        let fold = || self.formula.fold_constants(&is_measured, &input);
        let value = cache.folded.get_or_insert_with(fold).value(&input);
        if cache.values.len() < MAX_CACHED_VALUES {
            cache.values.insert(key, value);
        }
        value
    }

    /// The value of the formula's name with the index `name`, in one trial.
    #[inline]
    fn input(&self, name: usize, rows: RowPair) -> Operand<'_, InputValue<'_>> {
        let (row, column) = match self.bindings[name] {
            Binding::OwnColumn(column) => (rows.own, column),
            Binding::PartnerColumn(column) => (rows.partner, column),
            _ => return self.fixed_input(name),
        };
        Operand::Number(match column {
            // An optimal classifier has the ratio 1, even where error = k* = 0.
            TrialColumn::Ratio if row.error == row.k_star => InputValue::Quotient(1.0, 1.0),
            TrialColumn::Ratio => InputValue::Quotient(row.error as f64, row.k_star as f64),
            _ => InputValue::Number(row.get(column)),
        })
    }

    /// The value of the formula's name with the index `name`, if it is fixed; else NaN.
    #[inline]
    fn fixed_input(&self, name: usize) -> Operand<'_, InputValue<'_>> {
        Operand::Number(match &self.bindings[name] {
            Binding::Text(text) => return Operand::Text(text),
            Binding::Number(number) => InputValue::Number(*number),
            Binding::Literal(literal) => InputValue::Literal(literal),
            Binding::OwnColumn(_) | Binding::PartnerColumn(_) => InputValue::Number(f64::NAN),
        })
    }

    /// The column that the formula's name with the index `name` stands for, with its cell, if the
    /// name is measured.
    fn measured_column(&self, name: usize) -> Option<(CellTrials<'a>, TrialColumn)> {
        match self.bindings[name] {
            Binding::OwnColumn(column) => Some((self.own, column)),
            Binding::PartnerColumn(column) => Some((self.partner?, column)),
            Binding::Number(_) | Binding::Literal(_) | Binding::Text(_) => None,
        }
    }

    /// The measured columns that the formula names, each with its cell.
    fn measured_columns(&self) -> impl Iterator<Item = (CellTrials<'a>, TrialColumn)> {
        (0..self.bindings.len()).filter_map(|name| self.measured_column(name))
    }

    /// Whether the formula names a measured column, of its own cell or of the partner.
    fn has_column(&self, wanted: TrialColumn) -> bool {
        self.measured_columns().any(|(_, column)| column == wanted)
    }
}
