//! What a user sees of the results: tables, figures, pages and the terminal's summary.
//!
//! A [`Report`] takes the stored trials of a plan, and writes all of these to its results folder.
//!
//! `Measurements` is a plan with its stored rows. A `Summary` holds one cell's statistics, and a
//! *finding* is a claim's verdict with the numbers that it rests on. A `Pivot` is a config's
//! `[[table]]`. A *caveat* is a remark that must stand beside the results, such as that a setting
//! is outside a theorem's proof.

pub(crate) mod charts;
pub(crate) mod digits;
pub(crate) mod note;
mod optima;
pub(crate) mod pages;
mod settings;
pub(crate) mod tables;
mod tex_markup;
pub(crate) mod text;
pub(crate) mod typeset;

use std::collections::BTreeSet;

use rayon::prelude::*;

use self::charts::symbols::Symbols;
use self::charts::{figure, hidden_keys, image};
use self::note::ReportNote;
use self::tables::builder::TableBuilder;
use self::tables::latex;
use self::tables::text_table::TextTable;
use self::text::{overview, verdicts};
use self::typeset::counted;
use crate::analysis::{ClaimFinding, Measurements, Plot, Summary, Verdict};
use crate::error::Result;
use crate::io::system::files;
use crate::plan::{Figure, Pivot};
use crate::run::store::Folder;

/// The analysis of a plan's trials, ready to be written to a folder or shown in the terminal.
pub(crate) struct Report<'a> {
    pub(crate) measured: Measurements<'a>,
    /// The statistics of each cell.
    summaries: Vec<Summary<'a>>,
    /// The verdict on each claim.
    pub(crate) findings: Vec<ClaimFinding<'a>>,
    /// The SVG of each of the plan's figures. Empty until [`Report::write`] has run.
    pub(crate) svgs: Vec<String>,
    /// The text of each of the plan's `[[table]]`s. Empty until [`Report::write`] has run.
    tables: Vec<TextTable>,
}

impl<'a> Report<'a> {
    /// Summarises the cells and judges the claims.
    pub(crate) fn new(measured: Measurements<'a>) -> Self {
        Self {
            summaries: measured.summaries(),
            findings: measured.findings(),
            measured,
            svgs: Vec::new(),
            tables: Vec::new(),
        }
    }

    /// Writes a folder's tables, figures and page, and returns the warnings about them.
    ///
    /// A formula that names no column is an error, but only after everything has been written.
    pub(crate) fn write(&mut self, folder: &Folder) -> Result<Vec<String>> {
        let measured = &self.measured;
        let plan = measured.plan;
        folder.check_plan_unchanged(plan)?;
        folder.check_output_links(plan)?;
        ReportNote::remove(folder);

        // The tables that every results folder has.
        let path = |name: &str| folder.path.join(name);
        tables::write_trials(&path("trials.parquet"), measured)?;
        let summary = tables::summary(measured, &self.summaries, TableBuilder::for_csv());
        summary.write_csv(&path("summary.csv"))?;
        tables::write_claims(&path("claims.csv"), measured, &self.findings)?;
        if plan.has_bounds() {
            tables::write_bounds(&path("bounds.csv"), plan)?;
        }

        // The config's figures.
        let drawn = self.draw_figures()?;
        drawn
            .par_iter()
            .try_for_each(|figure| figure.write(folder, measured))?;
        let mut warnings = Vec::new();
        let mut svgs = Vec::new();
        for figure in drawn {
            warnings.extend(figure.warnings);
            svgs.push(figure.svg);
        }
        self.svgs = svgs;

        // The config's `[[table]]`s.
        self.tables.clear();
        for pivot in &plan.tables {
            let (table, table_warnings) = write_table(folder, measured, pivot)?;
            self.tables.push(table);
            warnings.extend(table_warnings);
        }

        files::write(&path("report.html"), pages::experiment::page(self))?;
        measured
            .check_names()
            .map_err(|error| error.followed_by("; the trials are saved"))?;

        if measured.partial_results_warning().is_none() {
            let with_table = true;
            let note = ReportNote {
                fingerprint: folder.report_fingerprint(plan),
                trials: measured.counting_trials(),
                verdict: self.verdict(),
                warnings: warnings.clone(),
                text: self.text(with_table),
            };
            note.save(folder)?;
        }
        Ok(warnings)
    }

