//! Limits are met at once and in little memory, and the command behaves well in a shell.

use std::process::{Command, Stdio};

use crate::support::{BINARY, CommandOutput, Scratch};

/// Runs with 1 GiB of address space, and 20 seconds of processor time.
fn run_with_limits(scratch: &Scratch, words: &str) -> CommandOutput {
    let script = format!("ulimit -v 1048576; ulimit -t 20; exec '{BINARY}' {words}");
    Command::new("sh")
        .args(["-c", &script])
        .current_dir(scratch.path(""))
        .output()
        .unwrap()
        .into()
}

#[test]
#[cfg(target_os = "linux")]
fn ten_billion_trials_are_planned_in_little_memory() {
    let sweep = "family = 'boxes'\nalgorithm = 'rpe'\nw = 1\nn = 4";
    let scratch = Scratch::with_config(&format!("trials = 1e10\n[[sweep]]\n{sweep}"));
    for (flag, disk) in [("--dry-run", "Disk: about"), ("--estimate", "Disk ")] {
        run_with_limits(&scratch, &format!("run c.toml {flag} --threads 1"))
            .assert_exit(0, &["10000000000 trials", disk, " GB"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn what_is_too_large_is_refused_with_its_limit() {
    let sweep = "trials = 1\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nw = 1\n";
    let axes: String = (0..6)
        .map(|i| format!("let.a{i} = {:?}\n", (0..100).collect::<Vec<_>>()))
        .collect();
    let nested =
        |open: &str, close: &str| format!("{}1{}", open.repeat(100_000), close.repeat(100_000));
    for (config, limit) in [
        (format!("{sweep}n = 1\n{axes}"), "limit of 200000"),
        (
            format!("{sweep}n = '{}'", nested("(", ")")),
            "limit of 1000",
        ),
        (
            format!("{sweep}n = '{}1{}'", "(".repeat(100), ")".repeat(100)),
            "limit of 64",
        ),
        (format!("{sweep}n = {}", nested("[", "]")), "recurs"),
        (
            format!("{sweep}n = [1, 2]\ntrials = 1e11"),
            "limit of 100000000000",
        ),
        (
            format!("{sweep}n = 1e12").replace("rpe", "probe-all"),
            "GiB",
        ),
        (
            format!("{sweep}n = 1\n#{}", "x".repeat(1 << 20)),
            "limit of 1 MiB",
        ),
    ] {
        let scratch = Scratch::with_config(&config);
        assert!(
            run_with_limits(&scratch, "run c.toml")
                .assert_exit(2, &[limit])
                .stderr
                .len()
                < 1000
        );
    }
    let scratch = Scratch::new();
    scratch.write("wide.csv", format!("{}1\n", "0,".repeat(20_001)).repeat(2));
    std::fs::File::create(scratch.path("huge.csv"))
        .unwrap()
        .set_len(3 << 30)
        .unwrap();
    std::fs::File::create(scratch.path("large.csv"))
        .unwrap()
        .set_len(3 << 29)
        .unwrap();
    scratch.write("long.csv", "1,1\n".repeat(8_000_000));
    let attributes: String = (0..10_000)
        .map(|i| format!("@attribute a{i} numeric\n"))
        .collect();
    scratch.write(
        "sparse.arff",
        format!("{attributes}@data\n{}", "{}\n".repeat(20_000)),
    );
    for (words, limit) in [
        ("generate boxes n=1e12 w=1", "limit of 50000000"),
        ("generate uniform n=1e9 d=100 noise=0", "GiB"),
        ("lower-bound anomaly-pairs n=1e6", "limit is 1024"),
        ("lower-bound anomaly-pairs n=60", "limit is"),
        (
            "lower-bound formula locations=5 size=40 rate=0.3",
            "size = 4 with locations = 5",
        ),
        (
            "lower-bound formula locations=2 size=40 draw.i=1e9 rate=i/1e9",
            "draw from fewer values",
        ),
        ("generate formula w=1000 locations=1e8 rate=0.5", "GiB"),
        ("solve wide.csv", "limit of 20000"),
        ("solve huge.csv", "limit of 2048 MiB"),
        ("solve large.csv", "needs about 3.0 GiB"),
        ("solve - < /dev/zero", "of memory"),
        ("solve long.csv", "about 8000000 rows"),
        ("solve sparse.arff", "about 20000 rows"),
    ] {
        run_with_limits(&scratch, words).assert_exit(2, &[limit]);
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let scratch = Scratch::new();
    for words in [
        "generate boxes n=1e6 w=1",
        "list",
        "list --json",
        "completions zsh",
        "--help",
        "reproduce --print-config",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = CommandOutput::from(
            scratch
                .command(words, &[])
                .stdout(writer)
                .stderr(Stdio::piped())
                .output()
                .unwrap(),
        )
        .ok();
        assert_eq!(output.stderr, "", "{words}");
    }
}

#[test]
fn every_command_has_an_example_and_completes() {
    let scratch = Scratch::new();
    let help = scratch.run("--help").ok().stdout;
    let script = scratch.run("completions bash").ok().stdout;
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .split("\n\n")
        .next()
        .unwrap()
        .lines();
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert_eq!(commands.len(), 15);
    for command in commands {
        scratch
            .run(&format!("{command} --help"))
            .assert_exit(0, &["Example", &format!("monoprobe {command} ")]);
        assert!(script.contains(command));
    }
}
