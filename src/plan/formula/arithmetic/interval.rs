//! Interval arithmetic that rounds outwards, for endpoints of any type.
//!
//! An interval is a closed set of the extended reals. The result of an operation contains every
//! value that the operation has on numbers from its operands. Zero has no sign, so `x/0` is the
//! infinity with the sign of `x`. See R. Moore, R. Kearfott and M. Cloud, "Introduction to Interval
//! Analysis", SIAM, 2009, chapters 2 and 5.
//!
//! This file handles signs, zeros and infinities. An [`Endpoint`] only computes with ordinary
//! numbers.
//!
//! For example, `[1, 2]` − `[0, 5]` is `[−4, 2]`. To *round outwards* is to round the lower end
//! down and the upper end up. The *extended reals* include both infinities. A *point* is an
//! interval of one number, and the *image* of an interval is the set of a function's values on it.
//! A condition is the point 1 if true, the point 0 if false, and `[0, 1]` if it may be either.
//! `Log` is the paper's `log₂(1 + x)`, and `Harmonic` is `H(x) = 1 + 1/2 + … + 1/x`.

use std::cmp::Ordering;

use super::{BinaryOp, Relation, UnaryOp};

/// A real number or an infinity, which can be an end of an interval. Each operation that may round
/// returns an interval around its true result.
pub(crate) trait Endpoint: Clone + PartialOrd {
    /// The exact value of a float that is not NaN.
    fn from_float(float: f64) -> Self;
    fn negated(&self) -> Self;
    fn is_infinite(&self) -> bool;
    fn is_integer(&self) -> bool;
    /// Whether an integer is odd.
    fn is_odd(&self) -> bool;
    /// The greatest integer that is not above this number.
    fn floor(&self) -> Interval<Self>;
    /// The sum of two finite numbers.
    fn plus(&self, other: &Self) -> Interval<Self>;
    /// The product of two finite numbers that are not 0.
    fn times(&self, other: &Self) -> Interval<Self>;
    /// The quotient of two finite numbers that are not 0.
    fn divided_by(&self, other: &Self) -> Interval<Self>;
    /// A finite positive number other than 1, to a finite power other than 0.
    fn power(&self, exponent: &Self) -> Interval<Self>;
    /// The exponential of a finite number other than 0.
    fn exp(&self) -> Interval<Self>;
    /// A logarithm, the square root or the harmonic number of a finite positive number.
    fn apply_to_positive(&self, op: UnaryOp) -> Interval<Self>;
}

/// The numbers from `low` to `high`. Either end may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval<E> {
    pub(crate) low: E,
    pub(crate) high: E,
}

fn min<E: Endpoint>(a: E, b: E) -> E {
    if b < a { b } else { a }
}

fn max<E: Endpoint>(a: E, b: E) -> E {
    if b > a { b } else { a }
}

fn is_zero<E: Endpoint>(x: &E) -> bool {
    *x == E::from_float(0.0)
}

fn is_negative<E: Endpoint>(x: &E) -> bool {
    *x < E::from_float(0.0)
}

// Making intervals, and asking about them.
impl<E: Endpoint> Interval<E> {
    /// The interval that holds only `x`.
    pub(super) fn point(x: E) -> Self {
        Self {
            low: x.clone(),
            high: x,
        }
    }

    /// The interval that holds only this float.
    pub(super) fn from_float(float: f64) -> Self {
        Self::point(E::from_float(float))
    }

    pub(super) fn between(low: f64, high: f64) -> Self {
        Self {
            low: E::from_float(low),
            high: E::from_float(high),
        }
    }

    fn everything() -> Self {
        Self::between(f64::NEG_INFINITY, f64::INFINITY)
    }

    fn infinity(is_negative: bool) -> Self {
        if is_negative {
            Self::from_float(f64::NEG_INFINITY)
        } else {
            Self::from_float(f64::INFINITY)
        }
    }

    /// The value of a condition. `None` stands for one that may be true or false.
    fn from_truth(truth: Option<bool>) -> Self {
        match truth {
            Some(true) => Self::from_float(1.0),
            Some(false) => Self::from_float(0.0),
            None => Self::between(0.0, 1.0),
        }
    }

