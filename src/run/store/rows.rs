//! What trials measured, as plain values.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::plan::ExtraNames;

/// One trial. The order of the fields is that of the stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub(crate) trial: u64,
    pub(crate) n: u64,
    /// 0 if it was not computed.
    pub(crate) w: u64,
    pub(crate) k_star: u64,
    pub(crate) probes: u64,
    pub(crate) error: u64,
    /// In the order of [`Trials::extras`]. What is NaN, or beyond the end, is null.
    pub(crate) extras: SmallVec<[f64; 1]>,
}

/// A column that trials fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TrialColumn {
    N,
    W,
    KStar,
    Probes,
    Error,
    Ratio,
    Extra(usize),
}

impl Row {
    /// The value in a column; NaN for null. Counts are at most 2^53, and so exact.
    #[inline]
    pub(crate) fn get(&self, column: TrialColumn) -> f64 {
        match column {
            TrialColumn::N => self.n as f64,
            TrialColumn::W if self.w == 0 => f64::NAN,
            TrialColumn::W => self.w as f64,
            TrialColumn::KStar => self.k_star as f64,
            TrialColumn::Probes => self.probes as f64,
            TrialColumn::Error => self.error as f64,
            TrialColumn::Ratio if self.error == self.k_star => 1.0,
            TrialColumn::Ratio => self.error as f64 / self.k_star as f64,
            TrialColumn::Extra(index) => self.extras.get(index).copied().unwrap_or(f64::NAN),
        }
    }

    pub(crate) fn set_extra(&mut self, index: usize, value: f64) {
        if self.extras.len() <= index {
            self.extras.resize(index + 1, f64::NAN);
        }
        self.extras[index] = value;
    }

    /// Whether two rows of one [`Trials`] say the same.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let extras = (0..self.extras.len().max(other.extras.len())).map(TrialColumn::Extra);
        let mut columns = [
            TrialColumn::N,
            TrialColumn::W,
            TrialColumn::KStar,
            TrialColumn::Probes,
            TrialColumn::Error,
        ]
        .into_iter()
        .chain(extras);
        columns.all(|column| {
            self.get(column) == other.get(column)
                || (self.get(column).is_nan() && other.get(column).is_nan())
        })
    }
}

/// Some trials of one cell.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trials {
    pub(crate) extras: Vec<String>,
    pub(crate) rows: Vec<Row>,
}

impl TrialColumn {
    /// One of the columns that every trial fills.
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
}

impl Trials {
    /// The column that a heading or a formula's name stands for.
    pub(crate) fn column(&self, name: &str, names: &ExtraNames) -> Option<TrialColumn> {
        TrialColumn::named(name).or_else(|| {
            let wanted = names.extra(name)?;
            self.extras
                .iter()
                .position(|extra| extra == wanted)
                .map(TrialColumn::Extra)
        })
    }

    /// The position of an extra column, which is added if it is new.
    pub(crate) fn extra(&mut self, name: &str) -> usize {
        self.extras
            .iter()
            .position(|extra| extra == name)
            .unwrap_or_else(|| {
                self.extras.push(name.to_owned());
                self.extras.len() - 1
            })
    }

    pub(crate) fn append(&mut self, mut other: Self) {
        let positions: Vec<usize> = other.extras.iter().map(|name| self.extra(name)).collect();
        if !positions.iter().copied().eq(0..positions.len()) {
            for row in &mut other.rows {
                for (&position, value) in positions.iter().zip(std::mem::take(&mut row.extras)) {
                    row.set_extra(position, value);
                }
            }
        }
        self.rows.append(&mut other.rows);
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
