//! Maximum flow from *supplies*, which have an amount to give, down to the *demands* that they
//! dominate, which have room for an amount.
//!
//! The method is push–relabel (Goldberg and Tarjan, "A new approach to the maximum-flow problem",
//! JACM 35(4), 1988), on a bipartite graph that is never built. A supply may push into a full
//! demand by *displacing* an earlier supplier, which then has that amount to place again. A
//! demand's *level* is a lower bound on the displacements that lead from it to a demand with room,
//! and a supply pushes to the lowest level under it. Now and then a breadth-first search makes all
//! levels exact: the global relabelling of Cherkassky and Goldberg, Algorithmica 19(4), 1997.
//!
//! A demand *with room* has level 0. A full demand has level 1 if one of its suppliers could move
//! to a demand with room, and so on. A supply's *excess* is the amount that it has yet to place,
//! and the supply is *active* while that excess may still reach room. To *discharge* a supply is to
//! push its excess, and to *relabel* is to raise a level; neither has to do with the labels ±1.
//!
//! Supplies and demands are locations. A location's *ranks* are its positions in the sorted order
//! of each dimension, and *under* a location means dominated by it.

use std::collections::VecDeque;

use num_traits::PrimInt;
use smallvec::SmallVec;

use super::levels::{LevelIndex, UNREACHABLE};
use super::{Cone, KdTree, Locations, RemainingSlots};

/// The supplies or the demands: some locations, and the amount that each has to give or to take.
pub(super) struct Terminals<'t, W> {
    /// A tree whose items are the locations.
    pub(super) tree: &'t KdTree,
    /// The amount of each location, indexed by its slot in the tree.
    pub(super) amounts: Vec<W>,
}

/// A maximum flow, and the minimum cut that has the smallest sink side.
///
/// A supply or a demand is on that side if a residual path leads from it to a demand with room.
pub(super) struct Flow<W> {
    /// The arcs that carry flow, as `(supply's location, demand's location, amount)`.
    pub(super) arcs: Vec<(u32, u32, W)>,
    /// Whether each supply is on the sink side, indexed by its slot.
    pub(super) sink_side_supplies: Vec<bool>,
    /// Whether each demand is on the sink side, indexed by its slot.
    pub(super) sink_side_demands: Vec<bool>,
}

/// Sends as much as possible along the unbounded arcs from each supply `p` to each demand `q` that
/// `p` strictly dominates, in `O(d·n)` memory.
pub(super) fn max_flow<W: PrimInt>(
    locations: &Locations,
    supplies: Terminals<W>,
    demands: Terminals<W>,
) -> Flow<W> {
    let mut network = Network::new(locations, supplies, demands);
    network.fill_greedily();
    loop {
        network.relabel_globally();
        if network.active.is_empty() {
            return network.into_flow();
        }
        network.discharge_active();
    }
}

/// The state of one demand.
struct Demand<W> {
    /// The amount that it can still take.
    room: W,
    /// What it has taken, as `(supply, amount)`. A displaced amount may have fallen to 0.
    suppliers: SmallVec<[(u32, W); 2]>,
    /// The supplier to displace next. Earlier ones cannot be displaced at the present level.
    cursor: u32,
}

/// The state of the method. A supply `p` or a demand `q` is known by its slot in its tree.
struct Network<'a, W> {
    locations: &'a Locations,
    supply_tree: &'a KdTree,
    demand_tree: &'a KdTree,
    /// For each supply, a lower bound on the levels of the demands under it.
    supply_levels: Vec<i32>,
    demand_levels: LevelIndex<'a>,
    /// For each supply, the amount that it has yet to place.
    excess: Vec<W>,
    demands: Vec<Demand<W>>,
    /// The supplies that wait to push their excess, first in, first out.
    active: VecDeque<u32>,
    /// Scratch space for the *apex*: the point above or below which a search looks.
    apex: Vec<i32>,
}

impl<'a, W: PrimInt> Network<'a, W> {
    /// The network without any flow, and with all levels 0.
    fn new(
        locations: &'a Locations,
        supplies: Terminals<'a, W>,
        demands: Terminals<'a, W>,
    ) -> Self {
        let empty_demand = |room: W| Demand {
            room,
            suppliers: SmallVec::new(),
            cursor: 0,
        };
        Self {
            locations,
            supply_tree: supplies.tree,
            demand_tree: demands.tree,
            supply_levels: vec![0; supplies.amounts.len()],
            demand_levels: LevelIndex::new(demands.tree, &vec![0; demands.amounts.len()]),
            excess: supplies.amounts,
            demands: demands.amounts.into_iter().map(empty_demand).collect(),
            active: VecDeque::new(),
            apex: Vec::new(),
        }
    }

