//! `versus`, quantiles, panels, heat maps and tables.

mod keys;
#[cfg(unix)]
mod samples;

use std::collections::BTreeMap;
use std::process::Command;

use crate::support::{CommandOutput, CsvRow, Scratch, number, repository_path};

const RPE_AND_BISECT: &str = "trials = 400\n[[sweep]]\nfamily = 'boxes'\n\
    algorithm = ['rpe', 'bisect']\nw = [1, 2]\nlet.m = [10, 1000]\nn = 'w * m'\n";

/// Adds lines, which are separated by `; `, to [`RPE_AND_BISECT`].
fn config(rest: &str) -> String {
    format!("{RPE_AND_BISECT}{}", rest.replace("; ", "\n"))
}

/// Each trial's probes, by cell.
fn probes(scratch: &Scratch) -> BTreeMap<String, Vec<f64>> {
    let table = scratch.parquet("r/trials.parquet");
    let cells = table.column("cell").unwrap().str().unwrap().iter();
    let mut all: BTreeMap<String, Vec<f64>> = BTreeMap::new();
    for (cell, probes) in cells.zip(table.column("probes").unwrap().i64().unwrap().iter()) {
        all.entry(cell.unwrap().to_owned())
            .or_default()
            .push(probes.unwrap() as f64);
    }
    all
}

/// Asserts that the config with this `rest` is refused, with `part` in the message, and that
/// nothing is written.
fn assert_refused(rest: &str, part: &str) {
    let scratch = Scratch::with_config(&config(rest));
    scratch
        .run("run c.toml")
        .assert_exit(2, &[part, "c.toml:", "help:"]);
    assert_eq!(scratch.list(""), ["c.toml"]);
}

#[test]
fn versus_works_in_all_four_forms() {
    let claims = [
        ("mean = 'probes'; at_most = 'versus.probes'", "holds"),
        ("mean = 'probes'; at_least = 'versus.probes'", "refuted"),
        (
            "probability = 'probes < versus.probes'; at_least = 0.6",
            "holds",
        ),
        ("always = 'probes <= versus.probes'", "refuted"),
        (
            "always = 'error == versus.error and versus.algorithm != algorithm'",
            "holds",
        ),
        (
            "slope = 'versus.probes + probes'; against = 'w'; equals = 1; within = 0.4",
            "holds",
        ),
    ];
    let head = "[[claim]]; where = { m = 1000 }; versus = { algorithm = 'rpe' }";
    let scratch = Scratch::with_config(&config(
        &claims
            .map(|(claim, _)| format!("{head}; {claim}; "))
            .concat(),
    ));
    scratch
        .run("run c.toml --out r")
        .assert_exit(1, &["versus rpe"]);
    let verdicts: Vec<String> = scratch
        .csv("r/claims.csv")
        .iter()
        .map(|claim| claim["verdict"].clone())
        .collect();
    assert_eq!(verdicts, claims.map(|claim| claim.1));
}

#[test]
fn partners_share_their_instances_and_the_trials_that_both_have() {
    // k* varies widely from instance to instance, so only pairing shows that the difference is
    // never negative.
    let sweep = "[[sweep]]; family = 'noisy-chains'; w = 1; n = 60; noise = 0.3; \
        algorithm = ['rpe', 'probe-all']; trials = '30 + 20 * (w == 1) * (algorithm == \"rpe\")'; ";
    let uses = "[[claim]]; versus = { algorithm = 'probe-all' }; \
        always = 'k_star == versus.error'; [[table]]; name = 't'; \
        versus = { algorithm = 'probe-all' }; value = 'versus.probes - probes'";
    let scratch = Scratch::with_config(&format!("{sweep}{uses}").replace("; ", "\n"));
    scratch.run("run c.toml --out r").assert_exit(0, &["holds"]);
    let entry = &scratch.csv("r/tables/t.csv")[0];
    let all = probes(&scratch);
    let sum: f64 = all[&entry["versus"]]
        .iter()
        .zip(&all[&entry["cell"]])
        .map(|(partner, own)| partner - own)
        .sum();
    assert_eq!(
        (
            all[&entry["cell"]].len(),
            number(entry, "trials"),
            number(entry, "value")
        ),
        (50, 30.0, sum / 30.0)
    );
}

