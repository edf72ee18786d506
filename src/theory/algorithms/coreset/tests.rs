//! Compares BuildCoreset with its pseudocode, and its costs with independent calculations.

use std::collections::BTreeSet;

use super::*;
use crate::testing::{SIGMAS, mean_and_error, quick_or_full};
use crate::theory::algorithms::trials::{assert_same_on_points, trials};
use crate::theory::families::{bernoulli, boxes, noisy_chains, uniform};
use crate::theory::problem::{Vote, on_points};

/// BuildCoreset on sorted values, word for word as in the paper. It makes the same draws as the
/// fast one.
struct NaiveCoreset<'a> {
    x: &'a [f64],
    labels: &'a [bool],
    settings: Coreset,
    rng: Random,
    probed: BTreeSet<usize>,
    z: Vec<(usize, f64)>,
}

impl NaiveCoreset<'_> {
    fn draw(&mut self, set: &[usize], t: usize) -> Vec<usize> {
        let sample = if set.len() <= t {
            set.to_vec()
        } else {
            (0..t)
                .map(|_| set[self.rng.below(set.len() as u64) as usize])
                .collect()
        };
        self.probed.extend(&sample);
        sample
    }

    fn add(&mut self, set: &[usize], t: usize) {
        let sample = self.draw(set, t);
        self.z.extend(
            sample
                .iter()
                .map(|&e| (e, set.len() as f64 / sample.len() as f64)),
        );
    }

    fn build(&mut self, p: &[usize]) {
        let Coreset { eps, delta, scale } = self.settings;
        let x = self.x;
        let size = p.len() as f64;
        let levels = (self.x.len() as f64).log2().floor() + 1.0;
        let t =
            (scale * 3.0 * (64.0 / eps).powi(2) * (2.0 * 3.0 * levels * (size + 1.0) / delta).ln())
                .ceil() as usize;
        if p.len() <= t {
            return self.add(p, t);
        }
        let s1 = self.draw(p, t);
        let g1 = |tau: f64| {
            size / t as f64
                * s1.iter()
                    .filter(|&&e| (x[e] > tau) != self.labels[e])
                    .count() as f64
        };
        let taus = [f64::NEG_INFINITY]
            .into_iter()
            .chain(p.iter().map(|&e| x[e]));
        let low: Vec<f64> = taus
            .filter(|&tau| g1(tau) < size * (0.25 - eps / 64.0))
            .collect();
        let (Some(&alpha), Some(&beta)) = (low.first(), low.last()) else {
            return self.add(p, t);
        };
        let part = |keep: &dyn Fn(f64) -> bool| {
            p.iter()
                .copied()
                .filter(|&e| keep(x[e]))
                .collect::<Vec<_>>()
        };
        self.add(&part(&|v| v < alpha || v > beta), t);
        self.add(&part(&|v| v == alpha), t);
        self.build(&part(&|v| alpha < v && v <= beta));
    }
}

#[test]
fn builds_the_coreset_of_the_pseudocode() {
    let mut rng = Random::new(0);
    let mut sampled = 0;
    for seed in 0..1500 {
        let n = 1 + rng.below(200) as usize;
        let grid = 1 << rng.below(10);
        let mut x: Vec<f64> = (0..n).map(|_| rng.below(grid) as f64).collect();
        x.sort_by(f64::total_cmp);
        let cut = rng.below(grid + 1) as f64;
        let noise = rng.unit() * 0.4;
        let labels: Vec<bool> = x.iter().map(|&v| (v >= cut) != rng.chance(noise)).collect();
        let settings = Coreset::new(0.9, 0.1)
            .unwrap()
            .scale(rng.unit() * 2e-4)
            .unwrap();

        let mut naive = NaiveCoreset {
            x: &x,
            labels: &labels,
            settings,
            rng: Random::new(seed),
            probed: BTreeSet::new(),
            z: Vec::new(),
        };
        naive.build(&(0..n).collect::<Vec<_>>());
        let instance = on_points(&x.iter().map(|&v| vec![v]).collect::<Vec<_>>(), &labels);
        let mut oracle = Oracle::new(&instance);
        let z = settings
            .build(
                instance.geometry(),
                false,
                &mut oracle,
                &mut Random::new(seed),
            )
            .unwrap();

        assert_eq!(
            (oracle.cost(), z.size),
            (naive.probed.len() as u64, naive.z.len() as u64)
        );
        for &location in &x {
            let fast: i128 = z
                .votes
                .iter()
                .filter(|vote| x[vote.element as usize] == location)
                .map(|vote| vote.gain)
                .sum();
            let slow: f64 = naive
                .z
                .iter()
                .filter(|z| x[z.0] == location)
                .map(|&(e, w)| if labels[e] { w } else { -w })
                .sum();
            assert!((fast as f64 / Vote::UNIT as f64 - slow).abs() < 1e-9);
        }
        sampled += usize::from(naive.probed.len() < n);
    }
    assert!(
        sampled > 1000,
        "most cases must sample, or they test nothing"
    );
}

#[test]
fn costs_on_one_box_match_an_independent_simulation() {
    for (eps, n, expected, its_error) in [
        (1.0, 1e6, 4758.0, 4.0),
        (1.0, 1e9, 10972.0, 6.0),
        (1.0, 1e12, 18821.0, 8.0),
        (0.5, 1e9, 42032.0, 36.0),
    ] {
        let mut trial = trials(
            boxes::family(),
            algorithm(),
            &[("n", n), ("w", 1.0), ("eps", eps), ("scale", 0.001)],
        );
        let (mean, error) = mean_and_error(quick_or_full(200, 600), || {
            let score = trial();
            assert_eq!(score.error, 0);
            score.probes as f64
        });
        assert!(
            (mean - expected).abs() < SIGMAS * error.hypot(its_error),
            "n = {n}: {mean} ± {error}"
        );
    }
}

