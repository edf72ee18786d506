//! No proved bound exceeds the exact optimum of its question, whatever the certificate.

use std::cell::Cell;
use std::collections::BTreeMap;

use num_traits::{One as _, ToPrimitive as _, Zero as _};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::*;
use crate::bounds::optimum::OptimalAlgorithm;
use crate::bounds::optimum::minimax::Minimax;
use crate::bounds::proved::check::change_of_measure::Inequality;
use crate::bounds::proved::check::information::Loss;
use crate::bounds::proved::check::requirement::Risks;
use crate::bounds::proved::check::{change_of_measure_bound, information_bound};
use crate::bounds::proved::{prove, search};
use crate::testing::{cases, quick_or_full};
use crate::theory::problem::{
    ChainLabels, Chains, Instance, Label, LazyList, LazyRates, LocationSizes, Shape, WeightedInputs,
};
use crate::theory::random::Random;

/// A family of rates, with each rate in sixteenths.
#[derive(Clone, Debug)]
struct Family {
    w: u64,
    sizes: Vec<u64>,
    rates: Vec<Vec<i64>>,
}

impl Family {
    fn worlds(&self) -> Worlds {
        let rate = |world: usize, j: usize| self.rates[world][j] as f64 / 16.0;
        Worlds {
            w: self.w,
            ..chain(&self.sizes, self.rates.len(), rate)
        }
    }

    /// The labellings of one chain, with their probabilities.
    fn labellings(&self) -> BTreeMap<Vec<bool>, BigRational> {
        let mut all = BTreeMap::new();
        for rates in &self.rates {
            let mut partial = vec![(Vec::new(), BigRational::one())];
            for (&size, &rate) in self.sizes.iter().zip(rates) {
                for _ in 0..size {
                    let mut longer = Vec::new();
                    for (labels, chance) in &partial {
                        for (label, sixteenths) in [(true, rate), (false, 16 - rate)] {
                            let labels = [labels, &[label][..]].concat();
                            longer.push((labels, chance * fraction(sixteenths, 16)));
                        }
                    }
                    longer.retain(|(_, chance)| !chance.is_zero());
                    partial = longer;
                }
            }
            for (labels, chance) in partial {
                *all.entry(labels).or_default() += chance;
            }
        }
        all
    }

    /// The shape with its rates, but without a list of its inputs.
    fn shape_of_rates(&self) -> Shape {
        let chains = Chains::of_sizes(self.w, LocationSizes::listed(&self.sizes)).unwrap();
        let mut shape = Shape::chains(&chains);
        shape.prior.rates = Some(LazyRates::from_rows(self.worlds().rates));
        shape
    }

    fn shape(&self) -> Shape {
        let mut shape = self.shape_of_rates();
        let mut combinations = vec![(Vec::new(), BigRational::one())];
        for _ in 0..self.w {
            let mut longer = Vec::new();
            for (labels, chance) in self.labellings() {
                let chain = ChainLabels::runs(labels.iter().map(|&label| (1, Label::from(label))));
                for (chains, weight) in &combinations {
                    longer.push(([chains, &[chain.clone()][..]].concat(), weight * &chance));
                }
            }
            combinations = longer;
        }
        let chains = shape.as_chains().unwrap();
        let (labels, weights): (Vec<_>, Vec<_>) = combinations.into_iter().unzip();
        let instance = |labels| Instance::on_chains(chains.clone(), labels).unwrap();
        let inputs: Vec<Instance> = labels.into_iter().map(instance).collect();
        let count = inputs.len() as f64;
        let listed = WeightedInputs { inputs, weights };
        shape.prior.whole = Some(LazyList::new(count, move || Ok(listed.clone())));
        shape
    }

    fn minimax(&self, goal: &Goal) -> f64 {
        let minimax = Minimax::find(&self.shape(), goal, &mut |_| ()).unwrap();
        minimax.upper.to_f64().unwrap()
    }
}

/// Families with at most 40 inputs. Only locations of one or two elements are noisy.
fn listable_family() -> impl Strategy<Value = Family> {
    let size = prop::sample::select(&[1, 1, 2, 3, 7][..]);
    let rate = prop::sample::select(&[0, 0, 0, 1, 8, 13, 16, 16, 16][..]);
    let sizes = prop::collection::vec(size, 1..=4);
    let rows = prop::collection::vec(prop::collection::vec(rate, 4), 1..=5);
    let family = (1u64..=2, sizes, rows).prop_map(|(w, sizes, mut rates)| {
        for row in &mut rates {
            row.truncate(sizes.len());
            for (rate, &size) in row.iter_mut().zip(&sizes) {
                if size > 2 {
                    *rate = 16 * i64::from(*rate > 8);
                }
            }
        }
        Family { w, sizes, rates }
    });
    family.prop_filter("too many inputs", |family| {
        family.labellings().len().pow(family.w as u32) <= 40
    })
}