#[test]
fn of_several_partners_the_one_with_the_same_keys_is_taken() {
    let sweep = "trials = 2; [[sweep]]; family = 'boxes'; w = 1; n = 99; \
        algorithm = ['passive', 'refine']; budget = [5, 9]; [[claim]]; \
        versus = { algorithm = 'passive' }; always = 'probes == versus.probes'";
    Scratch::with_config(&sweep.replace("; ", "\n"))
        .run("run c.toml --strict")
        .ok();
}

#[test]
fn what_cannot_be_paired_or_placed_is_refused_before_the_first_trial() {
    let passive =
        "[[sweep]]; family = 'boxes'; algorithm = 'passive'; w = 1; n = 10; budget = [1, 2]";
    let claim = "[[claim]]; always = 'probes < versus.probes'";
    let figure = "[[figure]]; name = 'f'; x = 'w'";
    for (rest, part) in [
        (
            format!("{passive}; {claim}; versus = {{ algorithm = 'passive' }}"),
            "several partners",
        ),
        (
            format!("{passive}; {claim}; versus = {{ budget = 1 }}"),
            "has no partner",
        ),
        (claim.to_owned(), "add a line like versus"),
        (format!("{claim}; versus = 'rpe'"), "selects cells"),
        (
            format!("{claim}; versus = {{ family = 'boxes' }}"),
            "selects every cell",
        ),
        (
            format!("{figure}; y = 'm'; color = 'probes'"),
            "differs in `algorithm`",
        ),
        (
            format!("{figure}; y = 'probes'; color = 'probes'"),
            "axes are settings",
        ),
        (
            format!("{figure}; y = 'm'; color = 'probes'; lines = true"),
            "does not go with `color`",
        ),
        (
            format!("{figure}; y = 'probes'; quantile = 90"),
            "between 0 and 1",
        ),
        (
            format!("{figure}; y = 'probes'; y_range = [2, 1]"),
            "the first is less",
        ),
        (
            format!("{figure}; y = 'probes'; y_range = [0, 1]; log = 'y'"),
            "starts above 0",
        ),
        (format!("{figure}; y = 'probes'; width = 240"), "in inches"),
        (
            format!("{figure}; y = 'probes'; panels = ['w', 'm', 'n']"),
            "one key, or two",
        ),
        (
            "[[table]]; name = 't'; rows = 'w'; columns = 'algorithm'; value = 'probes'".to_owned(),
            "differs in `m`",
        ),
        (
            "[[table]]; name = '../t'; value = 'probes'".to_owned(),
            "cannot name a table's files",
        ),
    ] {
        assert_refused(&rest, part);
    }
}

