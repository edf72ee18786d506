//! What the commands write: its format, its mode, what it may replace, and the warnings that go
//! with it.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt as _, symlink};
use std::time::{Duration, SystemTime};

use polars::prelude::DataType;

use crate::support::{CommandOutput, Scratch};

const POINTS: &str = "x,y,label\n1,1,-1\n2,1,1\n2,2,-1\n3,3,1\n";
const ON_FILE: &str =
    "trials = 10\n[[sweep]]\nfamily = 'file'\npath = 'p.csv'\nalgorithm = 'rpe'\n";
const BOXES: &str =
    "trials = 10\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nw = [1, 2]\nn = 20\n";
const FIGURE: &str = "[[figure]]\nname = 'f'\nx = 'w'\ny = 'probes'\n";
const LEARN: &str = "label p.csv --oracle-column label --journal j.jsonl --model m.json";

fn with_points(config: &str) -> Scratch {
    let scratch = Scratch::with_config(config);
    scratch.write("p.csv", POINTS);
    scratch
}

fn column_types(scratch: &Scratch, name: &str) -> Vec<DataType> {
    scratch.parquet(name).dtypes()
}

fn first_value(scratch: &Scratch, name: &str, column: &str) -> String {
    scratch
        .parquet(name)
        .column(column)
        .unwrap()
        .get(0)
        .unwrap()
        .str_value()
        .into_owned()
}

#[track_caller]
fn assert_no_warning(output: CommandOutput) {
    let output = output.ok();
    assert!(!output.stderr.contains("warning"), "{}", output.stderr);
}

/// Asserts that a command is refused, and leaves a file as it was.
#[track_caller]
fn assert_not_overwritten(scratch: &Scratch, words: &str, name: &str) {
    let before = fs::read(scratch.path(name)).ok();
    scratch.run(words).assert_exit(2, &["overwrit", "help:"]);
    assert!(
        fs::read(scratch.path(name)).ok() == before,
        "`{words}` changed {name}"
    );
}

#[test]
fn an_instance_is_the_same_in_every_format() {
    use DataType::{Float64, Int64};
    let scratch = Scratch::new();
    for family in [
        "uniform n=200 d=2 noise=0.2",
        "noisy-chains n=60 w=3 noise=0.2",
    ] {
        let solved = ["p.csv", "p.tsv", "p.PARQUET"].map(|name| {
            scratch.run(&format!("generate {family} --out {name}")).ok();
            scratch.run(&format!("solve {name} --json")).json()
        });
        assert!(solved[0] == solved[1] && solved[0] == solved[2]);
        assert_eq!(
            scratch.text("p.tsv"),
            scratch.text("p.csv").replace(',', "\t")
        );
        assert_eq!(
            column_types(&scratch, "p.PARQUET"),
            [DataType::String, Float64, Float64, Int64]
        );
    }
}

#[test]
fn pairs_and_predictions_keep_their_text_in_parquet() {
    use DataType::{Float64, Int64, String as Text};
    let scratch = Scratch::new();
    scratch.write("l.csv", "id,name\n007,=red apple\n008,green pear\n");
    scratch.write("r.csv", "id,name\n1,red apple\n2,green apple\n");
    scratch.write("true.csv", "left,right\n007,1\n");
    let pairs = "pairs l.csv r.csv --compare name:jaccard --matches true.csv --out";
    scratch
        .run(&format!("{pairs} p.csv"))
        .assert_exit(0, &["formula"]);
    assert_no_warning(scratch.run(&format!("{pairs} p.parquet")));
    assert_eq!(
        column_types(&scratch, "p.parquet"),
        [Text, Text, Text, Text, Float64, Int64]
    );
    assert_eq!(
        scratch.run("solve p.parquet --json").json(),
        scratch.run("solve p.csv --json").json()
    );

    scratch.run(LEARN).ok();
    scratch.run("predict m.json p.parquet --out q.parquet").ok();
    assert_eq!(
        column_types(&scratch, "q.parquet"),
        [Text, Text, Text, Text, Float64, Int64, Int64]
    );
    assert_eq!(
        ["left_id", "left_name"].map(|column| first_value(&scratch, "q.parquet", column)),
        ["007", "=red apple"]
    );
    scratch.run("predict m.json p.csv --out q.csv").ok();
    let expected: Vec<Option<i64>> = scratch
        .csv("q.csv")
        .iter()
        .map(|row| row["prediction"].parse().ok())
        .collect();
    assert!(
        scratch
            .parquet("q.parquet")
            .column("prediction")
            .unwrap()
            .i64()
            .unwrap()
            .iter()
            .eq(expected)
    );
}

