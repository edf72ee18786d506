//! An axis: its range and ticks. Plotters' own clamp stray values to the frame, and label 10⁸ as `100000000.0`.

use crate::report::typeset::superscript;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) is_log: bool,
    /// In place of round numbers, the names of 0, 1, 2 and so on.
    names: Option<Vec<String>>,
    /// The ends; on a logarithmic axis, their logarithms.
    low: f64,
    high: f64,
}

/// A value, and its label unless it is a minor tick.
pub(super) type Tick = (f64, Option<String>);

impl Axis {
    /// Whether an axis has a place for a value.
    pub(super) fn can_show(is_log: bool, value: f64) -> bool {
        value.abs() < 1e300 && (!is_log || value > 1e-300)
    }

    /// An axis that holds all `values`, and those `limits` of intervals that lie just beyond them.
    pub(super) fn around(is_log: bool, values: &[f64], limits: &[f64]) -> Self {
        let Some((low, high)) = hull(is_log, values) else {
            return Self {
                is_log,
                names: None,
                ..Self::blank()
            };
        };
        let reach = if is_flat(is_log, low, high) {
            5.0 * flat_margin(is_log, high)
        } else {
            0.2 * (high - low)
        };
        let near = scaled(is_log, limits).filter(|&x| low - reach <= x && x <= high + reach);
        let (low, high) = near.fold((low, high), |(low, high), x| (low.min(x), high.max(x)));
        let margin = if is_flat(is_log, low, high) {
            flat_margin(is_log, high)
        } else {
            0.05 * (high - low)
        };
        Self {
            is_log,
            names: None,
            low: low - margin,
            high: high + margin,
        }
    }

    /// An axis from the least of some values to the greatest.
    pub(super) fn tight(is_log: bool, values: &[f64]) -> Self {
        match hull(is_log, values).filter(|&(low, high)| !is_flat(is_log, low, high)) {
            Some((low, high)) => Self {
                is_log,
                names: None,
                low,
                high,
            },
            None => Self::around(is_log, values, &[]),
        }
    }

    pub(super) fn of_names(names: Vec<String>) -> Self {
        Self {
            is_log: false,
            low: -0.5,
            high: names.len() as f64 - 0.5,
            names: Some(names),
        }
    }

    /// An axis from 0 to 1 that has no ticks.
    pub(super) fn blank() -> Self {
        Self {
            is_log: false,
            names: Some(Vec::new()),
            low: 0.0,
            high: 1.0,
        }
    }

    /// With a further share of its length at each end.
    pub(super) fn widened(self, share: f64) -> Self {
        let margin = share * (self.high - self.low);
        Self {
            low: self.low - margin,
            high: self.high + margin,
            ..self
        }
    }

    fn scaled(&self, value: f64) -> f64 {
        if self.is_log {
            libm::log10(value.max(0.0))
        } else {
            value
        }
    }

    /// Where a value lies, from 0 to 1 if it is on the axis.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        (self.scaled(value) - self.low) / (self.high - self.low)
    }

    /// The same as [`ticks`](Self::ticks), with only every so many labelled that none overlap on an axis of this `length`.
    pub(super) fn spaced_ticks(
        &self,
        most: usize,
        length: f64,
        extent: impl Fn(&str) -> f64,
    ) -> Vec<Tick> {
        let mut ticks = self.ticks(most);
        let labelled = ticks.iter().filter_map(|(value, label)| {
            Some((self.fraction(*value) * length, extent(label.as_ref()?)))
        });
        let labelled: Vec<(f64, f64)> = labelled.collect();
        let has_room = |&stride: &usize| {
            let kept: Vec<&(f64, f64)> = labelled.iter().step_by(stride).collect();
            kept.windows(2)
                .all(|pair| pair[1].0 - pair[0].0 >= pair[0].1.midpoint(pair[1].1))
        };
        let stride = (1..=labelled.len()).find(has_room).unwrap_or(1);
        for (i, (_, label)) in ticks.iter_mut().filter(|tick| tick.1.is_some()).enumerate() {
            label.take_if(|_| i % stride != 0);
        }
        ticks
    }

    /// The ticks, with at most about `most` labels.
    pub(super) fn ticks(&self, most: usize) -> Vec<Tick> {
        if let Some(names) = &self.names {
            return names
                .iter()
                .enumerate()
                .map(|(i, name)| (i as f64, Some(name.clone())))
                .collect();
        } else if !self.is_log {
            return even_ticks(self.low, self.high, most);
        }
        let decades = self.low.floor() as i32..=self.high.ceil() as i32;
        let multiples = decades.flat_map(|exponent| (1..=9).map(move |digit| (digit, exponent)));
        let candidates: Vec<(i64, i32)> = multiples
            .filter(|&(digit, exponent)| {
                (-1e-9..=1.0 + 1e-9).contains(&self.fraction(decimal(digit, exponent)))
            })
            .collect();
        let count = |digits: &[i64]| {
            candidates
                .iter()
                .filter(|tick| digits.contains(&tick.0))
                .count()
        };
        let powers = count(&[1]);
        let plain = candidates.iter().all(|tick| (-4..=4).contains(&tick.1));
        if count(&[1, 2, 5]) < 3 {
            return even_ticks(libm::exp10(self.low), libm::exp10(self.high), most.min(6));
        }
        let stride = powers.div_ceil(most).max(1) as i32;
        let label = |digit: i64, exponent: i32| match digit {
            1 if powers >= 3 => (exponent % stride == 0).then(|| power(1, exponent)),
            1 | 2 | 5 if powers < 3 => Some(if plain {
                fixed(digit, exponent)
            } else {
                power(digit, exponent)
            }),
            _ => None,
        };
        let shown = candidates.iter().filter(|tick| {
            (tick.0 == 1 && powers <= 60) || powers <= 8 || label(tick.0, tick.1).is_some()
        });
        shown
            .map(|&(digit, exponent)| (decimal(digit, exponent), label(digit, exponent)))
            .collect()
    }
}

