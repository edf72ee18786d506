//! `monoprobe reproduce`: the paper's experiments and checks, and one page on them all.
//!
//! The *suite* is the built-in configs, one for each experiment. Each runs as under
//! `monoprobe run`, into a results folder of its own below the *root* folder. The *index page* is
//! the root's `index.html`, which gathers the verdicts of all experiments and the results of the
//! checks.

use std::path::Path;

use super::check::exit_for_checks;
use crate::cli::exit::Exit;
use crate::cli::options::{ExecutionArgs, ExperimentArgs, VerdictArgs};
use crate::error::Result;
use crate::harness::{Harness, Job};
use crate::io::system::{console, files};
use crate::paper::checks::output;
use crate::paper::checks::selection::run_checks;
use crate::paper::index::IndexPage;
use crate::paper::suite;
use crate::plan::Registry;
use crate::plan::config::Config;
use crate::report::Report;
use crate::run::store::Folder;

/// Run the paper's experiments and checks, and write one page on them all
///
/// The page is index.html in the results folder, beside a folder for each experiment. With names,
/// it is replaced by a page on those alone; `monoprobe run NAME` leaves it as it is.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
                  monoprobe reproduce\n  \
                  monoprobe reproduce rpe-cost --print-config > mine.toml")]
pub(crate) struct ReproduceArgs {
    /// The experiments to run; `monoprobe list` names them [default: all, and the checks]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    execution: ExecutionArgs,
    #[command(flatten)]
    verdict: VerdictArgs,
    /// Print the configs, and run nothing
    #[arg(long)]
    print_config: bool,
}

impl ReproduceArgs {
    pub(in crate::cli) fn run(self, harness: &Harness) -> Result<Exit> {
        let configs = self.chosen_configs()?;
        if self.print_config {
            let texts: Vec<&str> = configs.iter().map(|each| each.text.trim_end()).collect();
            console::print(texts.join("\n\n"))?;
            return Ok(Exit::Success);
        }

        // Check every folder and every config before the first trial of any.
        let root = self.experiment.root();
        // The root's `index.html` may be replaced only if monoprobe wrote it.
        IndexPage::check_is_ours(&root)?;
        for config in &configs {
            results_folder(&root, config).check_usable()?;
        }
        let jobs = self.plan_jobs(harness, &configs, &root)?;

        // Run the experiments, and write the report on each.
        self.execution.threads.limit_global_pool();
        let is_detailed = configs.len() == 1;
        let mut exit = Exit::Success;
        let mut index = IndexPage::default();
        for (config, job) in configs.iter().zip(jobs) {
            let folder = results_folder(&root, config);
            let results = self
                .execution
                .watch(&folder, |observer| job.run(observer))?;
            let mut report = Report::new(results.measurements());
            let warnings = report.write(&folder)?;
            console::warn_all(&warnings);
            console::print(format_args!("{}\n", report.text(is_detailed)))?;
            // The greater of two exits is the worse, so the worst of all experiments is kept.
            exit = exit.max(self.verdict.exit(report.verdict()));
            index.add(&config.stem(), &report);
        }

        // Run the checks, unless only some experiments were asked for.
        let checks = if self.names.is_empty() {
            // An empty list of names selects every check.
            run_checks(&[])?
        } else {
            Vec::new()
        };
        let checks_exit = exit_for_checks(&checks);
        if checks_exit != Exit::Success {
            console::print(output::to_text(&checks))?;
        }

        // Write the index page. First remove the temporary files that a killed run may have left in
        // the two folders that `index.write` writes to.
        files::remove_abandoned(&root);
        files::remove_abandoned(&root.join("paper"));
        index.write(&root, &checks)?;
        let tally = index.tally(&checks);
        let page = root.join("index.html");
        console::print(format_args!("{tally}.\nOpen {}", page.display()))?;
        Ok(exit.max(checks_exit))
    }

    /// The configs of the named experiments, or of all, in the order of the suite.
    fn chosen_configs(&self) -> Result<Vec<Config>> {
        // Refuse a name that the suite does not have.
        for name in &self.names {
            suite::config(name)?;
        }
        let mut configs = Vec::new();
        for name in suite::names() {
            if self.names.is_empty() || self.names.iter().any(|chosen| chosen == name) {
                configs.push(suite::config(name)?);
            }
        }
        Ok(configs)
    }

    /// Checks each config, and works out its cells.
    fn plan_jobs(&self, harness: &Harness, configs: &[Config], root: &Path) -> Result<Vec<Job>> {
        let mut jobs = Vec::new();
        for config in configs {
            let overrides = self.overrides_for(config, configs, &harness.registry);
            let experiment = self
                .experiment
                .build_with_overrides(config.clone(), &overrides)?;
            let folder = results_folder(root, config);
            let job = self.execution.plan_job(harness, experiment, &folder)?;
            job.check_commands_allowed()?;
            jobs.push(job);
        }
        Ok(jobs)
    }

    /// The `--set` arguments that suit `config`: it has their key, or a family or algorithm of its
    /// sweeps takes the key as a parameter. An argument that suits none of `all` configs is
    /// included too, so that planning refuses it with the usual error.
    fn overrides_for(&self, config: &Config, all: &[Config], registry: &Registry) -> Vec<String> {
        let mut overrides = Vec::new();
        for assignment in &self.experiment.set {
            let suits = |each: &Config| each.check_override_applies(registry, assignment).is_ok();
            if suits(config) || !all.iter().any(suits) {
                overrides.push(assignment.clone());
            }
        }
        overrides
    }
}

fn results_folder(root: &Path, config: &Config) -> Folder {
    Folder::at(root.join(config.stem()))
}