#[test]
fn a_feature_goes_into_parquet_as_the_number_that_was_read() {
    let scratch = with_points("");
    scratch.run(&format!("{LEARN} --decreasing y")).ok();
    scratch.write(
        "new.csv",
        "x;y;zip;price\n1.234;0,5;01234;1.234\n2;3;99999;2\n",
    );
    scratch.run("predict m.json new.csv --out q.parquet").ok();
    let cells = ["x", "y", "zip", "price"].map(|column| first_value(&scratch, "q.parquet", column));
    assert_eq!(cells, ["1234.0", "0.5", "01234", "1.234"]);
    assert_eq!(
        column_types(&scratch, "q.parquet")[2..4],
        [DataType::String, DataType::String]
    );
    scratch.write("twice.csv", "x,y,label,label\n1,1,1,1\n");
    scratch
        .run("predict m.json twice.csv --out q.parquet")
        .assert_exit(2, &["two columns are named `label`"]);
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let scratch = with_points(BOXES);
    scratch.run(LEARN).ok();
    scratch.run("run c.toml --out r").ok();
    let replay = format!(
        "replay r --cell {} --trial 0 --export",
        scratch.csv("r/summary.csv")[0]["cell"]
    );
    let commands = [
        "generate boxes n=4 w=1 --out",
        "predict m.json p.csv --out",
        "pairs p.csv p.csv --compare x:equal --out",
        &replay,
    ];
    for (words, name) in commands
        .into_iter()
        .zip(["o.xlsx", "o.csv.gz", "o.arff", "o.feather"])
    {
        scratch
            .run(&format!("{words} {name}"))
            .assert_exit(2, &[name, ".csv, .tsv or .parquet"]);
        assert!(!scratch.path(name).exists());
    }
    scratch.run(&format!("{replay} o.parquet")).ok();
    assert_eq!(scratch.parquet("o.parquet").height(), 20);
}

#[test]
fn no_command_writes_over_its_input_or_its_other_output() {
    let scratch = with_points("");
    scratch.run(LEARN).ok();
    scratch.write("a.svg", POINTS);
    symlink("p.csv", scratch.path("soft.csv")).unwrap();
    symlink("new.svg", scratch.path("dangling.csv")).unwrap();
    symlink(".", scratch.path("here")).unwrap();
    fs::hard_link(scratch.path("p.csv"), scratch.path("hard.csv")).unwrap();
    for name in ["p.csv", "./p.csv", "here/p.csv", "soft.csv", "hard.csv"] {
        for words in [
            "generate file path=p.csv --out",
            "predict m.json p.csv --out",
            "pairs a.svg p.csv --compare x:equal --out",
            "label p.csv --model m.json --journal",
        ] {
            assert_not_overwritten(&scratch, &format!("{words} {name}"), "p.csv");
        }
    }
    for name in ["new.svg", "here/new.svg", "dangling.csv"] {
        assert_not_overwritten(
            &scratch,
            &format!("generate boxes n=4 w=1 --out {name} --plot new.svg"),
            "new.svg",
        );
    }
    assert_not_overwritten(&scratch, "solve a.svg --plot a.svg", "a.svg");
    assert_not_overwritten(&scratch, "generate file path=a.svg --plot a.svg", "a.svg");
    let mut from_stdin = scratch.command("predict m.json - --out p.csv", &[]);
    CommandOutput::from(
        from_stdin
            .stdin(File::open(scratch.path("p.csv")).unwrap())
            .output()
            .unwrap(),
    )
    .assert_exit(2, &["overwrit"]);
    scratch.run("generate file path=p.csv --out /dev/null").ok();
}

#[test]
fn no_output_replaces_what_belongs_to_a_results_folder() {
    let scratch = with_points(ON_FILE);
    scratch.run("run c.toml --out r").ok();
    let replay = format!(
        "replay r --cell {} --trial 0 --export",
        scratch.csv("r/summary.csv")[0]["cell"]
    );
    let [part, input] =
        ["r/parts", "r/inputs"].map(|folder| format!("{folder}/{}", scratch.list(folder)[0]));
    for name in [
        "r/manifest.json",
        "r/summary.csv",
        "r/trials.parquet",
        "r/parts/../claims.csv",
        &part,
        &input,
    ] {
        assert_not_overwritten(&scratch, &format!("{replay} {name}"), name);
        assert_not_overwritten(
            &scratch,
            &format!("generate boxes n=4 w=1 --out {name}"),
            name,
        );
    }
    symlink("r/manifest.json", scratch.path("soft.csv")).unwrap();
    fs::hard_link(scratch.path(&part), scratch.path("hard.csv")).unwrap();
    for name in ["soft.csv", "hard.csv", "r/parts/new.part", "p.csv"] {
        assert_not_overwritten(&scratch, &format!("{replay} {name}"), name);
    }
    scratch.run(&format!("{replay} r/mine.csv")).ok();
    scratch.run(&format!("{replay} r/parts/../mine.csv")).ok();

    fs::remove_file(scratch.path("r/claims.csv")).unwrap();
    symlink("manifest.json", scratch.path("r/claims.csv")).unwrap();
    assert_not_overwritten(&scratch, "report r", "r/manifest.json");
}

