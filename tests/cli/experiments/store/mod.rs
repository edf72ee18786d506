//! The store and the shards: whatever happens to a run, it ends in the bytes of a clean one.

mod scale;

use std::fs;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Instant;

use crate::support::fixtures::{SLOW_CONFIG, SMALL_CONFIG};
use crate::support::waiting::{stored_trials, wait_until};
use crate::support::{BINARY, CommandOutput, CsvRow, Scratch, repository_path};

fn start(scratch: &Scratch, words: &str) -> Child {
    scratch
        .command(words, &[])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn five_kills_change_no_byte() {
    assert_kills_change_no_byte(5);
}

#[test]
#[ignore = "is the long version of the test above"]
fn twenty_kills_change_no_byte() {
    assert_kills_change_no_byte(20);
}

fn assert_kills_change_no_byte(kills: u32) {
    let scratch = Scratch::with_config(SLOW_CONFIG);
    let clock = Instant::now();
    scratch
        .run("run c.toml --out clean --set trials=200 --threads 1")
        .ok();
    let step = clock.elapsed();
    let mut rng = monoprobe::Random::new(0);
    let mut killed = 0;
    // Each round asks for more trials, so that kills fall in planning, running, saving and
    // reporting alike.
    for round in 1.. {
        let words = format!(
            "run c.toml --out r --set trials={} --threads 1",
            100 * round
        );
        let mut child = start(&scratch, &words);
        sleep(step.mul_f64(rng.unit() * 0.7));
        child.kill().unwrap();
        killed += u32::from(child.wait().unwrap().code().is_none());
        let output = scratch.run(&words).ok();
        assert!(!output.stderr.contains("corrupt"), "{}", output.stderr);
        if killed == kills {
            scratch
                .run(&format!(
                    "run c.toml --out clean2 --set trials={}",
                    100 * round
                ))
                .ok();
            return scratch.assert_same_tables("r", "clean2");
        }
    }
}

#[test]
fn a_long_run_saves_as_it_goes_and_when_it_is_told_to_stop() {
    for signal in ["-KILL", "-TERM", "-INT"] {
        let scratch = Scratch::with_config(SLOW_CONFIG);
        let child = start(
            &scratch,
            "run c.toml --out r --set trials=1e6 --set n=1e12 --set algorithm=rpe --threads 1",
        );
        wait_until(|| {
            scratch
                .list("r/parts")
                .iter()
                .any(|name| name.ends_with(".part"))
        });
        Command::new("sh")
            .args(["-c", &format!("kill {signal} {}", child.id())])
            .status()
            .unwrap();
        let output = CommandOutput::from(child.wait_with_output().unwrap());
        let saved = stored_trials(&scratch, "r");
        if signal != "-KILL" {
            output.assert_exit(130, &[&format!("after {saved} of 1000000 trials")]);
        }
        assert!(saved > 0);
        if signal == "-KILL" {
            let sets = format!(
                "--set trials={} --set n=1e12 --set algorithm=rpe",
                saved + 10
            );
            scratch
                .run(&format!("run c.toml --out r {sets}"))
                .assert_exit(0, &[&format!("Using {saved} stored trial")]);
            scratch.run(&format!("run c.toml --out clean {sets}")).ok();
            scratch.assert_same_tables("r", "clean");
        }
    }
}

#[test]
fn seven_shards_in_any_order_or_at_once_or_apart_make_one_run() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    scratch.run("run c.toml --out clean").ok();
    for index in [4, 0, 6, 2, 2, 5, 1] {
        scratch
            .run(&format!("run c.toml --out r --shard {index}/7"))
            .assert_exit(0, &["monoprobe report r"]);
    }
    scratch
        .run("report r")
        .assert_exit(3, &["trials are missing", "--partial"]);
    scratch.run("run c.toml --out r --shard 3/7").ok();

    let children: Vec<Child> = (0..7)
        .map(|index| {
            start(
                &scratch,
                &format!("run c.toml --out once --shard {index}/7"),
            )
        })
        .collect();
    children
        .into_iter()
        .for_each(|child| drop(CommandOutput::from(child.wait_with_output().unwrap()).ok()));

    // Two machines whose shares overlap.
    for words in ["a --shard 0/2", "b --shard 1/2", "b --shard 0/3"] {
        scratch.run(&format!("run c.toml --out {words}")).ok();
    }
    fs::rename(scratch.path("b/parts"), scratch.path("a/parts/parts")).unwrap();
    for folder in ["r", "once", "a"] {
        scratch.run(&format!("report {folder}")).ok();
        scratch.assert_same_tables(folder, "clean");
    }
    scratch
        .run("run c.toml --shard 7/7")
        .assert_exit(2, &["count from 0"]);
}

