//! What report jobs do, and what submitting again does while jobs are queued, with a fake Slurm.

use std::fs;
use std::process::Command;

use super::fake_site::{ACCEPT_JOB, FakeSlurm, SUBMIT};
use crate::support::CommandOutput;
use crate::support::waiting::wait_until;

/// One cell that runs the stages of 4, 4, 8, 16 and 32 trials, since it never gets its precision.
const FIVE_STAGES: &str = "trials = 64\nmin_trials = 4\nprecision = 0.001\n[[sweep]]\n\
    family = 'boxes'\nalgorithm = 'rpe'\nw = 1\nn = 1000\n";

fn staged_site() -> FakeSlurm {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.0.write("c.toml", FIVE_STAGES);
    site
}

/// Runs the jobs of the submissions of `r` from number `first` on, and returns what each report job
/// has printed.
fn run_jobs_from(site: &FakeSlurm, first: usize) -> Vec<String> {
    let folders = (first..).map(|number| format!("r/slurm/{number}"));
    let mut logs = Vec::new();
    for folder in folders.take_while(|folder| site.0.path(folder).exists()) {
        site.run_tasks(&folder);
        logs.push(site.run(&format!("next {folder}")).ok().stdout);
    }
    logs
}

fn assert_same_as_local_run(site: &FakeSlurm) {
    site.run("run c.toml --out clean").ok();
    site.0.assert_same_tables("r", "clean");
    for name in ["report.html", ".report.json"] {
        let [cluster, local] =
            ["r", "clean"].map(|folder| site.0.text(&format!("{folder}/{name}")));
        assert_eq!(cluster, local);
    }
}

#[test]
fn later_stages_use_as_many_shards_as_were_asked_for() {
    let site = staged_site();
    site.run("submit c.toml --cluster p.toml --out r --shards 16")
        .assert_exit(0, &["4 of 4 shards"]);
    site.set_state("CANCELLED", "None");
    // The number is also kept for a later `submit` that names none.
    site.run("submit c.toml --cluster p.toml --out r").ok();
    let logs = run_jobs_from(&site, 2);
    for (log, shards) in logs.iter().zip([4, 8, 16, 16]) {
        assert!(
            log.contains(&format!("{shards} of {shards} shards")),
            "{log}"
        );
    }
    assert_eq!(logs.len(), 5);
    assert_same_as_local_run(&site);
}

#[test]
fn a_plan_that_is_changed_while_it_is_queued_gets_a_report_job_of_its_own() {
    let site = staged_site();
    site.run(SUBMIT).ok();
    site.0
        .write("c.toml", format!("title = 'New'\n{FIVE_STAGES}"));
    site.run(SUBMIT)
        .assert_exit(0, &["Submitted the report as job 3"]);
    site.run(SUBMIT).assert_exit(0, &["nothing is submitted"]);
    site.run("next r/slurm/1")
        .assert_exit(0, &["Job 3 was submitted later"]);
    site.run_tasks("r/slurm/1");
    run_jobs_from(&site, 2);
    assert_same_as_local_run(&site);
}

#[test]
fn other_options_for_the_report_replace_no_task() {
    let site = FakeSlurm::new("time = 5", ACCEPT_JOB);
    site.run(SUBMIT).ok();
    site.run(&format!("{SUBMIT} --strict"))
        .assert_exit(0, &["Submitted the report as job 3"]);
    site.0
        .write("p.toml", "time = 5\n[report]\ntime = 50\npartition = 'big'");
    site.run(SUBMIT)
        .assert_exit(0, &["Submitted the report as job 4"]);
    assert!(
        site.calls("scancel")
            .iter()
            .all(|call| call.ends_with("-report"))
    );
    let script = site.0.text("r/slurm/3/report.sh");
    assert!(script.contains("--time=5\n#SBATCH --partition=big\n#SBATCH --time=50\n"));
}

#[test]
fn every_stage_is_submitted_from_the_folder_of_the_first() {
    let site = staged_site();
    site.run(SUBMIT).ok();
    site.run_tasks("r/slurm/1");
    site.0.write("proj/file", "");
    let mut job = site.command("next");
    job.arg(site.0.path("r/slurm/1"))
        .current_dir(site.0.path("proj"));
    CommandOutput::from(job.output().unwrap()).assert_exit(0, &["Stage 2"]);
    let start = format!("in {}", site.0.path("").canonicalize().unwrap().display());
    let calls = site.0.text("calls");
    let lines: Vec<&str> = calls.lines().collect();
    let sbatch_calls = lines.chunks(2).filter(|call| call[0].starts_with("sbatch"));
    assert_eq!(
        Vec::from_iter(sbatch_calls.map(|call| call[1])),
        [&start; 2]
    );
}

