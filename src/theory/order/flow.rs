//! Maximum flow from supplies down to the demands that they dominate.
//!
//! Push-relabel on a bipartite graph that is never built. A demand's *level* is a lower bound on the
//! displacements needed to get from it to a demand with room. A supply pushes to the lowest level under it,
//! displacing an earlier supplier if need be. Now and then a breadth-first search makes the levels exact.

use std::collections::VecDeque;

use num_traits::PrimInt;
use smallvec::SmallVec;

use super::levels::{Levels, UNREACHABLE};
use super::{Cone, KdTree, Locations, RemainingSlots};

/// Locations, and the amount that each has to give or to take.
pub(super) struct Terminals<'t, W> {
    pub(super) tree: &'t KdTree,
    /// By slot.
    pub(super) amounts: Vec<W>,
}

/// A maximum flow and a minimum cut.
pub(super) struct Flow<W> {
    /// `(from, to, amount)`, between locations.
    pub(super) arcs: Vec<(u32, u32, W)>,
    /// By slot, the supplies and the demands that have a residual path to a demand with room. That is the
    /// smallest sink side of any minimum cut.
    pub(super) open_supplies: Vec<bool>,
    pub(super) open_demands: Vec<bool>,
}

/// Sends as much as possible along the unbounded arcs `p → q` with `p ≻ q`, in `O(d·n)` memory.
pub(super) fn max_flow<W: PrimInt>(
    locations: &Locations,
    supplies: Terminals<W>,
    demands: Terminals<W>,
) -> Flow<W> {
    let mut network = Network {
        locations,
        supply_tree: supplies.tree,
        demand_tree: demands.tree,
        supply_levels: vec![0; supplies.amounts.len()],
        demand_levels: Levels::new(demands.tree, &vec![0; demands.amounts.len()]),
        excess: supplies.amounts,
        demands: demands
            .amounts
            .into_iter()
            .map(|room| Demand {
                room,
                suppliers: SmallVec::new(),
                cursor: 0,
            })
            .collect(),
        active: VecDeque::new(),
        corner: Vec::new(),
    };
    network.start_greedily();
    loop {
        network.relabel_all();
        if network.active.is_empty() {
            return network.into_flow();
        }
        // About as much work goes into pushes as went into the search.
        let mut pushes_left = network.excess.len() / 2 + 1;
        while let Some(p) = network.active.pop_front().filter(|_| pushes_left > 0) {
            pushes_left = pushes_left.saturating_sub(network.discharge(p as usize, UNREACHABLE));
            if network.can_move(p) {
                network.active.push_back(p);
            }
        }
    }
}

struct Demand<W> {
    room: W,
    /// `(supply, amount)`. Those before `cursor` cannot be displaced at the present level.
    suppliers: SmallVec<[(u32, W); 2]>,
    cursor: u32,
}

/// Supplies `p` and demands `q` go by their slots.
struct Network<'a, W> {
    locations: &'a Locations,
    supply_tree: &'a KdTree,
    demand_tree: &'a KdTree,
    /// At most the level of any demand under the supply.
    supply_levels: Vec<i32>,
    demand_levels: Levels<'a>,
    excess: Vec<W>,
    demands: Vec<Demand<W>>,
    active: VecDeque<u32>,
    corner: Vec<i32>,
}

