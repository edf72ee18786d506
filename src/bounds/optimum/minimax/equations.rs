//! Solves linear equations exactly, by Bareiss's elimination without fractions (E. H. Bareiss,
//! Mathematics of Computation 22, 1968).

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One as _, Signed as _, Zero as _};

/// The most unknowns. The elimination then takes several seconds.
const MAX_UNKNOWNS: usize = 350;

/// `Σ coefficient·unknown = right_side`.
pub(super) struct Equation {
    pub(super) coefficients: Vec<i64>,
    right_side: BigRational,
}

impl Equation {
    pub(super) fn new(coefficients: impl Iterator<Item = i64>, right_side: BigRational) -> Self {
        Self {
            coefficients: coefficients.collect(),
            right_side,
        }
    }
}

/// The solution, times the least positive integer that makes all of it whole.
///
/// The earliest equations that fix the solution are used, and the others are not checked. The
/// result is `None` if the equations do not fix it, or have more than [`MAX_UNKNOWNS`] unknowns.
/// Takes `O(equations·unknowns²)` operations on integers.
pub(super) fn solve_in_proportion(equations: &[Equation]) -> Option<Vec<BigInt>> {
    let unknowns = equations.first()?.coefficients.len();
    if unknowns > MAX_UNKNOWNS {
        return None;
    }

    // A row holds an equation's coefficients, and then its right side times a common denominator.
    let denominator = common_denominator(equations.iter().map(|equation| &equation.right_side));
    let mut rows = Vec::new();
    for equation in equations {
        let mut row: Vec<BigInt> = equation.coefficients.iter().map(|&a| a.into()).collect();
        row.push((&equation.right_side * &denominator).to_integer());
        rows.push(row);
    }

    // Make the rows triangular. Every entry stays a minor of the matrix, so each division is exact.
    let mut determinant = BigInt::one();
    for k in 0..unknowns {
        let pivot_index = (k..rows.len()).find(|&i| !rows[i][k].is_zero())?;
        rows[k..=pivot_index].rotate_right(1);
        let (upper_rows, lower_rows) = rows.split_at_mut(k + 1);
        let pivot_row = &upper_rows[k];
        for row in lower_rows {
            for j in k + 1..=unknowns {
                row[j] = (&row[j] * &pivot_row[k] - &row[k] * &pivot_row[j]) / &determinant;
            }
        }
        determinant = pivot_row[k].clone();
    }

    // Substitute back. By Cramer's rule, the rows' solution times the determinant is whole.
    let mut numerators = vec![BigInt::zero(); unknowns];
    for k in (0..unknowns).rev() {
        let mut rest = &rows[k][unknowns] * determinant.abs();
        for j in k + 1..unknowns {
            rest -= &rows[k][j] * &numerators[j];
        }
        numerators[k] = rest / &rows[k][k];
    }

    let scale = determinant.abs() * denominator;
    let to_fraction = |numerator| BigRational::new(numerator, scale.clone());
    let solution: Vec<BigRational> = numerators.into_iter().map(to_fraction).collect();
    let factor = common_denominator(solution.iter());
    let whole = solution.iter().map(|value| (value * &factor).to_integer());
    Some(whole.collect())
}

/// The least common denominator of some fractions.
fn common_denominator<'a>(fractions: impl Iterator<Item = &'a BigRational>) -> BigInt {
    let mut denominator = BigInt::one();
    for fraction in fractions {
        let missing_factor = (fraction * &denominator).denom().clone();
        denominator *= missing_factor;
    }
    denominator
}
