//! Slurm's own commands: `sbatch`, `squeue` and `scontrol`.

use std::io::ErrorKind;
use std::process::{Command, Stdio};

use crate::error::{Error, Result};

/// Slurm's default `MaxArraySize`.
const USUAL_ARRAY_SIZE: usize = 1001;

/// A job or an array's task, as Slurm still remembers it.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    /// Of the whole array.
    pub(crate) id: String,
    /// `None` outside an array.
    pub(crate) task: Option<usize>,
    pub(crate) state: String,
    pub(crate) reason: String,
}

impl Job {
    /// Whether it will do no more work. One that is being killed is `COMPLETING`.
    pub(crate) fn is_over(&self) -> bool {
        const OVER: [&str; 10] = [
            "BOOT_FAIL",
            "CANCELLED",
            "COMPLETED",
            "COMPLETING",
            "DEADLINE",
            "FAILED",
            "NODE_FAIL",
            "OUT_OF_MEMORY",
            "PREEMPTED",
            "TIMEOUT",
        ];
        OVER.contains(&self.state.as_str())
    }
}

/// Whether an inherited variable would change what is submitted or shown, as those of a surrounding job do.
fn interferes(name: &str) -> bool {
    let is_connection = name.starts_with("SLURM_CONF") || name == "SLURM_JWT" || name == "SLURM_CLUSTERS";
    (name.starts_with("SLURM_") && !is_connection)
        || name.starts_with("SQUEUE_")
        || ["SBATCH_ARRAY_INX", "SBATCH_WAIT"].contains(&name)
}

fn call(program: &str, arguments: &[String]) -> Result<String> {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os().filter(|(name, _)| interferes(&name.to_string_lossy())) {
        command.env_remove(name);
    }
    let output = command.args(arguments).stdin(Stdio::null()).output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::input(format!("there is no `{program}` here")).help(
            "log in to a Slurm cluster; or let any scheduler start `monoprobe run CONFIG --shard I/N` for each I from 0 to N − 1, \
             and then `monoprobe report`",
        ),
        _ => Error::run(format!("cannot start {program}: {error}")),
    })?;
    if !output.status.success() {
        return Err(Error::run(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Fails, and points to `--shard`, where there is no Slurm.
pub(crate) fn require_sbatch() -> Result<()> {
    call("sbatch", &["--version".to_owned()]).map(drop)
}

/// Submits a job. Returns its id, and its cluster if that is not the local one.
pub(super) fn sbatch(arguments: &[String]) -> Result<(String, Option<String>)> {
    let output = call("sbatch", arguments)
        .map_err(|error| error.help("correct the profile, or try fewer --shards; nothing stored is lost"))?;
    parse_id(&output).ok_or_else(|| Error::run(format!("sbatch printed no job id, but `{}`", output.trim())))
}

/// A site's wrapper may print more around it.
fn parse_id(output: &str) -> Option<(String, Option<String>)> {
    output.lines().rev().find_map(|line| {
        let (id, cluster) =
            line.trim().split_once(';').map_or((line.trim(), None), |(id, cluster)| (id, Some(cluster.to_owned())));
        id.parse::<u64>().is_ok().then(|| (id.to_owned(), cluster))
    })
}

/// The jobs of a name. Unlike an id, a name is never an error, is never reused, and is known before submitting.
pub(super) fn jobs(name: &str, cluster: Option<&str>) -> Result<Vec<Job>> {
    let options = ["--noheader", "--all", "--array", "--states=all", "--format=%F|%K|%T|%r"].map(str::to_owned);
    let arguments = options
        .into_iter()
        .chain([format!("--name={name}")])
        .chain(cluster.map(|cluster| format!("--clusters={cluster}")));
    let job = |line: &str| match line.splitn(4, '|').collect::<Vec<_>>()[..] {
        [id, task, state, reason] => {
            Some(Job { id: id.to_owned(), task: task.parse().ok(), state: state.to_owned(), reason: reason.to_owned() })
        }
        _ => None,
    };
    Ok(call("squeue", &arguments.collect::<Vec<_>>())?.lines().filter_map(job).collect())
}

/// The most tasks in an array; 0 if arrays are off.
pub(super) fn array_size() -> usize {
    call("scontrol", &["show", "config"].map(str::to_owned))
        .ok()
        .and_then(|config| parse_array_size(&config))
        .unwrap_or(USUAL_ARRAY_SIZE)
}

fn parse_array_size(config: &str) -> Option<usize> {
    let number_after = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(number_after).min()
}

#[test]
fn slurms_answers_are_read() {
    assert_eq!(parse_id("Welcome\n42;west\n"), Some(("42".to_owned(), Some("west".to_owned()))));
    assert_eq!((parse_id("42\n"), parse_id("error")), (Some(("42".to_owned(), None)), None));
    assert_eq!(parse_array_size("MaxArraySize     = 4001\nSchedulerParameters = a=1,max_array_tasks=300,b"), Some(300));
    assert!(interferes("SLURM_MEM_PER_CPU") && interferes("SQUEUE_STATES") && !interferes("SLURM_CONF"));
}
