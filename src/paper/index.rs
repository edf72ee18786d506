//! Writes `index.html`: the paper result by result, with the verdicts, checks and figures on each.

use std::collections::BTreeMap;
use std::path::Path;

use maud::{Markup, html};
use rayon::prelude::*;

use super::checks::output::{self, CheckResult};
use super::illustrations;
use super::outline::{CHAPTERS, Chapter, TITLE};
use super::prose::{ASSERTIONS, TestedBy};
use super::table1::{self, Table1};
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::report::charts::image;
use crate::report::text::verdicts::VerdictCounts;
use crate::report::typeset::counted;
use crate::report::{Report, pages, typeset};

const PROSE_TITLE: &str = "What the paper says in prose";
const PROSE_HEADINGS: [&str; 3] = ["section", "it says", "tested by"];

/// The page, while the experiments run. It keeps what it needs of each experiment, so that the
/// trials need not stay in memory.
#[derive(Default)]
pub(crate) struct IndexPage {
    /// The finished section of each experiment, by its name.
    sections: BTreeMap<String, Markup>,
    verdicts: VerdictCounts,
    table1: Table1,
    trial_count: u64,
}

impl IndexPage {
    /// Fails if `root` has an `index.html` that monoprobe did not write, and so must not replace.
    pub(crate) fn check_is_ours(root: &Path) -> Result<()> {
        let path = root.join("index.html");
        let Ok(page) = std::fs::read(&path) else {
            return Ok(());
        };
        if String::from_utf8_lossy(&page).contains(pages::SIGNATURE) {
            return Ok(());
        }
        let error = Error::input(format!("{} is not monoprobe's", path.display()));
        Err(error.help("choose a new or empty folder with --out"))
    }

    /// Takes in the report of the experiment whose folder is `name`.
    pub(crate) fn add(&mut self, name: &str, report: &Report) {
        self.sections
            .insert(name.to_owned(), experiment_section(name, report));
        self.verdicts.add(&report.findings);
        self.table1.add(name, report);
        self.trial_count += report.measured.planned_trials();
    }

    /// One line that counts the verdicts and the checks.
    pub(crate) fn tally(&self, checks: &[CheckResult]) -> String {
        let claims = self.verdicts.text();
        if checks.is_empty() {
            claims
        } else {
            format!("{claims}; {}", output::tally(checks))
        }
    }

    /// Writes the page into `root`, and the paper's figures and its table into `root/paper`.
    pub(crate) fn write(&self, root: &Path, checks: &[CheckResult]) -> Result<()> {
        let paper = root.join("paper");
        files::create_folder(&paper)?;
        let svgs = illustrations::draw_all()?;
        svgs.par_iter().try_for_each(|(number, svg)| {
            image::write_all(svg, |extension| {
                paper.join(format!("figure-{number}.{extension}"))
            })
        })?;
        self.table1.write_csv(&paper.join("table-1.csv"))?;
        self.table1.write_latex(&paper.join("table-1.tex"))?;

        let body = html! {
            (self.introduction(checks))
            (table_of_contents())
            (self.table1_section())
            @for (i, chapter) in CHAPTERS.iter().enumerate() {
                h2 id={ "part-" (i) } { (chapter.heading) }
                p { (chapter.introduction) }
                (pages::figures(chapter.illustrations.iter().map(|number| &svgs[number])))
                @for &name in chapter.experiments {
                    @if let Some(section) = self.sections.get(name) { (section) }
                }
                (check_list(checks_of(chapter, checks)))
            }
            (self.prose_section(checks))
        };
        let page = pages::document(&format!("{TITLE}, reproduced"), body);
        files::write(&root.join("index.html"), page)
    }

    /// The totals, and how to read the page.
    fn introduction(&self, checks: &[CheckResult]) -> Markup {
        let experiment_count: usize = CHAPTERS
            .iter()
            .map(|chapter| chapter.experiments.len())
            .sum();
        html! {
            p {
                "Yufei Tao's paper, result by result, in " (counted(self.trial_count, "trial")) ": "
                strong { (self.tally(checks)) } "."
            }
            p {
                (pages::CONFIDENCE_NOTE)
                " A control is an algorithm that ought to fail an experiment's main claim, with a \
                claim that it does."
            }
            p {
                "A check tests a statement on small inputs, and enumerates them all unless it is \
                marked as one that samples. Those draw some of their cases from a fixed seed. A \
                worst ratio of 1 means that an inequality is attained."
            }
            @if checks.is_empty() {
                p.caveat {
                    "This page has " (self.sections.len()) " of the " (experiment_count)
                    " experiments, and no checks. Run " code { "monoprobe reproduce" }
                    " without names for all."
                }
            }
        }
    }