#[test]
fn the_report_is_always_a_job_and_waiting_prints_what_it_found() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.run(SUBMIT).ok();
    site.run_tasks("r/slurm/1");
    site.set_state("OUT_OF_MEMORY", "None");
    let advice = "raise `memory` under [report]";
    site.run("status r").assert_exit(0, &[" 0 missing", advice]);
    site.run(&format!("{SUBMIT} --wait"))
        .assert_exit(3, &["Submitted the report as job 3", advice]);
    assert!(!site.0.path("r/summary.csv").exists());

    site.set_state("RUNNING", "None");
    site.0.write("queue", "");
    let waiting = site.start(&format!("{SUBMIT} --wait"), "stderr");
    wait_until(|| site.0.text("queue").contains("report"));
    let log = site.run("next r/slurm/3").ok().stdout;
    site.set_state("COMPLETED", "None");
    CommandOutput::from(waiting.wait_with_output().unwrap()).assert_exit(0, &[&log, "holds"]);
}

#[test]
fn a_stage_that_a_job_may_not_submit_is_sent_by_the_next_submit() {
    let site = staged_site();
    site.run(SUBMIT).ok();
    site.run_tasks("r/slurm/1");
    site.run_with("next r/slurm/1", &[("PATH", "")])
        .assert_exit(2, &["if jobs may not submit jobs"]);
    site.run("status r")
        .assert_exit(0, &["in stage 2", "submit again"]);
    site.run(SUBMIT).assert_exit(0, &["2 of 2 shards"]);
    run_jobs_from(&site, 2);
    assert_same_as_local_run(&site);
}

#[test]
fn a_part_whose_damage_only_the_report_job_sees_is_computed_again() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.run(SUBMIT).ok();
    site.run_tasks("r/slurm/1");
    site.run(SUBMIT).assert_exit(0, &["Submitted the report"]);
    let part = format!("r/parts/{}", site.0.list("r/parts")[0]);
    let mut bytes = site.0.bytes(&part);
    *bytes.last_mut().unwrap() ^= 1;
    site.0.write(&part, bytes);
    assert!(run_jobs_from(&site, 2)[0].contains("1 of 2 shards"));
    assert_same_as_local_run(&site);
}

#[test]
fn two_submits_at_the_same_moment_send_everything_once() {
    let ending = format!("touch started; until [ -e go ]; do sleep 0.05; done; {ACCEPT_JOB}");
    let site = FakeSlurm::new("", &ending);
    let first = site.start(SUBMIT, "first");
    wait_until(|| site.0.path("started").exists());
    let second = site.start(SUBMIT, "second");
    wait_until(|| {
        site.0
            .text("second")
            .contains("Waiting for another process")
    });
    site.0.write("go", "");
    for (submit, part) in [(first, "2 of 2 shards"), (second, "nothing is submitted")] {
        CommandOutput::from(submit.wait_with_output().unwrap()).assert_exit(0, &[part]);
    }
    assert_eq!(site.0.text("queue").lines().count(), 2);
}

#[test]
fn a_copy_says_that_the_queued_jobs_fill_the_original_and_leaves_them_alone() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.run(SUBMIT).ok();
    let mut copy = Command::new("cp");
    copy.args(["-r", "r", "copy"]).current_dir(site.0.path(""));
    assert!(copy.status().unwrap().success());
    let notice = "from which this folder was copied";
    let status = site.run("status copy --watch").assert_exit(0, &[notice]);
    assert!(!status.stdout.contains("failed"));
    site.0.write("p.toml", "time = 5");
    site.run("submit c.toml --cluster p.toml --out copy")
        .assert_exit(0, &["2 of 2 shards", notice]);
    assert_eq!(site.calls("scancel"), [""; 0]);

    // Another path to the same folder is no copy.
    std::os::unix::fs::symlink("r", site.0.path("link")).unwrap();
    assert!(!site.run("status link").ok().stdout.contains(notice));
}

