//! The streams are pinned, and the uniform draws are uniform.

use super::*;
use crate::testing::assert_uniform;

#[test]
fn streams_are_pinned() {
    let mut rng = Random::new(1);
    let drawn = [
        rng.bits(),
        rng.below(1000),
        rng.binomial(1 << 40, 0.3),
        rng.occupied(1 << 30, 1 << 31),
    ];
    assert_eq!(
        drawn,
        [
            14_971_601_782_005_023_387,
            747,
            329_852_761_490,
            844_973_991
        ]
    );
    assert_eq!(
        Random::keyed(&std::array::from_fn(|i| i as u8), 7).bits(),
        2_211_409_605_269_579_118
    );
}

#[test]
fn below_is_the_uniform_of_rand() {
    for n in [1, 2, 7, 1000, (1 << 32) + 1, 1 << 53, 3 << 62, u64::MAX] {
        let (mut ours, mut theirs) = (Random::new(n), Random::seed_from_u64(n));
        let uniform = rand::distr::Uniform::new(0, n).unwrap();
        assert!(
            (0..1000).all(|_| ours.below(n) == uniform.sample(&mut theirs)),
            "n = {n}"
        );
    }
}

#[test]
fn unit_is_the_top_53_bits() {
    let mut rng = Random::new(0);
    let mut again = Random::new(0);
    assert!((0..1000).all(|_| rng.unit() == (again.bits() >> 11) as f64 / (1u64 << 53) as f64));
}

#[test]
fn below_is_uniform_where_a_modulus_would_not_be() {
    let mut rng = Random::new(0);
    assert_uniform(7, 70_000, || rng.below(7));
    assert_uniform(3, 30_000, || rng.below(3 << 62) % 3);
}

#[test]
#[cfg(feature = "harness")]
fn wide_below_is_uniform_in_its_high_and_low_digits() {
    let mut rng = Random::new(0);
    assert_uniform(15, 30_000, || {
        let drawn = rng.wide_below(5 << 90);
        (drawn >> 90, drawn % 3)
    });
}

#[test]
fn a_sorted_sample_is_the_draws_sorted() {
    for (n, count) in [
        (1, 5),
        (7, 0),
        (7, 100),
        (100, 100),
        (1000, 37),
        (1 << 53, 1000),
    ] {
        let (mut fast, mut plain) = (Random::new(n), Random::new(n));
        let mut expected: Vec<u64> = (0..count).map(|_| plain.below(n)).collect();
        expected.sort_unstable();
        assert_eq!(
            (fast.sorted_sample(n, count), fast.bits()),
            (expected, plain.bits())
        );
    }
}

#[test]
fn dense_and_sparse_subsets_are_those_of_a_plain_set() {
    for (n, count) in [(0, 0), (64, 64), (200, 70), (40_000, 600), (1 << 53, 50)] {
        let (mut fast, mut plain) = (Random::new(n), Random::new(n));
        let mut expected = std::collections::BTreeSet::new();
        for top in n - count..n {
            if !expected.insert(plain.below(top + 1)) {
                expected.insert(top);
            }
        }
        assert_eq!(fast.subset(n, count), Vec::from_iter(expected));
        assert_eq!(fast.bits(), plain.bits());
    }
}

#[test]
fn subsets_are_uniform() {
    let mut rng = Random::new(0);
    assert_uniform(10, 50_000, || rng.subset(5, 2));
    assert_eq!(rng.subset(3, 9), [0, 1, 2]);
}

#[test]
fn first_draws_of_neighbouring_streams_are_independent() {
    let key = std::array::from_fn(|i| (i * 37) as u8);
    let mut index = 0;
    assert_uniform(64, 100_000, || {
        index += 2;
        (
            Random::keyed(&key, index).below(8),
            Random::keyed(&key, index + 1).below(8),
        )
    });
}