#[test]
fn only_what_is_missing_is_computed_and_nothing_is_destroyed() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    let parts_after = |sets: &str| {
        scratch.run(&format!("run c.toml --out r {sets}")).ok();
        scratch.list("r/parts").len()
    };
    let runs = [
        "",
        "--set w=1",
        "--set seed=9",
        "",
        "--set w=[1,3,5]",
        "--set trials=60",
        "--set trials=2",
        "--set seed=9",
    ];
    assert_eq!(runs.map(parts_after), [1, 1, 2, 2, 3, 4, 4, 4]);
}

#[test]
fn a_damaged_part_is_named_and_recomputed() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    scratch.run("run c.toml --out clean").ok();
    let damages: [fn(&mut Vec<u8>); 4] = [
        |b| b.truncate(b.len() / 2),
        Vec::clear,
        |b| b[700] ^= 1,
        |b| b[15] = 9,
    ];
    for damage in damages {
        scratch.run("run c.toml --out r").ok();
        let name = scratch
            .list("r/parts")
            .into_iter()
            .find(|name| name.ends_with(".part"))
            .unwrap();
        let mut bytes = scratch.bytes(&format!("r/parts/{name}"));
        damage(&mut bytes);
        scratch.write(&format!("r/parts/{name}"), bytes);
        scratch.run("report r").assert_exit(3, &[&name, "corrupt"]);
        scratch.run("run c.toml --out r").assert_exit(0, &[&name]);
        scratch.assert_same_tables("r", "clean");
    }
}

#[test]
fn two_results_for_one_trial_are_an_error() {
    use sha2::Digest as _;
    let scratch = Scratch::with_config(
        "trials = 1\n[[sweep]]\nfamily = 'rpe-tight'\nalgorithm = 'rpe'\nn = 5",
    );
    scratch.run("run c.toml --out r").ok();
    let mut bytes = scratch.bytes(&format!("r/parts/{}", scratch.list("r/parts")[0]));
    // The row ends in its error and its number of extras, and then comes the hash.
    bytes.truncate(bytes.len() - 32);
    *bytes.iter_mut().nth_back(1).unwrap() += 1;
    bytes.extend(sha2::Sha256::digest(&bytes));
    scratch.write("r/parts/other.part", bytes);
    for words in ["report r", "status r", "run c.toml --out r --dry-run"] {
        scratch
            .run(words)
            .assert_exit(3, &["different results", "other.part"]);
    }
}

#[test]
fn a_partial_report_marks_every_output() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    scratch.run("run c.toml --out r --shard 0/2").ok();
    let status = scratch.run("status r --json").json();
    assert_eq!(
        (status["done"].as_u64(), status["missing"].as_u64()),
        (Some(102), Some(101))
    );
    scratch
        .run("report r --partial")
        .assert_exit(0, &["partial results: 102 of 203"]);
    let outputs = [
        "summary.csv",
        "claims.csv",
        "figures/f.csv",
        "figures/f.svg",
        "report.html",
    ];
    let marks = || {
        let texts = outputs.iter().filter(|name| {
            scratch
                .text(&format!("r/{name}"))
                .to_lowercase()
                .contains("partial")
        });
        texts.count()
            + usize::from(
                scratch
                    .parquet("r/trials.parquet")
                    .column("partial")
                    .is_ok(),
            )
    };
    assert_eq!(marks(), 6);
    scratch.run("run c.toml --out r").ok();
    assert_eq!(marks(), 0);
}

#[test]
fn a_foreign_folder_is_left_alone() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    for (name, content) in [
        ("a/summary.csv", "mine"),
        ("b/manifest.json", "{\"name\": \"an app\"}"),
    ] {
        scratch.write(name, content);
        scratch
            .run(&format!("run c.toml --out {}", &name[..1]))
            .assert_exit(2, &["--out"]);
        assert_eq!(
            (scratch.text(name).as_str(), scratch.list(&name[..1]).len()),
            (content, 1)
        );
    }
}

