//! `algorithm = "command"`, with programs in the shell's language and in Python.

use std::process::{Command, Stdio};

use crate::support::fixtures::PROBING_PROGRAM;
use crate::support::waiting::{assert_all_ended, wait_until};
use crate::support::{CommandOutput, Scratch, number, repository_path};

const SWEEP: &str = "trials = 3\n[[sweep]]\nfamily = 'boxes'\nn = 6\nw = 2\n\
    algorithm = ['command', 'rpe']\ncommand = 'sh a.sh'\n";

fn with_program(more: &str, script: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("config/c.toml", format!("{SWEEP}{more}"));
    scratch.write("config/a.sh", script);
    scratch
}

const RUN: &str = "run config/c.toml --out r --allow-commands --threads 1";

#[test]
fn nothing_runs_without_leave() {
    let scratch = with_program("", PROBING_PROGRAM);
    scratch.write("p.toml", "");
    scratch.run("run config/c.toml --dry-run").ok();
    for words in [
        "run config/c.toml --out r",
        "run config/c.toml --out r --shard 0/2",
        "submit config/c.toml --cluster p.toml --dry-run",
    ] {
        scratch
            .run(words)
            .assert_exit(2, &["`sh a.sh`", "--allow-commands"]);
    }
    assert_eq!(scratch.list("config"), ["a.sh", "c.toml"]);
    scratch.run(RUN).ok();
    scratch.run("report r").ok();
    scratch
        .run(&format!(
            "replay r --trial 0 --cell {}",
            scratch.csv("r/summary.csv")[0]["cell"]
        ))
        .assert_exit(2, &["--allow-commands"]);
    assert_eq!(scratch.text("config/started").lines().count(), 1);
    assert_all_ended(&scratch);
}

#[test]
fn its_own_parameters_are_swept_and_its_extras_become_columns() {
    let more = "name = 'mine'\nparams.alpha = [1, 2.5]\nparams.mode = 'fast'\n\
        params.n = 'alpha * 2 * n'\nparams.word = \"'n'\"\nparams.on = true\n\
        params.day = '2024-01-05'\n[[claim]]\nwhere = \"algorithm == 'mine' and alpha > 2\"\n\
        always = 'rounds == 1 and probes == 2 and params.n == 30'";
    let scratch = with_program(more, PROBING_PROGRAM);
    scratch.run(RUN).assert_exit(0, &["holds"]);
    let cells = scratch.csv("r/summary.csv");
    let row = |i: usize| {
        ["algorithm", "alpha", "mode", "params.n", "rounds_mean"]
            .map(|name| cells[i][name].as_str())
    };
    assert_eq!(
        [row(0), row(1), row(2)],
        [
            ["mine", "1.0", "fast", "12", "1.0"],
            ["mine", "2.5", "fast", "30", "1.0"],
            ["rpe", "", "", "", ""]
        ]
    );
    let lines: Vec<serde_json::Value> = scratch
        .text("config/lines")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let params = serde_json::json!({
        "alpha": 2.5, "mode": "fast", "n": 30, "word": "n", "on": true, "day": "2024-01-05",
    });
    assert!(lines.iter().any(|line| line["params"] == params));
    assert!(
        lines
            .iter()
            .all(|line| line["seed"].as_u64().unwrap() < 1 << 53 && line["chains"][1]["len"] == 3)
    );
    assert_eq!(
        (lines.len(), scratch.text("config/started").lines().count()),
        (6, 1)
    );

    scratch
        .run(&format!("{RUN} --set alpha=[2.5] --set timeout=5"))
        .ok();
    assert_eq!(scratch.text("config/lines").lines().count(), 6);
    scratch
        .run(&format!("{RUN} --set params.rounds=9"))
        .assert_exit(2, &["goes by extras.rounds", "both a key and an extra"]);
}

