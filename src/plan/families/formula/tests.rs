//! Tests of the family `formula`: against the built-in families, and with rates near 0 and 1.

use std::sync::Arc;

use crate::bounds::optimum::{Goal, OptimalAlgorithm, fraction};
use crate::error::Result;
use crate::plan::{Registry, single_instance};
use crate::testing::{assert_mean, assert_same_law};
use crate::theory::algorithms::trials::score;
use crate::theory::algorithms::{Algorithm, PROBES};
use crate::theory::families::{Generator, anomaly_pairs, bernoulli, boxes};
use crate::theory::math::harmonic;
use crate::theory::problem::{Instance, Label};
use crate::theory::random::Random;

const BOXES: &str = "draw.i=locations+1 rate=j>=i";
const ANOMALY_PAIRS: &str = "draw.a=locations rate=(mod(j,2)==0)!=(j==a)";
const BERNOULLI: &str = "locations=1 draw.b=2 rate=(1-gamma)/2+gamma*b";
const NOISY_BOXES: &str = "draw.i=locations+1 rate=(1-gamma)/2+gamma*(j>=i)";

pub(super) fn built(keys: &str) -> Result<Arc<Generator>> {
    let arguments: Vec<String> = keys.split(' ').map(str::to_owned).collect();
    single_instance(
        &Registry::default(),
        "formula",
        &arguments,
        0,
        Default::default(),
    )
    .map(|(_, generator, _)| generator)
}

fn generator(construction: &str, keys: &str) -> Arc<Generator> {
    built(&format!("{construction} {keys}")).unwrap_or_else(|error| panic!("{error}"))
}

fn labels(instance: &Instance) -> Vec<Label> {
    instance.labels().collect()
}

fn listed(generator: &Generator) -> Vec<Vec<Label>> {
    let mut all: Vec<_> = generator.inputs().unwrap().iter().map(labels).collect();
    all.sort();
    all
}

fn assert_cost(generator: &Generator, name: &str, numbers: &[(&str, f64)], probes: f64) {
    let learner = Algorithm::built_in(name)
        .unwrap()
        .learner_unchecked(numbers, &generator.shape)
        .unwrap();
    let mut rng = Random::new(0);
    assert_mean(probes, 20_000, || {
        score(&learner, &generator.draw(&mut rng).unwrap(), &mut rng).probes as f64
    });
}

#[test]
fn boxes_as_a_formula_have_their_inputs_and_their_exact_costs() {
    let written = generator(BOXES, "w=2 locations=5");
    assert_eq!(
        listed(&written),
        listed(
            &boxes::family()
                .generator_unchecked(&[("n", 10.0), ("w", 2.0)])
                .unwrap()
        )
    );
    assert_eq!(written.shape.k_star, 0..=0);
    // A location of any size acts as one element.
    for size in ["size=1", "size=1e9"] {
        let written = generator(BOXES, &format!("w=2 locations=5 {size}"));
        assert_cost(&written, "rpe", &[], 4.0 * (harmonic(6.0) - 1.0));
        assert_cost(&written, "bisect", &[], 16.0 / 3.0);
    }
}

#[test]
fn anomaly_pairs_as_a_formula_have_their_inputs_and_their_exact_costs() {
    let written = generator(ANOMALY_PAIRS, "locations=12");
    assert_eq!(
        listed(&written),
        listed(
            &anomaly_pairs::family()
                .generator_unchecked(&[("n", 12.0)])
                .unwrap()
        )
    );
    assert_eq!(written.shape.k_star, 5..=5);
    assert_cost(&written, "pair-scan", &[], 3.0 * 12.0 / 8.0 + 0.25);
}

#[test]
fn bernoulli_locations_as_a_formula_have_their_law_and_their_exact_cost() {
    let written = generator(BERNOULLI, "w=2 size=3 gamma=0.4");
    let built_in = bernoulli::family()
        .generator_unchecked(&[("n", 6.0), ("w", 2.0), ("gamma", 0.4)])
        .unwrap();
    let (mut a, mut b) = (Random::new(1), Random::new(2));
    assert_same_law(
        60_000,
        || labels(&written.draw(&mut a).unwrap()),
        || labels(&built_in.draw(&mut b).unwrap()),
    );
    assert_cost(
        &generator(BERNOULLI, "size=1e12 gamma=0.45"),
        "sprt",
        &[("eps", 0.05), ("gamma", 0.45)],
        7.6952,
    );
}