    fn table1_section(&self) -> Markup {
        html! {
            h2 { "Table 1: the bounds, and the constants measured" }
            table.stacked {
                thead { tr { @for heading in table1::HEADINGS { th { (heading) } } } }
                tbody {
                    @for row in self.table1.rows() {
                        tr {
                            @for (text, heading) in row.iter().zip(table1::HEADINGS) {
                                td data-name=(heading) { (text) }
                            }
                        }
                    }
                }
            }
        }
    }

    /// The table of the assertions that the paper makes outside its numbered statements.
    fn prose_section(&self, checks: &[CheckResult]) -> Markup {
        html! {
            h2 id="prose" { (PROSE_TITLE) }
            table.stacked {
                thead { tr { @for heading in PROSE_HEADINGS { th { (heading) } } } }
                tbody {
                    @for assertion in ASSERTIONS {
                        @let link = self.link_to_test(assertion.tested_by, checks);
                        tr {
                            td data-name=(PROSE_HEADINGS[0]) { (assertion.section) }
                            td data-name=(PROSE_HEADINGS[1]) { (assertion.text) }
                            td data-name=(PROSE_HEADINGS[2]) { (link) }
                        }
                    }
                }
            }
        }
    }

    /// A link to a check or an experiment, or else the reason why the page has none.
    fn link_to_test(&self, tested_by: TestedBy, checks: &[CheckResult]) -> Markup {
        match tested_by {
            TestedBy::Check(name) if checks.iter().any(|check| check.name == name) => {
                html! { a href={ "#check-" (name) } { "the check " (name) } }
            }
            TestedBy::Experiment(name) if self.sections.contains_key(name) => {
                html! { a href={ "#experiment-" (name) } { "the experiment " (name) } }
            }
            TestedBy::Check(name) | TestedBy::Experiment(name) => {
                html! { (name) ", which was not run" }
            }
            TestedBy::Nothing(why) => html! { "nothing: " (why) },
        }
    }
}

fn table_of_contents() -> Markup {
    html! {
        nav {
            ul {
                @for (i, chapter) in CHAPTERS.iter().enumerate() {
                    li { a href={ "#part-" (i) } { (chapter.heading) } }
                }
                li { a href="#prose" { (PROSE_TITLE) } }
            }
        }
    }
}

/// The verdicts, figures and tables of the experiment whose folder is `name`.
fn experiment_section(name: &str, report: &Report) -> Markup {
    let plan = report.measured.plan;
    html! {
        h3 id={ "experiment-" (name) } { (plan.title) }
        p.quiet {
            (counted(plan.cells.len() as u64, "cell")) ", "
            (counted(report.measured.planned_trials(), "trial"))
            @for argument in &plan.overrides { ", " code { (argument) } }
            ". " a href={ (name) "/report.html" } { "Summary and config of " (name) }
        }
        (pages::caveats(report))
        (pages::verdicts(report))
        (pages::figures(&report.svgs))
        (pages::tables(report))
    }
}

/// The checks of a chapter: from its first check up to the first check of a later chapter.
fn checks_of<'a>(chapter: &Chapter, checks: &'a [CheckResult]) -> &'a [CheckResult] {
    let starts_a_chapter = |check: &CheckResult| {
        CHAPTERS
            .iter()
            .any(|chapter| chapter.first_check == Some(check.name))
    };
    let mut stretches = checks.chunk_by(|_, next| !starts_a_chapter(next));
    stretches
        .find(|stretch| chapter.first_check == Some(stretch[0].name))
        .unwrap_or_default()
}

fn check_list(checks: &[CheckResult]) -> Markup {
    html! {
        @if !checks.is_empty() {
            h3 { "Checks" }
            ul.verdicts { @for check in checks { (check_item(check)) } }
        }
    }
}

fn check_item(check: &CheckResult) -> Markup {
    let class = if check.passed { "holds" } else { "refuted" };
    let details = typeset::sentence(&format!("{}; {}", check.margin, check.enumerated));
    html! {
        li id={ "check-" (check.name) } class=(class) {
            span.verdict { (check.verdict) } " " (check.statement) ": " (check.summary)
            div.quiet {
                (details)
                @if check.samples { " It samples." }
                " " code { "check " (check.name) }
            }
        }
    }
}
