//! What trials measured, as plain values: a row for each trial, and the columns that rows fill.
//!
//! An *extra* column is a number that an algorithm reports of a trial, beside its probes and its
//! error. *Null* means that a row has no value in a column.
//!
//! In a row, `n` is the number of elements of the instance, `probes` is the algorithm's cost, and
//! `error` is the number of elements that its classifier gets wrong.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::plan::ExtraNames;

/// The results of one trial. The order of the fields is part of the stored format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Row {
    /// The trial's number in its cell, from 0.
    pub(crate) trial: u64,
    pub(crate) n: u64,
    /// The width of the instance, or 0 if it was not computed.
    pub(crate) w: u64,
    pub(crate) k_star: u64,
    pub(crate) probes: u64,
    pub(crate) error: u64,
    /// The algorithm's extra columns, in the order of [`Trials::extras`]. A value that is NaN, or
    /// that lies beyond the end, is null.
    pub(crate) extras: SmallVec<[f64; 1]>,
}

/// A column that trials fill, as opposed to a setting of their cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TrialColumn {
    N,
    W,
    KStar,
    Probes,
    Error,
    /// The error divided by `k*`. It is computed, and not stored.
    Ratio,
    /// One of the algorithm's extra columns, by its position in [`Trials::extras`].
    Extra(usize),
}

impl TrialColumn {
    /// The columns that are fields of a [`Row`].
    const STORED: [Self; 5] = [Self::N, Self::W, Self::KStar, Self::Probes, Self::Error];

    /// Every column of rows that have this number of extra columns.
    pub(crate) fn all(extras: usize) -> impl Iterator<Item = Self> {
        let of_every_row = Self::STORED.into_iter().chain([Self::Ratio]);
        of_every_row.chain((0..extras).map(Self::Extra))
    }

    /// The column with this name, among those that every trial fills.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name {
            "n" => Some(Self::N),
            "w" => Some(Self::W),
            "k_star" => Some(Self::KStar),
            "probes" => Some(Self::Probes),
            "error" => Some(Self::Error),
            "ratio" => Some(Self::Ratio),
            _ => None,
        }
    }

    /// The column that a table's heading, or a name in a formula, stands for in rows that have
    /// these `extras`. `names` translates the heading of an extra column into the algorithm's name
    /// for it. The two differ if a key of the config has that name too: the heading is then
    /// `extras.NAME`.
    pub(crate) fn find(heading: &str, extras: &[String], names: &ExtraNames) -> Option<Self> {
        if let Some(column) = Self::named(heading) {
            return Some(column);
        }
        let wanted = names.extra(heading)?;
        let position = extras.iter().position(|extra| extra == wanted)?;
        Some(Self::Extra(position))
    }
}

impl Row {
    /// The value in a column, or NaN for null. Counts are at most 2^53, and so exact.
    #[inline]
    pub(crate) fn get(&self, column: TrialColumn) -> f64 {
        match column {
            TrialColumn::N => self.n as f64,
            TrialColumn::W if self.w == 0 => f64::NAN,
            TrialColumn::W => self.w as f64,
            TrialColumn::KStar => self.k_star as f64,
            TrialColumn::Probes => self.probes as f64,
            TrialColumn::Error => self.error as f64,
            // An optimal answer has the ratio 1, even where that is 0/0.
            TrialColumn::Ratio if self.error == self.k_star => 1.0,
            TrialColumn::Ratio => self.error as f64 / self.k_star as f64,
            TrialColumn::Extra(index) => self.extras.get(index).copied().unwrap_or(f64::NAN),
        }
    }

    /// Sets the extra column at `index`. Any unset ones before it become null.
    pub(crate) fn set_extra(&mut self, index: usize, value: f64) {
        if self.extras.len() <= index {
            self.extras.resize(index + 1, f64::NAN);
        }
        self.extras[index] = value;
    }