#[test]
fn a_run_spares_inputs_that_lie_in_its_folder() {
    let scratch = with_points(&format!("{ON_FILE}{FIGURE}"));
    scratch.run("run c.toml --out r").ok();
    for name in ["r/summary.csv", "r/figures/f.csv"] {
        scratch.write(name, POINTS);
        assert_not_overwritten(
            &scratch,
            &format!("run c.toml --out r --set path={name}"),
            name,
        );
    }
    // The figure of the earlier plan would be removed.
    scratch.write("r/figures/f.svg", BOXES);
    assert_not_overwritten(&scratch, "run r/figures/f.svg --out r", "r/figures/f.svg");
    scratch.write("r/mine.toml", BOXES);
    scratch.run("run r/mine.toml --out r").ok();
}

#[test]
fn private_files_stay_private() {
    let scratch = with_points(ON_FILE);
    let set = |name: &str, mode: u32| {
        fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap()
    };
    let mode = |name: &str| scratch.path(name).metadata().unwrap().permissions().mode() & 0o777;
    set("p.csv", 0o640);
    scratch.run("run c.toml --out r").ok();
    let copy = format!("r/inputs/{}", scratch.list("r/inputs")[0]);
    assert_eq!(mode(&copy), 0o640);

    let names = scratch.list("r");
    let private = ["p.csv", "r/summary.csv", "r/manifest.json"];
    private.iter().for_each(|name| set(name, 0o600));
    // A changed config removes the tables, and a later command writes them.
    for words in [
        "report r",
        "run c.toml --out r --set trials=12 --shard 0/1",
        "report r",
    ] {
        scratch.run(words).ok();
    }
    assert_eq!((private.map(mode), mode(&copy)), ([0o600; 3], 0o600));
    assert_eq!(
        (scratch.list("r"), mode("r/claims.csv")),
        (names, mode("c.toml"))
    );
    scratch.run("generate boxes n=4 w=1 --out p.csv").ok();
    assert_eq!(mode("p.csv"), 0o600);
}

#[test]
fn what_killed_writers_left_is_removed_once_it_is_old() {
    let scratch = Scratch::with_config(BOXES);
    scratch.run("run c.toml --out r").ok();
    let in_results = ["r", "r/parts", "r/inputs", "r/figures", "r/slurm/1"];
    let commands: [(&str, &[&str]); 3] = [
        ("run c.toml --out r", &in_results),
        ("report r", &in_results),
        ("generate boxes n=4 w=1 --out p.csv", &["."]),
    ];
    for (words, folders) in commands {
        for folder in folders {
            scratch.write(&format!("{folder}/.young.monoprobe-tmp"), "");
            let old = File::create(scratch.path(&format!("{folder}/.old.monoprobe-tmp"))).unwrap();
            old.set_modified(SystemTime::now() - Duration::from_secs(7200))
                .unwrap();
        }
        scratch.run(words).ok();
        for folder in folders {
            let left: Vec<String> = scratch
                .list(folder)
                .into_iter()
                .filter(|name| name.ends_with("-tmp"))
                .collect();
            assert_eq!(left, [".young.monoprobe-tmp"], "{folder} after {words}");
        }
    }
}

#[test]
fn tables_that_shrink_say_how_to_get_the_trials_back() {
    let scratch = Scratch::with_config(BOXES);
    let run = |sets: &str| scratch.run(&format!("run c.toml --out r {sets}"));
    assert_no_warning(run(""));
    run("--set trials=3").assert_exit(
        0,
        &[
            "14 trials that are still stored",
            "again without --set trials=3",
        ],
    );
    run("--set trials=4").assert_exit(0, &["12 trials that are still stored", "raise `trials`"]);
    assert_no_warning(run("--set w=[1,2,4]").assert_exit(0, &["Using 20 stored trials"]));
    run("--set w=1").assert_exit(
        0,
        &[
            "20 trials that are still stored",
            "again with --set 'w=[1,2,4]'",
        ],
    );
    assert_no_warning(run(""));
    scratch.write("c.toml", format!("seed = 5\n{BOXES}"));
    run("").assert_exit(
        0,
        &["20 trials that are still stored", "run the earlier config"],
    );
}

