//! What a user sees of the results: tables, figures, pages and the terminal's summary.

pub(crate) mod charts;
pub(crate) mod pages;
pub(crate) mod tables;
pub(crate) mod text;
pub(crate) mod typeset;

use std::collections::BTreeSet;

use rayon::prelude::*;

use self::charts::{figure, hidden_keys, image};
use self::text::{terminal, verdicts};
use crate::analysis::{Finding, Measurements, Summary, Verdict};
use crate::error::Result;
use crate::plan::{Figure, Plan};
use crate::store::{Folder, Stored};
use crate::system::{console, files};

/// All that is said of one results folder.
pub(crate) struct Report<'a> {
    pub(crate) measured: Measurements<'a>,
    summaries: Vec<Summary<'a>>,
    pub(crate) findings: Vec<Finding<'a>>,
    /// The SVG of each of the plan's figures.
    pub(crate) svgs: Vec<String>,
    /// What is amiss in them.
    pub(crate) warnings: Vec<String>,
}

impl<'a> Report<'a> {
    /// Writes a folder's tables, figures and page. They are written even if a formula then turns out to name no column.
    pub(crate) fn write(folder: &Folder, plan: &'a Plan, stored: &'a Stored) -> Result<Self> {
        console::notes(&stored.notes);
        folder.check_holds(plan)?;
        folder.check_links(plan)?;
        let measured = Measurements { plan, trials: &stored.trials };
        let path = |name: &str| folder.path.join(name);
        let (summaries, findings) = (measured.summaries(), measured.findings());
        tables::write_trials(&path("trials.parquet"), measured)?;
        tables::write_summary(&path("summary.csv"), measured, &summaries)?;
        tables::write_claims(&path("claims.csv"), measured, &findings)?;
        let (svgs, warnings): (Vec<String>, Vec<Vec<String>>) =
            plan.figures.par_iter().map(|figure| write_figure(folder, measured, figure)).collect::<Result<_>>()?;
        let report = Self { measured, summaries, findings, svgs, warnings: warnings.concat() };
        files::write(&path("report.html"), pages::of(&report))?;
        measured.check_names().map(|()| report)
    }

    /// The worst of its verdicts.
    pub(crate) fn verdict(&self) -> Verdict {
        self.findings.iter().map(|finding| finding.verdict).max().unwrap_or(Verdict::Holds)
    }

    /// For the terminal: a short table if asked, the verdicts, and the caveats.
    pub(crate) fn text(&self, with_table: bool) -> String {
        let mut lines = vec![terminal::heading(self.measured.plan)];
        lines.extend(with_table.then(|| terminal::summary(self.measured.plan, &self.summaries)));
        lines.extend(self.findings.iter().map(verdicts::line));
        lines.extend(self.caveats().iter().map(|caveat| format!("Note: {caveat}.")));
        lines.join("\n")
    }

    pub(crate) fn caveats(&self) -> Vec<String> {
        let mut caveats: Vec<String> = self.measured.partial().into_iter().collect();
        caveats.extend(self.measured.plan.caveats().into_iter().map(str::to_owned));
        let approximate: BTreeSet<&str> = self.summaries.iter().flat_map(Summary::approximate).collect();
        if !approximate.is_empty() {
            caveats.push(format!(
                "intervals for {} are approximate where the algorithm declares no range; they can miss a rare large value",
                Vec::from_iter(approximate).join(", ")
            ));
        }
        caveats
    }
}

/// Returns the SVG, and warnings.
fn write_figure(folder: &Folder, measured: Measurements, figure: &Figure) -> Result<(String, Vec<String>)> {
    let plot = measured.plot(figure);
    let (svg, omissions) = figure::draw(&plot, measured.plan, measured.partial().as_slice())?;
    files::create_folder(&folder.path.join("figures"))?;
    image::write_all(&svg, |extension| folder.figure(&figure.name, extension))?;
    tables::write_plot(&folder.figure(&figure.name, "csv"), measured, &plot)?;
    let warnings =
        [omissions, hidden_keys::warning(figure, measured.plan), image::missing_glyphs(&svg)].into_iter().flatten();
    Ok((svg, warnings.map(|warning| format!("figure `{}`: {warning}", figure.name)).collect()))
}

#[cfg(test)]
mod tests;