#[test]
fn a_write_that_finds_no_room_is_a_clear_error_and_loses_nothing() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    scratch.run("run c.toml --out r").ok();
    let script =
        format!("trap '' XFSZ; ulimit -f 64; exec '{BINARY}' run c.toml --out r --set trials=4000");
    let output = Command::new("sh")
        .args(["-c", &script])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    CommandOutput::from(output).assert_exit(3, &["cannot write", "free some space"]);
    assert!(
        stored_trials(&scratch, "r") >= 203
            && scratch
                .list("r/parts")
                .iter()
                .all(|name| name.ends_with(".part"))
    );
}

#[test]
fn a_folder_of_format_1_opens_whole_and_a_newer_one_is_refused() {
    let scratch = Scratch::new();
    Command::new("cp")
        .args(["-R", &repository_path("tests/formats/results-1")])
        .arg(scratch.path("r"))
        .status()
        .unwrap();
    let summary = scratch.csv("r/summary.csv");
    let claims = scratch.csv("r/claims.csv");
    scratch.run("report r").ok();
    // Intervals and their wording may be corrected; what was measured stays.
    let is_derived = |column: &str| {
        ["method", "statement", "lo", "hi", "trials_needed"].contains(&column)
            || column.ends_with("_lo")
            || column.ends_with("_hi")
    };
    for (old, name) in [(&summary, "r/summary.csv"), (&claims, "r/claims.csv")] {
        let new = scratch.csv(name);
        assert!(
            old.len() == new.len()
                && old.iter().zip(&new).all(|(old, new)| old
                    .iter()
                    .all(|(key, value)| is_derived(key) || new[key] == *value)),
            "{name}"
        );
    }
    // Its manifest has no caps. A built-in algorithm gets its own, and so needs no approximate
    // interval.
    assert!(!scratch.text("r/manifest.json").contains("caps"));
    assert!(
        scratch
            .csv("r/claims.csv")
            .iter()
            .all(|claim| !claim["method"].starts_with("approximate"))
    );
    for cell in &summary {
        scratch
            .run(&format!("replay r --cell {} --trial 1", cell["cell"]))
            .assert_exit(0, &["agrees"]);
    }
    scratch.write(
        "r/manifest.json",
        scratch
            .text("r/manifest.json")
            .replace("\"format\": 1", "\"format\": 99"),
    );
    scratch.write("c.toml", SMALL_CONFIG);
    for words in ["report r", "status r", "run c.toml --out r"] {
        scratch
            .run(words)
            .assert_exit(2, &["has format 99", "upgrade"]);
    }
}

#[test]
fn a_folder_of_format_3_opens_whole_and_its_plan_needs_that_format() {
    let scratch = Scratch::new();
    let sample = repository_path("tests/formats/results-3");
    let copy = Command::new("cp")
        .args(["-r", &sample])
        .arg(scratch.path("r"))
        .status();
    assert!(copy.unwrap().success());
    let tables = || (scratch.csv("r/summary.csv"), scratch.csv("r/claims.csv"));
    let (summary, claims) = tables();
    scratch.run("report r").ok();
    let column =
        |rows: &[CsvRow], name: &str| Vec::from_iter(rows.iter().map(|row| row[name].clone()));
    assert_eq!(
        column(&tables().0, "probes_mean"),
        column(&summary, "probes_mean")
    );
    assert_eq!(column(&tables().1, "verdict"), column(&claims, "verdict"));
    for cell in &summary {
        let replay = format!("replay r --cell {} --trial 1", cell["cell"]);
        scratch
            .run(&replay)
            .assert_exit(0, &["agrees with the stored row"]);
    }

    // Each of these alone is more than the second release understands.
    scratch.write("p.csv", "x,y,label\n0.1,0.3,-1\n0.6666666666666666,0.2,1\n");
    for (keys, format) in [
        ("", 1),
        ("encoding = 'cp1251'", 3),
        ("classifiers = 'linear'", 3),
        ("let.p = '1 - 1e-20'", 3),
        (
            "[[claim]]\nmean = 'probes'\nequals = 2\nwithin = 0.10000000000000000002",
            3,
        ),
    ] {
        let sweep = "family = 'file'\nalgorithm = 'probe-all'\npath = 'p.csv'";
        scratch.write("c.toml", format!("trials = 1\n[[sweep]]\n{sweep}\n{keys}"));
        scratch.run("run c.toml --out new").ok();
        let manifest: serde_json::Value =
            serde_json::from_str(&scratch.text("new/manifest.json")).unwrap();
        assert_eq!(manifest["format"], format, "{keys}");
    }
}