#[test]
fn figures_and_tables_hold_the_quantiles_of_the_trials() {
    let uses = "[[figure]]; name = 'panels'; x = 'm'; y = 'probes'; quantile = 0.9; panels = 'w'; \
        lines = true; width = 3.3; y_range = [0, 20]; [[figure]]; name = 'map'; x = 'algorithm'; \
        y = 'm'; color = 'probes'; quantile = 0.9; panels = 'w'; where = 'n != 10'; [[table]]; \
        name = 't'; title = '5% of ε²'; rows = ['w', 'm']; columns = 'algorithm'; \
        value = 'probes'; quantile = 0.9";
    let scratch = Scratch::with_config(&config(uses));
    scratch.run("run c.toml --out r").ok();
    let mut all = probes(&scratch);
    all.values_mut()
        .for_each(|probes| probes.sort_by(f64::total_cmp));
    for (file, column, rows) in [
        ("figures/panels", "y", 8),
        ("figures/map", "color", 6),
        ("tables/t", "value", 8),
    ] {
        let table = scratch.csv(&format!("r/{file}.csv"));
        assert!(
            table.len() == rows
                && table
                    .iter()
                    .all(|row| number(row, column) == all[&row["cell"]][359]),
            "{file}"
        );
    }

    let svg = scratch.text("r/figures/panels.svg");
    let sizes = svg
        .split("font-size=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap().parse::<f64>().unwrap());
    // Ten units make a point.
    assert!(svg.contains("width=\"237.6pt\"") && sizes.fold(f64::INFINITY, f64::min) > 79.99);
    assert!(
        svg.contains("beyond the axes")
            && scratch.text("r/figures/map.svg").contains("crossed tile")
    );
    assert!(
        scratch
            .text("r/tables/t.tex")
            .contains(r"5\% of $\varepsilon$${}^{2}$")
    );
    assert!(scratch.text("r/report.html").contains("5% of ε²"));

    scratch.write("c.toml", RPE_AND_BISECT);
    scratch.run("run c.toml --out r").ok();
    assert!(
        scratch.list("r/tables").is_empty()
            && scratch.text("r/manifest.json").contains("\"format\": 1")
    );
}

#[test]
fn whatever_the_first_release_cannot_read_makes_the_folder_one_of_format_2() {
    let figure = "[[figure]]; name = 'f'; x = 'n'; y = 'probes'; series = ['algorithm', 'w']";
    for rest in [
        "min_trials = 2".to_owned(),
        "[[claim]]; always = 'mod(n, 2) == 0'".to_owned(),
        "[[claim]]; always = 'n > 0'; versus = { algorithm = 'rpe' }".to_owned(),
        "[[table]]; name = 't'; rows = ['n', 'algorithm']; value = 'probes'".to_owned(),
        format!("{figure}; quantile = 0.5"),
        format!("{figure}; lines = true"),
    ] {
        let scratch = Scratch::with_config(&config(&rest));
        scratch.run("run c.toml --out r --shard 0/100").ok();
        assert!(
            scratch.text("r/manifest.json").contains("\"format\": 2"),
            "{rest}"
        );
    }
}

#[test]
fn a_folder_of_format_2_opens_whole() {
    let scratch = Scratch::new();
    Command::new("cp")
        .args(["-R", &repository_path("tests/formats/results-2")])
        .arg(scratch.path("r"))
        .status()
        .unwrap();
    let files = [
        ("summary", "probes_mean"),
        ("claims", "estimate"),
        ("figures/map", "color"),
        ("tables/cost", "value"),
    ];
    let read = || {
        files.map(|(name, column)| {
            Vec::from_iter(
                scratch
                    .csv(&format!("r/{name}.csv"))
                    .iter()
                    .map(|row: &CsvRow| row[column].clone()),
            )
        })
    };
    let before = read();
    files.iter().for_each(|(name, _)| {
        std::fs::remove_file(scratch.path(&format!("r/{name}.csv"))).unwrap()
    });
    scratch.run("report r").ok();
    assert_eq!(read(), before);
}

/// Runs a config whose lines are separated by `; `.
fn run(config: &str) -> (Scratch, CommandOutput) {
    let scratch = Scratch::with_config(&config.replace("; ", "\n"));
    let output = scratch.run("run c.toml --out r").ok();
    (scratch, output)
}

#[test]
fn close_settings_get_different_headings_legends_and_ticks() {
    let (scratch, _) = run(
        "trials = 2; [[sweep]]; family = 'noisy-chains'; algorithm = 'rpe'; w = 1; n = 20; \
         noise = ['1/3', '1/3 + 1e-7', 0.25, 0.250001]; \
         [[figure]]; name = 'map'; x = 'w'; y = 'noise'; color = 'probes'; \
         [[figure]]; name = 'legend'; x = 'w'; y = 'probes'; series = 'noise'; \
         [[figure]]; name = 'panels'; x = 'w'; y = 'probes'; panels = 'noise'; \
         [[table]]; name = 'rows'; rows = 'noise'; value = 'probes'; \
         [[table]]; name = 'columns'; columns = 'noise'; value = 'probes'; \
         [[table]]; name = 'entries'; rows = 'noise'; value = '1 + noise'",
    );
    for file in [
        "figures/map.svg",
        "figures/legend.svg",
        "figures/panels.svg",
        "tables/rows.tex",
        "tables/columns.tex",
    ] {
        let text = scratch.text(&format!("r/{file}"));
        let words: Vec<&str> = text.split_whitespace().collect();
        for value in ["0.3333333", "0.3333334", "0.25", "0.250001"] {
            assert!(words.contains(&value), "{file} lacks {value}");
        }
    }
    let entries: Vec<String> = scratch
        .csv("r/tables/entries.csv")
        .iter()
        .map(|row| row["shown"].clone())
        .collect();
    assert_eq!(entries, ["1.3333333", "1.3333334", "1.25", "1.250001"]);
}

#[test]
fn the_summary_tells_large_counts_apart() {
    let (_, output) = run(
        "trials = 1; [[sweep]]; family = 'boxes'; algorithm = 'bisect'; w = 1; \
         n = [1e12, '1e12 + 1']",
    );
    output.assert_exit(0, &[" 1e12 ", " 1000000000001 "]);
}

#[test]
fn a_ratio_near_1_is_not_called_1() {
    Scratch::new()
        .run("lower-bound bernoulli eps=0.00001")
        .assert_exit(0, &["ratio of 1.00001,"]);
}

#[test]
fn a_series_has_one_colour_in_all_figures() {
    let (scratch, _) = run(&format!(
        "{RPE_AND_BISECT}[[figure]]; name = 'both'; x = 'n'; y = 'probes'; \
         [[figure]]; name = 'second'; x = 'n'; y = 'probes'; where = {{ algorithm = 'bisect' }}"
    ));
    // The legend draws a series' marker just before its name.
    let colour = |figure: &str, series: &str| {
        let svg = scratch.text(&format!("r/figures/{figure}.svg"));
        let (before, _) = svg.split_once(&format!("\n{series}\n")).unwrap();
        before.rsplit_once("stroke=\"").unwrap().1[.."#RRGGBB".len()].to_owned()
    };
    assert_eq!(colour("both", "bisect"), colour("second", "bisect"));
    assert_ne!(colour("both", "bisect"), colour("both", "rpe"));
}

#[test]
fn tex_in_a_label_or_a_title_gets_a_warning() {
    let (_, output) = run(&format!(
        "{RPE_AND_BISECT}[[figure]]; name = 'f'; x = 'n'; y = 'probes'; x_label = 'budget $B$'; \
         [[table]]; name = 't'; title = '$\\delta$'; rows = ['n', 'algorithm']; value = 'probes'"
    ));
    output.assert_exit(
        0,
        &[
            "figure `f`",
            "x_label = \"budget B\"",
            "table `t`",
            "title = \"δ\"",
        ],
    );
}

#[test]
fn a_table_that_may_run_off_the_page_gets_a_warning() {
    let table = |key: &str, count: u32| {
        let sweep = format!(
            "family = 'boxes'; algorithm = 'rpe'; w = 1; n = {:?}",
            Vec::from_iter(1..=count)
        );
        run(&format!(
            "trials = 2; [[sweep]]; {sweep}; [[table]]; name = 't'; {key} = 'n'; value = 'probes'"
        ))
        .1
    };
    table("rows", 100).assert_exit(0, &["table `t`: its 100 rows", r"\usepackage{longtable}"]);
    table("columns", 30).assert_exit(0, &["table `t`: its 30 columns", "`rows`"]);
    assert!(!table("rows", 30).stderr.contains("warning"));
}
