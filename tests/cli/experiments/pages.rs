//! The order and the words of the pages, and the brief summary of `reproduce`.

use crate::support::{Scratch, number};

const SWEEP: &str = "trials = 200\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nn = 64\n\
                     w = [1, 4]\n";

/// Experiments and settings that take little time, and leave every title true.
const QUICK_SUITE: &str = "reproduce rpe-tight eps-budget";

/// Asserts that a page has each of the `parts`, with their first occurrences in this order.
fn assert_in_order(page: &str, parts: &[&str]) {
    let find = |part: &&str| page.find(part).unwrap_or_else(|| panic!("no `{part}`"));
    let positions: Vec<usize> = parts.iter().map(find).collect();
    assert!(positions.is_sorted(), "{parts:?} are at {positions:?}");
}

/// The HTML of a page that a reader sees before opening any `<details>`.
fn unfolded(page: &str) -> String {
    let mut shown = String::new();
    for piece in page.split("</details>") {
        shown += piece.split("</summary>").next().unwrap();
    }
    shown
}

#[test]
fn a_page_opens_with_its_worst_claim_and_folds_the_ids_away() {
    let figure =
        |name| format!("[[figure]]\nname = '{name}'\ntitle = 'On {name}'\nx = 'w'\ny = 'probes'\n");
    let scratch = Scratch::with_config(&format!(
        "{SWEEP}[[claim]]\ntitle = 'No error'\nalways = 'error == 0'\n\
         [[claim]]\ntitle = 'Hardly a probe'\nmean = 'probes'\nat_most = 'w / 2'\n{}{}{}",
        figure("first"),
        figure("second"),
        figure("headline"),
    ));
    scratch.run("run c.toml --out r").assert_exit(1, &[]);
    let page = scratch.text("r/report.html");
    let parts = [
        "refuted</span> Hardly a probe",
        "1 of 2 claims holds, 1 refuted",
        "On headline",
        "On first",
        "No error",
        "<mfrac",
        "For rpe on boxes with n = 64",
        "claimed at most ",
        "On second",
        "at most 0.1%",
        "[[sweep]]",
    ];
    assert_in_order(&page, &parts);
    for cell in scratch.csv("r/summary.csv") {
        assert!(page.contains(&cell["cell"]) && !unfolded(&page).contains(&cell["cell"]));
    }
}

#[test]
fn a_page_without_claims_opens_with_its_means() {
    let scratch = Scratch::with_config(SWEEP);
    scratch.run("run c.toml --out r").ok();
    let cells = scratch.csv("r/summary.csv");
    let mut means = Vec::from_iter(cells.iter().map(|cell| number(cell, "probes_mean")));
    means.sort_by(f64::total_cmp);
    let lead = format!("probes is from {} to {}", means[0], means[1]);
    let shown = unfolded(&scratch.text("r/report.html"));
    assert_in_order(&shown, &[&lead, "95% interval"]);
}

#[test]
fn the_index_says_only_what_the_run_has_shown() {
    const FINDING: &str = "The factor 2 has little room";
    let scratch = Scratch::new();
    let page = || scratch.text("results/index.html");

    scratch.run("reproduce rpe-tight").ok();
    let cells = scratch.csv("results/rpe-tight/summary.csv");
    let ratios = cells.iter().map(|cell| number(cell, "ratio_mean"));
    let measured = format!("<strong>1.00 to {:.2}</strong>", ratios.fold(0.0, f64::max));
    let standings = "1 is partly run, 6 are not run";
    assert_in_order(&page(), &[standings, &measured, FINDING, "id=\"table-1\""]);
    assert!(!page().contains("The bound is all but attained"));

    scratch.run("reproduce rpe-tight --set trials=3").ok();
    assert_in_order(&page(), &["1 is inconclusive", "Refuted or inconclusive"]);
    assert!(!page().contains(FINDING));

    // Another algorithm keeps the ratio under 2, which says nothing of RPE.
    scratch.run("reproduce rpe-tight --set algorithm=probe-all --set trials=500");
    assert_in_order(
        &page(),
        &["may no longer fit", "7 are not run", "as changed by"],
    );
    assert!(!page().contains(FINDING) && !page().contains("RPE on the hard input of Figure 4"));
}

#[test]
fn a_run_outside_its_conditions_refutes_no_theorem() {
    let scratch = Scratch::new();
    let command = "reproduce coreset-guarantee --set scale=1e-6 --set trials=60";
    scratch.run(command).assert_exit(1, &[]);
    assert!(
        scratch
            .text("results/index.html")
            .contains("2 are not judged")
    );
}

#[test]
fn the_index_opens_with_a_headline_figure_and_table_1_is_in_words() {
    let scratch = Scratch::new();
    scratch.run("reproduce rpe-cost --set trials=2").ok();
    let page = scratch.text("results/index.html");
    let (top, _) = page.split_once("id=\"scoreboard\"").unwrap();
    assert_eq!(top.matches("<svg").count(), 1);
    assert!(page.contains("algorithm = 'rpe'") && !unfolded(&page).contains("algorithm = 'rpe'"));

    assert!(
        scratch
            .text("results/paper/table-1.tex")
            .contains("Run with")
    );
    let row = &scratch.csv("results/paper/table-1.csv")[2];
    assert!(row["measured"].ends_with("cells of rpe-cost with algorithm = 'rpe'"));
    assert!(row["in_words"].starts_with("RPE on boxes: "));
    assert!(row["in_words"].ends_with(" times w·Log(n/w)"));
}

#[test]
fn the_brief_summary_has_a_line_for_each_experiment_and_a_pipe_gets_every_verdict() {
    let scratch = Scratch::new();
    let piped = scratch.run(QUICK_SUITE).ok().stdout;
    assert_eq!(
        piped
            .lines()
            .filter(|line| line.starts_with("holds  "))
            .count(),
        6
    );

    let brief = scratch.run_with(QUICK_SUITE, &["--brief"]).ok();
    let lines = Vec::from_iter(brief.stdout.lines());
    assert!(lines[0].starts_with("rpe-tight   3 of 3 claims hold"));
    assert!(lines[1].starts_with("eps-budget  3 of 3 claims hold"));
    assert!(lines[2].starts_with("6 of 6 claims hold."));
    assert_eq!(lines[3..], ["Open results/index.html"]);
    assert_eq!(brief.stderr.matches("stored trials").count(), 1);
}

#[test]
fn the_brief_summary_has_what_does_not_hold_in_full_and_each_note_once() {
    let scratch = Scratch::new();
    let command = "reproduce linear coreset-scale --set trials=2";
    let full = scratch.run(command);
    let brief = scratch.run_with(command, &["--brief"]);
    assert_eq!(brief.code, full.code);

    let is_trouble = |line: &&str| {
        ["inconclusive", "refuted", "  "]
            .iter()
            .any(|start| line.starts_with(start))
    };
    let trouble = Vec::from_iter(full.stdout.lines().filter(is_trouble));
    assert!(!trouble.is_empty() && trouble.iter().all(|line| brief.stdout.contains(line)));
    let notes = [full, brief].map(|output| output.stdout.matches("outside the proof").count());
    assert_eq!(notes, [2, 1]);
}
