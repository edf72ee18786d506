//! From sweeps to cells that are ready to run.
//!
//! `grid.rs` makes a cell for each grid point, and merges the grid points that come to the same
//! cell. `factory.rs` prepares what runs a cell's trials, both for a new plan and, through
//! `restore.rs`, for a stored one.

mod cell;
mod factory;
mod grid;
mod grid_point;
mod identity;
mod limits;
mod point_bound;
mod point_values;
mod restore;
mod single;
mod stopping;
mod workload;

pub(crate) use cell::{Cell, CellComponent};
pub(super) use factory::CellFactory;
pub(super) use grid::Grid;
pub(crate) use grid_point::{GridPoint, first_of_each_group};
pub(super) use point_bound::StoredGoal;
pub(super) use restore::{rebuild_cell, restore_args};
pub(crate) use single::{single_cell, single_family, single_instance};
pub(crate) use workload::{PreparedCell, Workload};