    /// Whether the interval is true as a condition, if all its numbers agree on that.
    pub(super) fn to_truth(&self) -> Option<bool> {
        if !self.contains_zero() {
            Some(true)
        } else if self.is_point() {
            Some(false)
        } else {
            None
        }
    }

    /// Whether the interval holds only one number.
    pub(crate) fn is_point(&self) -> bool {
        self.low == self.high
    }

    /// Whether the interval holds only one number, which is an integer.
    pub(super) fn is_integer(&self) -> bool {
        self.is_point() && self.low.is_integer()
    }

    /// Whether two intervals have a number in common.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    fn contains_zero(&self) -> bool {
        self.overlaps(&Self::from_float(0.0))
    }

    pub(crate) fn has_infinite_end(&self) -> bool {
        self.low.is_infinite() || self.high.is_infinite()
    }

    /// The least interval that contains two intervals.
    pub(super) fn join(self, other: Self) -> Self {
        Self {
            low: min(self.low, other.low),
            high: max(self.high, other.high),
        }
    }
}

// Operations on one interval.
impl<E: Endpoint> Interval<E> {
    /// The image of the interval under a function.
    pub(super) fn apply_unary(&self, op: UnaryOp) -> Self {
        match op {
            UnaryOp::Negate => self.negated(),
            UnaryOp::Abs => self.abs(),
            UnaryOp::Not => Self::from_truth(self.to_truth().map(|truth| !truth)),
            UnaryOp::Floor => self.floor(),
            UnaryOp::Ceil => self.negated().floor().negated(),
            UnaryOp::Round => self.map_increasing(Self::round_endpoint),
            UnaryOp::Log => self.plus(&Self::from_float(1.0)).apply_unary(UnaryOp::Log2),
            UnaryOp::Exp => self.map_increasing(|x| {
                if is_zero(x) || x.is_infinite() {
                    // At 0 and at the infinities, every base above 1 gives the same power.
                    Self::power_of_endpoints(&E::from_float(2.0), x)
                } else {
                    x.exp()
                }
            }),
            // The remaining functions are undefined below 0.
            _ if is_negative(&self.low) => Self::everything(),
            UnaryOp::Ln | UnaryOp::Log2 | UnaryOp::Log10 => self.map_increasing(|x| {
                if is_zero(x) || x.is_infinite() {
                    // The logarithm of 0 is −∞, and that of ∞ is ∞.
                    Self::infinity(is_zero(x))
                } else {
                    x.apply_to_positive(op)
                }
            }),
            UnaryOp::Sqrt | UnaryOp::Harmonic => self.map_increasing(|x| {
                if is_zero(x) || x.is_infinite() {
                    Self::point(x.clone())
                } else {
                    x.apply_to_positive(op)
                }
            }),
        }
    }

    /// Whether a function is defined at all numbers of the interval.
    pub(super) fn is_unary_defined(&self, op: UnaryOp) -> bool {
        match op {
            UnaryOp::Ln | UnaryOp::Log2 | UnaryOp::Log10 | UnaryOp::Sqrt | UnaryOp::Harmonic => {
                !is_negative(&self.low)
            }
            UnaryOp::Log => self.low >= E::from_float(-1.0),
            _ => true,
        }
    }

    pub(crate) fn negated(&self) -> Self {
        Self {
            low: self.high.negated(),
            high: self.low.negated(),
        }
    }

    pub(super) fn abs(&self) -> Self {
        // This is negative if the interval has 0 inside.
        let distance_from_zero = max(self.low.clone(), self.high.negated());
        Self {
            low: max(distance_from_zero, E::from_float(0.0)),
            high: max(self.low.negated(), self.high.clone()),
        }
    }

    fn floor(&self) -> Self {
        self.map_increasing(E::floor)
    }

