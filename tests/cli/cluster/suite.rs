//! `reproduce --cluster`, and `status` on its folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::fake_site::{ACCEPT_JOB, FakeSlurm};
use super::sandbox::{slurm, with_held_jobs};
use crate::support::Scratch;
use crate::support::waiting::wait_until;

/// Two experiments that run in stages, with so few trials that some claims are inconclusive.
const REPRODUCE: &str = "reproduce rpe-tight anomaly-pairs --set trials=40 --set min_trials=10";

/// Every file below `folder` by its path there, but for the parts and Slurm's records.
fn outputs(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_file() {
            files.insert(name, fs::read(entry.path()).unwrap());
        } else if name != *"parts" && name != *"slurm" {
            for (below, bytes) in outputs(&entry.path()) {
                files.insert(name.join(below), bytes);
            }
        }
    }
    files
}

/// Asserts that `r` has the files of a run on one machine, and returns what that run printed.
fn assert_same_as_local_run(scratch: &Scratch) -> String {
    let printed = scratch.run(&format!("{REPRODUCE} --out clean")).ok().stdout;
    let [cluster, local] = ["r", "clean"].map(|name| outputs(&scratch.path(name)));
    assert_eq!(Vec::from_iter(cluster.keys()), Vec::from_iter(local.keys()));
    assert!(local.contains_key(Path::new("index.html")));
    for (path, bytes) in &local {
        assert!(cluster[path] == *bytes, "{} differs", path.display());
    }
    printed.replace("clean/index.html", "r/index.html")
}

#[test]
fn the_suite_is_sent_once_and_its_index_page_waits_for_every_stage() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    let submit = format!("{REPRODUCE} --cluster p.toml --out r");
    site.run(&submit)
        .assert_exit(0, &["rpe-tight: Submitted 1 of 1 shard"]);
    assert!(site.calls("sbatch")[4].contains("afterany:1:2:3:4 "));
    site.run(&submit).ok();
    assert_eq!(site.calls("sbatch"), [""; 0]);
    site.run("status r").assert_exit(
        0,
        &["rpe-tight", "anomaly-pairs", "Index page: Job 5: PENDING"],
    );
    assert_eq!(site.calls("squeue").len(), 1);

    // With no job left, the job of the index page fails for the trials that are missing.
    site.0
        .write("queue", site.0.text("queue").replace("monoprobe", "ended"));
    site.run("next r/slurm/1")
        .assert_exit(3, &["rpe-tight: ", "same `reproduce` command"]);
    site.run(&submit).ok();

    // If an experiment has got a newer job meanwhile, it sends itself again, to start after that.
    let alone = REPRODUCE.replace("reproduce rpe-tight anomaly-pairs", "submit rpe-tight");
    site.run(&format!(
        "{alone} --cluster p.toml --strict --out r/rpe-tight"
    ))
    .assert_exit(0, &["Submitted the report as job 11"]);
    site.run("status r")
        .assert_exit(0, &["Job 6, of 1 task", "Report job 11"]);
    assert!(site.0.text("queue").contains("11 monoprobe-rpe-tight-"));
    site.run("next r/slurm/2")
        .assert_exit(0, &["Submitted job 12"]);
    assert!(site.calls("sbatch")[0].contains(":11:"));
    assert!(!site.0.path("r/index.html").exists());
}

#[test]
fn a_shorter_time_limit_gives_more_tasks_and_an_estimate_is_a_profile() {
    let site = FakeSlurm::new("time = '0:03'", ACCEPT_JOB);
    // No machine runs 10⁹ of these trials in less than a few seconds.
    let many = "reproduce rpe-tight --set trials=1e9 --set min_trials=1e9 --out r";
    let printed = site.run(&format!("{many} --cluster p.toml")).ok().stdout;
    assert!(!printed.contains("of 1 shard"), "{printed}");

    let estimate = site
        .run(&format!("{REPRODUCE} --estimate --out new"))
        .ok()
        .stdout;
    assert!(!site.0.path("new").exists());
    site.0
        .write("p.toml", estimate.split_once("profile:").unwrap().1);
    site.run(&format!(
        "{REPRODUCE} --cluster p.toml --out new --shards 3"
    ))
    .assert_exit(0, &["anomaly-pairs: Submitted 3 of 3 shards"]);
    let script = site.0.text("new/slurm/1/report.sh");
    assert_eq!(script.matches("#SBATCH --time=").count(), 2);
    site.run(&format!("{REPRODUCE} --cluster p.toml --out new/rpe-tight"))
        .assert_exit(2, &["is a results folder"]);
}

#[test]
#[ignore = "needs Slurm"]
fn the_suite_ends_in_the_bytes_of_a_local_run_after_a_cancelled_and_a_requeued_task() {
    let scratch = with_held_jobs("");
    let submit = format!("{REPRODUCE} --cluster p.toml --out r --shards 2");
    scratch.run(&submit).ok();
    let status = || scratch.run("status r --json").json();
    let submission =
        |experiment: usize| status()["experiments"][experiment]["submissions"][0].take();
    let starts = |log: &str| {
        fs::read_to_string(scratch.path(log)).map_or(0, |log| log.matches("ready").count())
    };

    for (experiment, name, command) in [
        (0, "rpe-tight", "scancel"),
        (1, "anomaly-pairs", "scontrol requeue"),
    ] {
        wait_until(|| starts(&format!("r/{name}/slurm/1/task-1.log")) == 1);
        slurm(&format!(
            "{command} {}_1",
            submission(experiment)["job"].as_str().unwrap()
        ));
    }
    wait_until(|| submission(0)["states"]["CANCELLED"] == 1);
    scratch.write("go", "");
    scratch.run("status r --watch").assert_exit(
        0,
        &[
            "rpe-tight: Task 1 ended as CANCELLED",
            "Index page: The report job failed: rpe-tight",
        ],
    );
    assert_eq!(starts("r/anomaly-pairs/slurm/1/task-1.log"), 2);
    assert!(scratch.path("r/anomaly-pairs/report.html").exists());
    assert!(!scratch.path("r/index.html").exists());

    // A finished experiment gets no job, and still gets back what it has lost.
    fs::remove_file(scratch.path("r/anomaly-pairs/summary.csv")).unwrap();
    let sent = [
        "rpe-tight: Submitted 1 of 2 shards",
        "anomaly-pairs: All its trials are stored",
    ];
    let printed = scratch
        .run(&format!("{submit} --wait"))
        .assert_exit(0, &sent)
        .stdout;
    assert!(
        printed.ends_with(&assert_same_as_local_run(&scratch)),
        "{printed}"
    );
    assert_eq!(status()["missing"], 0);
}

#[test]
#[ignore = "needs Slurm"]
fn waiting_sends_the_stages_that_jobs_may_not_and_is_as_strict_as_a_local_run() {
    let scratch = with_held_jobs("");
    scratch.write(
        "p.toml",
        "setup = 'PATH=/nowhere'\n[report]\ncpus = 2\nmemory = '2G'",
    );
    scratch
        .run(&format!(
            "{REPRODUCE} --cluster p.toml --out r --wait --strict"
        ))
        .assert_exit(1, &["inconclusive"]);
    assert_same_as_local_run(&scratch);
}
