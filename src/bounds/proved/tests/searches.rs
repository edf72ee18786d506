//! Each search finds as much as a plain and slow version of it.

use microlp::{ComparisonOp, OptimizationDirection};
use proptest::prelude::*;

use super::*;
use crate::bounds::proved::check::change_of_measure::admissible;
use crate::bounds::proved::check::information::{InformationCertificate, Loss};
use crate::bounds::proved::check::information_bound;
use crate::bounds::proved::check::requirement::Risks;
use crate::testing::cases;

/// Up to 5 worlds on up to 4 large locations.
fn large_locations() -> impl Strategy<Value = Worlds> {
    let size = prop::sample::select(&[1000, 10_000, 1_000_000][..]);
    let rate = prop::sample::select(&[0.0, 0.1, 0.3, 0.45, 0.6, 0.9, 1.0][..]);
    let sizes = prop::collection::vec(size, 1..=4);
    let rows = prop::collection::vec(prop::array::uniform4(rate), 2..=5);
    (sizes, rows, 1u64..=2).prop_map(|(sizes, rows, w)| Worlds {
        w,
        ..chain(&sizes, rows.len(), |world, j| rows[world][j])
    })
}

/// The plain iteration of Blahut and Arimoto, on a grid of prices.
fn plain_information(problem: &Problem) -> f64 {
    let mut best = 0f64;
    for step in 0..60 {
        let price = 1e-7 * 1.3f64.powi(step);
        let mut weights = vec![1.0; problem.worlds.locations() + 1];
        for _ in 0..100 {
            let mut next = vec![0.0; weights.len()];
            for errors in &problem.errors {
                let term = |t: usize| weights[t] * (-price * errors.regrets[t]).exp();
                let terms: Vec<f64> = (0..weights.len()).map(term).collect();
                for t in 0..weights.len() {
                    next[t] += terms[t] / terms.iter().sum::<f64>();
                }
            }
            weights = next;
        }
        let certificate = InformationCertificate {
            loss: Loss::Regret,
            price,
            thresholds: weights,
        };
        best = best.max(information_bound(problem, &certificate));
    }
    best
}

fn kl(x: f64, y: f64) -> f64 {
    let term = |x: f64, y: f64| if x == 0.0 { 0.0 } else { x * (x / y).ln() };
    term(x, y) + term(1.0 - x, 1.0 - y)
}

/// The whole programme for one base, with tangents on a fixed grid.
fn plain_change_of_measure(problem: &Problem, base: usize, risks: Risks) -> f64 {
    let rates = &problem.worlds.rates;
    let locations = problem.worlds.locations();
    let mut programme = microlp::Problem::new(OptimizationDirection::Minimize);
    let mut variable = |cost: f64| programme.add_var(cost, (0.0, f64::INFINITY));
    let probes: Vec<_> = (0..locations).map(|_| variable(1.0)).collect();
    let answers: Vec<_> = (0..=locations).map(|_| variable(0.0)).collect();
    programme.add_constraint(answers.iter().map(|&q| (q, 1.0)), ComparisonOp::Eq, 1.0);

    for world in 0..rates.len() {
        let admissible = admissible(problem, base, world, risks);
        let sigma = 1.0 - admissible.miss;
        let mut add = |evidence: &dyn Fn(f64, f64) -> f64, slope: f64, demand: f64| {
            let of_location = |j: usize| evidence(rates[base][j].p(), rates[world][j].p());
            let mut terms: Vec<_> = (0..locations)
                .map(|j| (probes[j], of_location(j)))
                .collect();
            let thresholds = (0..=locations).filter(|&t| admissible.thresholds[t]);
            terms.extend(thresholds.map(|t| (answers[t], slope)));
            if terms.iter().all(|(_, value)| value.is_finite()) {
                programme.add_constraint(terms, ComparisonOp::Ge, demand);
            }
        };
        add(&|x, y| (x - y).abs(), 1.0, sigma);
        for step in 1..40 {
            let x = sigma * 0.8f64.powi(step);
            let slope = (sigma * (1.0 - x) / (x * (1.0 - sigma))).ln();
            add(&kl, slope, kl(x, sigma) + slope * x);
        }
    }
    let solution = programme.solve().unwrap().into_solution().unwrap();
    problem.worlds.w as f64 * solution.objective()
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn no_price_on_a_grid_proves_more(worlds in large_locations(), percent in 100i64..130) {
        let goal = expected(percent, 100);
        let plain = plain_information(&Problem::new(&worlds, &goal));
        let found = information(&worlds, &goal);
        prop_assert!(found >= plain * (1.0 - 1e-4), "{found} against {plain}");
    }

    #[test]
    fn the_whole_programme_proves_no_more(
        worlds in large_locations(),
        percent in 100i64..130,
        inverse_delta in prop::sample::select(&[3, 10, 1000][..]),
    ) {
        let goal = success(fraction(percent, 100), fraction(1, inverse_delta));
        let problem = Problem::new(&worlds, &goal);
        let delta = 1.0 / inverse_delta as f64;
        let risks = Risks { delta, eta: delta / 100.0 };
        let found = change_of_measure(&worlds, &goal);
        for base in 0..worlds.count() {
            let plain = plain_change_of_measure(&problem, base, risks);
            prop_assert!(found >= plain * (1.0 - 1e-4) - 1e-6, "{found} against {plain}");
        }
    }
}
