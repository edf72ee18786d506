//! The check's arithmetic errs only against the bound, and not by much.

use num_traits::{One as _, Signed as _, ToPrimitive as _, Zero as _};
use proptest::prelude::*;

use super::*;
use crate::bounds::proved::check::change_of_measure::admissible;
use crate::bounds::proved::check::coin::Coin;
use crate::bounds::proved::check::interval::Interval;
use crate::bounds::proved::check::requirement::Risks;
use crate::testing::{binomial_pmf, cases};

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

/// `ln x` to about 40 digits, for `x` near 1 or not, by the series of `2·artanh`.
fn precise_ln(x: &BigRational) -> BigRational {
    let series = |x: &BigRational| {
        let scale = fraction(2, 1).pow(400);
        let rounded = |x: BigRational| (x * &scale).round() / &scale;
        let ratio = rounded((x - BigRational::one()) / (x + BigRational::one()));
        let mut power = ratio.clone();
        let mut sum = BigRational::zero();
        for k in 0..45 {
            sum += rounded(&power * fraction(2, 2 * k + 1));
            power = rounded(power * &ratio * &ratio);
        }
        sum
    };
    let exponent = x.to_f64().unwrap().log2().round() as i32;
    let two = fraction(2, 1);
    series(&(x / two.pow(exponent))) + series(&two) * fraction(exponent.into(), 1)
}

/// The rate that a coin stands for.
fn rate(coin: Coin) -> BigRational {
    if coin.positive.low == coin.positive.high {
        exact(coin.positive.low)
    } else {
        BigRational::one() - exact(coin.negative.low)
    }
}

#[test]
fn divergences_are_rounded_up_and_free_of_cancellation() {
    let near_one = |complement: f64| Chance::with_complement(1.0 - complement, complement);
    let mut pairs = vec![
        [near_one(1e-20), near_one(3e-20)],
        [near_one(1e-20), Chance::new(0.5)],
        [Chance::new(1e-20), near_one(1e-20)],
        [Chance::new(1e-12), Chance::new(1.00001e-12)],
    ];
    for gap in [1e-15, 1e-8, 2e-5, 3e-5, 0.01, 0.2, 0.4999] {
        pairs.push([0.5 - gap, 0.5 + gap].map(Chance::new));
    }
    for [first, second] in pairs {
        for [a, b] in [[first, second], [second, first]].map(|pair| pair.map(Coin::from)) {
            let [x, y] = [a, b].map(rate);
            let [not_x, not_y] = [&x, &y].map(|p| BigRational::one() - p);
            let truth = &x * precise_ln(&(&x / y)) + &not_x * precise_ln(&(&not_x / not_y));
            let excess = (exact(a.divergence(b)) - &truth) / truth;
            assert!(
                !excess.is_negative() && excess < exact(1e-8),
                "{a:?}, {b:?}"
            );
        }
    }
    let [never, fair] = [0.0, 0.5].map(|p| Coin::from(Chance::new(p)));
    assert_eq!(fair.divergence(never), f64::INFINITY);
    assert!((never.divergence(fair) - 2f64.ln()).abs() < 1e-14);
}

fn number() -> impl Strategy<Value = f64> {
    let scaled = (-1.0..1.0, -60..60).prop_map(|(x, exponent)| x * 2f64.powi(exponent));
    prop_oneof![(-3..4).prop_map(f64::from), scaled]
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn intervals_hold_the_exact_results(a in number(), b in number(), c in number()) {
        let [x, y, z] = [a, b, c].map(Interval::exactly);
        let holds = |interval: Interval, truth: BigRational| {
            exact(interval.low) <= truth && truth <= exact(interval.high)
        };
        prop_assert!(holds((x - y) * (y + z), (exact(a) - exact(b)) * (exact(b) + exact(c))));
        prop_assert!(holds((x * y + z).abs(), (exact(a) * exact(b) + exact(c)).abs()));
        if c > 0.0 {
            prop_assert!(holds((x + y) / z, (exact(a) + exact(b)) / exact(c)));
        }
    }

    /// Sums the chance, over all counts of positives on two chains of two locations, that the first
    /// chain can be answered with a ruled-out threshold and still be within the ratio.
    #[test]
    fn a_threshold_that_is_ruled_out_rarely_succeeds(
        sizes in prop::array::uniform2(1u64..25),
        rates in prop::array::uniform4(prop::sample::select(&[0.0, 0.02, 0.1, 0.5, 0.9, 1.0][..])),
        percent in prop::sample::select(&[100, 110, 150, 200][..]),
        eta in prop::sample::select(&[0.01, 0.3, 0.9][..]),
    ) {
        let worlds = Worlds { w: 2, ..chain(&sizes, 2, |world, j| rates[2 * world + j]) };
        let goal = success(fraction(percent, 100), fraction(0, 1));
        let risks = Risks { delta: 0.0, eta };
        let admissible = admissible(&Problem::new(&worlds, &goal), 0, 1, risks);

        // For one chain in a world: the errors of its three thresholds, with their chance.
        let outcomes = |world: usize| {
            let mut outcomes = Vec::new();
            for low in 0..=sizes[0] {
                for high in 0..=sizes[1] {
                    let [not_low, not_high] = [sizes[0] - low, sizes[1] - high];
                    let chance = binomial_pmf(sizes[0], rates[2 * world], low)
                        * binomial_pmf(sizes[1], rates[2 * world + 1], high);
                    let errors = [not_low + not_high, low + not_high, low + high];
                    outcomes.push((errors, *errors.iter().min().unwrap(), chance));
                }
            }
            outcomes
        };
        let in_base = outcomes(0);
        let mut misjudged = 0.0;
        for (errors, least, chance) in outcomes(1) {
            let ruled_out = (0..3).filter(|&t| !admissible.thresholds[t]);
            let Some(error) = ruled_out.map(|t| errors[t]).min() else { continue };
            for &(_, other, other_chance) in &in_base {
                if 100 * (error + other) <= percent as u64 * (least + other) {
                    misjudged += chance * other_chance;
                }
            }
        }
        prop_assert!(misjudged <= admissible.miss, "{misjudged}");
    }
}