#[test]
fn drawn_inputs_have_the_listed_weights() {
    let written = generator(NOISY_BOXES, "locations=3 size=2 gamma=1/2");
    let listed = written.shape.prior.whole.as_ref().unwrap().make().unwrap();
    let all: Vec<_> = listed.inputs.iter().map(labels).collect();
    let chance = |weight| num_traits::ToPrimitive::to_f64(weight).unwrap() / 4.0;
    let pmf: Vec<f64> = listed.weights.iter().map(chance).collect();
    let mut rng = Random::new(0);
    crate::testing::assert_law(&pmf, 200_000, || {
        let drawn = labels(&written.draw(&mut rng).unwrap());
        all.iter().position(|input| *input == drawn).unwrap() as u64
    });
}

#[test]
fn k_star_stays_in_its_range_which_is_narrow_at_large_sizes() {
    for (keys, spread) in [
        (
            format!("{NOISY_BOXES} w=16 locations=30 size=1e9 gamma=0.45"),
            1.001,
        ),
        (
            format!("{NOISY_BOXES} w=2 locations=5000 size=1e6 gamma=0.45"),
            2.7,
        ),
        (
            format!("{NOISY_BOXES} w=3000 locations=2 size=3 gamma=0.2"),
            3.0,
        ),
        ("locations=20000 rate=0.9-0.8*j/locations".to_owned(), 1.2),
        ("locations=3 size=1e12 rate=1e-7*(j+1)".to_owned(), 1.03),
    ] {
        let generator = built(&keys).unwrap();
        let range = &generator.shape.k_star;
        assert!(
            (*range.end() as f64) < spread * *range.start() as f64,
            "{range:?} for {keys}"
        );
        let mut rng = Random::new(0);
        assert!(
            (0..30).all(|_| range.contains(&generator.draw(&mut rng).unwrap().k_star())),
            "{keys}"
        );
    }
}

#[test]
fn algorithms_have_one_law_by_count_and_on_points() {
    let instance = generator(NOISY_BOXES, "locations=4 size=9 gamma=0.7")
        .draw(&mut Random::new(3))
        .unwrap();
    let points = instance.materialised().unwrap();
    let shape = crate::theory::problem::Shape::points(36, 2);
    for name in ["rpe", "coreset"] {
        let learner = Algorithm::built_in(name)
            .unwrap()
            .learner_unchecked(&[("eps", 1.0), ("scale", 6e-5)], &shape)
            .unwrap();
        let (mut a, mut b) = (Random::new(1), Random::new(2));
        assert_same_law(
            20_000,
            || score(&learner, &instance, &mut a),
            || score(&learner, &points, &mut b),
        );
    }
}

#[test]
fn every_algorithm_that_takes_it_stays_within_its_cap() {
    let numbers = [
        ("eps", 0.5),
        ("scale", 1e-4),
        ("budget", 9.0),
        ("xi", 0.3),
        ("gamma", 0.3),
        ("k", 1e9),
    ];
    let mut rng = Random::new(0);
    for keys in [
        "locations=1 size=50",
        "locations=7 size=3",
        "locations=200 size=1e9",
        "locations=300",
    ] {
        let generator = generator(NOISY_BOXES, &format!("w=2 gamma=0.8 {keys}"));
        for algorithm in crate::theory::algorithms::built_in() {
            let Some(learner) = algorithm
                .learner_unchecked(&numbers, &generator.shape)
                .ok()
                .filter(|it| it.typical_probes < 1e5)
            else {
                continue;
            };
            for _ in 0..20 {
                let trial = learner
                    .trial(&generator.draw(&mut rng).unwrap(), &mut rng)
                    .unwrap();
                let least = learner.caps.get(PROBES).map_or(0.0, |cap| cap.least);
                assert!(
                    trial.probes as f64 >= least,
                    "{} with {keys}",
                    algorithm.name()
                );
            }
        }
    }
}