#[test]
fn a_figure_warns_of_a_hidden_key_and_of_missing_glyphs() {
    let scratch = with_points(&format!("{BOXES}{FIGURE}title = 'ε² · Ω ≤ ж'\n"));
    assert_no_warning(scratch.run("run c.toml --out r"));
    scratch.write(
        "c.toml",
        format!(
            "{BOXES}{}title = '宽度 क 宽'\n",
            FIGURE.replace("'w'", "'n'")
        ),
    );
    for words in ["run c.toml --out r", "report r"] {
        scratch.run(words).assert_exit(
            0,
            &[
                "figure `f`: cells that differ in `w`",
                "lacks 宽 度 क, so PNG and PDF show boxes",
            ],
        );
    }
    scratch.write("q.csv", POINTS.replace('x', "高"));
    scratch
        .run("solve q.csv --plot q.pdf")
        .assert_exit(0, &["q.pdf: the embedded font lacks 高"]);
    assert_no_warning(scratch.run("solve q.csv --plot q.svg"));
}

#[test]
fn the_optimum_on_bernoulli_is_marked_as_a_limit() {
    let scratch = Scratch::new();
    let run = |more: &str| scratch.run(&format!("lower-bound bernoulli eps=0.002 {more}"));
    // No search reaches this n, and the limit does not apply yet.
    let output = run("n=9000 w=1 --json");
    assert!(output.stderr.contains("no lower bound for n = 9000"));
    let json = output.json();
    assert!(
        json["is_limit"] == true
            && json["limit"] == "n/w → ∞"
            && json["n"] == 9000
            && json["warning"].is_string()
    );
    assert!(
        run("n=900000 w=100")
            .ok()
            .stdout
            .contains("no lower bound for n = 900000")
    );
    assert!(
        run("n=200000 w=1")
            .ok()
            .stdout
            .contains("no lower bound for n = 200000")
    );
    for more in ["--json", "n=2e6 w=2 --json"] {
        let json = run(more).json();
        assert!(json["is_limit"] == true && json["warning"].is_null());
    }
    assert_eq!(
        scratch.run("lower-bound boxes n=4 w=1 --json").json()["is_limit"],
        false
    );
}

#[test]
fn long_paths_keep_what_tells_them_apart() {
    let folder = "a-folder-with-quite-a-long-name/".repeat(2);
    let paths = [("2023", "one"), ("2023", "two"), ("2024", "two")]
        .map(|(year, name)| format!("{folder}{year}/{folder}{name}.csv"));
    let scratch = Scratch::with_config(&ON_FILE.replace("'p.csv'", &format!("{paths:?}")));
    for (i, path) in paths.iter().enumerate() {
        scratch.write(path, format!("{POINTS}9,{i},1\n"));
    }
    for words in ["run c.toml --dry-run", "run c.toml --out r"] {
        let table = scratch.run(words).ok().stdout;
        for parts in [&["one.csv"][..], &["2023", "two.csv"], &["2024", "two.csv"]] {
            assert!(
                table
                    .lines()
                    .any(|line| parts.iter().all(|part| line.contains(part))),
                "{table}"
            );
        }
    }
    scratch.run("run c.toml --out part --shard 0/2").ok();
    scratch
        .run("status part")
        .assert_exit(0, &paths.each_ref().map(String::as_str));
}

#[test]
fn common_slips_get_their_fix() {
    let scratch = Scratch::with_config(BOXES);
    for (words, fix) in [
        ("run c.toml --set w=1,2", "write [1, 2]"),
        (
            "run c.toml --set algorithm=rpe,bisect",
            "write [rpe, bisect]",
        ),
        ("run c.toml --set w=0,5", "as in 0.5"),
        ("run c.toml --trials 10", "--set trials=10"),
        ("reproduce --seed=3", "--set seed=3"),
        ("run c.toml --per-box 4", "--set per_box=4"),
        ("run c.toml trials=10", "--set trials=10"),
        ("generate boxes --n 10", "write n=10"),
    ] {
        scratch.run(words).assert_exit(2, &[fix]);
    }
    assert!(
        !scratch
            .run("run c.toml --thread 2")
            .assert_exit(2, &["--threads"])
            .stderr
            .contains("config's")
    );
    for (key, slip, place) in [
        ("algorithm", "algoritm", "c.toml:4:1"),
        ("family", "famly", "c.toml:3:1"),
    ] {
        scratch.write("c.toml", BOXES.replace(key, slip));
        scratch
            .run("run c.toml --set w=1")
            .assert_exit(2, &[place, &format!("did you mean `{key}`?")]);
    }
}
