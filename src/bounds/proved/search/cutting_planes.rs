//! Finds the multipliers of the change-of-measure bound for one base world.
//!
//! The whole linear programme has infinitely many *cuts*, which are its inequalities, and a
//! variable for each location and each threshold. Few of them matter. So each round solves a small
//! part. The primal solution shows which cuts are missing. The dual shows which variables are: a
//! variable's *load* is the sum of its coefficients under the multipliers, and one with too great
//! a load is missing. Every round gives a true bound, so the search may stop at any time.

use super::alternatives::{Alternatives, Behaviour, Cut};
use super::programme::{Multipliers, Programme};
use crate::bounds::proved::check::change_of_measure::{ChangeCertificate, Term};

/// The most rounds for one base. Tangents need about twenty to settle.
const MAX_ROUNDS: usize = 80;

/// The most coefficients in a programme. microlp takes some seconds on one of this size.
const MAX_PROGRAMME_SIZE: usize = 150_000;

/// A round adds at most this many cuts, or as many as there are. The same goes for thresholds.
const LEAST_GROWTH: usize = 8;

/// A cut or a load counts as violated from this share on. It is above microlp's own tolerance.
const TOLERANCE: f64 = 1e-6;

/// A cut is dropped once its multiplier has been 0 in this many rounds running, of those in which
/// the optimum rose.
const MAX_IDLE_ROUNDS: usize = 4;

/// A certificate, and its bound for one chain without care for rounding.
pub(super) struct Found {
    pub(super) certificate: ChangeCertificate,
    pub(super) bound: f64,
}

/// The part of the programme that is being solved.
struct Restriction<'a> {
    alternatives: &'a Alternatives,
    /// A number of probes that is at least the optimum, and not far above it.
    unit: f64,
    cuts: Vec<Cut>,
    /// For each cut, the number of rounds since its multiplier was positive.
    idle_rounds: Vec<usize>,
    /// The locations that may be probed, in ascending order.
    locations: Vec<usize>,
    /// The thresholds that may be answered, in ascending order.
    thresholds: Vec<usize>,
}

/// The loads of all locations and thresholds.
struct Loads {
    of_locations: Vec<f64>,
    of_thresholds: Vec<f64>,
}

/// The best certificate that is found, if it proves more than `to_beat`. `greedy_cost` is at least
/// the optimum. The solver's work is taken from `work_left`, and the search stops when none is.
pub(super) fn search(
    alternatives: &Alternatives,
    greedy_cost: f64,
    to_beat: f64,
    work_left: &mut f64,
) -> Option<Found> {
    let mut restriction = Restriction {
        alternatives,
        unit: greedy_cost,
        cuts: Vec::new(),
        idle_rounds: Vec::new(),
        locations: Vec::new(),
        thresholds: vec![alternatives.base_threshold],
    };
    restriction.add_violated_cuts(&alternatives.without_probes());

    let mut best: Option<Found> = None;
    let mut greatest_cost = 0.0;
    for _ in 0..MAX_ROUNDS {
        let Some((behaviour, multipliers)) = restriction.solve(work_left) else {
            break;
        };
        let loads = restriction.loads(&multipliers);
        let found = restriction.certificate(&multipliers, &loads);
        if found.bound > best.as_ref().map_or(to_beat, |best| best.bound) {
            best = Some(found);
        }

        let has_new_variables = restriction.add_overloaded_variables(&multipliers, &loads);
        // While the optimum stalls, dropping cuts could lead in a circle.
        if behaviour.cost() > greatest_cost * (1.0 + TOLERANCE) {
            restriction.drop_idle_cuts(&multipliers);
        }
        // A new variable may lower the optimum, which then rises anew.
        greatest_cost = if has_new_variables {
            0.0
        } else {
            behaviour.cost().max(greatest_cost)
        };
        if !restriction.add_violated_cuts(&behaviour) {
            // This behaviour meets all cuts, so no bound from this base exceeds its cost.
            let best_bound = best.as_ref().map_or(to_beat, |best| best.bound);
            if !has_new_variables || behaviour.cost() <= best_bound * (1.0 + TOLERANCE) {
                break;
            }
        }
    }
    best
}

