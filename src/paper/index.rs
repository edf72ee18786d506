//! `index.html`: the paper result by result, with the verdicts, checks and figures on each.

use std::collections::BTreeMap;
use std::path::Path;

use maud::{Markup, html};
use rayon::prelude::*;

use super::illustrations;
use super::outline::{CHAPTERS, Chapter, Measure, ONLY_CITED, TABLE_1, TITLE};
use super::prose::{Evidence, PROSE};
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::paper::checks::output;
use crate::paper::checks::output::CheckResult;
use crate::plan::formula::Formula;
use crate::report::charts::image;
use crate::report::tables::builder::TableBuilder;
use crate::report::tables::latex;
use crate::report::tables::text_table::TextTable;
use crate::report::text::verdicts::VerdictCounts;
use crate::report::typeset::{counted, in_full};
use crate::report::{Report, digits, pages, typeset};

const TABLE_COLUMNS: [&str; 5] = ["ε", "cost", "source", "error bound holds", "measured"];
/// For the width of a page.
const TABLE_ALIGNMENT: &str = r"lp{0.2\linewidth}lp{0.12\linewidth}p{0.33\linewidth}";
/// The significant digits of a measured constant.
const CONSTANT_DIGITS: usize = 3;
const PROSE_COLUMNS: [&str; 3] = ["section", "it says", "tested by"];

/// What the page keeps of each experiment, so that their trials need not stay in memory.
#[derive(Default)]
pub(crate) struct IndexPage {
    sections: BTreeMap<String, Markup>,
    verdicts: VerdictCounts,
    /// By row of Table 1.
    measured: BTreeMap<usize, String>,
    trials: u64,
}

impl IndexPage {
    /// Refuses to replace a page that is someone else's.
    pub(crate) fn check_is_ours(root: &Path) -> Result<()> {
        let path = root.join("index.html");
        if std::fs::read(&path)
            .is_ok_and(|page| !String::from_utf8_lossy(&page).contains(pages::SIGNATURE))
        {
            return Err(
                Error::input(format!("{} is not monoprobe's", path.display()))
                    .help("choose a new or empty folder with --out"),
            );
        }
        Ok(())
    }

    /// Takes in the experiment whose folder is `name`.
    pub(crate) fn add(&mut self, name: &str, report: &Report) {
        let plan = report.measured.plan;
        let section = html! {
            h3 id={ "experiment-" (name) } { (plan.title) }
            p.quiet {
                (counted(plan.cells.len() as u64, "cell")) ", " (counted(report.measured.planned_trials(), "trial"))
                @for argument in &plan.overrides { ", " code { (argument) } }
                ". " a href={ (name) "/report.html" } { "Summary and config of " (name) }
            }
            (pages::caveats(report)) (pages::verdicts(report)) (pages::figures(&report.svgs)) (pages::tables(report))
        };
        self.sections.insert(name.to_owned(), section);
        self.verdicts.add(&report.findings);
        self.trials += report.measured.planned_trials();
        for (row, bound) in TABLE_1.iter().enumerate() {
            let measures = bound.measures.iter().filter(|measure| measure[0] == name);
            let texts: Vec<String> = measures
                .filter_map(|measure| measured(measure, report))
                .collect();
            self.measured
                .extend((!texts.is_empty()).then(|| (row, texts.join("; "))));
        }
    }

    /// The verdicts and the checks, counted.
    pub(crate) fn tally(&self, checks: &[CheckResult]) -> String {
        let claims = self.verdicts.text();
        if checks.is_empty() {
            claims
        } else {
            format!("{claims}; {}", output::tally(checks))
        }
    }

