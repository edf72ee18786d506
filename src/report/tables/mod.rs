//! The tables of a results folder.
//!
//! For programs, a [`builder`] collects the columns of `trials.parquet`, `summary.csv`,
//! `claims.csv`, `bounds.csv`, and the CSV of each figure and `[[table]]`. For people, a
//! `[[table]]` is also rounded to a [`text_table`], which the page and [`latex`] show.

mod bold;
mod bounds;
pub(crate) mod builder;
mod cells;
pub(crate) mod claims;
mod entries;
pub(crate) mod latex;
mod plot;
mod rounding;
mod summary;
pub(crate) mod text_table;
mod trials;

pub(super) use self::bounds::write_bounds;
pub(super) use self::cells::setting_names;
pub(super) use self::claims::write_claims;
pub(super) use self::entries::write_entries;
pub(super) use self::plot::write_plot;
pub(crate) use self::summary::summary;
pub(crate) use self::trials::trial_row_groups;
pub(super) use self::trials::write_trials;
