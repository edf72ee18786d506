//! Calling Slurm's own commands, and parsing their output: `sbatch`, `squeue`, `scancel` and
//! `scontrol`.
//!
//! Wherever a function takes `clusters`, these are names joined by commas, and `None` means the
//! local cluster.
//!
//! The *controller* is Slurm's central server, which these commands talk to.
//!
//! `sbatch` submits a job, `squeue` lists jobs, `scancel` cancels them, and `scontrol` shows the
//! settings of the *site*, that is, the installation of Slurm. An *array* is a set of jobs that are
//! submitted as one, and a *task* is one of them. A *report job* is the job that we send to run
//! after an array.

mod environment;

use std::io::{self, BufRead as _, BufReader, ErrorKind};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

pub(super) use self::environment::BEFORE_SETUP_VARIABLE;
use super::advice;
use super::job::SlurmJob;
use crate::error::{Error, Result};

/// Slurm's default `MaxArraySize`, which is assumed if the site's cannot be read.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;

/// The seconds to wait before each search for a job whose `sbatch` got no answer. A busy controller
/// may list the job only a little later. The pauses are a rough choice.
const SEARCH_PAUSES_SECONDS: [u64; 3] = [0, 1, 3];

/// One of Slurm's commands, ready to be started.
fn slurm_command(program: &str, arguments: &[impl AsRef<str>], clusters: Option<&str>) -> Command {
    let mut command = Command::new(program);
    environment::remove_interfering(&mut command);
    if let Some(clusters) = clusters {
        command.arg(format!("--clusters={clusters}"));
    }
    for argument in arguments {
        command.arg(argument.as_ref());
    }
    command.stdin(Stdio::null());
    command
}

