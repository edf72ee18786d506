//! The outputs of a config: its claims, figures and tables, as it declares them.
//!
//! Each output selects some grid points with the [`Selector`], and has formulas that are checked at
//! those points. `analysis/` evaluates the formulas once there are rows.

mod claim;
mod common_keys;
mod figure;
mod filter;
mod grouping;
mod pivot;
mod selector;
mod statement;
mod trial_formula;
mod versus;
mod wording;

pub(crate) use claim::{Bounds, Claim, ClaimForm};
pub(crate) use common_keys::is_file_name;
pub(crate) use figure::{Color, Figure, FigureFont};
pub(crate) use pivot::{BestEntry, Pivot, SIGNIFICANT_DIGITS};
pub(super) use selector::Selector;
