//! Tests of a `size` that is a formula of the location `j`.

use super::tests::built;
use crate::bounds::optimum::{Goal, OptimalAlgorithm, fraction};
use crate::testing::assert_mean;
use crate::theory::algorithms::Algorithm;
use crate::theory::algorithms::trials::score;
use crate::theory::problem::{Chains, Geometry};
use crate::theory::random::Random;

const POCKETS: &str = "size=8^j draw.i=locations+1 rate=1-0.9*(j==i-1)";

/// The size of each location of the first chain, as an algorithm sees it.
fn sizes_of(geometry: &Geometry) -> Vec<u64> {
    let chain = geometry.chains().next().unwrap();
    let mut sizes = Vec::new();
    let mut rank = 0;
    while rank < chain.len() {
        let location = chain.location(rank);
        sizes.push(location.end - rank);
        rank = location.end;
    }
    sizes
}

fn sizes(keys: &str) -> Vec<u64> {
    let generator = built(&format!("rate=0.5 {keys}")).unwrap_or_else(|error| panic!("{error}"));
    sizes_of(generator.shape.geometry().unwrap())
}

#[test]
fn sizes_are_exact() {
    let powers_of_3: Vec<u64> = (0..34).map(|j| 3u64.pow(j)).collect();
    assert_eq!(sizes("locations=34 size=3^j"), powers_of_3);
    for (keys, expected) in [
        ("size=(2^53-3)*(j==0)+(j>0)*j", [(1 << 53) - 3, 1, 2]),
        ("size=(j+1)*0.1*30", [3, 6, 9]),
        ("let.b=4/3 size=9*b^j", [9, 12, 16]),
        ("let.b=sqrt(2) size=b^(2*j)", [1, 2, 4]),
        ("size=ceil(sqrt(2)^j)", [1, 2, 2]),
        ("size=floor(log2(4*j+2))", [1, 2, 3]),
        ("w=5 size=w*(locations-j)", [15, 10, 5]),
        ("size=1+j*(family=='formula')", [1, 2, 3]),
    ] {
        assert_eq!(sizes(&format!("locations=3 {keys}")), expected, "{keys}");
    }
    // A key named j has no other meaning.
    assert_eq!(sizes("locations=3 let.j=2 size=8^j"), [64, 64, 64]);
}

#[test]
fn a_bad_size_is_refused_with_its_location_and_a_fix() {
    for (keys, cause, help) in [
        ("size=j", "comes to 0 at j = 0", "max(1, …)"),
        ("size=3-2*j", "comes to -1 at j = 2", "max(1, …)"),
        ("size=1.5^j", "comes to 1.5 at j = 1", "ceil(…)"),
        ("size=1+sqrt(j)", "at j = 2", "ceil(…)"),
        ("size=1+j*1e-20", "is not an integer at j = 1", "ceil"),
        ("size=1e15+j/3", "at j = 1", "ceil(…)"),
        ("size=1/abs(j-1)", "has no value at j = 1", "division"),
        ("size=sqrt(1-2*j)", "has no value at j = 1", "root"),
        ("size=1e9^j", "more than 2^53 at j = 2", "at most 2 loc"),
        ("size=2^53+1+j", "more than 2^53 at j = 0", "smaller"),
        ("size=10^(400*j)", "more than 2^53 at j = 1", "smaller"),
        ("size=-10^(400+j)", "is negative at j = 0", "max(1, …)"),
        ("size=10^(-400*j)", "at j = 1", "ceil(…)"),
        ("size=2^52+j", "past 2^53 elements at j = 1", "smaller"),
        ("w=1e12 size=10^j", "2^53 elements", "locations ≤ 4"),
        ("draw.i=2 size=1+i+j", "depend on the draw i", "`rate`"),
        ("draw.i=2 size=1+i", "depend on the draw i", "`rate`"),
        ("let.base=2 size=bas^j", "`bas` is not defined", "`base`"),
        ("size=size+j", "circular", "plain value"),
    ] {
        let error = built(&format!("locations=5 rate=0 {keys}")).unwrap_err();
        let error = error.to_string();
        assert!(error.contains(cause) && error.contains(help), "{error}");
    }
    let error = built("locations=2e6 size=j+1 rate=0").unwrap_err();
    assert!(error.to_string().contains("at most 1000000 locations"));
}

