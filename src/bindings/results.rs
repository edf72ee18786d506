//! An experiment's results in memory: tables as Parquet, and figures as SVG.

use std::path::Path;
use std::sync::Arc;
use std::{io, iter};

use polars::prelude::DataFrame;

use super::task::Cancellation;
use crate::error::{Error, Result};
use crate::harness::Results;
use crate::io::tables::write_parquet;
use crate::report::Report;
use crate::report::tables::builder::TableBuilder;
use crate::report::tables::{self, claims::claims};
use crate::run::runner::{Event, Observer};

/// Results that can be shared between threads, and the ways to look at them.
#[derive(Clone)]
pub struct ResultViews(Arc<Results>);

impl ResultViews {
    pub(super) fn new(results: Results) -> Self {
        Self(Arc::new(results))
    }

    /// The results in a folder. Unless it `allows_missing` trials, the folder must be complete.
    pub fn load(path: &Path, allows_missing: bool, cancellation: &Cancellation) -> Result<Self> {
        let mut callback = |_: Event| cancellation.control_flow();
        Results::load(path, allows_missing, Observer::new(&mut callback)).map(Self::new)
    }

    /// The results as the Rust library has them.
    pub fn results(&self) -> &Results {
        &self.0
    }

    /// The bytes of `trials.parquet`.
    pub fn trials(&self) -> Result<Vec<u8>> {
        parquet(tables::trial_row_groups(&self.0.measurements()))
    }

    /// The table of `summary.csv`, as Parquet.
    pub fn summary(&self) -> Result<Vec<u8>> {
        parquet(iter::once(Ok(self.0.summary()?)))
    }

    /// The table of `claims.csv`, as Parquet.
    pub fn claims(&self) -> Result<Vec<u8>> {
        let measured = self.0.measurements();
        let table = claims(&measured, &measured.findings(), TableBuilder::default());
        parquet(iter::once(table.finish()))
    }

    /// What `monoprobe run` prints: a short table, the verdicts and the caveats.
    pub fn text(&self) -> String {
        let with_table = true;
        Report::new(self.0.measurements()).text(with_table)
    }

    /// Draws the config's figures, and gives the name, the SVG and the warnings of each.
    pub fn figures(&self) -> Result<Vec<(String, String, Vec<String>)>> {
        let report = Report::new(self.0.measurements());
        let mut figures = Vec::new();
        for figure in report.draw_figures()? {
            figures.push((figure.name.to_owned(), figure.svg, figure.warnings));
        }
        Ok(figures)
    }
}

/// The bytes of a Parquet file with these row groups.
fn parquet(groups: impl Iterator<Item = io::Result<DataFrame>>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write_parquet(&mut bytes, groups).map_err(Error::other)?;
    Ok(bytes)
}
