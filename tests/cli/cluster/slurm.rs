//! `submit` and `status`, on the real cluster that `scripts/slurm-sandbox` starts with a
//! `MaxArraySize` of 5.

use super::sandbox::{slurm, with_held_jobs};
use crate::support::fixtures::{
    CHAIN_GENERATOR, PROBING_PROGRAM, SLOW_CONFIG, SMALL_CONFIG, STAGED_CONFIG,
};
use crate::support::waiting::{stored_trials, wait_until};
use crate::support::{CommandOutput, Scratch};

fn status(scratch: &Scratch) -> serde_json::Value {
    scratch.run("status r --json").json()
}

fn first_job_id(scratch: &Scratch) -> String {
    status(scratch)["submissions"][0]["job"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn without_slurm_the_message_points_to_shards_and_a_dry_run_prints_the_scripts() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    scratch.write(
        "p.toml",
        "account = 'lab'\nmax_parallel = 3\nsetup = 'module load x'\nsbatch = ['--qos=long']",
    );
    let run = |words| {
        CommandOutput::from(
            scratch
                .command(words, &[])
                .env("PATH", "")
                .output()
                .unwrap(),
        )
    };
    run("submit c.toml --cluster p.toml").assert_exit(2, &["no `sbatch`", "--shard I/N"]);
    let parts = [
        "--array=0-1000%3",
        "#SBATCH --account=lab",
        "#SBATCH --qos=long",
        "module load x\nexec ",
        "afterany",
        "full/rpe-cost",
    ];
    run("submit rpe-cost --full --cluster p.toml --shards 5000 --dry-run").assert_exit(0, &parts);
    assert_eq!(scratch.list(""), ["c.toml", "p.toml"]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_cancelled_task_is_resubmitted_alone_and_the_plan_is_frozen() {
    let config =
        format!("{SMALL_CONFIG}[[sweep]]\nfamily = 'file'\nalgorithm = 'rpe'\npath = 'p.csv'");
    let scratch = with_held_jobs(&config);
    scratch
        .run("generate uniform n=40 d=2 noise=0.1 --out p.csv")
        .ok();
    let points = scratch.bytes("p.csv");
    scratch.run("run c.toml --out clean").ok();
    let submit = "submit c.toml --cluster p.toml --out r --shards 7";
    scratch
        .run(submit)
        .assert_exit(0, &["7 of 7 shards in 5 tasks"]);
    scratch
        .run(submit)
        .assert_exit(0, &["nothing is submitted"]);

    wait_until(|| {
        std::fs::read(scratch.path("r/slurm/1/task-1.log")).is_ok_and(|log| !log.is_empty())
    });
    slurm(&format!("scancel {}_1", first_job_id(&scratch)));
    wait_until(|| status(&scratch)["submissions"][0]["states"]["CANCELLED"] == 1);
    scratch.run("status r").assert_exit(
        0,
        &["Task 1 ended as CANCELLED", "| ready", "1 task failed"],
    );
    scratch
        .run(submit)
        .assert_exit(0, &["2 of 7 shards in 2 tasks"]);
    assert!(!scratch.run("status r").ok().stdout.contains("failed"));

    scratch.write("c.toml", "edited");
    scratch.write("p.csv", "edited");
    scratch.write("go", "");
    wait_until(|| status(&scratch)["submissions"][1]["report_state"] == "COMPLETED");
    scratch.assert_same_tables("r", "clean");

    scratch.write("c.toml", config);
    scratch.write("p.csv", points);
    scratch
        .run(&format!("{submit} --wait"))
        .assert_exit(0, &["nothing is submitted", "holds"]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_requeued_task_goes_on_where_it_was() {
    let scratch = with_held_jobs(SLOW_CONFIG);
    scratch.write("go", "");
    let sets = "--set algorithm=rpe --set n=1e12";
    scratch
        .run(&format!(
            "submit c.toml --cluster p.toml --out r --shards 1 {sets} --set trials=1e6"
        ))
        .ok();
    wait_until(|| stored_trials(&scratch, "r") > 0);
    slurm(&format!("scontrol requeue {}_0", first_job_id(&scratch)));
    wait_until(|| {
        scratch
            .text("r/slurm/1/task-0.log")
            .matches("ready")
            .count()
            == 2
    });
    let log = scratch.text("r/slurm/1/task-0.log");
    let before: u64 = log
        .split_once("interrupted after ")
        .unwrap()
        .1
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    wait_until(|| stored_trials(&scratch, "r") > before);
    slurm(&format!("scancel {}", first_job_id(&scratch)));
    wait_until(|| status(&scratch)["submissions"][0]["report_state"] == "FAILED");
    let log = scratch.text("r/slurm/1/task-0.log");
    assert!(
        log.contains("which are saved")
            && log.contains(&format!("of {} trials", 1_000_000 - before)),
        "{log}"
    );
    for out in ["r", "clean"] {
        scratch
            .run(&format!(
                "run c.toml --out {out} {sets} --set trials={}",
                before + 50
            ))
            .ok();
    }
    scratch.assert_same_tables("r", "clean");
}

#[test]
#[ignore = "needs Slurm"]
fn odd_folder_names_work_and_run_nothing_and_waiting_exits_as_run_would() {
    let scratch = with_held_jobs(&format!("{SMALL_CONFIG}[[claim]]\nalways = 'probes == 0'"));
    scratch.write("go", "");
    scratch.run("run c.toml --out clean").assert_exit(1, &[]);
    let name = "a b 'c' \"d\" 100%j %% $(touch ran) `touch ran`;#";
    let mut command = scratch.command(
        "submit c.toml --cluster p.toml --shards 2 --wait --out",
        &[name],
    );
    command
        .env("SLURM_MEM_PER_CPU", "999999")
        .env("SQUEUE_STATES", "BOOT_FAIL")
        .env("SBATCH_PARTITION", "none");
    CommandOutput::from(command.output().unwrap()).assert_exit(1, &["refuted"]);
    scratch.assert_same_tables(name, "clean");
    assert!(
        scratch
            .text(&format!("{name}/slurm/1/report.log"))
            .contains("refuted")
    );
    assert_eq!(scratch.list(""), [name, "c.toml", "clean", "go", "p.toml"]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_worker_of_another_version_refuses_and_its_log_is_shown() {
    let scratch = with_held_jobs(SMALL_CONFIG);
    scratch.write(
        "p.toml",
        "setup = \"sed -i 's/\\\"version\\\": \\\".*\\\"/\\\"version\\\": \\\"0.0.0\\\"/' \
         r/slurm/1/plan.json\"",
    );
    scratch
        .run("submit c.toml --cluster p.toml --out r --shards 1 --wait")
        .assert_exit(
            3,
            &[
                "| error: this was submitted by monoprobe 0.0.0",
                "203 of 203",
            ],
        );
    scratch.write("p.toml", "partition = 'none'");
    scratch
        .run("submit c.toml --cluster p.toml --out r")
        .assert_exit(3, &["sbatch failed", "partition"]);
    scratch.write("p.toml", "");
    scratch
        .run("submit c.toml --cluster p.toml --out r --wait")
        .assert_exit(0, &["holds"]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_program_is_frozen_with_the_plan() {
    let scratch = with_held_jobs(
        "trials = 6\n[[sweep]]\nfamily = 'boxes'\nn = 6\nw = 2\nalgorithm = 'command'\n\
         command = 'sh a.sh'",
    );
    scratch.write("a.sh", PROBING_PROGRAM);
    scratch.run("run c.toml --out clean --allow-commands").ok();
    scratch
        .run("submit c.toml --cluster p.toml --out r --shards 2 --allow-commands")
        .ok();
    scratch.write("a.sh", "exit 1");
    scratch.write("go", "");
    wait_until(|| status(&scratch)["submissions"][0]["report_state"] == "COMPLETED");
    scratch.assert_same_tables("r", "clean");
}

#[test]
#[ignore = "needs Slurm"]
fn workers_read_a_generators_frozen_output_and_never_run_it() {
    let keys = "family = 'file'\ngenerator = 'sh g.sh {m}'\nlet.m = [2, 5]\n\
        algorithm = ['rpe', 'optimal']";
    let scratch = with_held_jobs(&format!("trials = 6\n[[sweep]]\n{keys}"));
    scratch.write("g.sh", CHAIN_GENERATOR);
    scratch.run("run c.toml --out clean --allow-commands").ok();
    scratch
        .run("submit c.toml --cluster p.toml --out r --shards 2 --allow-commands")
        .ok();
    scratch.write("g.sh", "exit 1");
    scratch.write("go", "");
    wait_until(|| status(&scratch)["submissions"][0]["report_state"] == "COMPLETED");
    scratch.assert_same_tables("r", "clean");
}

#[test]
#[ignore = "needs Slurm"]
fn one_submit_runs_every_stage() {
    let scratch = with_held_jobs(&STAGED_CONFIG.replace("min_trials = 50", "min_trials = 400"));
    // This setup fails in a job that starts in the folder, or with the variables, that it leaves.
    scratch.write(
        "p.toml",
        "setup = ['cd proj', 'test -z \"$SET_UP\"', 'export SET_UP=1']",
    );
    scratch.write("proj/file", "");
    scratch.run("run c.toml --out clean").ok();
    scratch
        .run("submit c.toml --cluster p.toml --out r --shards 2")
        .ok();
    scratch
        .run("status r --watch")
        .assert_exit(0, &[" 0 missing\n"]);
    scratch.assert_same_tables("r", "clean");
    assert!(
        scratch
            .text("r/slurm/1/report.log")
            .contains("Stage 2: Submitted")
    );
}

#[test]
#[ignore = "needs Slurm"]
fn a_time_above_the_partitions_limit_is_named_and_a_corrected_profile_replaces_the_tasks() {
    let scratch = with_held_jobs(SMALL_CONFIG);
    let submit = "submit c.toml --cluster p.toml --out r --shards 2 --wait";
    scratch.write("p.toml", "partition = 'short'\ntime = 60");
    // Slurm first gives the reason as PartitionConfig, and later as PartitionTimeLimit.
    scratch.run(submit).assert_exit(
        3,
        &[
            "cannot start (Partition",
            "`time`",
            "above the partition's limit",
        ],
    );
    scratch
        .run("status r")
        .assert_exit(0, &["above the partition's limit"]);
    scratch.write("p.toml", "partition = 'short'\ntime = 4");
    scratch
        .run(submit)
        .assert_exit(0, &["the profile has changed", "2 of 2 shards", "holds"]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_task_that_is_requeued_and_held_ends_the_wait_and_is_replaced() {
    let scratch = with_held_jobs(SMALL_CONFIG);
    let submit = "submit c.toml --cluster p.toml --out r --shards 2";
    scratch.run(submit).ok();
    wait_until(|| status(&scratch)["submissions"][0]["states"]["RUNNING"] == 2);
    let array = first_job_id(&scratch);
    slurm(&format!("scontrol requeuehold State=SpecialExit {array}_0"));
    slurm(&format!("scontrol requeuehold {array}_1"));
    let obstacles = || status(&scratch)["obstacles"].to_string();
    wait_until(|| obstacles().matches("cannot start").count() == 2);
    scratch
        .run("status r --watch")
        .assert_exit(0, &["(SPECIAL_EXIT)", "scontrol release"]);

    scratch.write("go", "");
    scratch
        .run(&format!("{submit} --wait"))
        .assert_exit(0, &["cancelled and replaced", "2 of 2 shards", "holds"]);
}
