//! Confidence intervals, and the distributions behind them.

mod distributions;
pub(crate) mod interval;
pub(crate) mod moments;
pub(crate) mod quantile;
