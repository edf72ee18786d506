//! The last steps of `reproduce`, on one machine or in a Slurm job: the report on each experiment,
//! the checks, and the index page.
//!
//! The *root* is the suite's folder, which has the index page and a results folder for each
//! experiment. `Measurements` are a plan with the rows of its cells. A `Printout` keeps what was
//! printed, so that `--wait` can print it again on the machine that submitted. It has two
//! texts: the full one with every verdict, and the *brief* one with a line for each experiment.

use std::path::Path;

use super::exit::Exit;
use super::options::VerdictArgs;
use crate::analysis::Measurements;
use crate::error::Result;
use crate::io::system::{console, files};
use crate::paper::checks::output::{self, CheckResult};
use crate::paper::checks::selection::run_checks;
use crate::paper::index::IndexPage;
use crate::report::Report;
use crate::report::text::brief::BriefSummary;
use crate::run::slurm::{IndexJob, Printout};
use crate::run::store::Folder;

/// The report on the suite, while its experiments are added one by one.
pub(super) struct SuiteReport<'a> {
    root: &'a Path,
    index_job: &'a IndexJob,
    verdict_args: &'a VerdictArgs,
    index: IndexPage,
    summary: BriefSummary,
    printout: Printout,
    /// Whether the brief text is printed, and not the full one.
    is_brief: bool,
}

impl<'a> SuiteReport<'a> {
    pub(super) fn new(
        root: &'a Path,
        index_job: &'a IndexJob,
        verdict_args: &'a VerdictArgs,
    ) -> Self {
        Self {
            root,
            index_job,
            verdict_args,
            index: IndexPage::default(),
            summary: BriefSummary::new(&index_job.experiments),
            printout: Printout::default(),
            is_brief: false,
        }
    }

    /// Chooses whether to print the brief text in place of the full one.
    pub(super) fn brief(self, is_brief: bool) -> Self {
        Self { is_brief, ..self }
    }

    /// Writes the report on the experiment `name` into its folder, and prints its verdicts.
    pub(super) fn add(&mut self, name: &str, measurements: Measurements) -> Result<()> {
        let mut report = Report::new(measurements);
        let warnings = report.write(&Folder::at(self.root.join(name)))?;
        console::warn_all(&warnings);
        self.printout.warnings.extend(warnings);

        let is_detailed = self.index_job.experiments.len() == 1;
        self.print_full(&format!("{}\n", report.text(is_detailed)))?;
        let lines = self.summary.add(name, &report);
        self.print_brief(&lines)?;
        self.printout.is_refuted |= self.verdict_args.exit(report.verdict()) == Exit::Refuted;
        self.index.add(name, &report);
        Ok(())
    }

    /// Runs any checks, writes the index page, and prints the totals.
    pub(super) fn finish(mut self) -> Result<Printout> {
        let checks = if self.index_job.with_checks {
            // An empty list of names selects every check.
            run_checks(&[])?
        } else {
            Vec::new()
        };
        if checks.iter().any(|check| !check.passed) {
            self.printout.is_refuted = true;
            self.print_full(&output::to_text(&checks))?;
        }
        for failure in checks.iter().filter_map(CheckResult::failure) {
            self.print_brief(&format!("FAIL  {}", failure.trim_end()))?;
        }

        // Write the index page. First remove the temporary files that a killed run may have left in
        // the two folders that `index.write` writes to.
        files::remove_abandoned(self.root);
        files::remove_abandoned(&self.root.join("paper"));
        self.index.write(self.root, &checks)?;
        let tally = self.index.tally(&checks);
        self.print_full(&format!("{tally}."))?;
        let ending = self.summary.ending(&tally);
        self.print_brief(&ending)?;
        print_index_path(self.root)?;
        Ok(self.printout)
    }

    /// Adds some lines to the full text, and prints them if that is the chosen one.
    fn print_full(&mut self, lines: &str) -> Result<()> {
        append(&mut self.printout.text, lines);
        if self.is_brief {
            return Ok(());
        }
        console::print(lines)
    }

    /// Adds some lines to the brief text, and prints them if that is the chosen one.
    fn print_brief(&mut self, lines: &str) -> Result<()> {
        append(self.printout.brief_text.get_or_insert_default(), lines);
        if !self.is_brief {
            return Ok(());
        }
        console::print(lines)
    }
}

fn append(text: &mut String, lines: &str) {
    if !text.is_empty() {
        text.push('\n');
    }
    *text += lines;
}

/// Prints the last line of `reproduce`. It is no part of the `Printout`, since a job knows the root
/// by another path than the user gave.
pub(super) fn print_index_path(root: &Path) -> Result<()> {
    console::print(format_args!("Open {}", root.join("index.html").display()))
}
