//! `submit` and `status` on clusters that behave in ways that the sandbox cannot show. Shell
//! scripts stand in for Slurm's commands.

use std::os::unix::fs::PermissionsExt as _;

use crate::support::fixtures::SMALL_CONFIG;
use crate::support::{CommandOutput, Scratch};

const SUBMIT: &str = "submit c.toml --cluster p.toml --out r --shards 2";

/// A scratch folder with scripts in place of Slurm's commands.
///
/// Each command notes its arguments in `calls`. sbatch queues a job under its name, which squeue
/// then lists in the state that the file `state` holds, and ends as the script `ending` says.
struct FakeSlurm(Scratch);

impl FakeSlurm {
    fn new(profile: &str, ending: &str) -> Self {
        let scratch = Scratch::with_config(SMALL_CONFIG);
        scratch.write("p.toml", profile);
        scratch.write("state", "PENDING");
        scratch.write("queue", "");
        let sbatch = format!(
            "[ \"$1\" = --version ] && exit\nid=$(($(wc -l < queue) + 1))\n\
             queue() {{ echo \"$id ${{2#--job-name=}}\" >> queue; }}\n{ending}"
        );
        let squeue = "while read id name; do for task in 0 1; \
            do echo \"$id|$task|$(cat state)|$name|None\"; done; done < queue";
        for (name, body) in [
            ("sbatch", &sbatch[..]),
            ("squeue", squeue),
            ("scontrol", ""),
            ("scancel", ""),
        ] {
            let path = format!("bin/{name}");
            scratch.write(
                &path,
                format!("#!/bin/sh\necho {name} \"$@\" $SBATCH_ERROR >> calls\n{body}\n"),
            );
            std::fs::set_permissions(scratch.path(&path), std::fs::Permissions::from_mode(0o755))
                .unwrap();
        }
        Self(scratch)
    }

    fn run_with(&self, words: &str, variables: &[(&str, &str)]) -> CommandOutput {
        let path = format!("{}:/usr/bin:/bin", self.0.path("bin").display());
        self.0.write("calls", "");
        self.0
            .command(words, &[])
            .env("PATH", path)
            .envs(variables.iter().copied())
            .output()
            .unwrap()
            .into()
    }

    fn run(&self, words: &str) -> CommandOutput {
        self.run_with(words, &[])
    }

    /// The calls of `program` that the last run made.
    fn calls(&self, program: &str) -> Vec<String> {
        let is_call = |line: &&str| line.starts_with(program) && !line.contains("--version");
        self.0
            .text("calls")
            .lines()
            .filter(is_call)
            .map(str::to_owned)
            .collect()
    }
}

/// An ending for sbatch that queues the job and prints its id.
const ACCEPT_JOB: &str = "queue \"$@\"; echo $id";

#[test]
fn a_task_that_is_completing_is_not_sent_twice() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.run(SUBMIT).ok();
    site.0.write("state", "COMPLETING");
    assert!(!site.run("status r").ok().stdout.contains("failed"));
    site.run(SUBMIT).assert_exit(0, &["nothing is submitted"]);
}

#[test]
fn a_job_whose_sbatch_timed_out_is_found_by_its_name() {
    let site = FakeSlurm::new(
        "",
        "queue \"$@\"; echo 'Socket timed out on send/recv operation' >&2; exit 1",
    );
    site.run(SUBMIT).assert_exit(
        0,
        &["Slurm has the job", "as job 1, and the report as job 2"],
    );
    assert!(site.calls("sbatch")[1].contains("afterany:1 "));
    assert!(!site.run("status r").ok().stdout.contains("refused"));
}

#[test]
fn warnings_are_shown_and_a_cap_on_jobs_is_named() {
    let site = FakeSlurm::new(
        "",
        &format!("{ACCEPT_JOB}; echo 'sbatch: warning: memory was raised' >&2"),
    );
    assert_eq!(
        site.run(SUBMIT)
            .ok()
            .stderr
            .matches("memory was raised")
            .count(),
        1
    );
    let site = FakeSlurm::new(
        "",
        "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1",
    );
    site.run(SUBMIT)
        .assert_exit(3, &["caps the jobs", "fewer --shards"]);
}

#[test]
fn every_way_to_end_gets_its_next_step_and_slurm_is_asked_once() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    for (state, advice) in [
        ("OUT_OF_MEMORY", "raise `memory`"),
        ("TIMEOUT", "raise `time`"),
        ("PREEMPTED", "higher priority"),
    ] {
        site.run(SUBMIT).assert_exit(0, &["2 of 2 shards"]);
        site.0.write("state", state);
        site.run("status r")
            .assert_exit(0, &[&format!("ended as {state}"), advice]);
        assert_eq!(site.calls("squeue").len(), 1);
    }
}

#[test]
fn the_profile_beats_the_sites_variables() {
    let site = FakeSlurm::new("sbatch = ['-p long', '--comment=\"a b\"']", ACCEPT_JOB);
    site.run_with(
        SUBMIT,
        &[("SBATCH_PARTITION", "other"), ("SBATCH_ERROR", "elsewhere")],
    )
    .ok();
    assert!(
        site.calls("sbatch")
            .iter()
            .all(|call| call.contains(" -p long --comment=a b ") && !call.contains("elsewhere"))
    );
}

#[test]
fn the_report_goes_to_the_cluster_that_took_the_array() {
    let site = FakeSlurm::new(
        "sbatch = '--clusters=east,west'",
        "queue \"$@\"; echo \"$id;west\"",
    );
    site.run(SUBMIT).ok();
    assert_eq!(
        site.calls("scontrol"),
        ["east", "west"].map(|name| format!("scontrol --clusters={name} show config"))
    );
    assert!(site.calls("sbatch")[1].contains("afterany:1 --clusters=west "));
    site.run("status r").ok();
    assert!(site.calls("squeue")[0].contains("--clusters=west "));
}

#[test]
fn cells_are_held_to_the_memory_of_the_profile_and_of_the_job() {
    let site = FakeSlurm::new("memory = '300M'", ACCEPT_JOB);
    site.0.write(
        "c.toml",
        "trials = 2\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'probe-all'\nw = 1\nn = 6e6",
    );
    site.run(SUBMIT)
        .assert_exit(2, &["the profile's `memory` is 300 MiB"]);
    let variables = [
        ("SLURM_MEM_PER_NODE", "300"),
        ("MONOPROBE_MEMORY_GIB", "64"),
    ];
    site.run_with("run c.toml", &variables)
        .assert_exit(2, &["the limit here is 300 MiB"]);
}
