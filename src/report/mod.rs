//! What a user sees of the results: tables, figures, pages and the terminal's summary.

pub(crate) mod charts;
pub(crate) mod digits;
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
use self::tables::builder::TableBuilder;
use self::tables::latex;
use self::tables::text_table::{self, TextTable};
use self::text::{overview, verdicts};
use self::typeset::counted;
use crate::analysis::{ClaimFinding, Measurements, PivotEntries, Summary, Verdict};
use crate::error::Result;
use crate::io::system::files;
use crate::plan::{Figure, Pivot};
use crate::run::store::Folder;

/// All that is said of a plan's trials.
pub(crate) struct Report<'a> {
    pub(crate) measured: Measurements<'a>,
    summaries: Vec<Summary<'a>>,
    pub(crate) findings: Vec<ClaimFinding<'a>>,
    /// The SVG of each of the plan's figures, once they are written.
    pub(crate) svgs: Vec<String>,
    /// Likewise, its `[[table]]`s.
    pub(crate) sheets: Vec<TextTable>,
}

impl<'a> Report<'a> {
    pub(crate) fn new(measured: Measurements<'a>) -> Self {
        Self {
            summaries: measured.summaries(),
            findings: measured.findings(),
            measured,
            svgs: Vec::new(),
            sheets: Vec::new(),
        }
    }

    /// Writes a folder's tables, figures and page, and returns what is amiss in them. They are written even if a
    /// formula then turns out to name no column.
    pub(crate) fn write(&mut self, folder: &Folder) -> Result<Vec<String>> {
        let measured = &self.measured;
        folder.check_plan_unchanged(measured.plan)?;
        folder.check_output_links(measured.plan)?;
        let path = |name: &str| folder.path.join(name);
        tables::write_trials(&path("trials.parquet"), measured)?;
        tables::summary(measured, &self.summaries, TableBuilder::for_csv())
            .write_csv(&path("summary.csv"))?;
        tables::write_claims(&path("claims.csv"), measured, &self.findings)?;
        let symbols = Symbols::new(measured.plan);
        let figures = measured
            .plan
            .figures
            .par_iter()
            .map(|figure| write_figure(folder, measured, figure, &symbols));
        let (svgs, mut warnings): (Vec<String>, Vec<Vec<String>>) =
            figures.collect::<Result<_>>()?;
        self.svgs = svgs;
        let tables = measured
            .plan
            .tables
            .iter()
            .map(|pivot| write_table(folder, measured, pivot));
        let (sheets, of_tables): (Vec<TextTable>, Vec<Vec<String>>) =
            tables.collect::<Result<_>>()?;
        self.sheets = sheets;
        warnings.extend(of_tables);
        files::write(&path("report.html"), pages::of(self))?;
        measured
            .check_names()
            .map_err(|error| error.followed_by("; the trials are saved"))?;
        Ok(warnings.concat())
    }

    /// The worst of its verdicts.
    pub(crate) fn verdict(&self) -> Verdict {
        self.findings
            .iter()
            .map(|finding| finding.verdict)
            .max()
            .unwrap_or(Verdict::Holds)
    }

    /// For the terminal: a short table if asked, the verdicts, and the caveats.
    pub(crate) fn text(&self, with_table: bool) -> String {
        let mut lines = vec![overview::heading_with(
            self.measured.plan,
            &counted(self.measured.planned_trials(), "trial"),
        )];
        lines.extend(with_table.then(|| overview::summary(self.measured.plan, &self.summaries)));
        lines.extend(self.findings.iter().map(verdicts::line));
        lines.extend(
            self.caveats()
                .iter()
                .map(|caveat| format!("Note: {caveat}.")),
        );
        lines.join("\n")
    }

    pub(crate) fn caveats(&self) -> Vec<String> {
        caveats(&self.measured, &self.summaries)
    }
}

/// What every output must say beside the numbers.
pub(crate) fn caveats(measured: &Measurements, summaries: &[Summary]) -> Vec<String> {
    let mut caveats: Vec<String> = measured.partial_results_warning().into_iter().collect();
    caveats.extend(measured.range_violation_warning());
    caveats.extend(measured.plan.caveats().into_iter().map(str::to_owned));
    let approximate: BTreeSet<&str> = summaries
        .iter()
        .flat_map(Summary::approximate_columns)
        .collect();
    if !approximate.is_empty() {
        caveats.push(format!(
            "intervals for {} are approximate where the algorithm declares no range; they can miss a rare large value",
            Vec::from_iter(approximate).join(", ")
        ));
    }
    caveats
}

/// Returns the table, and warnings.
fn write_table(
    folder: &Folder,
    measured: &Measurements,
    pivot: &Pivot,
) -> Result<(TextTable, Vec<String>)> {
    let entries = measured.pivot_entries(pivot);
    let table = TextTable::new(&entries, measured);
    files::create_folder(&folder.path.join("tables"))?;
    files::write(
        &folder.table(&pivot.name, "tex"),
        latex::table(&table, &table.alignment()),
    )?;
    text_table::write_csv(&folder.table(&pivot.name, "csv"), &entries, measured)?;
    let warnings = table_warnings(&entries, &table);
    Ok((table, warnings))
}

fn table_warnings(entries: &PivotEntries, sheet: &TextTable) -> Vec<String> {
    let pivot = entries.pivot;
    let mut warnings = latex::size_warnings(sheet);
    warnings.extend(entries.precision_warning());
    warnings.extend(
        pivot
            .title
            .as_ref()
            .and_then(|title| tex_markup::warning("title", title)),
    );
    warnings
        .iter()
        .map(|warning| format!("table `{}`: {warning}", pivot.name))
        .collect()
}

/// Returns the SVG, and warnings.
fn write_figure(
    folder: &Folder,
    measured: &Measurements,
    figure: &Figure,
    symbols: &Symbols,
) -> Result<(String, Vec<String>)> {
    let plot = measured.plot(figure);
    let (svg, omissions) = figure::draw(
        &plot,
        measured.plan,
        symbols,
        measured.partial_results_warning().as_slice(),
    )?;
    files::create_folder(&folder.path.join("figures"))?;
    image::write_all(&svg, |extension| folder.figure(&figure.name, extension))?;
    tables::write_plot(&folder.figure(&figure.name, "csv"), measured, &plot)?;
    let warnings = [
        omissions,
        plot.precision_warning(),
        hidden_keys::warning(figure, measured.plan),
        image::missing_glyphs(&svg),
    ]
    .into_iter()
    .flatten();
    let warnings = warnings.chain(tex_markup::figure_warnings(figure));
    Ok((
        svg,
        warnings
            .map(|warning| format!("figure `{}`: {warning}", figure.name))
            .collect(),
    ))
}

#[cfg(test)]
mod tests;