#[test]
fn a_bad_rate_is_refused_with_its_location_and_draws() {
    for (keys, cause) in [
        (
            "locations=5 draw.i=3 rate=(j+i)/5",
            "`rate` comes to 1.2 at j = 4, i = 2",
        ),
        ("locations=5 rate=1/(j-2)+1", "`rate` comes to inf at j = 2"),
        (
            "locations=5 rate=sqrt(0.5-j)",
            "`rate` has no value at j = 1",
        ),
        (
            "locations=1e6 draw.i=1e6 rate=(j+i)/1999997",
            "at j = 999999, i = 999999",
        ),
        (
            "locations=5 draw.i=0 rate=i",
            "draw.i = 0 is no number of values",
        ),
        (
            "locations=5 draw.i=2.5 rate=i",
            "draw.i = 2.5 is no number of values",
        ),
        ("locations=5 draw.j=2 rate=j", "a draw cannot be named j"),
        (
            "locations=5 draw.size=2 rate=size",
            "`size` has two meanings",
        ),
        (
            "locations=5 let.gamma=0.1 rate=gama",
            "did you mean `gamma`",
        ),
        ("locations=5 rate=family", "`family` is text"),
        ("locations=1e8 size=1e8 rate=0", "more than 2^53 elements"),
    ] {
        let error = built(keys).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(built("locations=11 rate=0.7+0.03*j").is_ok());
}

#[test]
fn the_range_of_k_star_allows_for_a_rate_that_only_the_last_draw_has() {
    // 3211264 times its reciprocal is below 1 in floating point.
    let generator =
        built("locations=1 size=1e15 draw.i=3211265 rate=1e-12+(1+floor(i/3211264-1))/2").unwrap();
    assert_eq!(*generator.shape.k_star.end(), 500_000_000_000_000);
}

/// Keys that give a rate near 0, and keys that give its mirror image.
const MIRRORED: [[&str; 2]; 6] = [
    ["rate=1e-20", "rate=1-1e-20"],
    ["rate=1e-400", "rate=1-1e-400"],
    ["rate=exp(-50)", "rate=1-exp(-50)"],
    ["rate=1/(1+exp(800))", "rate=1/(1+exp(-800))"],
    ["let.p=1e-400 rate=p", "let.p=1-1e-20 rate=p"],
    ["let.p=exp(-50) rate=p", "let.p=exp(50)/(1+exp(50)) rate=p"],
];

fn least_cost(keys: &str, eps: u128) -> Result<f64> {
    let goal = Goal::ExpectedRatio(fraction(100 + eps) / fraction(100));
    OptimalAlgorithm::find(&built(keys)?.shape, &goal).map(|optimum| optimum.cost())
}

#[test]
fn rates_near_0_and_near_1_have_one_optimum_and_one_size_guard() {
    for keys in MIRRORED.as_flattened() {
        // Five equal labels of ten are a majority, and any fewer are not.
        let cost = least_cost(&format!("locations=1 size=10 {keys}"), 0).unwrap();
        assert!((cost - 5.0).abs() < 1e-12, "{cost} for {keys}");
        let generator = built(&format!("locations=1 size=30 {keys}")).unwrap();
        assert_eq!(
            generator.shape.prior.whole.as_ref().unwrap().count,
            libm::exp2(30.0),
            "{keys}"
        );
    }
    // The allowed error is a share of a mean k* of about 10⁻¹⁹.
    let [near_0, near_1] = ["1e-20+b*(1-2e-20)*(j==1)", "1-1e-20-b*(1-2e-20)*(j==0)"]
        .map(|rate| least_cost(&format!("locations=2 size=6 draw.b=2 rate={rate}"), 10).unwrap());
    assert!(
        near_0 > 0.0 && (near_0 - near_1).abs() < 1e-9,
        "{near_0} against {near_1}"
    );
    let refusal = least_cost("locations=1 size=20 rate=1-1e-400", 10)
        .unwrap_err()
        .to_string();
    assert!(refusal.contains("cannot tell errors"), "{refusal}");
}

#[test]
fn rates_near_0_and_near_1_are_drawn_alike() {
    for keys in [
        "rate=4e-17",
        "rate=1-4e-17",
        "rate=1/(1+4e-17)",
        "let.p=1-4e-17 rate=p",
        "rate=exp(-4e-17)",
    ] {
        let generator = built(&format!("locations=1 size=5e15 {keys}")).unwrap();
        let mut rng = Random::new(0);
        assert_mean(0.2, 3000, || {
            generator.draw(&mut rng).unwrap().k_star() as f64
        });
    }
    // The float of this complement is too large, where those above are too small.
    let generator = built("locations=1 size=9e15 rate=1-6e-17").unwrap();
    let mut rng = Random::new(0);
    assert_mean(0.54, 3000, || {
        generator.draw(&mut rng).unwrap().k_star() as f64
    });
    for (rate, cause) in [
        ("1+1e-20", "a little above 1"),
        ("-1e-400", "a little below 0"),
    ] {
        assert!(
            built(&format!("locations=1 rate={rate}"))
                .unwrap_err()
                .to_string()
                .contains(cause),
            "{rate}"
        );
    }
}

#[test]
fn a_seed_keeps_its_instance_and_its_cell_unless_the_float_was_noticeably_wrong() {
    let with_top = |top: &str| {
        built(&format!(
            "w=3 locations=2 size=1e11 rate=0.3+(j==1)*({top}-0.3)"
        ))
        .unwrap()
    };
    let k_star = |generator: &Generator| generator.draw(&mut Random::new(1)).unwrap().k_star();
    let nearly = with_top("1-1e-17");
    assert_eq!(k_star(&nearly), k_star(&with_top("1")));
    assert!(nearly.correction.is_none() && nearly.prior_correction.is_some());
    assert!(
        built("locations=1 size=1e15 rate=1-1e-17")
            .unwrap()
            .correction
            .is_some()
    );
}