    /// The integer nearest to `x`. Halves go away from zero.
    fn round_endpoint(x: &E) -> Self {
        if is_negative(x) {
            return Self::round_endpoint(&x.negated()).negated();
        }
        let point = Self::point(x.clone());
        if x.is_infinite() || x.is_integer() {
            return point;
        }
        point.plus(&Self::from_float(0.5)).floor()
    }

    /// The image under a function that never decreases.
    fn map_increasing(&self, function: impl Fn(&E) -> Self) -> Self {
        if self.is_point() {
            return function(&self.low);
        }
        Self {
            low: function(&self.low).low,
            high: function(&self.high).high,
        }
    }
}

// Operations on two intervals.
impl<E: Endpoint> Interval<E> {
    /// The image of two intervals under an operation.
    pub(super) fn apply_binary(&self, op: BinaryOp, other: &Self) -> Self {
        match op {
            BinaryOp::Add => self.plus(other),
            BinaryOp::Subtract => self.minus(other),
            BinaryOp::Multiply => self.times(other),
            BinaryOp::Divide => self.divided_by(other),
            BinaryOp::Power => self.power(other),
            BinaryOp::Mod => self.remainder(other),
            BinaryOp::Min => Self {
                low: min(self.low.clone(), other.low.clone()),
                high: min(self.high.clone(), other.high.clone()),
            },
            BinaryOp::Max => Self {
                low: max(self.low.clone(), other.low.clone()),
                high: max(self.high.clone(), other.high.clone()),
            },
            BinaryOp::Compare(relation) => Self::from_truth(self.compare(relation, other)),
            BinaryOp::And => Self::from_truth(match (self.to_truth(), other.to_truth()) {
                (Some(false), _) | (_, Some(false)) => Some(false),
                (Some(true), Some(true)) => Some(true),
                _ => None,
            }),
            BinaryOp::Or => Self::from_truth(match (self.to_truth(), other.to_truth()) {
                (Some(true), _) | (_, Some(true)) => Some(true),
                (Some(false), Some(false)) => Some(false),
                _ => None,
            }),
        }
    }

    /// Whether an operation is defined at all pairs of numbers from two intervals.
    pub(super) fn is_binary_defined(&self, op: BinaryOp, other: &Self) -> bool {
        match op {
            BinaryOp::Add => {
                let are_opposite_infinities = |a: &E, b: &E| a.is_infinite() && *a == b.negated();
                !are_opposite_infinities(&self.low, &other.high)
                    && !are_opposite_infinities(&self.high, &other.low)
            }
            BinaryOp::Subtract => self.is_binary_defined(BinaryOp::Add, &other.negated()),
            BinaryOp::Multiply => {
                let zero_times_infinity = self.contains_zero() && other.has_infinite_end();
                let infinity_times_zero = self.has_infinite_end() && other.contains_zero();
                !zero_times_infinity && !infinity_times_zero
            }
            BinaryOp::Divide => {
                let zero_by_zero = self.contains_zero() && other.contains_zero();
                let infinity_by_infinity = self.has_infinite_end() && other.has_infinite_end();
                !zero_by_zero && !infinity_by_infinity
            }
            BinaryOp::Power => !is_negative(&self.low) || other.is_integer(),
            BinaryOp::Mod => {
                !other.contains_zero() && !self.has_infinite_end() && !other.has_infinite_end()
            }
            BinaryOp::Min | BinaryOp::Max | BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or => {
                true
            }
        }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        let sum = |a: &E, b: &E| match (a.is_infinite(), b.is_infinite()) {
            (false, false) => a.plus(b),
            (true, true) if a != b => Self::everything(),
            (true, _) => Self::point(a.clone()),
            (false, true) => Self::point(b.clone()),
        };
        if self.is_point() && other.is_point() {
            return sum(&self.low, &other.low);
        }
        Self {
            low: sum(&self.low, &other.low).low,
            high: sum(&self.high, &other.high).high,
        }
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        self.join_corners(other, |a, b| {
            if is_zero(a) || is_zero(b) {
                // 0 times any finite number is 0. 0·∞ is undefined, and the result need contain
                // only the defined values, so 0 serves there too.
                Self::from_float(0.0)
            } else if a.is_infinite() || b.is_infinite() {
                Self::infinity(is_negative(a) != is_negative(b))
            } else {
                a.times(b)
            }
        })
    }

