//! Confidence intervals for means and quantiles. Nothing here knows of cells or claims.
//!
//! A sample is reduced to its [`Moments`], from which an [`IntervalMethod`] makes an interval that
//! holds for every distribution. [`StudentFallback`] is the one approximate interval. Each file
//! cites the source of its method.

mod betting;
mod distributions;
mod estimate;
mod method;
mod moments;
mod quantile;
mod sample;
mod selection;
mod student;

pub(super) use betting::BettingRange;
pub(crate) use estimate::Estimate;
pub(super) use estimate::{IntervalEstimate, OUTPUT_ALPHA};
pub(super) use method::IntervalMethod;
pub(super) use moments::{Moments, MomentsScan};
pub(super) use quantile::estimate_quantile;
pub(super) use sample::Sample;
pub(super) use student::StudentFallback;
