//! Families that users make without Rust: formulas, `{key}` in paths, generators and priors.

use serde_json::json;

use crate::support::fixtures::{CHAIN_GENERATOR, PROBING_PROGRAM};
use crate::support::{Scratch, number};

fn with_generator(keys: &str, script: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "config/c.toml",
        format!("trials = 40\n[[sweep]]\nfamily = 'file'\n{keys}"),
    );
    scratch.write("config/g.sh", script);
    scratch
}

const RUN: &str = "run config/c.toml --allow-commands --out r";

fn column(scratch: &Scratch, name: &str) -> Vec<String> {
    scratch
        .csv("r/summary.csv")
        .iter()
        .map(|cell| cell[name].clone())
        .collect()
}

#[test]
fn a_generator_runs_once_for_each_command_line_and_its_output_is_frozen() {
    let keys = "generator = 'sh g.sh {m}'\nlet.m = [3, 7]\nalgorithm = ['optimal', 'bisect']";
    let scratch = with_generator(keys, CHAIN_GENERATOR);
    for words in ["run config/c.toml --out r", "run config/c.toml --dry-run"] {
        scratch
            .run(words)
            .assert_exit(2, &["`sh g.sh 3`", "--allow-commands"]);
    }
    assert_eq!(scratch.list("config"), ["c.toml", "g.sh"]);
    scratch.run(RUN).ok();
    assert_eq!(scratch.text("config/runs"), "3\n7\n");
    assert_eq!(
        column(&scratch, "probes_mean"),
        ["2.0", "3.0", "2.0", "3.0"]
    );
    assert_eq!(column(&scratch, "least_cost_mean"), ["", "", "2.0", "3.0"]);

    for shard in 0..2 {
        scratch
            .run(&format!(
                "run config/c.toml --allow-commands --out s --shard {shard}/2"
            ))
            .ok();
    }
    scratch.run("report s").ok();
    scratch.assert_same_tables("r", "s");

    scratch.write("config/g.sh", "exit 1");
    let cell = &column(&scratch, "cell")[3];
    scratch
        .run(&format!("replay r --cell {cell} --trial 5"))
        .assert_exit(0, &["agrees with the stored row"]);
    scratch.write("config/g.sh", CHAIN_GENERATOR.replace("x > i", "x < i"));
    scratch.run(RUN).ok();
    assert!(!column(&scratch, "cell").contains(cell));
}

#[test]
fn a_value_stays_one_word_and_reaches_no_shell() {
    let keys = r#"generator = "sh g.sh --name={name} {{name}}"
        name = ["a b", "'$(touch x); \"'"]
        algorithm = "rpe""#;
    let scratch = with_generator(
        keys,
        "printf '%s|' \"$@\" >> words; printf 'x,label\\n%s,1\\n' ${#1}",
    );
    scratch.run(RUN).ok();
    assert_eq!(
        scratch.text("config/words"),
        "--name=a b|{name}|--name=$(touch x); \"|{name}|"
    );
    assert_eq!(scratch.list("config"), ["c.toml", "g.sh", "words"]);
}

#[test]
fn a_generator_that_fails_hangs_or_floods_is_ended_and_told_of() {
    for (script, code, parts) in [
        (
            "echo x,label; echo 1,1; echo broken >&2; exit 4",
            3,
            ["exit status: 4", "broken"],
        ),
        (
            "sleep 100 & echo $! > started; wait",
            3,
            ["did not end within the timeout of 2 s", "`sh g.sh`"],
        ),
        (
            "exec >&-; echo $$ > started; exec sleep 100",
            3,
            ["did not end within the timeout", "raise `timeout`"],
        ),
        ("yes 1,2,3,4,5,6,7,8,9", 3, ["limit of 256 MiB", "`path`"]),
        ("true", 2, ["the output of `sh g.sh`", "has no rows"]),
        (
            "echo x,label; echo 1,1; echo one,0",
            2,
            ["the output of `sh g.sh`", "`one`"],
        ),
    ] {
        let timeout = if script.contains("sleep") { 2 } else { 60 };
        let scratch = with_generator(
            &format!("generator = 'sh g.sh'\nalgorithm = 'rpe'\ntimeout = {timeout}"),
            script,
        );
        scratch.run(RUN).assert_exit(code, &parts);
        if script.contains("started") {
            crate::support::waiting::assert_all_ended(&scratch);
        }
    }
}

#[test]
fn a_key_in_a_path_is_filled_in_unless_a_file_has_that_name() {
    let scratch = with_generator(
        "path = 'p-{set}.csv'\nlet.set = ['one', 'two']\nalgorithm = 'rpe'",
        "",
    );
    scratch.write("config/p-one.csv", "x,label\n1,1");
    scratch.write("config/p-two.csv", "x,label\n1,1\n2,0");
    scratch.run("run config/c.toml --out r").ok();
    assert_eq!(
        [column(&scratch, "set"), column(&scratch, "path")],
        [["one", "two"], ["p-one.csv", "p-two.csv"]]
    );
    scratch
        .run("run config/c.toml --dry-run --set path=p-{sett}.csv")
        .assert_exit(2, &["did you mean {set}?"]);

    scratch.write("config/p-{set}.csv", "x,label\n1,1\n2,0\n3,1");
    scratch.run("run config/c.toml --out r --set set=1").ok();
    assert_eq!(column(&scratch, "path"), ["p-{set}.csv"]);
}

