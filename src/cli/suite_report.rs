//! The last steps of `reproduce`, on one machine or in a Slurm job: the report on each experiment,
//! the checks, and the index page.
//!
//! The *root* is the suite's folder, which has the index page and a results folder for each
//! experiment. `Measurements` are a plan with the rows of its cells. A `Printout` keeps what was
//! printed, so that `--wait` can print it again on the machine that submitted.

use std::path::Path;

use super::exit::Exit;
use super::options::VerdictArgs;
use crate::analysis::Measurements;
use crate::error::Result;
use crate::io::system::{console, files};
use crate::paper::checks::output;
use crate::paper::checks::selection::run_checks;
use crate::paper::index::IndexPage;
use crate::report::Report;
use crate::run::slurm::{IndexJob, Printout};
use crate::run::store::Folder;

/// The report on the suite, while its experiments are added one by one.
pub(super) struct SuiteReport<'a> {
    root: &'a Path,
    index_job: &'a IndexJob,
    verdict_args: &'a VerdictArgs,
    index: IndexPage,
    printout: Printout,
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
            printout: Printout::default(),
        }
    }

    /// Writes the report on the experiment `name` into its folder, and prints its verdicts.
    pub(super) fn add(&mut self, name: &str, measurements: Measurements) -> Result<()> {
        let mut report = Report::new(measurements);
        let warnings = report.write(&Folder::at(self.root.join(name)))?;
        console::warn_all(&warnings);
        self.printout.warnings.extend(warnings);

        let is_detailed = self.index_job.experiments.len() == 1;
        self.print(&format!("{}\n", report.text(is_detailed)))?;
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
            self.print(&output::to_text(&checks))?;
        }

        // Write the index page. First remove the temporary files that a killed run may have left in
        // the two folders that `index.write` writes to.
        files::remove_abandoned(self.root);
        files::remove_abandoned(&self.root.join("paper"));
        self.index.write(self.root, &checks)?;
        self.print(&format!("{}.", self.index.tally(&checks)))?;
        print_index_path(self.root)?;
        Ok(self.printout)
    }

    fn print(&mut self, text: &str) -> Result<()> {
        if !self.printout.text.is_empty() {
            self.printout.text.push('\n');
        }
        self.printout.text += text;
        console::print(text)
    }
}

/// Prints the last line of `reproduce`. It is no part of the `Printout`, since a job knows the root
/// by another path than the user gave.
pub(super) fn print_index_path(root: &Path) -> Result<()> {
    console::print(format_args!("Open {}", root.join("index.html").display()))
}