fn goal() -> impl Strategy<Value = Goal> {
    let tenths = || prop::sample::select(&[10, 10, 11, 14, 20, 30][..]);
    let percent = prop::sample::select(&[0, 1, 10, 30, 50, 70][..]);
    let of_success = |(tenths, percent)| success(fraction(tenths, 10), fraction(percent, 100));
    prop_oneof![
        tenths().prop_map(|tenths| expected(tenths, 10)),
        (tenths(), percent).prop_map(of_success),
    ]
}

#[test]
fn no_bound_exceeds_the_exact_optimum_of_its_question() {
    // A test in which all bounds are 0 would show nothing, so close ones are counted.
    let close = [Cell::new(0), Cell::new(0)];
    let strategy = (listable_family(), goal());
    let families = quick_or_full(120, 400);
    let outcome = TestRunner::new(cases(families)).run(&strategy, |(family, goal)| {
        let shape = family.shape();
        let proved = prove(&shape, &goal, &|_| ()).unwrap();
        let bounds = [
            &proved.information,
            proved.change_of_measure.as_ref().unwrap(),
        ];
        let minimax = family.minimax(&goal);
        for (proof, close) in bounds.iter().zip(&close) {
            prop_assert!(proof.bound <= minimax, "{proof:?} against {minimax}");
            close.update(|count| count + u32::from(proof.bound > 0.9 * minimax));
        }
        if let Goal::ExpectedRatio(_) = goal {
            let average = OptimalAlgorithm::find(&shape, &goal).unwrap().cost();
            prop_assert!(proved.information.bound <= average);
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(
        close.iter().all(|count| count.get() >= families / 20),
        "{close:?}"
    );
}

/// A number that a broken solver might return in place of `number`.
fn corrupted(number: f64, rng: &mut Random) -> f64 {
    let odd_numbers = [0.0, -1.0, 1.0, 1e-320, 1e300, f64::INFINITY, f64::NAN];
    match rng.below(4) {
        0 => odd_numbers[rng.below(odd_numbers.len() as u64) as usize],
        1 => number * (1.0 + rng.below(200) as f64) / 100.0,
        _ => number,
    }
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn the_information_bound_lies_below_the_search_by_counts(
        sizes in prop::collection::vec(1u64..=14, 1..=2),
        rows in prop::collection::vec(prop::collection::vec(0i64..=16, 2), 2..=3),
        percent in 100i64..130,
    ) {
        let rates = rows.iter().map(|row| row[..sizes.len()].to_vec()).collect();
        let shape = Family { w: 3, sizes, rates }.shape_of_rates();
        let goal = expected(percent, 100);
        let average = OptimalAlgorithm::find(&shape, &goal).unwrap().cost();
        let bound = prove(&shape, &goal, &|_| ()).unwrap().information.bound;
        prop_assert!(bound <= average + 1e-9, "{bound} against {average}");
    }

    #[test]
    fn a_corrupted_certificate_still_gives_a_true_bound(
        family in listable_family(),
        goal in goal(),
        seed: u64,
    ) {
        let minimax = family.minimax(&goal);
        let worlds = family.worlds();
        let problem = Problem::new(&worlds, &goal);
        let of_information = search::information::best_certificate(&problem, &|_| ());
        let of_change = search::bases::best_certificate(&problem, &|_| ());
        let rng = &mut Random::new(seed);
        for _ in 0..50 {
            let mut certificate = of_information.clone();
            certificate.price = corrupted(certificate.price, rng);
            for weight in &mut certificate.thresholds {
                *weight = corrupted(*weight, rng);
            }
            if rng.chance(0.2) {
                certificate.thresholds.pop();
            }
            if rng.chance(0.5) {
                let [delta, eta] = [0.1, 0.01].map(|risk| corrupted(risk, rng));
                certificate.loss = Loss::Failure(Risks { delta, eta });
            }
            let bound = information_bound(&problem, &certificate);
            prop_assert!((0.0..=minimax).contains(&bound), "{bound} from {certificate:?}");

            let mut certificate = of_change.clone();
            // This may name a world that does not exist.
            let any_world = |rng: &mut Random| rng.below(worlds.count() as u64 + 1) as usize;
            if rng.chance(0.2) {
                certificate.base = any_world(rng);
            }
            for term in &mut certificate.terms {
                term.multiplier = corrupted(term.multiplier, rng);
                term.risks.delta = corrupted(term.risks.delta, rng);
                term.risks.eta = corrupted(term.risks.eta, rng);
                if rng.chance(0.2) {
                    term.inequality = Inequality::Divergence { slope: corrupted(3.0, rng) };
                }
                if rng.chance(0.1) {
                    term.world = any_world(rng);
                }
            }
            let bound = change_of_measure_bound(&problem, &certificate);
            prop_assert!((0.0..=minimax).contains(&bound), "{bound} from {certificate:?}");
        }
    }
}
