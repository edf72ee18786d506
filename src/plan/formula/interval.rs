//! Interval arithmetic that rounds outwards, for ends of any type.
//!
//! An interval is a closed set of the extended reals. The result of an operation contains every value that the
//! operation has on its operands. Zero has no sign, so `x/0` is the infinity with the sign of `x`.

use std::cmp::Ordering;

use super::{BinaryOp, Comparison, UnaryOp};

/// An extended real that can be the end of an interval. Each operation returns an interval around its true result.
pub(crate) trait End: Clone + PartialOrd {
    /// The exact value of a float that is not NaN.
    fn of(float: f64) -> Self;
    fn negated(&self) -> Self;
    fn is_infinite(&self) -> bool;
    /// Whether an integer is odd; `None` for any other number.
    fn is_odd(&self) -> Option<bool>;
    /// The greatest integer that is not above it.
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
    fn function(&self, op: UnaryOp) -> Interval<Self>;
}

/// The numbers from `low` to `high`. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval<E> {
    pub(crate) low: E,
    pub(crate) high: E,
}

fn least<E: End>(a: E, b: E) -> E {
    if b < a { b } else { a }
}

fn greatest<E: End>(a: E, b: E) -> E {
    if b > a { b } else { a }
}

fn is_zero<E: End>(x: &E) -> bool {
    *x == E::of(0.0)
}

fn is_negative<E: End>(x: &E) -> bool {
    *x < E::of(0.0)
}

impl<E: End> Interval<E> {
    pub(super) fn point(x: E) -> Self {
        Self {
            low: x.clone(),
            high: x,
        }
    }

    pub(super) fn of(float: f64) -> Self {
        Self::point(E::of(float))
    }

    pub(super) fn between(low: f64, high: f64) -> Self {
        Self {
            low: E::of(low),
            high: E::of(high),
        }
    }

    fn everything() -> Self {
        Self::between(f64::NEG_INFINITY, f64::INFINITY)
    }

    fn infinity(is_negative: bool) -> Self {
        Self::of(if is_negative {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        })
    }

    /// A condition that is true, false, or else either.
    fn condition(truth: Option<bool>) -> Self {
        truth.map_or_else(
            || Self::between(0.0, 1.0),
            |truth| Self::of(f64::from(u8::from(truth))),
        )
    }

    pub(crate) fn is_point(&self) -> bool {
        self.low == self.high
    }

    fn has_zero(&self) -> bool {
        self.low <= E::of(0.0) && E::of(0.0) <= self.high
    }

    fn has_infinity(&self) -> bool {
        self.low.is_infinite() || self.high.is_infinite()
    }

    /// Whether it is true as a condition, if all its numbers agree on that.
    pub(super) fn as_truth(&self) -> Option<bool> {
        if self.has_zero() {
            self.is_point().then_some(false)
        } else {
            Some(true)
        }
    }

    pub(super) fn joined(self, other: Self) -> Self {
        Self {
            low: least(self.low, other.low),
            high: greatest(self.high, other.high),
        }
    }

    pub(crate) fn negated(&self) -> Self {
        Self {
            low: self.high.negated(),
            high: self.low.negated(),
        }
    }

    pub(super) fn abs(&self) -> Self {
        let low = greatest(greatest(self.low.clone(), self.high.negated()), E::of(0.0));
        Self {
            low,
            high: greatest(self.low.negated(), self.high.clone()),
        }
    }

    /// The image under a function that never falls.
    fn rising(&self, function: impl Fn(&E) -> Self) -> Self {
        if self.is_point() {
            return function(&self.low);
        }
        Self {
            low: function(&self.low).low,
            high: function(&self.high).high,
        }
    }