impl<W: PrimInt> Network<'_, W> {
    /// Lets each supply fill what room it finds. The low ones have the least choice, and go first.
    fn start_greedily(&mut self) {
        let height = |&location: &u32| {
            self.locations
                .ranks(location)
                .iter()
                .map(|&rank| i64::from(rank))
                .sum()
        };
        let mut order: Vec<(i64, usize)> = self
            .supply_tree
            .items()
            .iter()
            .map(height)
            .zip(0..)
            .collect();
        order.sort_unstable();
        for (_, p) in order {
            self.discharge(p, 1);
        }
    }

    fn can_move(&self, p: u32) -> bool {
        !self.excess[p as usize].is_zero() && self.supply_levels[p as usize] != UNREACHABLE
    }

    /// Pushes `p`'s excess to the demands of the lowest level under it, if that is below `ceiling`, and returns
    /// the number of searches. It stops at one level because a supply that is too large would climb for ever.
    fn discharge(&mut self, p: usize, mut ceiling: i32) -> usize {
        // Ranks are distinct, so what is strictly under a location is under the corner one step down.
        self.corner.clear();
        self.corner.extend(
            self.locations
                .ranks(self.supply_tree.items()[p])
                .iter()
                .map(|rank| rank - 1),
        );
        let mut searches = 0;
        while !self.excess[p].is_zero() && self.supply_levels[p] < ceiling {
            searches += 1;
            let Some(q) = self
                .demand_levels
                .lowest_under(&self.corner, self.supply_levels[p]..ceiling)
            else {
                self.supply_levels[p] = ceiling;
                break;
            };
            self.supply_levels[p] = self.demand_levels.get(q);
            ceiling = self.supply_levels[p] + 1;
            self.advance(q);
            while !self.excess[p].is_zero() && self.demand_levels.get(q) == self.supply_levels[p] {
                self.push(p, q);
                self.advance(q);
            }
        }
        searches
    }

    /// Moves excess from `p` into `q`'s room, or else into the place of the supplier at its cursor.
    fn push(&mut self, p: usize, q: usize) {
        let demand = &mut self.demands[q];
        let mut amount = self.excess[p].min(demand.room);
        if amount.is_zero() {
            let (displaced, held) = &mut demand.suppliers[demand.cursor as usize];
            amount = self.excess[p].min(*held);
            *held = *held - amount;
            let excess = &mut self.excess[*displaced as usize];
            if excess.is_zero() {
                self.active.push_back(*displaced);
            }
            *excess = *excess + amount;
        } else {
            demand.room = demand.room - amount;
        }
        self.excess[p] = self.excess[p] - amount;
        match demand.suppliers.last_mut() {
            Some((last, held)) if *last == p as u32 => *held = *held + amount,
            _ => demand.suppliers.push((p as u32, amount)),
        }
    }

    /// Moves a full demand's cursor to a supplier one level down, raising the demand if there is none.
    fn advance(&mut self, q: usize) {
        let demand = &mut self.demands[q];
        if !demand.room.is_zero() {
            return;
        }
        let level_of = |&(p, _): &(u32, W)| self.supply_levels[p as usize];
        let level = self.demand_levels.get(q);
        let untried = &demand.suppliers[demand.cursor as usize..];
        if let Some(step) = untried
            .iter()
            .position(|supplier| !supplier.1.is_zero() && level_of(supplier) < level)
        {
            demand.cursor += step as u32;
        } else {
            demand.suppliers.retain(|supplier| !supplier.1.is_zero());
            let (lowest, cursor) = demand
                .suppliers
                .iter()
                .map(level_of)
                .zip(0..)
                .min()
                .expect("a full demand has a supplier");
            demand.cursor = cursor;
            self.demand_levels.set(q, lowest.saturating_add(1));
        }
    }

    /// Makes every level exact, by a search back from the demands with room, and queues what can still move.
    fn relabel_all(&mut self) {
        // What each supply feeds, as linked lists.
        const END: u32 = u32::MAX;
        let mut first = vec![END; self.excess.len()];
        let mut links: Vec<(u32, u32)> = Vec::new();
        let mut levels = vec![UNREACHABLE; self.demands.len()];
        let mut frontier = Vec::new();
        for (q, demand) in (0..).zip(&mut self.demands) {
            demand.cursor = 0;
            for &(p, _) in demand
                .suppliers
                .iter()
                .filter(|supplier| !supplier.1.is_zero())
            {
                let next = std::mem::replace(&mut first[p as usize], links.len() as u32);
                links.push((q, next));
            }
            if !demand.room.is_zero() {
                levels[q as usize] = 0;
                frontier.push(q);
            }
        }

        self.supply_levels.fill(UNREACHABLE);
        let mut unseen = RemainingSlots::new(self.supply_tree);
        let mut level = 0;
        while !frontier.is_empty() {
            // In slot order neighbours follow each other, and low points, whose cones are large, come early.
            frontier.sort_unstable();
            for q in std::mem::take(&mut frontier) {
                self.corner.clear();
                self.corner.extend(
                    self.locations
                        .ranks(self.demand_tree.items()[q as usize])
                        .iter()
                        .map(|rank| rank + 1),
                );
                unseen.drain(Cone::Above, &self.corner, |p| {
                    self.supply_levels[p] = level;
                    let mut link = first[p];
                    while let Some(&(fed, next)) = links.get(link as usize) {
                        if levels[fed as usize] == UNREACHABLE {
                            levels[fed as usize] = level + 1;
                            frontier.push(fed);
                        }
                        link = next;
                    }
                });
            }
            level += 1;
        }
        self.demand_levels = Levels::new(self.demand_tree, &levels);
        self.active = (0..self.excess.len() as u32)
            .filter(|&p| self.can_move(p))
            .collect();
    }

    fn into_flow(self) -> Flow<W> {
        let mut arcs = Vec::new();
        for (demand, &to) in self.demands.iter().zip(self.demand_tree.items()) {
            let suppliers = demand
                .suppliers
                .iter()
                .filter(|supplier| !supplier.1.is_zero());
            arcs.extend(
                suppliers.map(|&(p, amount)| (self.supply_tree.items()[p as usize], to, amount)),
            );
        }
        Flow {
            arcs,
            open_supplies: self
                .supply_levels
                .iter()
                .map(|&level| level != UNREACHABLE)
                .collect(),
            open_demands: (0..self.demands.len())
                .map(|q| self.demand_levels.get(q) != UNREACHABLE)
                .collect(),
        }
    }
}