#[test]
fn reproduce_refuses_an_ambiguous_name_as_report_does() {
    let scratch = Scratch::new();
    scratch.write(
        "a.sh",
        r#"while read -r line; do echo '{"positive":[],"extras":{"noise":1}}'; done"#,
    );
    let words =
        "reproduce rpe-noise --out r --allow-commands --set trials=1 --set algorithm=command --set";
    for output in [
        scratch.run_with(words, &["command=sh a.sh"]),
        scratch.run("report r/rpe-noise"),
    ] {
        output.assert_exit(2, &["goes by extras.noise", "both a key and an extra"]);
    }
}

#[test]
fn an_edit_makes_new_cells_and_the_old_ones_replay_as_they_were() {
    let scratch = with_program(
        "",
        &format!(". \"$(dirname \"$0\")/library.sh\"\n{PROBING_PROGRAM}"),
    );
    scratch.write("config/library.sh", "");
    scratch.run(RUN).ok();
    let before = scratch.csv("r/summary.csv");
    scratch.write("config/a.sh", PROBING_PROGRAM.replace("0,1,0", "0,1,2"));
    scratch
        .run(&format!(
            "replay r --allow-commands --trial 2 --cell {}",
            before[0]["cell"]
        ))
        .assert_exit(0, &["again, so free", "agrees"]);
    scratch.run(RUN).ok();
    let after = scratch.csv("r/summary.csv");
    assert!(
        number(&after[0], "probes_mean") == 3.0
            && after[0]["cell"] != before[0]["cell"]
            && after[1] == before[1]
    );
}

#[test]
fn an_edit_during_a_run_is_never_stored() {
    let scratch = with_program(
        "",
        &PROBING_PROGRAM.replace("echo \"$line\" >> lines", "echo '# edited' >> a.sh"),
    );
    scratch
        .run(RUN)
        .assert_exit(3, &["a.sh was changed during the run"]);
    assert_eq!(scratch.run("status r --json").json()["done"], 3);
}

#[test]
fn a_file_is_frozen_however_it_is_reached() {
    let scratch = with_program("", "");
    scratch.write(
        "elsewhere/b.sh",
        PROBING_PROGRAM.replace("0,1,0", "'$(cat probes.txt)$(cat ../more.txt)'"),
    );
    scratch.write("config/probes.txt", "0,1");
    scratch.write("more.txt", ",2");
    std::os::unix::fs::symlink("../elsewhere", scratch.path("config/lib")).unwrap();
    scratch
        .run_with(RUN, &["--set", "command=sh ../elsewhere/b.sh"])
        .assert_exit(0, &["outside the config's folder"]);
    scratch
        .run_with(RUN, &["--set", "command=sh ../config/lib/b.sh probes.txt"])
        .ok();
    scratch.write("elsewhere/b.sh", "exit 1");
    scratch.write("config/probes.txt", "0");
    scratch
        .run(&format!(
            "replay r --allow-commands --trial 0 --cell {}",
            scratch.csv("r/summary.csv")[0]["cell"]
        ))
        .assert_exit(0, &["probes = 3", "agrees"]);
}

#[test]
fn names_and_values_mean_one_thing_or_are_refused() {
    let only = ["--set", "algorithm=command"];
    with_program("[[claim]]\nmean = 'round'\nat_most = 9", PROBING_PROGRAM)
        .run_with(RUN, &only)
        .assert_exit(2, &["did you mean `rounds`", "trials are saved"]);
    for value in ["'log(n)'", "'nn / 2'", "'ceil(n'", "9007199254740993"] {
        with_program(&format!("params.a = {value}"), PROBING_PROGRAM)
            .run(RUN)
            .assert_exit(2, &["quotes", "c.toml:8"]);
    }
    let mixed = "params.depth = [50, 'auto']\n[[claim]]\nwhere = { depth = [50, 'auto'] }\n\
        always = 'n == 6'";
    let scratch = with_program(mixed, PROBING_PROGRAM);
    scratch.run_with(RUN, &only).ok();
    assert!(
        scratch
            .text("r/report.html")
            .contains("6 trials of 2 cells")
    );
}

