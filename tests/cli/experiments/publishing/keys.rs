//! `fit`, `bold`, `font`, `labels` and `note`.

use super::{RPE_AND_BISECT, assert_refused, config, run};
use crate::support::{Scratch, number};

const FIGURE: &str = "[[figure]]; name = 'f'; x = 'w'; y = 'probes'";
const TABLE: &str = "[[table]]; name = 't'; rows = ['w', 'm']; columns = 'algorithm'";

#[test]
fn a_key_that_does_not_suit_its_output_is_refused_before_the_first_trial() {
    let fit = format!("{FIGURE}; fit = true; log = 'xy'");
    let many = "[[sweep]]; family = 'boxes'; algorithm = 'rpe'; w = 1; n = 'range(11, 60)'";
    let heat_map = "[[figure]]; name = 'f'; x = 'n'; y = 'algorithm'; color = 'probes'";
    let one_column = "[[table]]; name = 't'; rows = ['n', 'algorithm']; value = 'probes'";
    for (rest, part) in [
        (format!("{FIGURE}; fit = true"), "two logarithmic axes"),
        (
            format!("{FIGURE}; fit = true; log = 'y'"),
            "two logarithmic axes",
        ),
        (format!("{FIGURE}; fit = 'power'"), "write fit = true"),
        (
            format!("{fit}; quantile = 0.5"),
            "`fit` does not go with `quantile`",
        ),
        (
            format!("{heat_map}; fit = true"),
            "`fit` does not go with `color`",
        ),
        (
            format!("{fit}; series = ['algorithm', 'n']"),
            "at least two points",
        ),
        (
            format!("{many}; {fit}; panels = 'n'"),
            "more than the limit of 42",
        ),
        (
            format!("{FIGURE}; font = 'Times'"),
            "write \"serif\" or \"sans\"",
        ),
        (
            format!("{TABLE}; value = 'probes'; bold = true"),
            "write \"min\" or \"max\"",
        ),
        (format!("{one_column}; bold = 'min'"), "without `columns`"),
        (
            format!("{FIGURE}; labels.rpe = 'RPE'"),
            "the keys here are `algorithm`",
        ),
        (format!("{FIGURE}; labels = 'RPE'"), "labels.algorithm.rpe"),
        (
            format!("{FIGURE}; labels.algorithm = {{ rpe = 'a', bisect = 'a' }}"),
            "two values",
        ),
        (format!("{FIGURE}; note = ' '"), "is empty"),
    ] {
        assert_refused(&rest, part);
    }
}

#[test]
fn each_key_needs_format_3_unless_it_has_its_default() {
    let table = format!("{TABLE}; value = 'probes'");
    for (rest, format) in [
        (format!("{FIGURE}; fit = false; font = 'sans'"), 1),
        (table.clone(), 2),
        (format!("{FIGURE}; fit = true; log = 'xy'"), 3),
        (format!("{FIGURE}; font = 'serif'"), 3),
        (format!("{FIGURE}; note = 'a'"), 3),
        (format!("{FIGURE}; labels.algorithm.rpe = 'a'"), 3),
        (format!("{table}; bold = 'max'"), 3),
        (format!("{table}; note = 'a'"), 3),
    ] {
        let scratch = Scratch::with_config(&config(&rest));
        scratch.run("run c.toml --out r --shard 0/100").ok();
        let manifest = scratch.text("r/manifest.json");
        assert!(
            manifest.contains(&format!("\"format\": {format}")),
            "{rest}"
        );
    }
}

#[test]
fn each_series_has_a_fit_in_each_panel_unless_a_mean_has_no_logarithm() {
    // y is m²·w² for one series, and 0 for the other.
    let (scratch, output) = run(
        "trials = 2; [[sweep]]; family = 'boxes'; algorithm = ['probe-all', 'rpe']; \
         w = [1, 2, 4]; let.m = [3, 5]; n = 'w * m'; [[figure]]; name = 'f'; x = 'w'; \
         y = \"n^2 * (algorithm != 'rpe')\"; log = 'xy'; panels = 'm'; fit = true",
    );
    output.assert_exit(0, &["figure `f`: a series has no fit", "not positive"]);
    let rows = scratch.csv("r/figures/f.csv");
    assert_eq!(rows.len(), 12);
    for row in rows {
        if row["series"] == "rpe" {
            assert_eq!([&row["exponent"], &row["constant"]], ["", ""]);
            continue;
        }
        let constant = if row["panel"] == "m = 3" { 9.0 } else { 25.0 };
        assert!((number(&row, "constant") - constant).abs() < 1e-9);
        for column in ["exponent", "exponent_lo", "exponent_hi"] {
            assert!((number(&row, column) - 2.0).abs() < 1e-9);
        }
    }
    let svg = scratch.text("r/figures/f.svg");
    assert!(svg.contains("probe-all, m = 5: exponent 2.0000, constant 25.0"));
    assert!(svg.contains("rpe, m = 3: no fit"));
}