impl Restriction<'_> {
    /// Solves the primal and the dual. `None` if that is too much work, or microlp fails.
    fn solve(&self, work_left: &mut f64) -> Option<(Behaviour, Multipliers)> {
        let mut programme = Programme::new(
            self.alternatives,
            &self.cuts,
            &self.locations,
            &self.thresholds,
            self.unit,
        );
        if *work_left <= 0.0 || programme.size() > MAX_PROGRAMME_SIZE {
            return None;
        }
        let behaviour = programme.solve_primal();
        let multipliers = programme.solve_dual();
        *work_left -= programme.work;
        behaviour.zip(multipliers)
    }

    /// The cuts with a positive multiplier.
    fn used_cuts(&self, multipliers: &Multipliers) -> impl Iterator<Item = (&Cut, f64)> {
        let pairs = self.cuts.iter().zip(multipliers.of_cuts.iter().copied());
        pairs.filter(|&(_, multiplier)| multiplier > 0.0)
    }

    fn loads(&self, multipliers: &Multipliers) -> Loads {
        let mut of_locations = vec![0.0; self.alternatives.locations];
        let mut of_thresholds = vec![0.0; self.alternatives.locations + 1];
        for (cut, multiplier) in self.used_cuts(multipliers) {
            let evidence = &self.alternatives.evidence(cut).by_location;
            for (load, evidence) in of_locations.iter_mut().zip(evidence) {
                *load += multiplier * evidence;
            }
            let slope = multiplier * cut.inequality.slope();
            let admissible = self.alternatives.admissible_thresholds(cut);
            for (load, &is_admissible) in of_thresholds.iter_mut().zip(admissible) {
                *load += slope * f64::from(is_admissible);
            }
        }
        Loads {
            of_locations,
            of_thresholds,
        }
    }

    fn certificate(&self, multipliers: &Multipliers, loads: &Loads) -> Found {
        let mut terms = Vec::new();
        let mut demand = 0.0;
        for (cut, multiplier) in self.used_cuts(multipliers) {
            let alternative = &self.alternatives.list[cut.alternative];
            demand += multiplier * cut.demand;
            terms.push(Term {
                world: alternative.world,
                risks: alternative.risks,
                inequality: cut.inequality,
                multiplier,
            });
        }
        let largest = |loads: &[f64]| loads.iter().copied().fold(0.0, f64::max);
        let base = self.alternatives.base;
        Found {
            certificate: ChangeCertificate { base, terms },
            bound: (demand - largest(&loads.of_thresholds)) / largest(&loads.of_locations),
        }
    }

    /// Adds the cuts that would cost a behaviour the most probes to meet, at most one for each
    /// world. Returns whether there were any.
    fn add_violated_cuts(&mut self, behaviour: &Behaviour) -> bool {
        let alternatives = self.alternatives;
        let mut violated = Vec::new();
        for alternative in 0..alternatives.list.len() {
            for cut in alternatives.tightest_cuts(alternative, behaviour) {
                let shortfall = alternatives.shortfall(&cut, behaviour);
                // The cost is infinite for the base itself, which no probe tells from the base.
                let cost = shortfall / alternatives.evidence(&cut).most();
                if shortfall > TOLERANCE * cut.demand && cost > TOLERANCE * self.unit {
                    violated.push((cost, cut));
                }
            }
        }
        let world = |cut: &Cut| alternatives.list[cut.alternative].world;
        let mut worst_of_worlds = Vec::new();
        for of_world in violated.chunk_by(|a, b| world(&a.1) == world(&b.1)) {
            worst_of_worlds.extend(of_world.iter().max_by(|a, b| a.0.total_cmp(&b.0)).copied());
        }
        worst_of_worlds.sort_by(|a, b| b.0.total_cmp(&a.0));
        worst_of_worlds.truncate(self.cuts.len().max(LEAST_GROWTH));

        for &(_, cut) in &worst_of_worlds {
            // With its best location, a cut can always be met.
            add_new(
                &mut self.locations,
                alternatives.evidence(&cut).best_location,
            );
            self.cuts.push(cut);
            self.idle_rounds.push(0);
        }
        !worst_of_worlds.is_empty()
    }

    /// Adds the most overloaded thresholds, and for each cut in use the overloaded location where
    /// it counts most. Returns whether there were any.
    fn add_overloaded_variables(&mut self, multipliers: &Multipliers, loads: &Loads) -> bool {
        let variables_before = self.locations.len() + self.thresholds.len();

        let locations = overloaded(&loads.of_locations, 1.0);
        let mut new_locations = Vec::new();
        for (cut, _) in self.used_cuts(multipliers) {
            let evidence = &self.alternatives.evidence(cut).by_location;
            let excess = |j: usize| evidence[j] * (loads.of_locations[j] - 1.0);
            let worst = locations
                .iter()
                .max_by(|&&i, &&j| excess(i).total_cmp(&excess(j)));
            new_locations.extend(worst.filter(|&&j| evidence[j] > 0.0));
        }
        for location in new_locations {
            add_new(&mut self.locations, location);
        }

        let mut thresholds = overloaded(&loads.of_thresholds, multipliers.of_answers);
        thresholds.truncate(self.thresholds.len().max(LEAST_GROWTH));
        for threshold in thresholds {
            add_new(&mut self.thresholds, threshold);
        }
        self.locations.len() + self.thresholds.len() > variables_before
    }

    fn drop_idle_cuts(&mut self, multipliers: &Multipliers) {
        let mut cuts = Vec::new();
        let mut idle_rounds = Vec::new();
        for (i, &multiplier) in multipliers.of_cuts.iter().enumerate() {
            let idle = if multiplier > 0.0 {
                0
            } else {
                self.idle_rounds[i] + 1
            };
            if idle < MAX_IDLE_ROUNDS {
                cuts.push(self.cuts[i]);
                idle_rounds.push(idle);
            }
        }
        self.cuts = cuts;
        self.idle_rounds = idle_rounds;
    }
}

/// The indexes of the loads above `limit`, from the greatest load down.
fn overloaded(loads: &[f64], limit: f64) -> Vec<usize> {
    let is_overloaded = |&i: &usize| loads[i] > limit * (1.0 + TOLERANCE);
    let mut indexes: Vec<usize> = (0..loads.len()).filter(is_overloaded).collect();
    indexes.sort_by(|&i, &j| loads[j].total_cmp(&loads[i]));
    indexes
}

/// Adds an index to an ascending list, unless it is there.
fn add_new(indexes: &mut Vec<usize>, index: usize) {
    if let Err(place) = indexes.binary_search(&index) {
        indexes.insert(place, index);
    }
}
