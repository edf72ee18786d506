//! Slurm's own commands: `sbatch`, `squeue`, `scancel` and `scontrol`.

use std::io::ErrorKind;
use std::process::{Command, Stdio};

use super::SlurmJob;
use crate::error::{Error, Result};

/// Slurm's default `MaxArraySize`.
const USUAL_ARRAY_SIZE: usize = 1001;

/// Whether an inherited variable would change what is submitted or shown, as those of a surrounding job do.
fn interferes(name: &str) -> bool {
    let is_of_site = name.starts_with("SLURM_CONF")
        || [
            "SLURM_JWT",
            "SLURM_CLUSTERS",
            "SLURM_SACK_SOCKET",
            "SLURM_UMASK",
        ]
        .contains(&name);
    (name.starts_with("SLURM_") && !is_of_site)
        || name.starts_with("SQUEUE_")
        || name.starts_with("SCANCEL_")
        || ["SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_ERROR"].contains(&name)
}

/// What a command that succeeds prints to stdout and to stderr.
fn call(program: &str, arguments: &[String], cluster: Option<&str>) -> Result<[String; 2]> {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os().filter(|(name, _)| interferes(&name.to_string_lossy())) {
        command.env_remove(name);
    }
    command.args(cluster.map(|cluster| format!("--clusters={cluster}")));
    let output = command.args(arguments).stdin(Stdio::null()).output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::input(format!("there is no `{program}` here")).help(
            "log in to a Slurm cluster; or let any scheduler start `monoprobe run CONFIG --shard I/N` for each I from 0 to N − 1, \
             and then `monoprobe report`",
        ),
        _ => Error::run(format!("cannot start {program}: {error}")),
    })?;
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    if output.status.success() {
        Ok([stdout, stderr])
    } else {
        Err(Error::run(format!("{program} failed: {}", stderr.trim())))
    }
}

/// Fails, and points to `--shard`, where there is no Slurm.
pub(crate) fn require_sbatch() -> Result<()> {
    call("sbatch", &["--version".to_owned()], None).map(drop)
}

/// A job that Slurm has taken.
pub(super) struct Accepted {
    pub(super) id: String,
    /// If it is not the local one.
    pub(super) cluster: Option<String>,
    pub(super) warnings: Vec<String>,
}

pub(super) fn sbatch(arguments: &[String]) -> Result<Accepted> {
    let [stdout, stderr] = call("sbatch", arguments, None)?;
    let no_id = || Error::run(format!("sbatch printed no job id, but `{}`", stdout.trim()));
    let (id, cluster) = parse_id(&stdout).ok_or_else(no_id)?;
    let warnings = stderr
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(str::to_owned)
        .collect();
    Ok(Accepted {
        id,
        cluster,
        warnings,
    })
}

/// A site's wrapper may print more around it.
fn parse_id(output: &str) -> Option<(String, Option<String>)> {
    output.lines().rev().find_map(|line| {
        let (id, cluster) = line
            .trim()
            .split_once(';')
            .map_or((line.trim(), None), |(id, cluster)| {
                (id, Some(cluster.to_owned()))
            });
        id.parse::<u64>().is_ok().then(|| (id.to_owned(), cluster))
    })
}

/// The jobs of some names. Unlike an id, a name is never an error, is never reused, and is known before submitting.
pub(super) fn jobs(names: &[String], clusters: Option<&str>) -> Result<Vec<SlurmJob>> {
    let options = [
        "--noheader",
        "--all",
        "--array",
        "--states=all",
        "--format=%F|%K|%T|%j|%r",
    ]
    .map(str::to_owned);
    let arguments = [&options[..], &[format!("--name={}", names.join(","))]].concat();
    Ok(parse_jobs(
        &call("squeue", &arguments, clusters)?[0],
        clusters,
    ))
}

/// With several clusters, each has a heading.
fn parse_jobs(output: &str, clusters: Option<&str>) -> Vec<SlurmJob> {
    let mut cluster = clusters;
    let mut jobs = Vec::new();
    for line in output.lines() {
        if let Some(heading) = line.strip_prefix("CLUSTER: ") {
            cluster = Some(heading.trim());
        } else if let [id, task, state, name, reason] = line.splitn(5, '|').collect::<Vec<_>>()[..]
        {
            let [id, state, name, reason] = [id, state, name, reason].map(str::to_owned);
            jobs.push(SlurmJob {
                id,
                task: task.parse().ok(),
                state,
                name,
                reason,
                cluster: cluster.map(str::to_owned),
            });
        }
    }
    jobs
}

/// Cancels the tasks of a job that have not started.
pub(super) fn cancel_pending(job: &SlurmJob) -> Result<()> {
    call(
        "scancel",
        &["--state=PENDING".to_owned(), format!("--name={}", job.name)],
        job.cluster.as_deref(),
    )
    .map(drop)
}

/// The most tasks in an array on each of some clusters; 0 if arrays are off.
pub(super) fn array_size(clusters: Option<&str>) -> usize {
    let size = |cluster: Option<&str>| {
        let config = call("scontrol", &["show", "config"].map(str::to_owned), cluster).ok();
        config
            .and_then(|[config, _]| parse_array_size(&config))
            .unwrap_or(USUAL_ARRAY_SIZE)
    };
    let each = clusters
        .into_iter()
        .flat_map(|clusters| clusters.split(','));
    each.map(|cluster| size(Some(cluster)))
        .min()
        .unwrap_or_else(|| size(None))
}

fn parse_array_size(config: &str) -> Option<usize> {
    let number_after = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    };
    ["MaxArraySize", "max_array_tasks"]
        .into_iter()
        .filter_map(number_after)
        .min()
}

#[test]
fn slurms_answers_are_read() {
    assert_eq!(
        parse_id("Welcome\n42;west\n"),
        Some(("42".to_owned(), Some("west".to_owned())))
    );
    assert_eq!(
        (parse_id("42\n"), parse_id("error")),
        (Some(("42".to_owned(), None)), None)
    );
    assert_eq!(
        parse_array_size(
            "MaxArraySize     = 4001\nSchedulerParameters = a=1,max_array_tasks=300,b"
        ),
        Some(300)
    );
    let jobs = parse_jobs(
        "CLUSTER: east\n\nCLUSTER: west\n7|2|PENDING|a|None\n",
        Some("east,west"),
    );
    assert_eq!(
        (jobs.len(), jobs[0].task, jobs[0].cluster.as_deref()),
        (1, Some(2), Some("west"))
    );
    assert!(
        ["SLURM_MEM_PER_CPU", "SQUEUE_STATES", "SBATCH_ERROR"]
            .into_iter()
            .all(interferes)
    );
    assert!(
        !["SLURM_CONF", "SLURM_SACK_SOCKET", "SLURM_UMASK"]
            .into_iter()
            .any(interferes)
    );
}