#[test]
fn the_proofs_constants_probe_everything_until_chains_are_long() {
    let probes = |n: f64, count: usize| {
        let mut trial = trials(
            boxes::family(),
            algorithm(),
            &[("n", n), ("w", 1.0), ("eps", 1.0)],
        );
        (0..count).map(|_| trial().probes as f64).sum::<f64>() / count as f64
    };
    assert_eq!(probes(1e5, 1), 1e5);
    // The references have two digits, and one trial's cost varies by about a tenth at 10⁷ and a
    // thirtieth at 10¹².
    assert!((probes(1e7, 12) / 2.1e6 - 1.0).abs() < 0.1);
    assert!((probes(1e12, 1) / 1.4e7 - 1.0).abs() < 0.1);
}

#[test]
fn eps_above_one_is_treated_as_one() {
    let trial = |eps: f64| {
        trials(
            boxes::family(),
            algorithm(),
            &[("n", 1e6), ("w", 1.0), ("eps", eps), ("scale", 0.001)],
        )()
    };
    assert_eq!(trial(1.0), trial(50.0));
}

#[test]
fn chains_and_their_points_have_one_law() {
    let numbers = [
        ("n", 120.0),
        ("w", 2.0),
        ("noise", 0.15),
        ("steps", 60.0),
        ("eps", 1.0),
        ("scale", 6e-5),
    ];
    assert_same_on_points(noisy_chains::family(), algorithm(), &numbers, 20_000);
    // Here chains are sampled by count and points one by one. Only a strong bias gives a P_α.
    for gamma in [0.2, 0.7] {
        assert_same_on_points(
            bernoulli::family(),
            algorithm(),
            &[&numbers[..], &[("gamma", gamma)]].concat(),
            20_000,
        );
    }
}

#[test]
fn bernoulli_locations_cost_two_samples_each() {
    let (w, m, eps): (f64, f64, f64) = (16.0, 1e14, 0.02);
    let t = (3.0 * (64.0 / eps).powi(2) * (6.0 * 47.0 * (m + 1.0) * w / 0.01).ln()).ceil();
    let mut trial = trials(
        bernoulli::family(),
        algorithm(),
        &[("n", w * m), ("w", w), ("eps", eps), ("gamma", 9.0 * eps)],
    );
    crate::testing::assert_mean(
        -w * m * (2.0 * t * (-1.0 / m).ln_1p()).exp_m1(),
        2000,
        || {
            let score = trial();
            assert_eq!(score.error, score.k_star);
            score.probes as f64
        },
    );
}

#[test]
fn the_fit_on_points_is_one_cut_over_all_chains() {
    let mut trial = trials(
        uniform::family(),
        algorithm(),
        &[("n", 300.0), ("d", 3.0), ("noise", 0.2), ("eps", 0.5)],
    );
    assert!(
        (0..20)
            .map(|_| trial())
            .all(|score| score.probes == 300 && score.error == score.k_star)
    );
}

#[test]
fn failures_on_noisy_chains_begin_only_at_a_tiny_scale() {
    let failures = |scale: f64| {
        let numbers = [
            ("n", 1e9),
            ("w", 1.0),
            ("noise", 0.2),
            ("steps", 1024.0),
            ("eps", 0.5),
            ("scale", scale),
        ];
        let mut trial = trials(noisy_chains::family(), algorithm(), &numbers);
        (0..400).filter(|_| trial().ratio() > 1.5).count()
    };
    assert_eq!(failures(1e-4), 0);
    assert!(failures(1e-6) > 0);
}

#[test]
fn merging_votes_changes_no_fit() {
    let generator = noisy_chains::family()
        .generator_unchecked(&[("n", 600.0), ("w", 2.0), ("noise", 0.3), ("steps", 60.0)])
        .unwrap();
    let settings = Coreset::new(1.0, 0.5).unwrap().scale(2e-4).unwrap();
    for seed in 0..2000 {
        let instance = generator.draw(&mut Random::new(seed)).unwrap();
        let [mut whole, mut merged] = [false, true].map(|may_merge_votes| {
            settings
                .build(
                    instance.geometry(),
                    may_merge_votes,
                    &mut Oracle::new(&instance),
                    &mut Random::new(!seed),
                )
                .unwrap()
                .votes
        });
        assert!(merged.len() < whole.len());
        assert_eq!(
            instance.geometry().weighted_fit(&mut whole),
            instance.geometry().weighted_fit(&mut merged)
        );
    }
}

#[test]
fn the_cap_fails_no_more_often_than_it_says_and_is_not_idle() {
    for (scale, looseness) in [(3e-5, 30.0), (1e-3, 3.0)] {
        let numbers = [("n", 1e9), ("w", 1.0), ("eps", 1.0), ("scale", scale)];
        let shape = boxes::family().generator_unchecked(&numbers).unwrap().shape;
        let [cap, _] = Coreset::new(1.0, 0.01)
            .unwrap()
            .scale(scale)
            .unwrap()
            .caps(&shape, 0.01);
        let mut trial = trials(boxes::family(), algorithm(), &numbers);
        let costs: Vec<f64> = (0..300).map(|_| trial().probes as f64).collect();
        assert!(
            costs.iter().filter(|&&cost| cost > cap.most).count() <= 3,
            "{cap:?}"
        );
        assert!(
            costs.iter().any(|cost| cost * looseness > cap.most),
            "{cap:?}"
        );
    }
}