#[test]
fn the_rate_sees_the_size_of_its_location() {
    let generator = built("locations=3 size=j+2 rate=size==3").unwrap();
    let instance = generator.draw(&mut Random::new(0)).unwrap();
    let signs: Vec<_> = instance.labels().map(|label| label.sign()).collect();
    assert_eq!(signs, [-1, -1, 1, 1, 1, -1, -1, -1, -1]);
    assert_eq!(generator.shape.k_star, 3..=3);
}

#[test]
fn each_location_draws_its_own_number_of_labels() {
    let generator = built("locations=3 size=4^j rate=(j+1)/4").unwrap();
    let mut rng = Random::new(0);
    assert_mean(0.25 + 4.0 * 0.5 + 16.0 * 0.75, 5000, || {
        let instance = generator.draw(&mut rng).unwrap();
        let labels = instance.labels();
        labels.filter(|label| label.is_positive()).count() as f64
    });
}

#[test]
fn k_star_lies_in_its_range() {
    let mut rng = Random::new(0);
    for keys in [
        &format!("locations=18 {POCKETS}"),
        &format!("w=64 locations=15 {POCKETS}"),
        "locations=12 size=10^j rate=0.3",
        // Single elements alternate, and no classifier need err on the large location.
        "locations=900 size=1+1e6*(j==0) rate=(j>0)*(0.1+0.8*(j>450))",
        // These have too many rates to evaluate.
        "locations=9 size=10^j draw.i=1e6 rate=0.3+i/1e7",
        "locations=9 size=10^j draw.i=1e6 rate=1/size*(i>0)",
    ] {
        let generator = built(keys).unwrap();
        for _ in 0..30 {
            let k_star = generator.draw(&mut rng).unwrap().k_star();
            assert!(generator.shape.k_star.contains(&k_star), "{keys}");
        }
    }
    // The worst pocket is the highest. Its best threshold errs on a tenth of it, and on all below.
    let range = built(&format!("locations=15 {POCKETS}")).unwrap();
    let range = range.shape.k_star_range();
    let worst_mean = 8f64.powi(14) * (0.1 + 1.0 / 7.0);
    assert_eq!(*range.start(), 0);
    assert!((1.0..1.0001).contains(&(*range.end() as f64 / worst_mean)));
}

#[test]
fn the_optimal_algorithm_pays_its_least_cost_and_meets_its_ratio() {
    let goal = Goal::ExpectedRatio(fraction(11) / fraction(10));
    // The first is searched by sets, and the second by counts.
    for (size, is_by_counts) in [("j+1", false), ("3^j", true)] {
        let keys = format!("locations=3 size={size} draw.i=4 rate=0.25+0.5*(j>=i)");
        let generator = built(&keys).unwrap();
        let optimum = OptimalAlgorithm::find(&generator.shape, &goal).unwrap();
        assert_eq!(optimum.exact_cost().is_none(), is_by_counts);

        let numbers = [("max_ratio", 1.1), ("expected", 1.0)];
        let registry = crate::plan::Registry::default();
        let algorithm: &Algorithm = registry.algorithm("optimal").unwrap();
        let learner = algorithm.learner_unchecked(&numbers, &generator.shape);
        let learner = learner.unwrap();
        let mut rng = Random::new(0);
        let mut trial = || score(&learner, &generator.draw(&mut rng).unwrap(), &mut rng);
        assert_mean(optimum.cost(), 10_000, || trial().probes as f64);
        assert_mean(0.0, 10_000, || {
            let score = trial();
            score.error as f64 - 1.1 * score.k_star as f64
        });
    }
}

#[test]
fn stored_chains_keep_their_sizes() {
    let generator = built("w=2 locations=3 size=8^j rate=0").unwrap();
    let text = serde_json::to_string(generator.shape.as_chains().unwrap()).unwrap();
    assert_eq!(
        text,
        r#"[{"count":2,"len":73,"tied":false,"sizes":[1,8,64]}]"#
    );
    let read = |text: &str| serde_json::from_str::<Chains>(text);
    assert_eq!(sizes_of(&read(&text).unwrap().into()), [1, 8, 64]);
    for (from, to) in [
        ("73", "74"),
        ("1,8", "0,9"),
        ("false", "true"),
        ("1,8,64", ""),
    ] {
        assert!(read(&text.replace(from, to)).is_err(), "{to}");
    }
}