    pub(crate) fn divided_by(&self, divisor: &Self) -> Self {
        // A quotient jumps from one infinity to the other where the divisor rises to 0.
        if is_negative(&divisor.low) && !is_negative(&divisor.high) {
            return Self::everything();
        }
        self.join_corners(divisor, |a, b| {
            if is_zero(a) || b.is_infinite() {
                Self::from_float(0.0)
            } else if a.is_infinite() || is_zero(b) {
                Self::infinity(is_negative(a) != is_negative(b))
            } else {
                a.divided_by(b)
            }
        })
    }

    fn power(&self, exponent: &Self) -> Self {
        if !is_negative(&self.low) {
            return self.join_corners(exponent, Self::power_of_endpoints);
        }
        // A negative base has only integer powers.
        if !exponent.is_integer() {
            return Self::everything();
        }
        // An even power ignores the sign. An odd positive power increases with its base.
        if !exponent.low.is_odd() {
            return self.abs().power(exponent);
        }
        if is_negative(&exponent.low) {
            return Self::from_float(1.0).divided_by(&self.power(&exponent.negated()));
        }
        self.map_increasing(|base| {
            if is_negative(base) {
                Self::power_of_endpoints(&base.negated(), &exponent.low).negated()
            } else {
                Self::power_of_endpoints(base, &exponent.low)
            }
        })
    }

    /// The power of a base that is not negative.
    fn power_of_endpoints(base: &E, exponent: &E) -> Self {
        let one = E::from_float(1.0);
        if is_zero(exponent) || *base == one {
            Self::point(one)
        } else if is_zero(base) || base.is_infinite() || exponent.is_infinite() {
            // The power is 0 or ∞. It is ∞ for a base above 1 with a positive exponent, and for a
            // base below 1 with a negative exponent.
            let is_infinite = (*base > one) != is_negative(exponent);
            Self::from_float(if is_infinite { f64::INFINITY } else { 0.0 })
        } else {
            base.power(exponent)
        }
    }

    fn remainder(&self, divisor: &Self) -> Self {
        if divisor.contains_zero() {
            return Self::everything();
        }
        // A remainder lies between 0 and the divisor. More is known only if floor(a/b) is the same
        // for all a and b: then the remainder is a − b·floor(a/b).
        let all_remainders = Self::from_float(0.0).join(divisor.clone());
        let quotient = self.divided_by(divisor).floor();
        if !quotient.is_point() || self.has_infinite_end() || divisor.has_infinite_end() {
            return all_remainders;
        }
        let remainder = self.minus(&divisor.times(&quotient));
        Self {
            low: max(remainder.low, all_remainders.low),
            high: min(remainder.high, all_remainders.high),
        }
    }

    /// Whether a relation holds, if all pairs of numbers from the two intervals agree on that.
    fn compare(&self, relation: Relation, other: &Self) -> Option<bool> {
        let mut may_hold = false;
        let mut may_fail = false;
        for (ordering, is_possible) in [
            (Ordering::Less, self.low < other.high),
            (Ordering::Equal, self.overlaps(other)),
            (Ordering::Greater, self.high > other.low),
        ] {
            may_hold |= is_possible && relation.holds(ordering);
            may_fail |= is_possible && !relation.holds(ordering);
        }
        (may_hold != may_fail).then_some(may_hold)
    }

    /// The image under an operation that is monotone in each operand while the other is fixed, and
    /// so has its extremes at pairs of endpoints.
    fn join_corners(&self, other: &Self, op: impl Fn(&E, &E) -> Self) -> Self {
        let image_with_left = |left: &E| {
            if other.is_point() {
                op(left, &other.low)
            } else {
                op(left, &other.low).join(op(left, &other.high))
            }
        };
        if self.is_point() {
            image_with_left(&self.low)
        } else {
            image_with_left(&self.low).join(image_with_left(&self.high))
        }
    }
}
