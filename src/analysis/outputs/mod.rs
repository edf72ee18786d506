//! The numbers in the outputs of a run: `summary.csv`, the figures, and each `[[table]]`. Every one
//! is an [`Estimate`](super::Estimate) with a 95% interval. `report/` lays them out.

mod curves;
mod fit;
mod pivot;
mod plot;
mod series;
mod summary;

pub(crate) use fit::{PowerLaw, SeriesFit};
pub(crate) use pivot::PivotEntries;
pub(crate) use plot::Plot;
pub(crate) use series::PlotPoint;
pub(crate) use summary::Summary;