    /// The image under an operation that is monotone in each operand while the other is fixed.
    fn corners(&self, other: &Self, op: impl Fn(&E, &E) -> Self) -> Self {
        let with = |a: &E| match other.is_point() {
            true => op(a, &other.low),
            false => op(a, &other.low).joined(op(a, &other.high)),
        };
        if self.is_point() {
            with(&self.low)
        } else {
            with(&self.low).joined(with(&self.high))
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
        self.corners(other, |a, b| {
            if is_zero(a) || is_zero(b) {
                // 0·∞ has no value, and 0 times any finite number is 0.
                Self::of(0.0)
            } else if a.is_infinite() || b.is_infinite() {
                Self::infinity(is_negative(a) != is_negative(b))
            } else {
                a.times(b)
            }
        })
    }

    pub(crate) fn divided_by(&self, divisor: &Self) -> Self {
        if is_negative(&divisor.low) && !is_negative(&divisor.high) {
            return Self::everything();
        }
        self.corners(divisor, |a, b| {
            if is_zero(a) || b.is_infinite() {
                Self::of(0.0)
            } else if a.is_infinite() || is_zero(b) {
                Self::infinity(is_negative(a) != is_negative(b))
            } else {
                a.divided_by(b)
            }
        })
    }

    fn power(&self, exponent: &Self) -> Self {
        if !is_negative(&self.low) {
            return self.corners(exponent, Self::power_of_ends);
        }
        let of_magnitude = |base: &E| Self::power_of_ends(base, &exponent.low);
        match exponent.low.is_odd().filter(|_| exponent.is_point()) {
            None => Self::everything(),
            Some(false) => self.abs().power(exponent),
            Some(true) if is_negative(&exponent.low) => {
                Self::of(1.0).divided_by(&self.power(&exponent.negated()))
            }
            Some(true) => self.rising(|base| match is_negative(base) {
                true => of_magnitude(&base.negated()).negated(),
                false => of_magnitude(base),
            }),
        }
    }

    /// The power of a base that is not negative.
    fn power_of_ends(base: &E, exponent: &E) -> Self {
        if is_zero(exponent) || *base == E::of(1.0) {
            Self::of(1.0)
        } else if is_zero(base) || base.is_infinite() || exponent.is_infinite() {
            let grows = (*base > E::of(1.0)) != is_negative(exponent);
            Self::of(if grows { f64::INFINITY } else { 0.0 })
        } else {
            base.power(exponent)
        }
    }

    fn remainder(&self, divisor: &Self) -> Self {
        if divisor.has_zero() {
            return Self::everything();
        }
        let any = Self::of(0.0).joined(divisor.clone());
        let quotient = self.divided_by(divisor).apply(UnaryOp::Floor);
        if !quotient.is_point() || self.has_infinity() || divisor.has_infinity() {
            return any;
        }
        let rest = self.minus(&divisor.times(&quotient));
        Self {
            low: greatest(rest.low, any.low),
            high: least(rest.high, any.high),
        }
    }

    /// The outcome of a comparison, if all pairs of their numbers agree on it.
    pub(super) fn compared(&self, test: Comparison, other: &Self) -> Option<bool> {
        let possible = [
            (Ordering::Less, self.low < other.high),
            (
                Ordering::Equal,
                self.low <= other.high && other.low <= self.high,
            ),
            (Ordering::Greater, self.high > other.low),
        ];
        let may_be = |outcome: bool| {
            possible
                .iter()
                .any(|&(order, can)| can && test.holds(order) == outcome)
        };
        (may_be(true) != may_be(false)).then(|| may_be(true))
    }

    /// Halves go away from zero.
    fn rounded(x: &E) -> Self {
        if is_negative(x) {
            return Self::rounded(&x.negated()).negated();
        } else if x.is_infinite() || x.is_odd().is_some() {
            return Self::point(x.clone());
        }
        Self::point(x.clone())
            .plus(&Self::of(0.5))
            .apply(UnaryOp::Floor)
    }

    pub(super) fn apply(&self, op: UnaryOp) -> Self {
        match op {
            UnaryOp::Negate => self.negated(),
            UnaryOp::Abs => self.abs(),
            UnaryOp::Not => Self::condition(self.as_truth().map(|truth| !truth)),
            UnaryOp::Floor => self.rising(E::floor),
            UnaryOp::Ceil => self.negated().apply(UnaryOp::Floor).negated(),
            UnaryOp::Round => self.rising(Self::rounded),
            UnaryOp::Log => self.plus(&Self::of(1.0)).apply(UnaryOp::Log2),
            UnaryOp::Exp => self.rising(|x| match is_zero(x) || x.is_infinite() {
                true => Self::power_of_ends(&E::of(2.0), x),
                false => x.exp(),
            }),
            _ if is_negative(&self.low) => Self::everything(),
            UnaryOp::Ln | UnaryOp::Log2 | UnaryOp::Log10 => {
                self.rising(|x| match is_zero(x) || x.is_infinite() {
                    true => Self::infinity(is_zero(x)),
                    false => x.function(op),
                })
            }
            UnaryOp::Sqrt | UnaryOp::H => self.rising(|x| match is_zero(x) || x.is_infinite() {
                true => Self::point(x.clone()),
                false => x.function(op),
            }),
        }
    }

    pub(super) fn combine(&self, op: BinaryOp, other: &Self) -> Self {
        let endwise = |pick: fn(E, E) -> E| Self {
            low: pick(self.low.clone(), other.low.clone()),
            high: pick(self.high.clone(), other.high.clone()),
        };
        match op {
            BinaryOp::Add => self.plus(other),
            BinaryOp::Subtract => self.minus(other),
            BinaryOp::Multiply => self.times(other),
            BinaryOp::Divide => self.divided_by(other),
            BinaryOp::Power => self.power(other),
            BinaryOp::Mod => self.remainder(other),
            BinaryOp::Min => endwise(least),
            BinaryOp::Max => endwise(greatest),
            BinaryOp::Compare(test) => Self::condition(self.compared(test, other)),
            BinaryOp::And | BinaryOp::Or => {
                // One true operand decides an `or`, and one false operand an `and`.
                let deciding = op == BinaryOp::Or;
                let truths = [self.as_truth(), other.as_truth()];
                let is_decided = truths.contains(&Some(deciding));
                Self::condition(if is_decided {
                    Some(deciding)
                } else {
                    truths[0].and(truths[1])
                })
            }
        }
    }

    /// Whether a function has a value at all its numbers.
    pub(super) fn is_in_domain(&self, op: UnaryOp) -> bool {
        match op {
            UnaryOp::Ln | UnaryOp::Log2 | UnaryOp::Log10 | UnaryOp::Sqrt | UnaryOp::H => {
                !is_negative(&self.low)
            }
            UnaryOp::Log => self.low >= E::of(-1.0),
            _ => true,
        }
    }

    /// Whether an operation has a value at all pairs of their numbers.
    pub(super) fn is_in_domain_with(&self, op: BinaryOp, other: &Self) -> bool {
        let can_cancel = |a: &E, b: &E| a.is_infinite() && *a == b.negated();
        match op {
            BinaryOp::Add => {
                !can_cancel(&self.low, &other.high) && !can_cancel(&self.high, &other.low)
            }
            BinaryOp::Subtract => self.is_in_domain_with(BinaryOp::Add, &other.negated()),
            BinaryOp::Multiply => {
                !(self.has_zero() && other.has_infinity()
                    || self.has_infinity() && other.has_zero())
            }
            BinaryOp::Divide => {
                !(self.has_zero() && other.has_zero()
                    || self.has_infinity() && other.has_infinity())
            }
            BinaryOp::Power => {
                !is_negative(&self.low) || (other.is_point() && other.low.is_odd().is_some())
            }
            BinaryOp::Mod => !other.has_zero() && !self.has_infinity() && !other.has_infinity(),
            BinaryOp::Min | BinaryOp::Max | BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or => {
                true
            }
        }
    }
}