#[test]
fn a_run_that_ends_late_leaves_a_newer_plans_tables_alone() {
    let scratch = with_program(
        "",
        &format!("touch waiting; until [ -e go ]; do sleep 0.05; done\n{PROBING_PROGRAM}"),
    );
    let child = scratch
        .command(RUN, &[])
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    wait_until(|| scratch.path("config/waiting").exists());
    scratch.write(
        "other.toml",
        "trials = 1\n[[sweep]]\nfamily = 'rpe-tight'\nalgorithm = 'rpe'\nn = 7",
    );
    scratch.run("run other.toml --out r").ok();
    scratch.write("config/go", "");
    CommandOutput::from(child.wait_with_output().unwrap()).assert_exit(3, &["a different config"]);
    assert_eq!(scratch.csv("r/summary.csv")[0]["n"], "7");
}

#[test]
fn the_summary_says_how_many_values_an_extra_has() {
    let script = r#"value=null
        while read -r line; do
            echo "{\"positive\":[],\"extras\":{\"late\":$value}}"
            value=2
        done"#;
    let scratch = with_program("", script);
    scratch.run(RUN).ok();
    let summary = &scratch.csv("r/summary.csv")[0];
    assert_eq!(
        ["trials", "late_count", "late_mean"].map(|column| number(summary, column)),
        [3.0, 2.0, 2.0]
    );
}

#[test]
fn the_trials_that_survive_prove_no_claim() {
    let claims = "[[claim]]\ntitle = 'Kept'\nalways = 'probes < n'\n[[claim]]\ntitle = 'Mean'\n\
        mean = 'probes'\nat_most = 'n'\n[[claim]]\ntitle = 'Broken'\nalways = 'probes > 0'";
    let scratch = with_program(
        claims,
        r#"read -r line; echo '{"positive":[]}'; read -r line"#,
    );
    scratch
        .run(&format!("{RUN} --set algorithm=command"))
        .assert_exit(3, &["trial 1 of cell"]);
    scratch.run("report r --partial").assert_exit(
        1,
        &[
            "inconclusive Kept",
            "inconclusive Mean",
            "refuted      Broken",
        ],
    );
}

#[test]
fn two_programs_get_a_series_each() {
    let scratch = with_program(
        "[[figure]]\nname = 'f'\nx = 'n'\ny = 'probes'",
        PROBING_PROGRAM,
    );
    scratch
        .run_with(RUN, &["--set", "command=['sh a.sh', 'sh ./a.sh']"])
        .ok();
    let series: Vec<String> = scratch
        .csv("r/figures/f.csv")
        .into_iter()
        .map(|point| point["series"].clone())
        .collect();
    assert_eq!(series[..2], ["command, sh a.sh", "command, sh ./a.sh"]);
}

#[test]
fn a_faulty_program_fails_its_cell_alone_and_leaves_nothing_behind() {
    for (fault, says) in [
        ("exit 7", "exit status: 7"),
        ("kill -9 $$", "signal: 9"),
        ("exec >&-; sleep 600", "timeout of 2 s"),
        ("sleep 600", "timeout of 2 s"),
        ("yes '{\"probe\":[]}'", "timeout of 2 s"),
        ("echo hello; sleep 600", "printed `hello`"),
        ("printf '\\377\\n'", "no message"),
        ("echo '{\"probe\":[6]}'", "0 to 5"),
        ("echo '{\"positive\":[-1]}'", "element -1"),
        ("tr '\\0' 1 < /dev/zero", "limit of 64 MiB"),
    ] {
        let timeout = if says.contains("timeout") {
            "timeout = 2"
        } else {
            ""
        };
        let scratch = with_program(
            timeout,
            &format!(
                "echo $$ > started; sleep 600 & echo $! >> started; read -r line; \
                 echo 'my last words' >&2; {fault}"
            ),
        );
        let output = scratch
            .run(RUN)
            .assert_exit(3, &[says, "| my last words", "trial 0 of cell"]);
        assert_all_ended(&scratch);
        assert_eq!(scratch.run("status r --json").json()["done"], 3);
        if fault == "exit 7" {
            let replay = output
                .stderr
                .lines()
                .find_map(|line| line.strip_prefix("  replay: monoprobe "))
                .unwrap();
            scratch
                .run(replay)
                .assert_exit(3, &[says, "| my last words"]);
        }
    }
    let answer =
        |extras: &str| with_program("", &PROBING_PROGRAM.replace("\"rounds\":1", extras)).run(RUN);
    answer("\"probes\":0").assert_exit(3, &["not the algorithm's to report"]);
    answer("\"a\":\"b\"").assert_exit(3, &["no number"]);
    with_program("", "")
        .run_with(RUN, &["--set", "command=./none"])
        .assert_exit(3, &["cannot start `./none`"]);
    with_program("", "")
        .run_with(RUN, &["--set", "command=sh a.sh > x"])
        .assert_exit(2, &["no shell"]);
}