    /// Whether two rows have the same results. Their extra columns must be in the same order, as
    /// they are within one [`Trials`].
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let agrees = |column: TrialColumn| {
            let (a, b) = (self.get(column), other.get(column));
            a == b || (a.is_nan() && b.is_nan())
        };
        let extra_count = self.extras.len().max(other.extras.len());
        TrialColumn::STORED.into_iter().all(agrees)
            && (0..extra_count).map(TrialColumn::Extra).all(agrees)
    }
}

/// Some trials of one cell. The order of the fields is part of the stored format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trials {
    /// The names of the extra columns, as the algorithm gave them.
    pub(crate) extras: Vec<String>,
    pub(crate) rows: Vec<Row>,
}

impl Trials {
    /// The column that a heading stands for in these rows; see [`TrialColumn::find`].
    pub(crate) fn column(&self, heading: &str, names: &ExtraNames) -> Option<TrialColumn> {
        TrialColumn::find(heading, &self.extras, names)
    }

    /// Roughly the bytes of memory that the rows take.
    pub(super) fn memory_bytes(&self) -> usize {
        self.rows.len() * (size_of::<Row>() + self.extras.len() * size_of::<f64>())
    }

    /// The position of the extra column `name`, which is added if it is new.
    pub(crate) fn find_or_add_extra(&mut self, name: &str) -> usize {
        if let Some(position) = self.extras.iter().position(|extra| extra == name) {
            return position;
        }
        self.extras.push(name.to_owned());
        self.extras.len() - 1
    }

    /// Drops the rows of all but the `wanted` trials, and the extra columns that only those had.
    pub(super) fn keep_only(&mut self, wanted: &std::ops::Range<u64>) {
        self.rows.retain(|row| wanted.contains(&row.trial));
        // Columns are in the order in which trials first named them, and a row ends with the last
        // column that its trial named, even as null.
        let named = self.rows.iter().map(|row| row.extras.len()).max();
        self.extras.truncate(named.unwrap_or(0));
    }

    /// Adds the rows of `other`, and lines up their extra columns by name.
    pub(crate) fn append(&mut self, mut other: Self) {
        // For each extra column of `other`, its position in `self`.
        let positions: Vec<usize> = other
            .extras
            .iter()
            .map(|name| self.find_or_add_extra(name))
            .collect();
        // If the positions are 0, 1, 2, …, every value is in its place already.
        let is_lined_up = positions.iter().copied().eq(0..positions.len());
        if !is_lined_up {
            for row in &mut other.rows {
                let values = std::mem::take(&mut row.extras);
                for (&position, value) in positions.iter().zip(values) {
                    row.set_extra(position, value);
                }
            }
        }
        if self.rows.is_empty() {
            self.rows = other.rows;
        } else {
            self.rows.append(&mut other.rows);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(error: u64, k_star: u64, extras: &[f64]) -> Row {
        Row {
            trial: 0,
            n: 9,
            w: 1,
            k_star,
            probes: 1,
            error,
            extras: extras.into(),
        }
    }

    #[test]
    fn the_ratio_is_one_or_infinite_when_the_optimum_is_zero() {
        assert_eq!(
            [row(0, 0, &[]), row(1, 0, &[]), row(3, 2, &[])].map(|row| row.get(TrialColumn::Ratio)),
            [1.0, f64::INFINITY, 1.5]
        );
    }

    #[test]
    fn appending_lines_up_extras_by_name() {
        let mut trials = Trials {
            extras: vec!["a".into(), "b".into()],
            rows: vec![row(0, 0, &[f64::NAN, 2.0])],
        };
        trials.append(Trials {
            extras: vec!["b".into(), "c".into()],
            rows: vec![row(0, 0, &[2.0]), row(0, 0, &[2.0, 3.0])],
        });
        assert!(
            trials.rows[0].agrees_with(&trials.rows[1])
                && !trials.rows[0].agrees_with(&trials.rows[2])
        );
        assert_eq!(
            trials.rows[2].get(
                trials
                    .column("c", &ExtraNames::new(&Default::default()))
                    .unwrap()
            ),
            3.0
        );
    }
}