    /// Writes the page, and in `paper/` the paper's figures and its table.
    pub(crate) fn write(&self, root: &Path, checks: &[CheckResult]) -> Result<()> {
        let paper = root.join("paper");
        files::create_folder(&paper)?;
        let pictures: BTreeMap<&str, String> = illustrations::all()?;
        pictures.par_iter().try_for_each(|(name, svg)| {
            image::write_all(svg, |extension| {
                paper.join(format!("figure-{name}.{extension}"))
            })
        })?;
        let table = self.table();
        let mut csv = TableBuilder::for_csv();
        for (i, name) in ["eps", "cost", "source", "guarantee", "measured"]
            .into_iter()
            .enumerate()
        {
            csv.add_texts(name, table.iter().map(|row| Some(row[i])));
        }
        csv.write_csv(&paper.join("table-1.csv"))?;
        let sheet = TextTable {
            title: None,
            head: vec![TABLE_COLUMNS.map(str::to_owned).into()],
            // A line may break after each factor of a long formula.
            body: table
                .iter()
                .map(|row| row.map(|text| text.replace('·', "·\u{200b}")).into())
                .collect(),
            key_columns: TABLE_COLUMNS.len(),
            notes: vec![format!(
                "The bounds are those of Table 1 in Yufei Tao, {TITLE}."
            )],
        };
        files::write(
            &paper.join("table-1.tex"),
            latex::table(&sheet, TABLE_ALIGNMENT),
        )?;

        let all = CHAPTERS
            .iter()
            .map(|chapter| chapter.experiments.len())
            .sum::<usize>();
        let body = html! {
            p { "Yufei Tao's paper, result by result, in " (counted(self.trials, "trial")) ": " strong { (self.tally(checks)) } "." }
            p { (pages::CONFIDENCE_NOTE) " A control is an algorithm that ought to fail an experiment's main claim, with a claim that it does." }
            p { "A check tests a statement on small inputs, and enumerates them all unless it is marked as one that samples. Those draw some of their cases from a fixed seed. A worst ratio of 1 means that an inequality is attained." }
            @if checks.is_empty() {
                p.caveat { "This page has " (self.sections.len()) " of the " (all) " experiments, and no checks. Run " code { "monoprobe reproduce" } " without names for all." }
            }
            nav { ul { @for (i, chapter) in CHAPTERS.iter().enumerate() { li { a href={ "#part-" (i) } { (chapter.heading) } } } li { a href="#prose" { "What the paper says in prose" } } } }
            h2 { "Table 1: the bounds, and the constants measured" }
            table.stacked {
                thead { tr { @for name in TABLE_COLUMNS { th { (name) } } } }
                tbody { @for row in &table { tr { @for (cell, name) in row.iter().zip(TABLE_COLUMNS) { td data-name=(name) { (cell) } } } } }
            }
            @for (i, chapter) in CHAPTERS.iter().enumerate() {
                h2 id={ "part-" (i) } { (chapter.heading) }
                p { (chapter.says) }
                (pages::figures(chapter.illustrations.iter().map(|name| &pictures[name])))
                @for section in chapter.experiments.iter().filter_map(|&name| self.sections.get(name)) { (section) }
                (check_list(checks_of(chapter, checks)))
            }
            h2 id="prose" { "What the paper says in prose" }
            table.stacked {
                thead { tr { @for name in PROSE_COLUMNS { th { (name) } } } }
                tbody { @for (section, assertion, evidence) in PROSE { tr {
                    td data-name=(PROSE_COLUMNS[0]) { (section) }
                    td data-name=(PROSE_COLUMNS[1]) { (assertion) }
                    td data-name=(PROSE_COLUMNS[2]) { (self.evidence(*evidence, checks)) }
                } } }
            }
        };
        files::write(
            &root.join("index.html"),
            pages::document(&format!("{TITLE}, reproduced"), body),
        )
    }

    fn evidence(&self, evidence: Evidence, checks: &[CheckResult]) -> Markup {
        let was_run = |name| checks.iter().any(|line| line.name == name);
        html! { @match evidence {
            Evidence::Check(name) if was_run(name) => { a href={ "#check-" (name) } { "the check " (name) } }
            Evidence::Experiment(name) if self.sections.contains_key(name) => {
                a href={ "#experiment-" (name) } { "the experiment " (name) }
            }
            Evidence::Check(name) | Evidence::Experiment(name) => { (name) ", which was not run" }
            Evidence::Neither(why) => { "nothing: " (why) }
        } }
    }

    fn table(&self) -> Vec<[&str; 5]> {
        let rows = TABLE_1.iter().enumerate().map(|(row, bound)| {
            let otherwise = if bound.measures.is_empty() {
                ONLY_CITED
            } else {
                "not run"
            };
            [
                bound.eps,
                bound.cost,
                bound.source,
                bound.guarantee,
                self.measured.get(&row).map_or(otherwise, String::as_str),
            ]
        });
        rows.collect()
    }
}

/// The least and the greatest constant over the cells; `None` if none was run.
fn measured([name, condition, formula]: &Measure, report: &Report) -> Option<String> {
    let (least, most, cells) = report.measured.range_of_means(
        &Formula::parse_valid(formula),
        &Formula::parse_valid(condition),
    );
    let ends = digits::rounded_apart(&[least, most], |_| CONSTANT_DIGITS, digits::reliable);
    let [least, most] = [ends[0], ends[1]].map(in_full);
    let [formula, condition] = [*formula, *condition].map(typeset::formula);
    let place = format!("the {} of {name} with {condition}", counted(cells, "cell"));
    (cells > 0).then(|| format!("mean {formula} from {least} to {most}, in {place}"))
}

fn checks_of<'a>(chapter: &Chapter, checks: &'a [CheckResult]) -> &'a [CheckResult] {
    let starts_chapter = |line: &CheckResult| {
        CHAPTERS
            .iter()
            .any(|chapter| chapter.first_check == Some(line.name))
    };
    checks
        .chunk_by(|_, next| !starts_chapter(next))
        .find(|lines| chapter.first_check == Some(lines[0].name))
        .unwrap_or_default()
}

fn check_list(lines: &[CheckResult]) -> Markup {
    html! { @if !lines.is_empty() {
        h3 { "Checks" }
        ul.verdicts { @for line in lines {
            li id={ "check-" (line.name) } class=(if line.passed { "holds" } else { "refuted" }) {
                span.verdict { (line.verdict) } " " (line.statement) ": " (line.summary)
                div.quiet { (typeset::sentence(&format!("{}; {}", line.margin, line.enumerated))) @if line.samples { " It samples." } " " code { "check " (line.name) } }
            }
        } }
    } }
}
