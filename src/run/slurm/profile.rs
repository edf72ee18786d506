//! A cluster profile: what a site wants to know of every job.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::io::system::memory::{self, MIB};
use crate::plan::Workload;
use crate::plan::config::Config;
use crate::plan::config::{TomlNode, TomlTable};
use crate::run::store::StoredTrials;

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

/// Options that would break the array, its logs or its report, or hide the jobs from `status`.
const OURS: [(&str, char); 8] = [
    ("array", 'a'),
    ("dependency", 'd'),
    ("job-name", 'J'),
    ("output", 'o'),
    ("error", 'e'),
    ("wait", 'W'),
    ("quiet", 'Q'),
    ("wrap", '\0'),
];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Profile {
    /// Each as it stands after `#SBATCH`.
    pub(super) options: Vec<String>,
    pub(super) max_parallel: Option<u64>,
    /// Shell lines.
    pub(super) setup: Vec<String>,
}

impl Profile {
    pub(crate) fn new(file: &Config) -> Result<Self> {
        Self::parse(&TomlTable::parse(&file.name, &file.text)?)
    }

    /// Its options, as arguments of `sbatch`.
    fn words(&self) -> Vec<String> {
        self.options
            .iter()
            .flat_map(|option| shlex::split(option).unwrap_or_default())
            .collect()
    }

    /// The options that must be arguments of `sbatch` too, since a variable of the site's would beat `#SBATCH`.
    pub(super) fn overruled(&self) -> Vec<String> {
        let is_default = |name: &str| name.starts_with("SBATCH_") || name == "SLURM_CLUSTERS";
        let has_defaults = std::env::vars_os().any(|(name, _)| is_default(&name.to_string_lossy()));
        if has_defaults {
            self.words()
        } else {
            Vec::new()
        }
    }

    /// The last value of an option, in any of its spellings.
    fn value(&self, names: &[&str]) -> Option<String> {
        let words = self.words();
        let value = |i: usize, name: &str| match words[i].strip_prefix(name)? {
            "" => words.get(i + 1).cloned(),
            rest if name.starts_with("--") => rest.strip_prefix('=').map(str::to_owned),
            rest => Some(rest.to_owned()),
        };
        (0..words.len())
            .rev()
            .find_map(|i| names.iter().find_map(|name| value(i, name)))
    }

    /// The clusters that a job may go to, joined by commas.
    pub(super) fn clusters(&self) -> Option<String> {
        self.value(&["--clusters", "--cluster", "-M"])
            .or_else(|| std::env::var("SBATCH_CLUSTERS").ok())
    }

    pub(crate) fn cpus(&self) -> Option<usize> {
        self.value(&["--cpus-per-task", "-c"])?
            .parse()
            .ok()
            .filter(|&cpus| cpus > 0)
    }

    /// The bytes that a task has, if it says. 0 asks for all of a node's.
    fn memory(&self) -> Option<f64> {
        let per_cpu =
            || Some(size(&self.value(&["--mem-per-cpu"])?)? * self.cpus().unwrap_or(1) as f64);
        self.value(&["--mem"])
            .and_then(|text| size(&text))
            .or_else(per_cpu)
            .filter(|&bytes| bytes > 0.0)
    }

    /// Refuses a cell that a task has no memory for, and warns if the report job has none.
    pub(crate) fn check_holds(&self, workload: &Workload) -> Result<Vec<String>> {
        let Some(limit) = self.memory() else {
            return Ok(Vec::new());
        };
        let check =
            |bytes, what: &str| memory::check_against(limit, "the profile's `memory`", bytes, what);
        let cells = &workload.plan.cells;
        for (cell, prepared) in cells
            .iter()
            .zip(&workload.prepared)
            .filter(|(_, prepared)| prepared.bytes() > limit)
        {
            check(
                prepared.bytes(),
                &format!("one trial of {}", cell.describe()),
            )
            .map_err(|error| {
                error.help("raise it, or lower n or the probes; `submit --estimate` advises on it")
            })?;
        }
        let trials = cells
            .iter()
            .map(|cell| cell.min_trials.unwrap_or(cell.trials))
            .sum();
        let report = check(StoredTrials::bytes(trials), "the report job").err();
        Ok(Vec::from_iter(report.map(|error| {
            format!("{error}; raise it, or run `monoprobe report` elsewhere")
        })))
    }

