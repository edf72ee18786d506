//! Round values for the ticks of a scale, and their labels. Plotters' own ticks write 10⁸ as
//! `100000000.0`, and a short logarithmic range such as 200 to 900 gets none.
//!
//! A *round* number is 1, 2 or 5 times a power of ten. A *plain* label is written out, without a
//! power of ten. The limits below are rough choices.
//!
//! A `Scale` is the range of values that an axis covers. On a logarithmic scale, its `low` and
//! `high` are the logarithms of its ends to base 10. A scale of *categories* has a name at each of
//! 0, 1, 2 and so on. A *decade* is a factor of ten.

use std::ops::RangeInclusive;

use super::scale::Scale;
use crate::report::typeset::superscript;

/// The leading digits of round numbers.
const ROUND_DIGITS: [i64; 3] = [1, 2, 5];

/// A tick that misses the end of a scale by this fraction of the scale or of a step, through
/// rounding, still belongs to the scale.
const TOLERANCE: f64 = 1e-9;

/// A logarithmic scale needs this many labels to be seen as one. If the powers of ten are too few,
/// their multiples by 2 and 5 get labels too, and if those are too few, the ticks are linear.
const MIN_LOG_LABELS: usize = 3;

/// Linear ticks crowd at the upper end of a logarithmic scale, so it gets fewer of them.
const MAX_LINEAR_LABELS_ON_LOG_SCALE: usize = 6;

/// With more powers of ten than this, the ticks at 2 to 9 times each would run together.
const MAX_POWERS_WITH_MULTIPLES: usize = 8;

/// With more powers of ten than this, even their ticks would run together, so only the labelled
/// ones are kept.
const MAX_UNLABELLED_POWERS: usize = 60;

/// On a logarithmic scale, numbers with these exponents are short enough to write out.
const PLAIN_LOG_EXPONENTS: RangeInclusive<i32> = -4..=4;

/// Linear labels get a power of ten where that shortens them: if they reach the large magnitude,
/// or if they stay below the small one and need more than `MAX_PLAIN_DECIMALS` decimals.
const LARGE_MAGNITUDE: f64 = 1e6;
const SMALL_MAGNITUDE: f64 = 1e-3;
const MAX_PLAIN_DECIMALS: i32 = 6;

#[derive(Clone, Debug)]
pub(super) struct Tick {
    pub(super) value: f64,
    /// A minor tick has no label.
    pub(super) label: Option<String>,
}

/// The ticks of a scale in rising order. About `max_labels` have a label at most, but every
/// category has one.
pub(super) fn choose(scale: &Scale, max_labels: usize) -> Vec<Tick> {
    match &scale.categories {
        Some(names) => category_ticks(names),
        None if scale.is_log => log_ticks(scale, max_labels),
        None => linear_ticks(scale.low, scale.high, max_labels),
    }
}

fn category_ticks(names: &[String]) -> Vec<Tick> {
    let tick = |(i, name): (usize, &String)| Tick {
        value: i as f64,
        label: Some(name.clone()),
    };
    names.iter().enumerate().map(tick).collect()
}

fn log_ticks(scale: &Scale, max_labels: usize) -> Vec<Tick> {
    let candidates = one_digit_numbers(scale);
    let round_numbers = candidates.iter().filter(|number| number.is_round());
    if round_numbers.count() < MIN_LOG_LABELS {
        let max_labels = max_labels.min(MAX_LINEAR_LABELS_ON_LOG_SCALE);
        let low = libm::exp10(scale.low);
        let high = libm::exp10(scale.high);
        return linear_ticks(low, high, max_labels);
    }

    // With enough powers of ten, only powers get labels, at every `decades_per_label`-th exponent.
    // With too few, all round numbers do. The other candidates become minor ticks, unless they
    // would run together.
    let power_count = candidates
        .iter()
        .filter(|number| number.digits == 1)
        .count();
    let decades_per_label = power_count.div_ceil(max_labels).max(1) as i32;
    let is_plain = candidates
        .iter()
        .all(|number| PLAIN_LOG_EXPONENTS.contains(&number.exponent));
    let mut ticks = Vec::new();
    for number in candidates {
        let is_power = number.digits == 1;
        let label = if power_count >= MIN_LOG_LABELS {
            let is_labelled = is_power && number.exponent % decades_per_label == 0;
            is_labelled.then(|| number.scientific())
        } else {
            number.is_round().then(|| number.label(is_plain))
        };
        let max_powers = if is_power {
            MAX_UNLABELLED_POWERS
        } else {
            MAX_POWERS_WITH_MULTIPLES
        };
        if label.is_some() || power_count <= max_powers {
            ticks.push(Tick {
                value: number.value(),
                label,
            });
        }
    }
    ticks
}

/// The numbers on a logarithmic scale that are 1 to 9 times a power of ten, in rising order.
fn one_digit_numbers(scale: &Scale) -> Vec<TickNumber> {
    let mut numbers = Vec::new();
    for exponent in scale.low.floor() as i32..=scale.high.ceil() as i32 {
        numbers.extend((1..=9).map(|digits| TickNumber { digits, exponent }));
    }
    let on_scale = -TOLERANCE..=1.0 + TOLERANCE;
    numbers.retain(|number| on_scale.contains(&scale.fraction(number.value())));
    numbers
}