#[test]
fn the_submissions_of_both_earlier_releases_are_understood() {
    let common = r#""name":"old","shards":2,"tasks":[[0],[1]],"is_array":true,"job":"1",
        "report_job":"2","cluster":null"#;
    let second_release = r#","stage":[{"start":0,"end":4}],"settings":{"profile":{"options":[],
        "max_parallel":null,"setup":[]},"threads":null,"allow_commands":false,"strict":false}"#;
    for (format, more, command) in [(1, "", "report r"), (2, second_release, "next r/slurm/1")] {
        let site = staged_site();
        if format == 1 {
            site.0.write(
                "c.toml",
                FIVE_STAGES.replace("min_trials = 4\nprecision = 0.001\n", ""),
            );
        }
        site.run(SUBMIT).ok();
        let record = format!(r#"{{"format":{format},{common}{more}}}"#);
        site.0.write("r/slurm/1/submission.json", record);
        let absolute = command.replace(" r", &format!(" {}", site.0.path("r").display()));
        site.0.write(
            "r/slurm/1/report.sh",
            format!("#!/bin/bash\nexec monoprobe {absolute}\n"),
        );
        site.0.write("queue", "1 old\n2 old-report\n");

        site.set_state("RUNNING", "None");
        site.run("status r")
            .assert_exit(0, &["2 RUNNING. Report job 2: RUNNING.\n"]);
        let dry_run = site.run(&format!("{SUBMIT} --dry-run"));
        dry_run.assert_exit(0, &["0 of 2 shards"]);
        fs::rename(site.0.path("r"), site.0.path("moved")).unwrap();
        site.run("status moved")
            .assert_exit(0, &["copied or moved"]);
        fs::rename(site.0.path("moved"), site.0.path("r")).unwrap();

        site.run_tasks("r/slurm/1");
        site.run(command).ok();
        run_jobs_from(&site, 2);
        assert_same_as_local_run(&site);
    }
}

#[test]
fn the_estimate_counts_the_extras_of_a_program() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    let sweep = "family = 'boxes'\nn = 6\nw = 2\nalgorithm = 'command'\ncommand = 'sh a.sh'";
    site.0
        .write("c.toml", format!("trials = 1e7\n[[sweep]]\n{sweep}"));
    let [few, many] = [1, 50].map(|count| {
        let extras = Vec::from_iter((0..count).map(|i| format!("\"e{i}\":{i}.5"))).join(",");
        let answer = format!(r#"{{"positive":[3],"extras":{{{extras}}}}}"#);
        site.0.write(
            "a.sh",
            format!("while read -r line; do echo '{answer}'; done"),
        );
        site.run("submit c.toml --estimate --json --allow-commands")
            .json()
    });
    let number = |value: &serde_json::Value| -> f64 {
        value.to_string().trim_matches(['"', 'M']).parse().unwrap()
    };
    for key in ["/memory_bytes", "/report/memory"] {
        let [few, many] = [&few, &many].map(|estimate| number(estimate.pointer(key).unwrap()));
        assert!(many > few, "{key}: {many} against {few}");
    }
    // They still count for the report once every trial is stored.
    let config = "c.toml --set trials=2 --allow-commands";
    let estimate = || {
        site.run(&format!("submit {config} --estimate --json"))
            .json()
    };
    let before = estimate();
    site.run(&format!("run {config}")).ok();
    assert_eq!(estimate()["report"], before["report"]);

    // Each extra takes 8 bytes in each row.
    assert!(number(&many["disk_bytes"]) - number(&few["disk_bytes"]) >= 49.0 * 8.0 * 1e7);
}

#[test]
fn only_the_report_job_proves_lower_bounds_and_its_stages_are_those_of_a_local_run() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    let config = "trials = 400\nmin_trials = 25\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\n\
        w = 3\nn = 3e6\nbound.ratio = 1\nbound.success = '2/3'\n\
        [[claim]]\nmean = 'probes'\nat_least = 'lower_bound'\n";
    site.0.write("c.toml", config);
    site.run(SUBMIT).ok();
    site.run_tasks("r/slurm/1");
    site.run("status r").ok();
    assert!(!site.0.path("r/bounds.json").exists());
    assert!(run_jobs_from(&site, 1).last().unwrap().contains("holds"));
    assert_same_as_local_run(&site);
}