#[test]
fn a_signal_ends_a_hung_program() {
    let scratch = with_program(
        "",
        "echo $$ > starting; sleep 600 & echo $! >> starting; mv starting started; wait",
    );
    let child = scratch
        .command(RUN, &[])
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    wait_until(|| scratch.path("config/started").exists());
    Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    CommandOutput::from(child.wait_with_output().unwrap()).assert_exit(130, &["interrupted"]);
    assert_all_ended(&scratch);
}

#[test]
#[ignore = "needs Python"]
fn the_python_rpe_has_the_means_of_the_built_in_one() {
    let scratch = Scratch::with_config(
        "trials = 4000\n[[sweep]]\nfamily = ['noisy-chains', 'bernoulli', 'uniform']\n\
         algorithm = ['command', 'rpe']\ncommand = 'python3 rpe.py'\nn = 24\nw = 2\nd = 2\n\
         noise = 0.2\ngamma = 0.5\n\
         [[sweep]]\nfamily = 'formula'\nalgorithm = ['command', 'rpe']\n\
         command = 'python3 rpe.py'\nw = 2\nlocations = 6\nsize = '3^j'\nrate = '0.3 + j / 10'",
    );
    scratch.write(
        "rpe.py",
        std::fs::read(repository_path("examples/rpe.py")).unwrap(),
    );
    scratch.run("run c.toml --out r --allow-commands").ok();
    for pair in scratch.csv("r/summary.csv").chunks(2) {
        assert_eq!(pair[0]["k_star"], pair[1]["k_star"]);
        for name in ["probes", "error"] {
            let [means, sds] = ["mean", "sd"]
                .map(|suffix| [0, 1].map(|i| number(&pair[i], &format!("{name}_{suffix}"))));
            assert!(
                (means[0] - means[1]).abs() <= 4.5 * sds[0].hypot(sds[1]) / 4000f64.sqrt(),
                "{name} on {}: {means:?}",
                pair[0]["family"]
            );
        }
    }
}

#[test]
fn replay_shows_all_that_a_program_prints_to_stderr() {
    let script = r#"while read -r line; do
        seq 3000 >&2; printf 'red \033[31m\n' >&2
        echo '{"positive":[]}'
    done
    printf 'last words' >&2"#;
    let scratch = with_program("", script);
    assert!(!scratch.run(RUN).ok().stderr.contains("last words"));
    let cell = &scratch.csv("r/summary.csv")[0]["cell"];
    let output = scratch.run(&format!(
        "replay r --trial 0 --cell {cell} --allow-commands --json"
    ));
    let counted: String = (1..=3000).map(|i| format!("stderr | {i}\n")).collect();
    assert!(
        output.stderr.starts_with(&format!(
            "{counted}stderr | red  [31m\nstderr | last words\n"
        )),
        "{}",
        output.stderr
    );
    assert_eq!(output.json()["probes"], 0);
}
