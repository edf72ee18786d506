//! Chooses the grid points that a claim, a figure or a table speaks of.
//!
//! Three other files add methods to the selector: `filter.rs` reads `where`, `versus.rs` finds
//! partners, and `trial_formula.rs` checks formulas at the chosen points.
//!
//! An output's `where` keeps some grid points, as in `where = { w = 4 }`. Its `versus` gives each
//! of those a partner to be compared with. The pair is stored as a *copy* of the grid point that
//! also has the partner's values.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::config::TomlTable;
use crate::plan::config::keys::{VERSUS, WHERE};
use crate::plan::sweep::{is_aside, takes_integers};
use crate::plan::{Cell, GridPoint, PreparedCell, RESULT_COLUMNS, Registry, column_of_either};
use crate::theory::algorithms::SuppliedProgram;

/// The grid of a config, while its outputs are read. Grid points are passed around as indexes.
pub(crate) struct Selector<'a> {
    pub(super) cells: &'a [Cell],
    /// What runs each cell, in the order of `cells`. Its seeds tell which cells meet the same
    /// instances.
    pub(super) prepared: &'a [Arc<PreparedCell>],
    /// The grid points of the sweeps, and then the copies that `versus` has made so far.
    pub(super) points: Vec<GridPoint>,
    /// For each grid point of the sweeps, whether its sweep is an aside.
    is_in_aside: Vec<bool>,
    /// The names that have a value at some grid point of the sweeps.
    pub(super) keys: BTreeSet<String>,
    /// The keys whose values are only placeholders: `lower_bound`, and the helpers that use it.
    deferred: BTreeSet<String>,
    registry: &'a Registry,
}

impl<'a> Selector<'a> {
    pub(crate) fn new(
        cells: &'a [Cell],
        prepared: &'a [Arc<PreparedCell>],
        points: Vec<GridPoint>,
        is_in_aside: Vec<bool>,
        registry: &'a Registry,
    ) -> Self {
        let mut keys = BTreeSet::new();
        for key in points.iter().flat_map(|point| point.values.keys()) {
            if !keys.contains(key) {
                keys.insert(key.clone());
            }
        }
        let bounds = points.iter().filter_map(|point| point.bound.as_ref());
        let deferred = bounds
            .flat_map(|bound| bound.names())
            .map(str::to_owned)
            .collect();
        Self {
            deferred,
            cells,
            prepared,
            points,
            is_in_aside,
            keys,
            registry,
        }
    }

    /// The grid points for the plan: those of the sweeps, and the copies that `versus` has made.
    pub(crate) fn into_points(self) -> Vec<GridPoint> {
        self.points
    }

    /// The grid points that the `where` of a claim, a figure or a table selects. If it also has a
    /// `versus`, the result is new copies that know their partners.
    pub(super) fn select_points(&mut self, output: &TomlTable) -> Result<Vec<usize>> {
        let visible = self.visible_points(output)?;
        let selected = self.filter(output.get(WHERE), &visible)?;
        match output.get(VERSUS) {
            Some(versus) => self.pair_with_partners(selected, versus, &visible),
            None => Ok(selected),
        }
    }

    /// The grid points that an output chooses from. The grid points of an aside are seen only by
    /// outputs that are asides too.
    fn visible_points(&self, output: &TomlTable) -> Result<Vec<usize>> {
        let sees_asides = is_aside(output)?;
        let all = 0..self.is_in_aside.len();
        let is_visible = |&point: &usize| sees_asides || !self.is_in_aside[point];
        Ok(all.filter(is_visible).collect())
    }

    /// Refuses a name that cannot select or group grid points, since no grid point has a value for
    /// it.
    pub(super) fn check_is_key(&self, name: &str) -> Result<()> {
        if self.keys.contains(name) {
            return Ok(());
        }
        if RESULT_COLUMNS.contains(&name) {
            let cause = format!("`{name}` is a result of trials, and not fixed for a cell");
            return Err(Error::input(cause).help("use parameters and helpers here"));
        }
        let cause = format!("no sweep has a key `{}`", clipped(name));
        Err(Error::input(cause).help(did_you_mean(name, &self.keys)))
    }

    /// Refuses a name whose value is not known until `lower_bound` is proved.
    pub(super) fn check_is_known_now(&self, name: &str) -> Result<()> {
        if !self.deferred.contains(column_of_either(name)) {
            return Ok(());
        }
        let cause =
            format!("`{name}` is not known until the cells are planned, so cannot be used here");
        Err(Error::input(cause).help("use the keys that it depends on, such as n or bound.ratio"))
    }

    /// Those of some `keys` whose values are known now, and so are sure to tell grid points apart.
    pub(super) fn known_now(&self, keys: &[String]) -> Vec<String> {
        let known = keys.iter().filter(|&key| !self.deferred.contains(key));
        known.cloned().collect()
    }

    /// Whether the family or the algorithm of some cell takes a key as an integer.
    pub(super) fn is_integer_parameter(&self, name: &str) -> bool {
        let is_in_use = |owner: &str| {
            let mut cells = self.cells.iter();
            cells.any(|cell| cell.family.name == owner || cell.algorithm.name == owner)
        };
        let owners = self
            .registry
            .declarations()
            .filter(|each| is_in_use(&each.name));
        let mut params = owners.filter_map(|declaration| declaration.param(name));
        params.any(|param| takes_integers(&param.kind))
    }

    /// Which keys name and define a cell's algorithm, if that is a user's program.
    pub(super) fn supplied_program(&self, cell: &Cell) -> Option<SuppliedProgram> {
        self.registry.algorithm(&cell.algorithm.name).ok()?.supplied
    }
}