/// Labelled ticks at the multiples of a round step.
fn linear_ticks(low: f64, high: f64, max_labels: usize) -> Vec<Tick> {
    let step = TickNumber::round_up((high - low) / max_labels as f64);
    let magnitude = low.abs().max(high.abs());
    let is_tiny = magnitude < SMALL_MAGNITUDE && -step.exponent > MAX_PLAIN_DECIMALS;
    let is_plain = !is_tiny && magnitude < LARGE_MAGNITUDE;

    let first = (low / step.value() - TOLERANCE).ceil() as i64;
    let last = (high / step.value() + TOLERANCE).floor() as i64;
    let tick = |multiple: i64| {
        let number = TickNumber {
            digits: multiple * step.digits,
            ..step
        };
        Tick {
            value: number.value(),
            label: Some(number.label(is_plain)),
        }
    };
    (first..=last).map(tick).collect()
}

/// The number `digits·10^exponent`, held exactly so that its label has no rounding error.
#[derive(Clone, Copy)]
struct TickNumber {
    digits: i64,
    exponent: i32,
}

impl TickNumber {
    /// The least round number that is at least `value`.
    fn round_up(value: f64) -> Self {
        let exponent = libm::log10(value).floor() as i32;
        let next_power = Self {
            digits: 1,
            exponent: exponent + 1,
        };
        let mut candidates = ROUND_DIGITS
            .into_iter()
            .map(|digits| Self { digits, exponent });
        candidates
            .find(|number| number.value() >= value)
            .unwrap_or(next_power)
    }

    fn is_round(self) -> bool {
        ROUND_DIGITS.contains(&self.digits)
    }

    /// The nearest float.
    fn value(self) -> f64 {
        let text = format!("{}e{}", self.digits, self.exponent);
        text.parse().expect("it is a number")
    }

    /// The number written out if `is_plain`, as in `0.05`, and otherwise with a power of ten.
    fn label(self, is_plain: bool) -> String {
        if !is_plain {
            return self.scientific();
        }
        let decimals = (-self.exponent).max(0) as usize;
        format!("{:.decimals$}", self.value()).replace('-', "−")
    }

    /// The number with a power of ten, as in `10⁶` or `2.5·10⁶`.
    fn scientific(self) -> String {
        let text = format!("{:e}", self.value());
        let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
        let mantissa = mantissa.replace('-', "−");
        match (mantissa.as_str(), exponent) {
            (_, "0") => mantissa,
            ("1", "1") => "10".to_owned(),
            ("1", _) => format!("10{}", superscript(exponent)),
            _ => format!("{mantissa}·10{}", superscript(exponent)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    fn labels(scale: &Scale) -> Vec<String> {
        choose(scale, 8)
            .into_iter()
            .filter_map(|tick| tick.label)
            .collect()
    }

    fn labels_around(is_log: bool, low: f64, high: f64) -> String {
        labels(&Scale::around(is_log, &[low, high], &[])).join(" ")
    }

    #[test]
    fn labels_are_round_and_short() {
        assert_eq!(labels_around(true, 1.0, 1e4), "1 10 10² 10³ 10⁴");
        assert_eq!(labels_around(true, 0.005, 0.1), "0.005 0.01 0.02 0.05 0.1");
        assert_eq!(labels_around(true, 200.0, 900.0), "200 400 600 800");
        assert_eq!(labels_around(true, 1e-3, 1e14), "10⁻³ 1 10³ 10⁶ 10⁹ 10¹²");
        assert_eq!(labels_around(false, -0.2, 0.3), "−0.2 −0.1 0.0 0.1 0.2 0.3");
        assert_eq!(
            labels_around(false, 0.0, 3e8),
            "0 5·10⁷ 10⁸ 1.5·10⁸ 2·10⁸ 2.5·10⁸ 3·10⁸"
        );
    }

    #[test]
    fn close_values_get_ticks_that_tell_them_apart() {
        let labels = labels_around(false, 1.0, 1.0 + 4e-11);
        assert!(labels.starts_with("1.00000000000 1.00000000001 1.00000000002"));
    }

    proptest! {
        #![proptest_config(cases(2000))]

        #[test]
        fn any_values_get_a_place_and_two_labels(
            is_log: bool,
            first: f64,
            shared_digits in 0..18i32,
            unrelated: f64,
            interval_end: f64,
        ) {
            let close = first * (1.0 + 10f64.powi(-shared_digits));
            let values = [first, if shared_digits < 17 { close } else { unrelated }];
            let scale = Scale::around(is_log, &values, &[interval_end, f64::INFINITY, f64::NAN]);
            for value in values {
                prop_assert!(scale.contains(value) || !Scale::can_show(is_log, value));
            }
            let labels = labels(&scale);
            prop_assert!((2..=10).contains(&labels.len()), "{scale:?}");
            prop_assert!(labels.windows(2).all(|pair| pair[0] != pair[1]), "{labels:?}");
        }
    }
}
