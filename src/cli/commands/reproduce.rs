//! `monoprobe reproduce`

use std::path::Path;

use super::check::{exit_of, run_checks};
use crate::cli::Exit;
use crate::cli::options::{Judging, Planning, Running};
use crate::error::Result;
use crate::harness::{Harness, Job};
use crate::io::system::{console, files};
use crate::paper::checks::output;
use crate::paper::index::IndexPage;
use crate::paper::suite;
use crate::plan::config::Config;
use crate::report::Report;
use crate::run::store::Folder;

/// Run the paper's experiments and checks, and write one page on them all
///
/// The page is index.html in the results folder, beside a folder for each experiment. With names, it is replaced by a
/// page on those alone; `monoprobe run NAME` leaves it as it is.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  monoprobe reproduce\n  monoprobe reproduce rpe-cost --print-config > mine.toml"
)]
pub(crate) struct Reproduce {
    /// The experiments to run; `monoprobe list` names them [default: all, and the checks]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    judging: Judging,
    /// Print the configs, and run nothing
    #[arg(long)]
    print_config: bool,
}

impl Reproduce {
    pub(crate) fn run(self, harness: &Harness) -> Result<Exit> {
        self.names
            .iter()
            .try_for_each(|name| suite::config(name).map(drop))?;
        let chosen = suite::names()
            .filter(|&name| self.names.is_empty() || self.names.iter().any(|named| named == name));
        let configs: Vec<Config> = chosen.map(suite::config).collect::<Result<_>>()?;
        if self.print_config {
            let texts: Vec<&str> = configs
                .iter()
                .map(|config| config.text.trim_end())
                .collect();
            return console::say(texts.join("\n\n")).map(|()| Exit::Done);
        }

        // Every config and folder is checked before the first trial of any.
        let root = self
            .planning
            .out
            .clone()
            .unwrap_or_else(|| self.planning.root());
        let folder_of = |config: &Config| Folder {
            path: root.join(config.stem()),
        };
        IndexPage::check_is_ours(&root)?;
        configs
            .iter()
            .try_for_each(|config| folder_of(config).check_is_ours().map(drop))?;
        let jobs = self.plan(harness, &configs, &root)?;

        self.running.threads.start();
        let mut exit = Exit::Done;
        let mut index = IndexPage::default();
        for (config, job) in configs.iter().zip(jobs) {
            let folder = folder_of(config);
            let results = self
                .running
                .watch(&folder.path, |observer| job.run(observer))?;
            let mut report = Report::new(results.measurements());
            console::notes(&report.write(&folder)?);
            console::say(format_args!("{}\n", report.text(configs.len() == 1)))?;
            exit = exit.max(self.judging.exit(report.verdict()));
            index.add(&config.stem(), &report);
        }
        let lines = if self.names.is_empty() {
            run_checks(&[])?
        } else {
            Vec::new()
        };
        if exit_of(&lines) != Exit::Done {
            console::say(output::to_text(&lines))?;
        }
        files::remove_abandoned(&root);
        files::remove_abandoned(&root.join("paper"));
        index.write(&root, &lines)?;
        console::say(format_args!(
            "{}.\nOpen {}",
            index.tally(&lines),
            root.join("index.html").display()
        ))?;
        Ok(exit.max(exit_of(&lines)))
    }

    /// Each `--set` goes to the experiments that have or take its key, and must go to one.
    fn plan(&self, harness: &Harness, configs: &[Config], root: &Path) -> Result<Vec<Job>> {
        let takes = |config: &Config, set: &str| {
            config
                .check_override_applies(&harness.registry, set)
                .is_ok()
        };
        let is_stray = |set: &str| !configs.iter().any(|config| takes(config, set));
        let plan = |config: &Config| {
            let sets = self
                .planning
                .set
                .iter()
                .filter(|set| takes(config, set) || is_stray(set));
            let experiment = self.planning.experiment(config.clone(), sets)?;
            let job = self
                .running
                .plan(harness, experiment, &root.join(config.stem()))?;
            job.check_commands_allowed().map(|()| job)
        };
        configs.iter().map(plan).collect()
    }
}