/// The values that an axis can show, or their logarithms.
fn scaled(is_log: bool, values: &[f64]) -> impl Iterator<Item = f64> {
    values
        .iter()
        .filter(move |&&x| Axis::can_show(is_log, x))
        .map(move |&x| if is_log { libm::log10(x) } else { x })
}

fn hull(is_log: bool, values: &[f64]) -> Option<(f64, f64)> {
    scaled(is_log, values)
        .map(|x| (x, x))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// Whether two values differ by no more than the rounding errors of their computation.
fn is_flat(is_log: bool, low: f64, high: f64) -> bool {
    const RELATIVE_ERROR: f64 = 1e-12;
    high - low
        <= RELATIVE_ERROR
            * high
                .abs()
                .max(low.abs())
                .max(if is_log { 1.0 } else { 1e-280 })
}

/// Around a single value.
fn flat_margin(is_log: bool, value: f64) -> f64 {
    if is_log || value == 0.0 {
        0.5
    } else {
        0.1 * value.abs()
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn even_ticks(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let rough = (high - low) / most as f64;
    let exponent = libm::log10(rough).floor() as i32;
    let (digit, exponent) = [(1, exponent), (2, exponent), (5, exponent)]
        .into_iter()
        .find(|&(d, e)| decimal(d, e) >= rough)
        .unwrap_or((1, exponent + 1));
    let step = decimal(digit, exponent);
    // A power of ten shortens the labels only if the values themselves are very small or very large.
    let size = low.abs().max(high.abs());
    let is_plain = (exponent >= -6 || size >= 1e-3) && size < 1e6;
    let tick = |i: i64| {
        (
            decimal(i * digit, exponent),
            Some(if is_plain {
                fixed(i * digit, exponent)
            } else {
                power(i * digit, exponent)
            }),
        )
    };
    ((low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64)
        .map(tick)
        .collect()
}

/// The float nearest to `digits·10^exponent`.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}")
        .parse()
        .expect("it is a number")
}

fn fixed(digits: i64, exponent: i32) -> String {
    format!(
        "{:.*}",
        (-exponent).max(0) as usize,
        decimal(digits, exponent)
    )
    .replace('-', "−")
}

/// As in `10⁶` or `2.5·10⁶`.
fn power(digits: i64, exponent: i32) -> String {
    let scientific = format!("{:e}", decimal(digits, exponent));
    match scientific
        .split_once('e')
        .expect("the format has an exponent")
    {
        (mantissa, "0") => mantissa.replace('-', "−"),
        ("1", "1") => "10".to_owned(),
        ("1", exponent) => format!("10{}", superscript(exponent)),
        (mantissa, exponent) => {
            format!("{}·10{}", mantissa.replace('-', "−"), superscript(exponent))
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    fn labels(is_log: bool, low: f64, high: f64) -> String {
        Axis::around(is_log, &[low, high], &[])
            .ticks(8)
            .into_iter()
            .filter_map(|tick| tick.1)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn labels_are_round_and_short() {
        assert_eq!(labels(true, 1.0, 1e4), "1 10 10² 10³ 10⁴");
        assert_eq!(labels(true, 0.005, 0.1), "0.005 0.01 0.02 0.05 0.1");
        assert_eq!(labels(true, 200.0, 900.0), "200 400 600 800");
        assert_eq!(labels(true, 1e-3, 1e14), "10⁻³ 1 10³ 10⁶ 10⁹ 10¹²");
        assert_eq!(labels(false, -0.2, 0.3), "−0.2 −0.1 0.0 0.1 0.2 0.3");
        assert_eq!(
            labels(false, 0.0, 3e8),
            "0 5·10⁷ 10⁸ 1.5·10⁸ 2·10⁸ 2.5·10⁸ 3·10⁸"
        );
    }

    #[test]
    fn close_values_get_ticks_that_tell_them_apart() {
        assert!(
            labels(false, 1.0, 1.0 + 4e-11)
                .starts_with("1.00000000000 1.00000000001 1.00000000002")
        );
    }

    #[test]
    fn a_wide_interval_does_not_stretch_an_axis() {
        let axis = Axis::around(false, &[1.0, 2.0], &[0.9, 3.0, 40.0, 41.0, 42.0]);
        assert!(axis.fraction(0.9) > 0.0 && axis.fraction(2.1) > 1.0);
    }

    proptest! {
        #![proptest_config(cases(2000))]

        #[test]
        fn any_values_get_a_place_and_two_labels(is_log: bool, first: f64, nearby in 0..18i32, other: f64, limit: f64) {
            let values = [first, if nearby < 17 { first * (1.0 + 10f64.powi(-nearby)) } else { other }];
            let axis = Axis::around(is_log, &values, &[limit, f64::INFINITY, f64::NAN]);
            for value in values.into_iter().filter(|&value| Axis::can_show(is_log, value)) {
                prop_assert!((0.0..=1.0).contains(&axis.fraction(value)));
            }
            let labels: Vec<String> = axis.ticks(8).into_iter().filter_map(|tick| tick.1).collect();
            prop_assert!((2..=10).contains(&labels.len()), "{axis:?}");
            prop_assert!(labels.windows(2).all(|pair| pair[0] != pair[1]), "{labels:?}");
        }
    }
}
