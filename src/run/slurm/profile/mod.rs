//! A cluster profile: the TOML file that says what a site wants to know of every job, such as its
//! partition, time limit and memory.
//!
//! A *site* is an installation of Slurm, and a *partition* is a set of its machines, or *nodes*.
//! The profile's keys become options of `sbatch`, the command that submits a job, and are written
//! into each job's script as `#SBATCH` lines. They apply to the *tasks*, which are the jobs of an
//! *array* and run the shards, and to the *report job*, which runs after the array and writes the
//! tables. The table `[report]` gives the report job other values.
//!
//! A `TomlNode` is a value of the file, and its `origin` is the place to which an error points.

mod values;

use serde::{Deserialize, Serialize};

use self::values::{
    is_memory_size, is_slurm_name, is_time_limit, leading_option_value, parse_memory_size,
    parse_time_limit, without_options,
};
use crate::error::Result;
use crate::io::system::memory;
use crate::plan::Workload;
use crate::plan::config::{Config, TomlNode, TomlTable};

/// The keys that a profile may have.
const KEYS: [&str; 9] = [
    "partition",
    "account",
    "time",
    "cpus",
    "memory",
    "max_parallel",
    "setup",
    "sbatch",
    "report",
];

/// The keys that the table `[report]` may have.
const REPORT_KEYS: [&str; 4] = ["partition", "time", "cpus", "memory"];

/// The options that ask for memory. `sbatch` refuses a job that has two of them.
const MEMORY_OPTIONS: [&str; 3] = ["--mem", "--mem-per-cpu", "--mem-per-gpu"];

/// A key of the profile whose text becomes the value of one option of `sbatch`.
struct TextKey {
    key: &'static str,
    /// The option's long name, without its dashes.
    option: &'static str,
    is_valid: fn(&str) -> bool,
    /// Valid values, for the error message.
    example: &'static str,
}

const TEXT_KEYS: [TextKey; 4] = [
    TextKey {
        key: "partition",
        option: "partition",
        is_valid: is_slurm_name,
        example: "\"short\"",
    },
    TextKey {
        key: "account",
        option: "account",
        is_valid: is_slurm_name,
        example: "\"my-project\"",
    },
    TextKey {
        key: "time",
        option: "time",
        is_valid: is_time_limit,
        example: "90 (minutes), \"4:00:00\" or \"2-12\" (days-hours)",
    },
    TextKey {
        key: "memory",
        option: "mem",
        is_valid: is_memory_size,
        example: "\"4G\", or 4000 (megabytes)",
    },
];

/// The options of `sbatch` that a profile may not set, by their long and short names. These options
/// would break the array, its logs or its report, or hide the jobs from `status`.
const RESERVED_OPTIONS: [(&str, Option<&str>); 8] = [
    ("--array", Some("-a")),
    ("--dependency", Some("-d")),
    ("--job-name", Some("-J")),
    ("--output", Some("-o")),
    ("--error", Some("-e")),
    ("--wait", Some("-W")),
    ("--quiet", Some("-Q")),
    ("--wrap", None),
];

/// A profile that is parsed and checked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClusterProfile {
    /// The options of `sbatch`, each as it stands after `#SBATCH` in a script.
    pub(super) options: Vec<String>,
    /// The most tasks of an array that may run at once.
    pub(super) max_parallel: Option<u64>,
    /// Lines of shell that each job runs first, such as `module load`.
    pub(super) setup: Vec<String>,
    /// The options of the table `[report]`, which beat `options` in the report job.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    report_options: Vec<String>,
}

impl ClusterProfile {
    /// Parses the text of a profile. `Config` serves here only as a file's name and text.
    pub(crate) fn new(file: &Config) -> Result<Self> {
        Self::parse(&TomlTable::parse(&file.name, &file.text)?)
    }

    fn parse(table: &TomlTable) -> Result<Self> {
        table.check_keys("a cluster profile", &KEYS)?;
        // The items of a key's list. A single value counts as a list of one, and no key as none.
        let items = |key| table.get(key).map_or(&[][..], TomlNode::items);
        let mut profile = Self {
            options: parse_option_keys(table)?,
            ..Self::default()
        };
        for node in items("sbatch") {
            profile.options.push(parse_sbatch_option(node)?);
        }
        if let Some(node) = table.get("max_parallel") {
            profile.max_parallel = Some(parse_positive(node)?);
        }
        for node in items("setup") {
            profile.setup.push(node.text()?);
        }
        if let Some(node) = table.get("report") {
            let report = node.table("[report]")?;
            report.check_keys("a profile's [report]", &REPORT_KEYS)?;
            profile.report_options = parse_option_keys(report)?;
        }
        Ok(profile)
    }