    fn parse(table: &TomlTable) -> Result<Self> {
        table.check_keys("a cluster profile", &KEYS)?;
        let mut options = Vec::new();

        let words = [
            (
                "partition",
                "partition",
                is_name as fn(&str) -> bool,
                "\"short\"",
            ),
            ("account", "account", is_name, "\"my-project\""),
            (
                "time",
                "time",
                is_time,
                "90 (minutes), \"4:00:00\" or \"2-12\" (days-hours)",
            ),
            ("memory", "mem", is_memory, "\"4G\", or 4000 (megabytes)"),
        ];
        for (key, option, is_valid, example) in words {
            let Some(node) = table.get(key) else { continue };
            let text = node.text()?;
            if text.is_empty() || !is_valid(&text) {
                return Err(node
                    .origin
                    .error(format!("Slurm takes no such {key}"))
                    .help(format!("write it like {example}")));
            }
            options.push(format!("--{option}={text}"));
        }
        options.extend(
            table
                .get("cpus")
                .map(positive)
                .transpose()?
                .map(|cpus| format!("--cpus-per-task={cpus}")),
        );
        let items = |key| table.get(key).map_or(&[][..], TomlNode::items).iter();
        options.extend(items("sbatch").map(option).collect::<Result<Vec<_>>>()?);
        Ok(Self {
            options,
            max_parallel: table.get("max_parallel").map(positive).transpose()?,
            setup: items("setup").map(TomlNode::text).collect::<Result<_>>()?,
        })
    }
}

fn is_name(text: &str) -> bool {
    text.chars()
        .all(|c| c.is_alphanumeric() || "-_.,@+/:".contains(c))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_time(text: &str) -> bool {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let is_unlimited = ["unlimited", "infinite"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text));
    is_unlimited || (is_digits(days) && clock.splitn(3, ':').all(is_digits))
}

fn is_memory(text: &str) -> bool {
    let upper = text.to_uppercase();
    is_digits(&upper)
        || upper
            .strip_suffix('B')
            .unwrap_or(&upper)
            .strip_suffix(['K', 'M', 'G', 'T'])
            .is_some_and(is_digits)
}

/// The bytes of a size, which is in megabytes unless it has a unit.
fn size(text: &str) -> Option<f64> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = match text[digits.len()..].to_uppercase().chars().next() {
        Some('K') => 1024.0,
        Some('G') => MIB * 1024.0,
        Some('T') => MIB * MIB,
        _ => MIB,
    };
    Some(digits.parse::<f64>().ok()? * unit)
}

fn positive(node: &TomlNode) -> Result<u64> {
    Some(node.count()?)
        .filter(|&count| count > 0)
        .ok_or_else(|| {
            node.origin
                .error("this must be at least 1")
                .help("raise it, or remove the key")
        })
}

fn option(node: &TomlNode) -> Result<String> {
    let text = node.text()?.trim().to_owned();
    if !text.starts_with('-') || text.contains(char::is_control) {
        return Err(node
            .origin
            .error("this is not an option of sbatch")
            .help("write each on one line with its value, as in \"--qos=long\""));
    }
    let is_set = |(long, short): &&(&str, char)| {
        text.split_whitespace().any(|word| {
            word.split('=').next() == Some(&format!("--{long}"))
                || word.starts_with(&format!("-{short}"))
        })
    };
    match OURS.iter().find(is_set) {
        Some((long, _)) => Err(node
            .origin
            .error(format!("`submit` decides on --{long} itself"))
            .help("remove it; max_parallel and --shards shape the array")),
        None => Ok(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Profile> {
        Profile::parse(&TomlTable::parse("p.toml", text)?)
    }

    #[test]
    fn keys_become_options() {
        let profile =
            parse("time = 90\ncpus = 4\nmemory = '2GB'\nsbatch = ['--qos=long', '-C fast']\nsetup = 'module load x'")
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
            (profile.cpus(), profile.memory()),
            (Some(4), Some(8192.0 * MIB))
        );
        assert_eq!(profile.clusters().as_deref(), Some("east,west"));
        assert_eq!(
            ["memory = 300", "memory = 0"].map(|text| parse(text).unwrap().memory()),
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