    /// Lets each supply fill what room it finds. Low supplies have the least choice, and go first.
    fn fill_greedily(&mut self) {
        // A location's height is the sum of its ranks, so it exceeds that of all under it.
        let height = |&location: &u32| {
            let ranks = self.locations.ranks(location);
            ranks.iter().map(|&rank| i64::from(rank)).sum()
        };
        let heights = self.supply_tree.items().iter().map(height);
        let mut by_height: Vec<(i64, usize)> = heights.zip(0..).collect();
        by_height.sort_unstable();
        for (_, p) in by_height {
            // The ceiling of 1 admits only level 0, the demands with room.
            self.discharge(p, 1);
        }
    }

    /// Discharges the active supplies in turn, until it is time for the next global relabelling.
    fn discharge_active(&mut self) {
        // The budget is a rough choice, which affects only the time. With it, about as much work
        // goes into pushes as goes into a global relabelling.
        let mut searches_left = self.excess.len() / 2 + 1;
        while searches_left > 0
            && let Some(p) = self.active.pop_front()
        {
            let searches = self.discharge(p as usize, UNREACHABLE);
            searches_left = searches_left.saturating_sub(searches);
            if self.is_active(p) {
                self.active.push_back(p);
            }
        }
    }

    /// Whether supply `p` has an excess that may still reach a demand with room.
    fn is_active(&self, p: u32) -> bool {
        !self.excess[p as usize].is_zero() && self.supply_levels[p as usize] != UNREACHABLE
    }

    /// Sets `apex` to a location's ranks, each moved by `step`, which is 1 or −1. No two locations
    /// share a rank, so the cone there has what is *strictly* above or below the location.
    #[inline]
    fn set_apex(&mut self, location: u32, step: i32) {
        let ranks = self.locations.ranks(location);
        self.apex.clear();
        self.apex.extend(ranks.iter().map(|rank| rank + step));
    }

    /// Pushes `p`'s excess to the demands of the lowest level under it, if that level is below
    /// `ceiling`. Returns the number of searches in the tree.
    fn discharge(&mut self, p: usize, mut ceiling: i32) -> usize {
        // Search strictly below `p`.
        self.set_apex(self.supply_tree.items()[p], -1);
        let mut searches = 0;
        while !self.excess[p].is_zero() && self.supply_levels[p] < ceiling {
            // Relabel `p` to the lowest level under it.
            searches += 1;
            let possible_levels = self.supply_levels[p]..ceiling;
            let Some(q) = self.demand_levels.lowest_under(&self.apex, possible_levels) else {
                self.supply_levels[p] = ceiling;
                break;
            };
            self.supply_levels[p] = self.demand_levels.get(q);
            // Keep to this one level in this call. Otherwise a supply with more excess than there
            // is room would displace itself again and again, and raise the levels for ever. A
            // global relabelling is what finds that such an excess cannot be placed.
            ceiling = self.supply_levels[p] + 1;

            // Push into `q` for as long as it stays at that level.
            self.advance_cursor(q);
            while !self.excess[p].is_zero() && self.demand_levels.get(q) == self.supply_levels[p] {
                self.push(p, q);
                self.advance_cursor(q);
            }
        }
        searches
    }

    /// Moves excess from `p` into `q`'s room, or else into the place of the supplier at its cursor.
    fn push(&mut self, p: usize, q: usize) {
        let demand = &mut self.demands[q];
        let mut amount = self.excess[p].min(demand.room);
        if amount.is_zero() {
            // The demand is full, so a supplier gets the amount back, and becomes active.
            let (displaced, supplied) = &mut demand.suppliers[demand.cursor as usize];
            amount = self.excess[p].min(*supplied);
            *supplied = *supplied - amount;
            let displaced_excess = &mut self.excess[*displaced as usize];
            if displaced_excess.is_zero() {
                self.active.push_back(*displaced);
            }
            *displaced_excess = *displaced_excess + amount;
        } else {
            demand.room = demand.room - amount;
        }

        // Record `p` as the supplier of the amount.
        self.excess[p] = self.excess[p] - amount;
        match demand.suppliers.last_mut() {
            Some((last, supplied)) if *last == p as u32 => *supplied = *supplied + amount,
            _ => demand.suppliers.push((p as u32, amount)),
        }
    }

