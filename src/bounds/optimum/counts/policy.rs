//! A policy, which is a deterministic algorithm on the states, and the dynamic programme that finds
//! the best one for a price on the regret.
//!
//! A *state* is the count of each label seen at each location. The *regret* is the mean error
//! beyond `k*`, and the *price* is the number of probes that one unit of regret is worth.
//!
//! The input is one chain. `Beliefs` gives, for each state, the chance of the next label at each
//! location, and the best answer with its regret.

use std::collections::BTreeSet;

use super::beliefs::{Beliefs, mean_over_label};
use super::states::StateSpace;

/// What to do in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// Probe another element of this location.
    Probe(u8),
    /// Stop, and call this many of the lowest locations negative.
    Answer(u8),
}

/// A decision tree, as a move for each state. It starts in state 0.
#[derive(Clone, Debug)]
pub(crate) struct Policy {
    /// The move in each state, indexed by the state's number.
    pub(crate) moves: Vec<Move>,
    /// The mean number of probes.
    pub(crate) cost: f64,
    /// The mean error beyond `k*`.
    pub(super) regret: f64,
}

/// The mean probes still to come and the mean regret, from some state on.
#[derive(Clone, Copy, Default)]
struct StateValue {
    cost: f64,
    regret: f64,
}

impl StateValue {
    /// `cost + price·regret`. A regret of 0 adds nothing, even at an infinite price.
    fn penalised_cost(self, price: f64) -> f64 {
        if self.regret == 0.0 {
            self.cost
        } else {
            self.cost + price * self.regret
        }
    }
}

impl Policy {
    /// The policy with the least `cost + price·regret`, by backward induction.
    pub(super) fn best_at_price(beliefs: &Beliefs, price: f64) -> Self {
        let states = beliefs.states;
        let mut moves: Vec<Move> = beliefs.answers.iter().copied().map(Move::Answer).collect();
        let mut values = vec![StateValue::default(); states.len()];
        states.visit_backwards(|state, seen| {
            // The first choice is to answer now.
            let mut best = StateValue {
                cost: 0.0,
                regret: beliefs.regrets[state],
            };

            // A probe costs 1, and so cannot pay if answering now costs at most 1.
            if best.penalised_cost(price) > 1.0 {
                for j in states.open_locations(seen) {
                    let [negative, positive] = states
                        .successors(state, j, seen[j].probes)
                        .map(|next| values[next]);
                    let chance = beliefs.positive_chance(state, j);
                    let probing = StateValue {
                        cost: 1.0 + mean_over_label(chance, [negative.cost, positive.cost]),
                        regret: mean_over_label(chance, [negative.regret, positive.regret]),
                    };
                    if probing.penalised_cost(price) < best.penalised_cost(price) {
                        best = probing;
                        moves[state] = Move::Probe(j as u8);
                    }
                }
            }
            values[state] = best;
        });
        let StateValue { cost, regret } = values[0];
        Self {
            moves,
            cost,
            regret,
        }
    }

    /// The policy's `cost + price·regret`.
    pub(super) fn penalised_cost(&self, price: f64) -> f64 {
        let value = StateValue {
            cost: self.cost,
            regret: self.regret,
        };
        value.penalised_cost(price)
    }

    /// The states that the policy may reach, as `(probes made, state)` in ascending order.
    pub(crate) fn reached(&self, states: StateSpace) -> Vec<(usize, usize)> {
        let mut reached = Vec::new();
        let mut pending = BTreeSet::from([(0, 0)]);
        while let Some((probes, state)) = pending.pop_first() {
            if let Move::Probe(location) = self.moves[state] {
                let location = usize::from(location);
                let probes_there = states
                    .seen(state)
                    .nth(location)
                    .map_or(0, |seen| seen.probes);
                for next in states.successors(state, location, probes_there) {
                    pending.insert((probes + 1, next));
                }
            }
            reached.push((probes, state));
        }
        reached
    }
}