    /// The profile as it applies to the tasks.
    pub(super) fn for_tasks(&self) -> Self {
        Self {
            report_options: Vec::new(),
            ..self.clone()
        }
    }

    /// The profile as it applies to the report job.
    pub(super) fn for_report(&self) -> Self {
        let mut profile = self.for_tasks();
        let sets_memory = |option: &String| option.starts_with("--mem=");
        if self.report_options.iter().any(sets_memory) {
            for option in &mut profile.options {
                *option = without_options(option, &MEMORY_OPTIONS);
            }
            profile.options.retain(|option| !option.is_empty());
        }
        // Of an option that is given twice, `sbatch` takes the later value.
        profile.options.extend(self.report_options.clone());
        profile
    }

    /// The options, split into arguments as a shell would.
    fn arguments(&self) -> Vec<String> {
        self.options
            .iter()
            .flat_map(|option| shlex::split(option).unwrap_or_default())
            .collect()
    }

    /// The options that must be repeated on the command line of `sbatch`. Defaults in the
    /// environment beat `#SBATCH` lines, so all options are repeated if there are such defaults,
    /// and none otherwise.
    pub(super) fn command_line_options(&self) -> Vec<String> {
        let is_default = |name: &str| name.starts_with("SBATCH_") || name == "SLURM_CLUSTERS";
        let has_defaults = std::env::vars_os().any(|(name, _)| is_default(&name.to_string_lossy()));
        if has_defaults {
            self.arguments()
        } else {
            Vec::new()
        }
    }

    /// The last value that the profile gives to an option, under any of its `names`.
    fn option_value(&self, names: &[&str]) -> Option<String> {
        let arguments = self.arguments();
        for position in (0..arguments.len()).rev() {
            for name in names {
                if let Some(value) = leading_option_value(&arguments[position..], name) {
                    return Some(value.to_owned());
                }
            }
        }
        None
    }

    /// The clusters that a job may go to, joined by commas. `None` means the local one.
    pub(super) fn clusters(&self) -> Option<String> {
        self.option_value(&["--clusters", "--cluster", "-M"])
            .or_else(|| std::env::var("SBATCH_CLUSTERS").ok())
    }

    /// The CPUs of a task, if the profile says.
    pub(crate) fn cpus(&self) -> Option<usize> {
        let text = self.option_value(&["--cpus-per-task", "-c"])?;
        text.parse().ok().filter(|&cpus| cpus > 0)
    }

    /// The seconds that a task may run, if the profile limits them.
    pub(super) fn time_limit_seconds(&self) -> Option<f64> {
        parse_time_limit(&self.option_value(&["--time", "-t"])?)
    }

    /// The bytes of memory that a task has, if the profile limits them.
    fn memory_bytes(&self) -> Option<f64> {
        let size = |option: &str| parse_memory_size(&self.option_value(&[option])?);
        let bytes = match size("--mem") {
            Some(bytes) => bytes,
            None => size("--mem-per-cpu")? * self.cpus().unwrap_or(1) as f64,
        };
        // A size of 0 asks for all of a node's memory.
        (bytes > 0.0).then_some(bytes)
    }

    /// Refuses a cell whose trials do not fit in a task's memory.
    pub(crate) fn check_task_memory(&self, workload: &Workload) -> Result<()> {
        let Some(limit) = self.memory_bytes() else {
            return Ok(());
        };
        let cells = &workload.plan.cells;
        for (cell, prepared) in cells.iter().zip(&workload.prepared) {
            if prepared.bytes() > limit {
                let what = format!("one trial of {}", cell.describe());
                let help = "raise it, or lower n or the probes; `submit --estimate` advises on it";
                memory::check_against(limit, "the profile's `memory`", prepared.bytes(), &what)
                    .map_err(|error| error.help(help))?;
            }
        }
        Ok(())
    }

    /// A warning if the report job, which needs this many `bytes`, will not fit in its memory.
    pub(crate) fn report_memory_warning(&self, bytes: f64) -> Option<String> {
        let limit = self.for_report().memory_bytes()?;
        let error = memory::check_against(limit, "its `memory`", bytes, "the report job").err()?;
        Some(format!("{error}; raise it under [report] in the profile"))
    }
}

impl TextKey {
    /// Checks the key's value, and returns it as an option such as `--time=90`.
    fn parse(&self, node: &TomlNode) -> Result<String> {
        let text = node.text()?;
        if text.is_empty() || !(self.is_valid)(&text) {
            let error = node
                .origin
                .error(format!("Slurm takes no such {}", self.key));
            return Err(error.help(format!("write it like {}", self.example)));
        }
        Ok(format!("--{}={text}", self.option))
    }
}