#[test]
fn names_that_later_keys_have_taken_still_work_in_older_configs() {
    let keys = "path = 'p.csv'\nalgorithm = 'rpe'\nlet.generator = 1\nlet.timeout = 2\n\
        let.least_cost = 3\nlet.mod = 4";
    let scratch = with_generator(keys, "");
    scratch.write("config/p.csv", "x,label\n1,1");
    scratch.run("run config/c.toml --out r").ok();
    assert_eq!(
        ["generator", "timeout", "least_cost"].map(|name| column(&scratch, name)),
        [["1"], ["2"], ["3"]]
    );
}

#[test]
fn a_prior_weighs_the_search_and_the_trials_as_repeated_columns_do() {
    let scratch = Scratch::with_config(
        "trials = 20000\n[[sweep]]\nfamily = 'file'\nalgorithm = 'bisect'\npath = 'f.csv'",
    );
    scratch.write(
        "f.csv",
        "id,x,label_a,label_b,label_c,label_d\nweight,,1/4,0.25,0.5,0\n\
            p,1,1,-1,-1,1\nq,2,1,1,-1,-1\n",
    );
    let optimum = scratch.run("lower-bound f.csv --json").json();
    assert_eq!(optimum["cost_exact"], "3/2");
    assert_eq!(
        optimum["frontier"][0],
        json!({"errs": 0, "family_cost": 1.5})
    );
    scratch.run("run c.toml --out r").ok();
    let cell = &scratch.csv("r/summary.csv")[0];
    assert!(
        (number(cell, "probes_mean") - 1.5).abs() < 4.5 * 0.5 / 20_000f64.sqrt()
            && number(cell, "error_max") == 0.0
    );

    // 3000 columns, but three inputs.
    let row = |x: usize| {
        (0..3000).fold(x.to_string(), |row, i| {
            format!("{row},{}", u8::from(x > i % 3))
        })
    };
    scratch.write(
        "g.csv",
        format!("x{}\n{}\n{}", ",label".repeat(3000), row(1), row(2)),
    );
    let optimum = scratch.run("lower-bound g.csv --json").json();
    assert_eq!(
        (&optimum["inputs"], &optimum["cost_exact"]),
        (&json!(3000), &json!("5/3"))
    );
}

#[test]
fn a_formula_is_generated_searched_replayed_and_sent_to_a_program() {
    let scratch = Scratch::new();
    let keys = "formula w=2 locations=3 size=6 draw.i=4 rate=0.25+0.5*(j>=i)";
    scratch
        .run(&format!("generate {keys} --out p.csv --plot p.svg"))
        .ok();
    let solved = scratch.run("solve p.csv --json").json();
    assert_eq!((&solved["n"], &solved["w"]), (&json!(36), &json!(2)));

    let search = format!("lower-bound {keys} --expected-ratio 1.05");
    let optimum = scratch.run(&format!("{search} --json")).json();
    assert!(
        ["inputs", "cost_exact", "deterministic", "frontier"]
            .iter()
            .all(|key| optimum[key].is_null())
    );
    scratch
        .run(&search)
        .assert_exit(0, &["2 independent chains", "--trees prints them"]);
    scratch
        .run(&format!("{search} --trees"))
        .assert_exit(0, &["0− 0+ | 0− 0+ | 0− 0+  →  probe location 1"]);
    scratch
        .run(&format!("lower-bound {keys} --success 0.9"))
        .assert_exit(2, &["too large", "--expected-ratio"]);

    let settings = "family = 'formula'\nlocations = 3\nsize = 1e9\nrate = 'j / 2'\neps = 0.5\n\
        command = 'sh a.sh'";
    scratch.write(
        "c.toml",
        format!("trials = 2\n[[sweep]]\nalgorithm = ['certify', 'command']\n{settings}"),
    );
    scratch.write("a.sh", PROBING_PROGRAM);
    scratch.run("run c.toml --out r --allow-commands").ok();
    assert!(
        scratch
            .text("lines")
            .contains(r#"{"len":3000000000,"tied":false,"size":1000000000}"#)
    );
    let replay = format!("replay r --cell {} --trial 1", column(&scratch, "cell")[0]);
    scratch.run(&replay).assert_exit(
        0,
        &[
            "a sample of location 1 of chain 0",
            "agrees with the stored row",
        ],
    );
}

#[test]
fn bernoulli_has_its_true_optimum_at_a_small_n_and_its_limit_at_a_large_one() {
    let scratch = Scratch::new();
    let small = scratch
        .run("lower-bound bernoulli eps=0.01 n=20 w=1 --json")
        .json();
    let written = "lower-bound formula locations=1 size=20 draw.b=2 rate=0.455+0.09*b \
        --expected-ratio 1.01 --json";
    let cost = |optimum: &serde_json::Value| optimum["cost"].as_f64().unwrap();
    assert!(
        (cost(&small) - cost(&scratch.run(written).json())).abs() < 1e-9 && cost(&small) < 20.0
    );
    assert_eq!(small["is_limit"], false);
    let large = scratch
        .run("lower-bound bernoulli eps=0.01 n=1e9 w=1 --json")
        .json();
    assert!(large["is_limit"] == true && large["cost"] == small["limit_cost"]);
    assert!(large["warning"].is_null());
    scratch
        .run("lower-bound bernoulli eps=0.005 n=6400")
        .assert_exit(0, &["635.64", "no lower bound for n = 6400"]);
}