    /// Draws the plan's figures as SVG, in parallel, and writes nothing.
    pub(crate) fn draw_figures(&self) -> Result<Vec<DrawnFigure<'a>>> {
        let plan = self.measured.plan;
        // `Symbols` gives each series of points one colour and shape for all the figures.
        let symbols = Symbols::new(plan);
        let draw = |figure| DrawnFigure::new(&self.measured, figure, &symbols);
        plan.figures.par_iter().map(draw).collect()
    }

    /// The worst verdict on any claim.
    pub(crate) fn verdict(&self) -> Verdict {
        let verdicts = self.findings.iter().map(|finding| finding.verdict);
        verdicts.max().unwrap_or(Verdict::Holds)
    }

    /// The report for the terminal: a heading, a short table if asked, the verdicts and the
    /// caveats.
    pub(crate) fn text(&self, with_table: bool) -> String {
        let plan = self.measured.plan;
        let trials = counted(self.measured.planned_trials(), "trial");
        let mut lines = vec![overview::heading_with_trials(plan, &trials)];
        if with_table {
            lines.push(overview::summary_table(plan, &self.summaries));
        }
        for finding in &self.findings {
            lines.push(verdicts::finding_line(finding));
        }
        for caveat in self.caveats() {
            lines.push(format!("Note: {caveat}."));
        }
        lines.join("\n")
    }

    /// What every output must say beside the numbers of this report.
    pub(crate) fn caveats(&self) -> Vec<String> {
        caveats(&self.measured, &self.summaries)
    }

    /// The caveats that put all results in doubt, and so come before them.
    pub(crate) fn urgent_caveats(&self) -> Vec<String> {
        urgent_caveats(&self.measured)
    }
}

/// The caveats that trials are missing, or that one has left the range that was declared for its
/// cost or its `k*`.
fn urgent_caveats(measured: &Measurements) -> Vec<String> {
    let mut caveats = Vec::from_iter(measured.partial_results_warning());
    caveats.extend(measured.range_violation_warning());
    caveats
}

/// What every output must say beside the numbers, such as that trials are missing.
pub(crate) fn caveats(measured: &Measurements, summaries: &[Summary]) -> Vec<String> {
    let mut caveats = urgent_caveats(measured);
    for caveat in measured.plan.caveats() {
        caveats.push(caveat.to_owned());
    }
    caveats.extend(optima::notes_on_plan(measured.plan));
    // The columns whose intervals are Student's, which have no guarantee for every distribution.
    let approximate: BTreeSet<&str> = summaries
        .iter()
        .flat_map(Summary::approximate_columns)
        .collect();
    if !approximate.is_empty() {
        let columns = Vec::from_iter(approximate).join(", ");
        caveats.push(format!(
            "intervals for {columns} are approximate where the algorithm declares no range; they \
             can miss a rare large value"
        ));
    }
    caveats
}

/// Writes a `[[table]]` as LaTeX and as CSV. Returns its text, and the warnings about it.
fn write_table(
    folder: &Folder,
    measured: &Measurements,
    pivot: &Pivot,
) -> Result<(TextTable, Vec<String>)> {
    let entries = measured.pivot_entries(pivot);
    let table = TextTable::new(&entries, measured);
    files::create_folder(&folder.path.join("tables"))?;
    let tex = latex::table(&table, &table.alignment());
    files::write(&folder.table(&pivot.name, "tex"), tex)?;
    tables::write_entries(&folder.table(&pivot.name, "csv"), &entries, measured)?;

    let mut warnings = latex::size_warnings(&table);
    warnings.extend(entries.warnings(measured.plan));
    warnings.extend(tex_markup::table_warnings(pivot));
    for warning in &mut warnings {
        *warning = format!("table `{}`: {warning}", pivot.name);
    }
    Ok((table, warnings))
}

/// A figure that is drawn, but not yet written.
pub(crate) struct DrawnFigure<'a> {
    /// The name of the figure's files, without their extensions.
    pub(crate) name: &'a str,
    pub(crate) svg: String,
    pub(crate) warnings: Vec<String>,
    /// The numbers that the figure shows.
    plot: Plot<'a>,
}

impl<'a> DrawnFigure<'a> {
    fn new(measured: &Measurements<'a>, figure: &'a Figure, symbols: &Symbols) -> Result<Self> {
        let plot = measured.plot(figure);
        // If trials are missing, a note under the figure says so. `omissions` is a warning about
        // values that the figure could not show.
        let (svg, omissions) = figure::draw(
            &plot,
            measured.plan,
            symbols,
            measured.partial_results_warning().as_slice(),
        )?;

        let possible_warnings = [
            omissions,
            hidden_keys::warning(figure, measured.plan),
            image::missing_glyphs(&svg),
        ];
        let mut warnings: Vec<String> = possible_warnings.into_iter().flatten().collect();
        warnings.extend(plot.warnings(measured.plan));
        warnings.extend(tex_markup::figure_warnings(figure));
        for warning in &mut warnings {
            *warning = format!("figure `{}`: {warning}", figure.name);
        }
        Ok(Self {
            name: &figure.name,
            svg,
            warnings,
            plot,
        })
    }

    /// Writes the figure in every image format, and its numbers as CSV.
    fn write(&self, folder: &Folder, measured: &Measurements) -> Result<()> {
        files::create_folder(&folder.path.join("figures"))?;
        image::write_all(&self.svg, |extension| folder.figure(self.name, extension))?;
        tables::write_plot(&folder.figure(self.name, "csv"), measured, &self.plot)
    }
}

#[cfg(test)]
mod tests;
