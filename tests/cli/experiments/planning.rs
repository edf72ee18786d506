//! Estimates, trials that adapt, and the pace that `status` shows.

use std::process::Stdio;

use crate::support::fixtures::{SLOW_CONFIG, SMALL_CONFIG, STAGED_CONFIG};
use crate::support::waiting::{stored_trials, wait_until};
use crate::support::{CommandOutput, Scratch, number};

#[test]
fn cells_stop_at_the_same_trials_however_they_are_run() {
    let scratch = Scratch::with_config(STAGED_CONFIG);
    scratch
        .run("run c.toml --out clean --threads 1")
        .assert_exit(0, &["holds"]);
    let trials: Vec<f64> = scratch
        .csv("clean/summary.csv")
        .iter()
        .map(|cell| number(cell, "trials"))
        .collect();
    assert!(
        trials.is_sorted() && trials[2] >= 16.0 * trials[0] && trials[2] < 20000.0,
        "{trials:?}"
    );
    assert_eq!(
        stored_trials(&scratch, "clean") as f64,
        trials.iter().sum::<f64>()
    );

    scratch
        .run("run c.toml --out more --set min_trials=20000")
        .ok();
    scratch.run("run c.toml --out more --threads 3").ok();
    scratch.assert_same_tables("more", "clean");

    let mut rounds = 0;
    loop {
        (0..3).for_each(|shard| {
            drop(
                scratch
                    .run(&format!("run c.toml --out shards --shard {shard}/3"))
                    .ok(),
            )
        });
        rounds += 1;
        let report = scratch.run("report shards");
        if report.code == 0 {
            break;
        }
        report.assert_exit(
            3,
            &[
                &format!("stage {} needs", rounds + 1),
                "run every shard again",
            ],
        );
        scratch
            .run("status shards")
            .assert_exit(0, &[&format!("in stage {}", rounds + 1)]);
    }
    assert_eq!(f64::from(50 << (rounds - 1)), trials[2]);
    scratch.assert_same_tables("shards", "clean");
}

#[test]
fn the_stopping_keys_leave_older_helpers_alone_and_are_checked() {
    let sweep = "trials = 4\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nw = 1\n";
    let scratch = Scratch::with_config(&format!(
        "{sweep}let.precision = 3\nlet.min_trials = 2\nn = 'precision * min_trials'"
    ));
    scratch
        .run("run c.toml --out r --set precision=5")
        .assert_exit(0, &["4 trials"]);
    assert_eq!(scratch.csv("r/summary.csv")[0]["n"], "10");
    assert!(scratch.text("r/manifest.json").contains("\"format\": 1"));
    for (keys, part) in [
        ("precision = 0.1", "needs `min_trials`"),
        ("min_trials = 0", "out of range"),
        ("min_trials = 2\nprecision = 5", "out of range"),
        ("min_trials = 2\nlet.min_trials = 1", "rename the helper"),
    ] {
        scratch.write("c.toml", format!("{sweep}n = 5\n{keys}"));
        scratch.run("run c.toml").assert_exit(2, &[part, "c.toml:"]);
    }
}

#[test]
fn an_estimate_subtracts_what_is_stored_and_writes_nothing() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    let estimate = |words: &str| {
        scratch
            .run(&format!("{words} c.toml --out r --estimate --json"))
            .json()
    };
    let before = estimate("run");
    assert_eq!(
        (before["trials"].as_u64(), scratch.list("")),
        (Some(203), vec!["c.toml".to_owned()])
    );
    assert!(
        ["cpu_seconds", "memory_bytes", "disk_bytes"]
            .iter()
            .all(|key| before[key].as_f64().unwrap() > 0.0)
    );

    scratch.run("run c.toml --out r --shard 0/2").ok();
    let left = 203 - stored_trials(&scratch, "r");
    let after = estimate("submit");
    assert_eq!(
        (after["trials"].as_u64(), after["shards"].as_u64()),
        (Some(left), Some(1))
    );
    scratch
        .run("run c.toml --out r --dry-run")
        .assert_exit(0, &[&format!("{left} to run")]);
    // Its advice is a profile as it stands.
    let advice = scratch
        .run("submit c.toml --estimate --threads 4")
        .ok()
        .stdout;
    scratch.write("p.toml", advice.split_once("profile:").unwrap().1);
    scratch
        .command("submit c.toml --cluster p.toml --dry-run", &[])
        .env("PATH", "")
        .output()
        .map(CommandOutput::from)
        .unwrap()
        .assert_exit(0, &["--cpus-per-task=4", "--mem=", "--time="]);
}

#[test]
fn the_costliest_cell_is_named_and_a_long_list_is_shortened() {
    let values = Vec::from_iter(1..=200);
    let sweep = "trials = 20\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'probe-all'\nw = 1\n";
    let scratch = Scratch::with_config(&format!("{sweep}n = {values:?}"));
    let lines = |words| scratch.run(words).ok().stdout.lines().count();
    assert_eq!(
        [
            lines("run c.toml --dry-run"),
            lines("run c.toml --dry-run --all")
        ],
        [24, 203]
    );
    let estimate = scratch
        .run("run c.toml --estimate --json --set n=[10,300000]")
        .json();
    assert!(
        estimate["costliest"][0]["about"]
            .as_str()
            .unwrap()
            .contains("n = 300000")
    );
}

#[test]
fn status_has_a_pace_while_trials_come_in_and_watching_ends_with_them() {
    let scratch = Scratch::with_config(SLOW_CONFIG);
    let mut run = scratch
        .command("run c.toml --out r --set trials=1e6 --threads 1", &[])
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_until(|| {
        scratch
            .list("r/parts")
            .iter()
            .any(|name| name.ends_with(".part"))
    });
    let status = scratch.run("status r --json").json();
    run.kill().and_then(|()| run.wait()).unwrap();
    assert!(
        status["trials_per_second"].as_f64().unwrap() > 0.0
            && status["seconds_left"].as_f64().unwrap() > 0.0
    );

    scratch.run("run c.toml --out r --set trials=2").ok();
    scratch
        .run("status r --watch")
        .assert_exit(0, &["8 done, 0 missing\n"]);
}

#[test]
fn refine_runs_on_chains_that_are_too_long_to_lay_out() {
    let scratch = Scratch::with_config(
        "trials = 5\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'refine'\nbudget = 200\nw = 1\n\
         n = 1e12\n[[claim]]\nalways = 'probes == 200 and error == 0'",
    );
    scratch.run("run c.toml").assert_exit(0, &["holds"]);
}