    /// Moves a full demand's cursor to a supplier whose level is below the demand's. If there is
    /// none, the demand's level is raised. A demand with room is left as it is.
    fn advance_cursor(&mut self, q: usize) {
        let demand = &mut self.demands[q];
        if !demand.room.is_zero() {
            return;
        }
        let level = self.demand_levels.get(q);
        let can_be_displaced =
            |&(p, amount): &(u32, W)| !amount.is_zero() && self.supply_levels[p as usize] < level;
        let untried = &demand.suppliers[demand.cursor as usize..];
        if let Some(step) = untried.iter().position(can_be_displaced) {
            demand.cursor += step as u32;
            return;
        }

        // Relabel the demand to one level above its lowest supplier.
        demand.suppliers.retain(|(_, amount)| !amount.is_zero());
        let supplier_levels = demand
            .suppliers
            .iter()
            .map(|&(p, _)| self.supply_levels[p as usize]);
        let (lowest_level, position) = supplier_levels
            .zip(0..)
            .min()
            .expect("a full demand has a supplier");
        demand.cursor = position;
        self.demand_levels.set(q, lowest_level.saturating_add(1));
    }

    /// Makes every level exact, by a breadth-first search back from the demands with room, and
    /// queues the supplies that are still active.
    fn relabel_globally(&mut self) {
        // List the demands that each supply feeds, and start from the demands with room.
        let mut fed_demands = FedDemands::new(self.excess.len());
        let mut levels = vec![UNREACHABLE; self.demands.len()];
        let mut frontier = Vec::new();
        for (q, demand) in (0..).zip(&mut self.demands) {
            demand.cursor = 0;
            for &(p, amount) in &demand.suppliers {
                if !amount.is_zero() {
                    fed_demands.add(p, q);
                }
            }
            if !demand.room.is_zero() {
                levels[q as usize] = 0;
                frontier.push(q);
            }
        }

        // The frontier is the demands of the current level. Each unseen supply above one of them
        // gets that level, and the unseen demands that such a supply feeds are the next frontier.
        self.supply_levels.fill(UNREACHABLE);
        let mut unseen = RemainingSlots::new(self.supply_tree);
        let mut level = 0;
        while !frontier.is_empty() {
            // In slot order, neighbours follow each other, and low points, whose cones are large,
            // come early.
            frontier.sort_unstable();
            for q in std::mem::take(&mut frontier) {
                // Search strictly above `q`.
                self.set_apex(self.demand_tree.items()[q as usize], 1);
                // `drain` visits each supply above `q` that is still in `unseen`, and removes it.
                unseen.drain(Cone::Above, &self.apex, |p| {
                    self.supply_levels[p] = level;
                    for fed in fed_demands.fed_by(p) {
                        if levels[fed as usize] == UNREACHABLE {
                            levels[fed as usize] = level + 1;
                            frontier.push(fed);
                        }
                    }
                });
            }
            level += 1;
        }

        self.demand_levels = LevelIndex::new(self.demand_tree, &levels);
        self.active = (0..self.excess.len() as u32)
            .filter(|&p| self.is_active(p))
            .collect();
    }

    /// The flow, and the cut that the last global relabelling found.
    fn into_flow(self) -> Flow<W> {
        let mut arcs = Vec::new();
        for (demand, &to) in self.demands.iter().zip(self.demand_tree.items()) {
            for &(p, amount) in &demand.suppliers {
                if !amount.is_zero() {
                    arcs.push((self.supply_tree.items()[p as usize], to, amount));
                }
            }
        }
        Flow {
            arcs,
            sink_side_supplies: self
                .supply_levels
                .iter()
                .map(|&level| level != UNREACHABLE)
                .collect(),
            sink_side_demands: (0..self.demands.len())
                .map(|q| self.demand_levels.get(q) != UNREACHABLE)
                .collect(),
        }
    }
}

/// For each supply, the demands that it sends flow to, as linked lists in one array.
struct FedDemands {
    /// For each supply, the index of its first link.
    heads: Vec<u32>,
    /// A demand, and the index of the next link.
    links: Vec<(u32, u32)>,
}

impl FedDemands {
    /// The index that ends a list. It lies beyond all links.
    const END: u32 = u32::MAX;

    fn new(supplies: usize) -> Self {
        Self {
            heads: vec![Self::END; supplies],
            links: Vec::new(),
        }
    }

    /// Puts demand `q` at the front of supply `p`'s list.
    #[inline]
    fn add(&mut self, p: u32, q: u32) {
        let head = &mut self.heads[p as usize];
        self.links.push((q, *head));
        *head = self.links.len() as u32 - 1;
    }

    #[inline]
    fn fed_by(&self, p: usize) -> impl Iterator<Item = u32> {
        let mut link = self.heads[p];
        std::iter::from_fn(move || {
            let &(q, next) = self.links.get(link as usize)?;
            link = next;
            Some(q)
        })
    }
}