/// Runs one of Slurm's commands, and returns its stdout. An exit code other than 0 is an error.
fn run_command(
    program: &str,
    arguments: &[impl AsRef<str>],
    clusters: Option<&str>,
) -> Result<String> {
    let output = slurm_command(program, arguments, clusters)
        .output()
        .map_err(|error| cannot_start(program, &error))?;
    if !output.status.success() {
        let stderr = String::from_utf8_lossy(&output.stderr);
        return Err(Error::run(format!("{program} failed: {}", stderr.trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn cannot_start(program: &str, error: &io::Error) -> Error {
    if error.kind() != ErrorKind::NotFound {
        return Error::run(format!("cannot start {program}: {error}"));
    }
    Error::input(format!("there is no `{program}` here")).help(
        "log in to a Slurm cluster; or let any scheduler start \
         `monoprobe run CONFIG --shard I/N` for each I from 0 to N − 1, \
         and then `monoprobe report`",
    )
}

/// Fails, and points to `--shard`, where there is no Slurm.
pub(crate) fn require_sbatch() -> Result<()> {
    run_command("sbatch", &["--version"], None)?;
    Ok(())
}

/// A job that Slurm has taken.
pub(super) struct AcceptedJob {
    pub(super) id: String,
    /// The cluster that took the job, if it is not the local one.
    pub(super) cluster: Option<String>,
}

/// Submits the job called `name`, which will start in `start_folder`. Whatever `sbatch` warns of
/// goes to `warn`.
///
/// A busy controller may take a job and still fail to answer. So if `sbatch` fails, the job is
/// looked for by its name on the `clusters` to which it may have gone.
pub(super) fn submit(
    arguments: &[String],
    name: &str,
    clusters: Option<&str>,
    start_folder: Option<&Path>,
    warn: &mut dyn FnMut(&str),
) -> Result<AcceptedJob> {
    let error = match sbatch(arguments, start_folder, warn) {
        Ok(accepted) => return Ok(accepted),
        Err(error) => error,
    };
    let message = error.to_string();
    let pauses: &[u64] = if advice::is_answer_lost(&message) {
        &SEARCH_PAUSES_SECONDS
    } else {
        // The controller did answer, so one search without a pause is enough.
        &[0]
    };
    for &pause in pauses {
        std::thread::sleep(Duration::from_secs(pause));
        let jobs = jobs_named(&[name.to_owned()], clusters).unwrap_or_default();
        if let Some(job) = jobs.into_iter().find(|job| job.name == name) {
            warn(&format!(
                "{}; but Slurm has the job, as {}",
                message.trim(),
                job.id
            ));
            return Ok(AcceptedJob {
                id: job.id,
                cluster: job.cluster,
            });
        }
    }
    Err(error.help(advice::for_refusal(&message)))
}

fn sbatch(
    arguments: &[String],
    start_folder: Option<&Path>,
    warn: &mut dyn FnMut(&str),
) -> Result<AcceptedJob> {
    // No clusters are added here: the arguments or the batch script name them, if any.
    let mut command = slurm_command("sbatch", arguments, None);
    environment::undo_setup(&mut command);
    if let Some(folder) = start_folder {
        if !folder.is_dir() {
            let folder = folder.display();
            return Err(Error::run(format!(
                "{folder}, where the jobs start, is gone"
            )));
        }
        command.current_dir(folder).env("PWD", folder);
    }
    let failed = |error: io::Error| cannot_start("sbatch", &error);
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(failed)?;

    // Read stderr as it comes, so that the user need not wait in silence while `sbatch` retries.
    // Another thread reads stdout meanwhile, so that neither pipe can fill up.
    let stderr = BufReader::new(child.stderr.take().expect("stderr is piped"));
    let waiter = std::thread::spawn(|| child.wait_with_output());
    let mut remarks = Vec::new();
    for bytes in stderr.split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&bytes).trim().to_owned();
        if advice::is_retry_notice(&line) {
            warn(&format!("{line}; it goes on trying for two minutes"));
        }
        if !line.is_empty() {
            remarks.push(line);
        }
    }
    let output = waiter.join().expect("waiting does not panic");
    let output = output.map_err(failed)?;
    if !output.status.success() {
        return Err(Error::run(format!("sbatch failed: {}", remarks.join("\n"))));
    }

    let stdout = String::from_utf8_lossy(&output.stdout);
    let Some((id, cluster)) = parse_job_id(&stdout) else {
        let cause = format!("sbatch printed no job id, but `{}`", stdout.trim());
        return Err(Error::run(cause));
    };
    for line in remarks.iter().filter(|line| !advice::is_retry_notice(line)) {
        warn(line);
    }
    Ok(AcceptedJob { id, cluster })
}

/// The id and the cluster in the output of `sbatch --parsable`, which is `ID` or `ID;CLUSTER`. A
/// site's wrapper may print other lines too, so the last line of that form counts.
fn parse_job_id(output: &str) -> Option<(String, Option<String>)> {
    for line in output.lines().rev().map(str::trim) {
        let (id, cluster) = match line.split_once(';') {
            Some((id, cluster)) => (id, Some(cluster.to_owned())),
            None => (line, None),
        };
        if id.parse::<u64>().is_ok() {
            return Some((id.to_owned(), cluster));
        }
    }
    None
}

/// The jobs that have one of these `names`, with an entry for each task of an array.
///
/// Jobs are found by name, not by id: an unknown name is no error, a name is never reused, and it
/// is known before submitting.
pub(super) fn jobs_named(names: &[String], clusters: Option<&str>) -> Result<Vec<SlurmJob>> {
    let arguments = [
        "--noheader",
        "--all",
        "--array",
        "--states=all",
        // In a federation of clusters, a job may run on another one than it was sent to.
        if clusters.is_none() {
            "--federation"
        } else {
            "--local"
        },
        // The array's id, the task's index, the state, the name and the reason for waiting.
        "--format=%F|%K|%T|%j|%r",
        &format!("--name={}", names.join(",")),
    ];
    let output = run_command("squeue", &arguments, clusters)?;
    Ok(without_revoked_copies(parse_jobs(&output, clusters)))
}

/// Parses the output of `squeue`, in which each of several clusters has a heading.
fn parse_jobs(output: &str, clusters: Option<&str>) -> Vec<SlurmJob> {
    let mut cluster = clusters;
    let mut jobs = Vec::new();
    for line in output.lines() {
        if let Some(heading) = line.strip_prefix("CLUSTER: ") {
            cluster = Some(heading.trim());
            continue;
        }
        let fields: Vec<&str> = line.splitn(5, '|').collect();
        if let [id, array_index, state, name, reason] = fields[..] {
            jobs.push(SlurmJob {
                id: id.to_owned(),
                array_index: array_index.parse().ok(),
                state: state.to_owned(),
                name: name.to_owned(),
                reason: reason.to_owned(),
                cluster: cluster.map(str::to_owned),
            });
        }
    }
    jobs
}

/// A federation offers a job to all its clusters, and revokes the other copies when one starts it.
/// This drops each revoked job of which `jobs` has a copy that is not revoked.
fn without_revoked_copies(jobs: Vec<SlurmJob>) -> Vec<SlurmJob> {
    let (revoked, mut kept): (Vec<_>, Vec<_>) =
        jobs.into_iter().partition(|job| job.state == "REVOKED");
    for job in revoked {
        let is_copy = |other: &SlurmJob| other.name == job.name && other.task() == job.task();
        if !kept.iter().any(is_copy) {
            kept.push(job);
        }
    }
    kept
}

/// Cancels those tasks of a job that have not started.
pub(super) fn cancel_pending(job: &SlurmJob) -> Result<()> {
    let arguments = ["--state=PENDING", &format!("--name={}", job.name)];
    run_command("scancel", &arguments, job.cluster.as_deref())?;
    Ok(())
}

/// The most tasks that an array may have on all of the `clusters`, or 0 if arrays are turned off.
pub(super) fn max_array_size(clusters: Option<&str>) -> usize {
    let Some(clusters) = clusters else {
        return max_array_size_of(None);
    };
    let sizes = clusters.split(',').map(Some).map(max_array_size_of);
    sizes.min().expect("a split has at least one piece")
}

fn max_array_size_of(cluster: Option<&str>) -> usize {
    let Ok(config) = run_command("scontrol", &["show", "config"], cluster) else {
        return DEFAULT_MAX_ARRAY_SIZE;
    };
    parse_max_array_size(&config).unwrap_or(DEFAULT_MAX_ARRAY_SIZE)
}

/// The lower of the two limits on an array in the output of `scontrol show config`, which has them
/// as `MaxArraySize = 4001` and, within a list, `max_array_tasks=300`. `None` if it has neither.
fn parse_max_array_size(config: &str) -> Option<usize> {
    let number_after = |key: &str| {
        let (_, rest) = config.split_once(key)?;
        let value = rest.trim_start_matches([' ', '=']);
        let digits = value.split(|c: char| !c.is_ascii_digit()).next()?;
        digits.parse().ok()
    };
    ["MaxArraySize", "max_array_tasks"]
        .into_iter()
        .filter_map(number_after)
        .min()
}

#[test]
fn slurms_answers_are_read() {
    assert_eq!(
        parse_job_id("Welcome\n42;west\n"),
        Some(("42".to_owned(), Some("west".to_owned())))
    );
    assert_eq!(
        (parse_job_id("42\n"), parse_job_id("error")),
        (Some(("42".to_owned(), None)), None)
    );
    assert_eq!(
        parse_max_array_size(
            "MaxArraySize     = 4001\nSchedulerParameters = a=1,max_array_tasks=300,b"
        ),
        Some(300)
    );
    let jobs = parse_jobs(
        "CLUSTER: east\n\nCLUSTER: west\n7|2|PENDING|a|None\n",
        Some("east,west"),
    );
    assert_eq!(
        (jobs.len(), jobs[0].array_index, jobs[0].cluster.as_deref()),
        (1, Some(2), Some("west"))
    );
}
