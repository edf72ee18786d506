//! A cluster profile: the TOML file that says what a site wants to know of every job, such as its
//! partition, time limit and memory.
//!
//! A *site* is an installation of Slurm, and a *partition* is a set of its machines, or *nodes*.
//! The profile's keys become options of `sbatch`, the command that submits a job, and are written
//! into each job's script as `#SBATCH` lines. They apply to the *tasks*, which are the jobs of an
//! *array* and run the shards, and to the *report job*, which runs after the array and writes the
//! tables.
//!
//! A `TomlNode` is a value of the file, and its `origin` is the place to which an error points.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::io::system::memory::{self, MIB};
use crate::plan::Workload;
use crate::plan::config::{Config, TomlNode, TomlTable};
use crate::run::store::StoredTrials;

/// The keys that a profile may have.
const KEYS: [&str; 8] = [
    "partition",
    "account",
    "time",
    "cpus",
    "memory",
    "max_parallel",
    "setup",
    "sbatch",
];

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
        let mut profile = Self::default();
        for text_key in &TEXT_KEYS {
            if let Some(node) = table.get(text_key.key) {
                profile.options.push(text_key.parse(node)?);
            }
        }
        if let Some(node) = table.get("cpus") {
            let cpus = parse_positive(node)?;
            profile.options.push(format!("--cpus-per-task={cpus}"));
        }
        for node in items("sbatch") {
            profile.options.push(parse_sbatch_option(node)?);
        }
        if let Some(node) = table.get("max_parallel") {
            profile.max_parallel = Some(parse_positive(node)?);
        }
        for node in items("setup") {
            profile.setup.push(node.text()?);
        }
        Ok(profile)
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

    /// Refuses a cell whose trials do not fit in a task's memory. Returns a warning if the report
    /// job will not fit.
    pub(crate) fn check_memory(&self, workload: &Workload) -> Result<Option<String>> {
        let Some(limit) = self.memory_bytes() else {
            return Ok(None);
        };
        let check =
            |bytes, what: &str| memory::check_against(limit, "the profile's `memory`", bytes, what);

        let cells = &workload.plan.cells;
        for (cell, prepared) in cells.iter().zip(&workload.prepared) {
            if prepared.bytes() > limit {
                let what = format!("one trial of {}", cell.describe());
                let help = "raise it, or lower n or the probes; `submit --estimate` advises on it";
                check(prepared.bytes(), &what).map_err(|error| error.help(help))?;
            }
        }

        // The report job reads all rows at once: at least the rows of the first stage.
        let trials = cells
            .iter()
            .map(|cell| cell.min_trials.unwrap_or(cell.trials))
            .sum();
        match check(StoredTrials::memory_bytes(trials), "the report job") {
            Ok(()) => Ok(None),
            Err(error) => Ok(Some(format!(
                "{error}; raise it, or run `monoprobe report` elsewhere"
            ))),
        }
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

/// The value of the option `name`, if `arguments` start with it. The value may be the next
/// argument, or be attached as in `--mem=4G` and `-c4`.
fn leading_option_value<'a>(arguments: &'a [String], name: &str) -> Option<&'a str> {
    let attached = arguments.first()?.strip_prefix(name)?;
    if attached.is_empty() {
        arguments.get(1).map(String::as_str)
    } else if name.starts_with("--") {
        attached.strip_prefix('=')
    } else {
        Some(attached)
    }
}

fn is_slurm_name(text: &str) -> bool {
    text.chars()
        .all(|c| c.is_alphanumeric() || "-_.,@+/:".contains(c))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether Slurm takes `text` as a time: up to three numbers with colons, after any `DAYS-`.
fn is_time_limit(text: &str) -> bool {
    if text.eq_ignore_ascii_case("unlimited") || text.eq_ignore_ascii_case("infinite") {
        return true;
    }
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    is_digits(days) && clock.splitn(3, ':').all(is_digits)
}

/// Whether Slurm takes `text` as a size: a whole number, with any unit such as `G` or `GB`.
fn is_memory_size(text: &str) -> bool {
    let text = text.to_uppercase();
    if is_digits(&text) {
        return true;
    }
    let without_b = text.strip_suffix('B').unwrap_or(&text);
    let digits = without_b.strip_suffix(['K', 'M', 'G', 'T']);
    digits.is_some_and(is_digits)
}

/// The bytes of a size, which is in megabytes unless it has a unit.
fn parse_memory_size(text: &str) -> Option<f64> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_uppercase();
    let unit_bytes = match unit.chars().next() {
        Some('K') => 1024.0,
        Some('G') => MIB * 1024.0,
        // 2²⁰ mebibytes.
        Some('T') => MIB * MIB,
        _ => MIB,
    };
    Some(digits.parse::<f64>().ok()? * unit_bytes)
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
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(
                message.contains(part) && message.contains("p.toml:1"),
                "{message}"
            );
        }
    }
}
