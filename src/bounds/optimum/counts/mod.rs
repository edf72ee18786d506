//! The least mean cost for an expected ratio, on one chain whose locations have exchangeable elements.
//!
//! All that the probes say is how many positives and negatives each location has shown. For a price `λ` on the error,
//! the best tree for `cost + λ·error` follows by a dynamic programme over those counts. Each price gives a corner of
//! the lower convex hull of all trees, and the two corners around the allowed error give the optimum. It works in floats.

mod states;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use self::states::{Beliefs, LEAST_WEIGHT, mixed};
pub(crate) use self::states::{SeenLabels, StateSpace};
use crate::error::{Error, Result};
use crate::io::system::memory;
use crate::theory::math::chance::Chance;
use crate::theory::problem::LazyList;

/// States, times one more than the locations.
const MAX_TABLE: f64 = 1.5e7;
/// States, times locations, times rows of rates.
const MAX_STEPS: f64 = 1e9;
/// Smaller chances than [`LEAST_WEIGHT`] are rounded up. That must be lost in the last bits of the error that is allowed.
const LEAST_ALLOWED: f64 = LEAST_WEIGHT * 1e20;

/// What to do in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// Probe another element of this location.
    Probe(u8),
    /// Call so many of the lowest locations negative.
    Answer(u8),
}

/// A decision tree, as a move for each state. It starts in state 0.
#[derive(Clone, Debug)]
pub(crate) struct Policy {
    pub(crate) moves: Vec<Move>,
    pub(crate) cost: f64,
    /// Its mean error beyond `k*`.
    regret: f64,
}

impl Policy {
    /// The states that its probes may lead to, each after the number of probes made.
    pub(crate) fn reached(&self, states: StateSpace) -> Vec<(usize, usize)> {
        let mut reached = Vec::new();
        let mut pending = BTreeSet::from([(0, 0)]);
        while let Some((probes, state)) = pending.pop_first() {
            if let Move::Probe(j) = self.moves[state] {
                let there = states
                    .seen(state)
                    .nth(j.into())
                    .map_or(0, |seen| seen.probes);
                pending.extend(
                    states
                        .next(state, j.into(), there)
                        .map(|next| (probes + 1, next)),
                );
            }
            reached.push((probes, state));
        }
        reached
    }
}

#[derive(Debug)]
pub(crate) struct CountSolution {
    pub(crate) states: StateSpace,
    pub(crate) cost: f64,
    /// An optimal algorithm: one or two policies, each with its probability.
    pub(crate) mixture: Vec<(f64, Policy)>,
}

/// For a mean error of at most `1 + eps` times the mean `k*`.
pub(super) fn solve(
    rates: &LazyList<Vec<Vec<Chance>>>,
    locations: u64,
    size: u64,
    eps: f64,
) -> Result<CountSolution> {
    check_size(rates.count, locations, size)?;
    let states = StateSpace {
        locations: locations as usize,
        size: size as usize,
    };
    let beliefs = Beliefs::new(states, &rates.make()?);
    let allowed = eps * beliefs.k_star;
    if eps > 0.0 && beliefs.k_star > 0.0 && allowed < LEAST_ALLOWED {
        let cause = format!(
            "the search by counts cannot tell errors under {LEAST_ALLOWED:e} apart, and no more is allowed"
        );
        return Err(Error::input(cause)
            .about("rate")
            .help("take rates that are further from 0 and 1, or a ratio of 1"));
    }
    let only = |policy: Policy| {
        Ok(CountSolution {
            states,
            cost: policy.cost,
            mixture: vec![(1.0, policy)],
        })
    };

    let mut cheap = best_for(&beliefs, 0.0);
    if cheap.regret <= allowed {
        return only(cheap);
    }
    let mut careful = best_for(&beliefs, f64::INFINITY);
    if allowed == 0.0 {
        return only(careful);
    }
    // At the price that makes the two equal, a better policy is a corner between them.
    loop {
        let price = (careful.cost - cheap.cost) / (cheap.regret - careful.regret);
        let next = best_for(&beliefs, price);
        let to_beat = penalised((careful.cost, careful.regret), price);
        if penalised((next.cost, next.regret), price) >= to_beat * (1.0 - 1e-13) {
            break;
        }
        if next.regret <= allowed {
            careful = next
        } else {
            cheap = next
        }
    }
    let share = (allowed - careful.regret) / (cheap.regret - careful.regret);
    let cost = careful.cost + share * (cheap.cost - careful.cost);
    Ok(CountSolution {
        states,
        cost,
        mixture: vec![(1.0 - share, careful), (share, cheap)],
    })
}

fn penalised((cost, regret): (f64, f64), price: f64) -> f64 {
    if regret == 0.0 {
        cost
    } else {
        cost + price * regret
    }
}

/// The policy of least `cost + price·regret`.
fn best_for(beliefs: &Beliefs, price: f64) -> Policy {
    let states = beliefs.states;
    let mut moves: Vec<Move> = beliefs
        .answers
        .iter()
        .map(|&threshold| Move::Answer(threshold))
        .collect();
    let mut values = vec![(0.0, 0.0); states.len()];
    states.backwards(|state, seen| {
        let mut best = (0.0, beliefs.regrets[state]);
        // A probe costs 1, and so cannot pay where less is at stake.
        let may_pay = penalised(best, price) > 1.0;
        for j in (0..states.locations).filter(|&j| may_pay && seen[j].probes < states.size) {
            let [negative, positive] = states
                .next(state, j, seen[j].probes)
                .map(|next| values[next]);
            let chance = beliefs.positive(state, j);
            let probing = (
                1.0 + mixed(chance, [negative.0, positive.0]),
                mixed(chance, [negative.1, positive.1]),
            );
            if penalised(probing, price) < penalised(best, price) {
                best = probing;
                moves[state] = Move::Probe(j as u8);
            }
        }
        values[state] = best;
    });
    Policy {
        moves,
        cost: values[0].0,
        regret: values[0].1,
    }
}

fn check_size(rows: f64, locations: u64, size: u64) -> Result<()> {
    let table =
        |locations: u64, size: u64| StateSpace::count(locations, size) * (locations as f64 + 1.0);
    let fits = |locations: u64, size: u64| {
        table(locations, size) <= MAX_TABLE
            && StateSpace::count(locations, size) * locations as f64 * rows <= MAX_STEPS
    };
    if fits(locations, size) {
        return memory::check(24.0 * table(locations, size), "the search by counts");
    }
    let most_size = (1..size).take_while(|&size| fits(locations, size)).last();
    let most_locations = (1..locations)
        .take_while(|&locations| fits(locations, size))
        .last();
    let fitting = [
        most_size.map(|most| format!("size = {most} with locations = {locations}")),
        most_locations.map(|most| format!("locations = {most} with size = {size}")),
    ];
    let help = match &fitting.into_iter().flatten().collect::<Vec<_>>()[..] {
        [] if fits(2, 1) => {
            "2 locations of 60, 3 of 16 or 4 of 7 would fit, if the draws have few values"
                .to_owned()
        }
        [] => "draw from fewer values".to_owned(),
        choices => format!("what would fit is {}", choices.join(", or ")),
    };
    let limit = if table(locations, size) > MAX_TABLE {
        format!("{MAX_TABLE} for its states times (locations + 1)")
    } else {
        format!("{MAX_STEPS} for its states times the locations times the outcomes of the draws")
    };
    let error = Error::input(format!(
        "this family is too large for the search by counts: the limit is {limit}"
    ));
    Err(error.about("size").about("locations").help(help))
}
