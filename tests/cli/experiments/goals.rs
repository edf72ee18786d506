//! Every output says of which goal a `lower_bound` or a `least_cost` speaks.

use std::collections::BTreeSet;

use crate::support::{Scratch, number, repository_path};

const BOXES: &str = "trials = 20
[[sweep]]
family = 'boxes'
algorithm = 'bisect'
w = 3
n = [24, 60]
let.per_chain = 'lower_bound / 7'
";

/// The names of the curves in the CSV of the figure `f`.
fn curves(scratch: &Scratch) -> Vec<String> {
    let mut rows = scratch.csv("r/figures/f.csv");
    rows.retain(|row| row["kind"] == "curve");
    Vec::from_iter(BTreeSet::from_iter(
        rows.iter().map(|row| row["series"].clone()),
    ))
}

#[test]
fn several_goals_of_one_cell_are_kept_apart() {
    let scratch = Scratch::with_config(&format!(
        "{BOXES}bound.ratio = 1\nbound.success = [0.9, 0.99]
        [[claim]]\nmean = 'probes'\nat_most = 'lower_bound / 2'
        [[claim]]\nalways = 'lower_bound < 0 or bound.success > 0.95'
        [[figure]]\nname = 'f'\nx = 'n'\ny = 'probes'\ncurve = [{{ y = 'lower_bound' }}]
        [[figure]]\nname = 'g'\nx = 'n'\ny = 'per_chain'
        [[table]]\nname = 't'\nrows = ['n', 'bound.success']\nvalue = 'per_chain'"
    ));
    let question = |success: &str| {
        format!(
            "lower_bound is proved from below, for a ratio of 1 with probability {success} on \
             every input"
        )
    };
    let printed = [
        "bounds.csv has a row for each cell and goal",
        "figure `g`: values for different goals get the same marker; add `bound.success`",
        &format!("Here {}.", question("0.9")),
    ];
    scratch.run("run c.toml --out r").assert_exit(1, &printed);

    for row in scratch.csv("r/summary.csv") {
        assert!(!row.keys().any(|name| name.contains("bound")), "{row:?}");
    }
    let bounds = scratch.csv("r/bounds.csv");
    assert_eq!(bounds.len(), 4);
    for (row, entry) in bounds.iter().zip(scratch.csv("r/tables/t.csv")) {
        let (n, success) = (&row["n"], &row["bound.success"]);
        let command = format!("lower-bound boxes n={n} w=3 --success {success} --proved --json");
        let bound = scratch.run(&command).json()["bound"].as_f64().unwrap();
        assert_eq!(number(row, "lower_bound"), bound);
        assert_eq!(number(row, "per_chain"), number(&entry, "value"));
        assert_eq!(entry["question"], question(success));
    }
    for row in scratch.csv("r/claims.csv") {
        assert_eq!(row["question"], question("0.9"));
    }
    let labels = ["0.9", "0.99"].map(|it| format!("proved lower bound, probability {it}"));
    assert_eq!(curves(&scratch), labels);
    assert!(scratch.text("r/figures/f.svg").contains(&labels[1]));
}

#[test]
fn a_curve_is_not_split_by_a_goal_that_follows_x() {
    let scratch = Scratch::with_config(&format!(
        "{BOXES}let.delta = [0.1, 0.01]\nbound.ratio = [1, 2]\nbound.success = '1 - delta'
        [[figure]]\nname = 'f'\nx = '1 / delta'\ny = 'probes'\npanels = 'n'
        curve = [{{ y = 'lower_bound', label = 'b' }}]"
    ));
    scratch.run("run c.toml --out r").ok();
    assert_eq!(curves(&scratch), ["b, ratio 1", "b, ratio 2"]);

    // With one goal, the summary has it, and the terminal rounds what follows from it.
    let output = scratch.run("run c.toml --out r --set bound.ratio=1 --set delta=0.1");
    let stdout = output.ok().stdout;
    assert_eq!(curves(&scratch), ["b"]);
    let row = &scratch.csv("r/summary.csv")[0];
    assert!(stdout.contains("per_chain") && !stdout.contains(&row["per_chain"]));
    assert!(!stdout.contains("bounds.csv") && !stdout.contains("nothing was proved"));
}

#[test]
fn the_optimum_says_whether_it_is_on_average() {
    let config = |keys: &str| {
        format!(
            "trials = 20\n[[sweep]]\nfamily = 'file'\npath = '{}'\nalgorithm = 'optimal'\n{keys}
            [[figure]]\nname = 'f'\nx = 'n'\ny = 'probes'\ncurve = [{{ y = 'least_cost' }}]
            [[table]]\nname = 't'\nrows = 'k'\nvalue = 'least_cost'",
            repository_path("examples/family.csv")
        )
    };
    let keys = "success = 0.8\nlet.k = [0, 1]\nevery_input = [true, false]";
    let both = config(keys).replace("rows = 'k'", "rows = 'every_input'");
    let scratch = Scratch::with_config(&both);
    scratch.run("run c.toml --out r").ok();
    let labels = ["least_cost, on average", "least_cost, on every input"];
    assert_eq!(curves(&scratch), labels);

    // A config that earlier releases ran keeps its curve, with a warning.
    scratch.write("c.toml", config("let.k = [8, 9]\nsuccess = 'k / 10'"));
    let warning = "joins the optima of different goals; add `success` to the curve's `series`";
    scratch.run("run c.toml --out r").assert_exit(0, &[warning]);
    assert_eq!(curves(&scratch), ["least_cost"]);
    let question = "least_cost is exact, for a ratio of 1 with probability 0.8 on average";
    for file in ["r/summary.csv", "r/tables/t.csv"] {
        assert_eq!(scratch.csv(file)[0]["question"], question);
    }
    assert!(!scratch.text("r/tables/t.tex").contains("interval"));
}

#[test]
fn a_bound_of_0_gets_a_note() {
    let scratch = Scratch::with_config(
        "trials = 5\n[[sweep]]\nfamily = 'formula'\nalgorithm = 'rpe'\nlocations = 3\nsize = 100
        rate = 0.4\nbound.ratio = 1.01",
    );
    let note = "nothing was proved; `monoprobe lower-bound --proved` says why";
    scratch.run("run c.toml --out r").assert_exit(0, &[note]);
}

#[test]
fn each_of_32_inputs_is_named_on_the_axis() {
    let scratch = Scratch::with_config(
        "trials = 5\n[[sweep]]\nfamily = 'file'\npath = 'five.csv'\nall_labellings = true
        each_input = true\nalgorithm = 'rpe'\n[[figure]]\nname = 'f'\nx = 'input'\ny = 'error'",
    );
    scratch.write("five.csv", "x\n1\n2\n3\n4\n5\n");
    scratch.run("run c.toml --out r").ok();
    let (svg, rows) = (
        scratch.text("r/figures/f.svg"),
        scratch.csv("r/summary.csv"),
    );
    assert_eq!(rows.len(), 32);
    for row in rows {
        assert!(
            svg.contains(row["input"].trim_start_matches('\'')),
            "{row:?}"
        );
    }
}