#[test]
fn a_set_that_leaves_one_point_for_a_fit_only_gets_a_warning() {
    let rest = format!("{FIGURE}; where = {{ m = 10 }}; log = 'xy'; fit = true");
    Scratch::with_config(&config(&rest))
        .run("run c.toml --set w=2")
        .assert_exit(0, &["lacks two points that differ in x"]);
}

#[test]
fn the_best_entries_are_bold_in_every_format() {
    // Both algorithms probe the one point of a box, and binary search is cheaper on a long one.
    let (scratch, _) = run(
        "trials = 200; [[sweep]]; family = 'boxes'; algorithm = ['rpe', 'bisect']; w = 1; \
         n = [1, 1e9]; let.bold = 7; [[table]]; name = 't'; rows = ['n', 'bold']; \
         columns = 'algorithm'; value = 'probes'; bold = 'min'",
    );
    let rows = scratch.csv("r/tables/t.csv");
    let flags = Vec::from_iter(rows.iter().map(|row| row["bold"].as_str()));
    assert_eq!(flags, ["true", "true", "false", "true"]);
    assert_eq!(rows[0]["bold_"], "7");

    let (worse, best) = (&rows[2]["shown"], &rows[3]["shown"]);
    let tex = scratch.text("r/tables/t.tex");
    assert!(tex.contains(&format!("7 & {worse} & \\textbf{{\\boldmath {best}}} \\\\")));
    assert!(tex.contains("Bold: the least entry of each row"));
    let page = scratch.text("r/report.html");
    assert!(page.contains(&format!("<strong>{best}</strong>")));
    assert!(!page.contains(&format!("<strong>{worse}</strong>")));
}

#[test]
fn an_undefined_entry_is_not_bold_and_gets_a_warning() {
    let (scratch, output) = run(&config(&format!(
        "{TABLE}; value = 'error / k_star'; bold = 'max'"
    )));
    output.assert_exit(0, &["table `t`: `bold` cannot compare"]);
    assert!(!scratch.text("r/tables/t.tex").contains("textbf"));
}

#[test]
fn the_serif_font_is_embedded_and_the_sans_font_stands_in_for_it() {
    let figure = format!("{RPE_AND_BISECT}{FIGURE}; where = {{ m = 10 }}; font = 'serif'");
    let has_font = |scratch: &Scratch, name: &str| {
        String::from_utf8_lossy(&scratch.bytes("r/figures/f.pdf")).contains(name)
    };
    let (scratch, output) = run(&format!("{figure}; title = 'ε² ≤ 10⁻³·log₂ w′'"));
    assert!(!output.stderr.contains("warning"));
    assert!(!scratch.text("r/figures/f.svg").contains("Sans"));
    assert!(has_font(&scratch, "DejaVuSerif") && !has_font(&scratch, "DejaVuSans"));

    let (scratch, output) = run(&format!("{figure}; title = 'א'"));
    output.assert_exit(0, &["the serif font lacks א"]);
    assert!(has_font(&scratch, "DejaVuSerif") && has_font(&scratch, "DejaVuSans"));
}

#[test]
fn labels_and_notes_are_shown_as_text_and_leave_the_numbers_alone() {
    let words = "note = 'a <note>'; labels.algorithm.rpe = '<RPE>'; labels.m.1e3 = 'long'";
    let (scratch, output) = run(&config(&format!(
        "{FIGURE}; panels = 'm'; {words}; labels.m.7 = 'short'; \
         [[figure]]; name = 'map'; x = 'algorithm'; y = 'm'; color = 'probes'; panels = 'w'; \
         {words}; [[figure]]; name = 'names'; x = 'algorithm'; y = 'probes'; \
         series = ['m', 'w']; {words}; {TABLE}; value = 'probes'; {words}"
    )));
    assert_eq!(output.stderr.matches("warning").count(), 1);
    output.assert_exit(0, &["figure `f`: `labels.m.7` is not used"]);
    for name in ["f", "map", "names"] {
        let svg = scratch.text(&format!("r/figures/{name}.svg"));
        for text in ["a &lt;note&gt;", "&lt;RPE&gt;", "long", "bisect"] {
            assert!(svg.contains(&format!("\n{text}")), "{name} lacks {text}");
        }
    }
    let tex = scratch.text("r/tables/t.tex");
    assert!(tex.contains("${<}$RPE${>}$ & bisect") && tex.contains("2 & long &"));
    assert!(tex.contains("a ${<}$note${>}$"));
    assert_eq!(scratch.csv("r/figures/f.csv")[0]["series"], "rpe");
}