/// The options that stand for the keys `partition`, `account`, `time`, `memory` and `cpus`.
fn parse_option_keys(table: &TomlTable) -> Result<Vec<String>> {
    let mut options = Vec::new();
    for text_key in &TEXT_KEYS {
        if let Some(node) = table.get(text_key.key) {
            options.push(text_key.parse(node)?);
        }
    }
    if let Some(node) = table.get("cpus") {
        let cpus = parse_positive(node)?;
        options.push(format!("--cpus-per-task={cpus}"));
    }
    Ok(options)
}

fn parse_positive(node: &TomlNode) -> Result<u64> {
    let count = node.count()?;
    if count == 0 {
        let error = node.origin.error("this must be at least 1");
        return Err(error.help("raise it, or remove the key"));
    }
    Ok(count)
}

/// Checks one item of the profile's `sbatch` list. It must fit on one `#SBATCH` line, and set no
/// reserved option.
fn parse_sbatch_option(node: &TomlNode) -> Result<String> {
    let text = node.text()?.trim().to_owned();
    if !text.starts_with('-') || text.contains(char::is_control) {
        let error = node.origin.error("this is not an option of sbatch");
        return Err(error.help("write each on one line with its value, as in \"--qos=long\""));
    }
    for (long, short) in RESERVED_OPTIONS {
        let sets_option = |word: &str| {
            word.split('=').next() == Some(long)
                || short.is_some_and(|short| word.starts_with(short))
        };
        if text.split_whitespace().any(sets_option) {
            let error = node
                .origin
                .error(format!("`submit` decides on {long} itself"));
            return Err(error.help("remove it; max_parallel and --shards shape the array"));
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::system::memory::MIB;

    fn parse(text: &str) -> Result<ClusterProfile> {
        ClusterProfile::parse(&TomlTable::parse("p.toml", text)?)
    }

    #[test]
    fn keys_become_options() {
        let profile = parse(
            "time = 90\ncpus = 4\nmemory = '2GB'\n\
             sbatch = ['--qos=long', '-C fast']\nsetup = 'module load x'",
        )
        .unwrap();
        assert_eq!(
            profile.options,
            [
                "--time=90",
                "--mem=2GB",
                "--cpus-per-task=4",
                "--qos=long",
                "-C fast"
            ]
        );
        assert_eq!(profile.setup, ["module load x"]);
        assert!(parse("").unwrap().options.is_empty());
    }

    #[test]
    fn options_are_read_back_in_any_spelling() {
        let profile =
            parse("cpus = 2\nsbatch = ['-c4', '--mem-per-cpu 2g', '-M east,west']").unwrap();
        assert_eq!(
            (profile.cpus(), profile.memory_bytes()),
            (Some(4), Some(8192.0 * MIB))
        );
        assert_eq!(profile.clusters().as_deref(), Some("east,west"));
        assert_eq!(
            ["memory = 300", "memory = 0"].map(|text| parse(text).unwrap().memory_bytes()),
            [Some(300.0 * MIB), None]
        );
    }

    #[test]
    fn the_report_job_has_its_own_values_and_one_option_for_memory() {
        let text = "time = 5\nsbatch = ['--mem-per-cpu 2g --qos=a', '--mem=1G']\n\
                    [report]\nmemory = '8G'\ntime = 60";
        let profile = parse(text).unwrap();
        let report = profile.for_report();
        assert_eq!(
            report.options,
            ["--time=5", "--qos=a", "--time=60", "--mem=8G"]
        );
        assert_eq!(report.time_limit_seconds(), Some(3600.0));
        assert_eq!(profile.time_limit_seconds(), Some(300.0));
    }

    #[test]
    fn nothing_but_setup_can_add_a_line_to_the_script() {
        for (text, part) in [
            ("partition = \"a\\nrm x\"", "no such partition"),
            ("sbatch = \"--qos=a\\nrm x\"", "not an option"),
            ("sbatch = ['--qos', 'long']", "not an option"),
            ("sbatch = '--qos=a --array=1-3'", "--array itself"),
            ("time = '4h'", "4:00:00"),
            ("memory = '1.5G'", "4G"),
            ("cpus = 0", "at least 1"),
            ("cpu = 1", "did you mean `cpus`"),
            ("report.setup = 'x'", "[report] has no key `setup`"),
            ("report.time = '4h'", "4:00:00"),
            ("report = 1", "a table belongs here"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(
                message.contains(part) && message.contains("p.toml:1"),
                "{message}"
            );
        }
    }
}
