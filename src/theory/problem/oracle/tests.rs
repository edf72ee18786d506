//! The oracle counts each element once, and probing by count has the law of single probes.

use super::*;
use crate::testing::assert_same_law;
use crate::theory::problem::LocationSizes;

fn location(len: u64, positives: u64) -> Instance {
    let labels = vec![ChainLabels::shuffled(
        LocationSizes::equal(1, len),
        &[positives],
        &mut Random::new(0),
    )];
    Instance::on_chains(Chains::tied(1, len).unwrap(), labels).unwrap()
}

#[test]
fn a_repeated_probe_is_free_and_a_missing_element_is_an_error() {
    let chains = location(5, 2);
    for instance in [chains.materialised().unwrap(), chains] {
        let mut oracle = Oracle::new(&instance);
        let labels = [4, 0, 4, 2, 0].map(|element| oracle.probe(element).unwrap());
        assert_eq!((labels[0], labels[1]), (labels[2], labels[4]));
        assert!(oracle.probe(5).is_err() && oracle.probe(u64::MAX).is_err());
        assert_eq!(oracle.cost(), 3);
    }
}

#[test]
fn a_caller_is_asked_once_for_an_element() {
    let instance = location(5, 2);
    let mut asked = Vec::new();
    let mut oracle = Oracle::from_fn(instance.geometry(), |element| {
        asked.push(element);
        Ok(Label::Positive)
    });
    assert_eq!(
        [3, 1, 3, 7].map(|element| oracle.probe(element).is_ok()),
        [true, true, true, false]
    );
    assert_eq!(oracle.cost(), 2);
    drop(oracle);
    assert_eq!(asked, [3, 1]);
}

#[test]
fn probing_by_count_has_the_law_of_probing_one_by_one() {
    for (sizes, positives, j, draws, singles) in [
        (&[6][..], &[2][..], 0, 4, 0),
        (&[6], &[2], 0, 3, 3),
        (&[40], &[31], 0, 45, 0),
        (&[9], &[0], 0, 5, 1),
        (&[4, 4, 4], &[3, 1, 2], 1, 3, 6),
        (&[2, 7, 1], &[1, 3, 1], 1, 5, 6),
        (&[5, 1, 3], &[2, 0, 1], 2, 2, 8),
    ] {
        let size = sizes[j as usize];
        let first_rank: u64 = sizes[..j as usize].iter().sum();
        let sizes = LocationSizes::listed(sizes);
        let chains = Chains::of_sizes(1, sizes.clone()).unwrap();
        let labels = vec![ChainLabels::shuffled(sizes, positives, &mut Random::new(0))];
        let instance = Instance::on_chains(chains, labels).unwrap();
        let chain = instance.geometry().chains().next().unwrap();
        let trial = |by_count: bool, rng: &mut Random| {
            let mut oracle = Oracle::new(&instance);
            let seen = [0; 2].map(|_| {
                if by_count {
                    return oracle
                        .probe_by_count(chain, j, Draws::Uniform(draws), rng)
                        .positives;
                }
                (0..draws)
                    .filter(|_| {
                        oracle
                            .probe(first_rank + rng.below(size))
                            .unwrap()
                            .is_positive()
                    })
                    .count() as u64
            });
            (0..singles).for_each(|element| drop(oracle.probe(element)));
            (oracle.cost(), seen[0] + seen[1])
        };
        let (mut a, mut b) = (Random::new(1), Random::new(2));
        assert_same_law(60_000, || trial(true, &mut a), || trial(false, &mut b));
    }
}
