//! Verdicts, pages and pictures.

use crate::support::{Scratch, number};

const SWEEP: &str =
    "trials = 400\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nw = [1, 4]\nn = 'w * 1000'\n";

#[test]
fn the_exit_code_follows_the_worst_verdict() {
    for (bound, verdict, plain, strict) in [
        ("3 * w * Log(n / w)", "holds", 0, 0),
        ("2 * w * (H(n / w + 1) - 1)", "inconclusive", 0, 1),
        ("w * Log(n / w)", "refuted", 1, 1),
    ] {
        let scratch = Scratch::with_config(&format!(
            "{SWEEP}[[claim]]\ntitle = 'Cheap'\nmean = 'probes'\nat_most = '{bound}'"
        ));
        scratch
            .run("run c.toml --out r")
            .assert_exit(plain, &[verdict, "Cheap"]);
        scratch
            .run("report r --strict")
            .assert_exit(strict, &[verdict]);
        let claim = &scratch.csv("r/claims.csv")[0];
        let cell = scratch
            .csv("r/summary.csv")
            .into_iter()
            .find(|cell| cell["cell"] == claim["cell"])
            .unwrap();
        assert_eq!(
            (claim["verdict"].as_str(), &claim["estimate"]),
            (verdict, &cell["probes_mean"])
        );
        assert!(
            number(claim, "lo") < number(&cell, "probes_lo")
                && claim["method"].starts_with("distribution-free")
        );
    }
}

#[test]
fn an_approximate_verdict_is_marked_wherever_it_is_shown() {
    let scratch = Scratch::with_config(
        "trials = 200\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nw = 1\nn = 1e4\n[[claim]]\n\
         title = 'Tight'\nmean = 'probes'\nat_most = 20\n[[claim]]\ntitle = 'Loose'\n\
         mean = 'probes'\nat_most = 40",
    );
    scratch.run("run c.toml --out r --strict").assert_exit(
        0,
        &["holds        Tight (approximate)\n", "holds        Loose\n"],
    );
    let [tight, loose] = &scratch.csv("r/claims.csv")[..] else {
        panic!()
    };
    assert!(tight["verdict"] == "holds" && tight["method"].starts_with("approximate"));
    assert!(loose["method"].starts_with("distribution-free"));
    assert!(
        scratch
            .text("r/report.html")
            .contains("2 of 2 claims hold (1 approximate)")
    );

    scratch
        .run(&format!(
            "run c.toml --out r --set trials={}",
            2.0 * number(tight, "trials_needed")
        ))
        .ok();
    assert!(scratch.csv("r/claims.csv")[0]["method"].starts_with("distribution-free"));
}

#[test]
fn a_new_claim_or_figure_reruns_no_trial() {
    let scratch = Scratch::with_config(SWEEP);
    scratch.run("run c.toml --out r").ok();
    let parts = scratch.list("r/parts");
    scratch.write(
        "c.toml",
        format!(
            "{SWEEP}[[claim]]\nalways = 'error == 0'\n[[figure]]\nname = 'f'\nx = 'w'\ny = 'probes'"
        ),
    );
    scratch
        .run("run c.toml --out r")
        .assert_exit(0, &["holds", "always error == 0"]);
    assert_eq!(scratch.list("r/parts"), parts);

    let outputs = [
        "trials.parquet",
        "summary.csv",
        "claims.csv",
        "report.html",
        "figures/f.svg",
        "figures/f.csv",
    ]
    .map(|name| format!("r/{name}"));
    let before = outputs.each_ref().map(|name| scratch.bytes(name));
    outputs
        .iter()
        .chain([&"c.toml".to_owned()])
        .for_each(|name| std::fs::remove_file(scratch.path(name)).unwrap());
    scratch.run("report r").ok();
    assert!(outputs.map(|name| scratch.bytes(&name)) == before);
}

#[test]
fn users_text_stays_text() {
    let scratch = Scratch::with_config(&format!(
        "title = '<b>&\"'\n{SWEEP}[[claim]]\ntitle = '=1+1<b>'\nsource = '@x'\n\
         always = 'error < 1'\n[[figure]]\nname = 'f'\ntitle = '<b>&\"'\nx = 'w'\ny = 'probes'\n\
         [[figure.curve]]\nlabel = '=A1</text>'\ny = 1"
    ));
    scratch.run("run c.toml --out r").ok();
    for name in ["r/report.html", "r/figures/f.svg"] {
        let text = scratch.text(name);
        assert!(
            !text.contains("<b>")
                && !text.contains("A1</text>")
                && text.contains("&lt;b&gt;&amp;&quot;"),
            "{name}"
        );
    }
    let claim = &scratch.csv("r/claims.csv")[0];
    assert_eq!([&claim["title"], &claim["source"]], ["'=1+1<b>", "'@x"]);
    assert_eq!(
        scratch.csv("r/figures/f.csv").last().unwrap()["series"],
        "'=A1</text>"
    );
}

#[test]
fn a_small_scale_is_marked_and_distortion_changes_no_trial() {
    let scratch = Scratch::with_config(
        "trials = 20\n[[sweep]]\nfamily = 'noisy-chains'\nalgorithm = 'coreset'\nn = 1e6\nw = 2\n\
         noise = 0.2\neps = 1\nscale = 1e-4\ndistortion = [false, true]\n[[figure]]\nname = 'f'\n\
         x = 'n'\ny = 'probes'",
    );
    scratch
        .run("run c.toml --out r")
        .assert_exit(0, &["outside the proof"]);
    assert!(
        ["r/report.html", "r/figures/f.svg"]
            .iter()
            .all(|name| scratch.text(name).contains("outside the proof"))
    );
    let [without, with] = &scratch.csv("r/summary.csv")[..] else {
        panic!()
    };
    assert_eq!(
        (
            &without["probes_mean"],
            without["coreset_distortion_mean"].as_str()
        ),
        (&with["probes_mean"], "")
    );
    assert!(number(with, "coreset_distortion_min") > 0.0);
    scratch
        .run("run c.toml --out r --set scale=1/6 --set trials=1 --set n=1000")
        .ok();
    assert!(!scratch.text("r/report.html").contains("outside the proof"));
}

#[test]
fn reproduce_gives_each_set_to_the_experiments_that_take_it() {
    let scratch = Scratch::new();
    scratch
        .run("reproduce rpe-tight testers --set trials=3 --set xi=0.3 --set gamma=0.1")
        .assert_exit(0, &["inconclusive", "index.html"]);
    let page = scratch.text("results/index.html");
    assert!(
        page.contains("2 of the ")
            && page.contains("rpe-tight/report.html")
            && page.contains("Figure 6")
    );
    scratch
        .run("reproduce rpe-tight testers --set trails=3")
        .assert_exit(2, &["did you mean `trials`"]);
    scratch.write("site/index.html", "mine");
    scratch
        .run("reproduce rpe-tight --out site")
        .assert_exit(2, &["not monoprobe's"]);
}

#[test]
fn instances_can_be_drawn() {
    let scratch = Scratch::new();
    for family in [
        "uniform n=50 d=1 noise=0.2",
        "uniform n=9000 d=3 noise=0.2",
        "bernoulli n=12 w=3 gamma=0.5",
        "boxes n=1 w=1",
    ] {
        scratch
            .run(&format!("generate {family} --out p.csv --plot g.svg"))
            .ok();
        let k_star = scratch.run("solve p.csv --json --plot s.svg").json()["k_star"].clone();
        assert!(
            ["g.svg", "s.svg"]
                .iter()
                .all(|name| scratch.text(name).contains(&format!("k* = {k_star}."))),
            "{family}"
        );
    }
    scratch
        .run("solve p.csv --plot s.jpg")
        .assert_exit(2, &[".svg, .png or .pdf"]);
    scratch
        .run("generate boxes n=1e7 w=1 --plot g.svg")
        .assert_exit(2, &["limit"]);
}

#[test]
fn a_table_shows_no_overflow_as_infinity_and_no_underflow_as_zero() {
    let table = |name: &str, value: &str| {
        format!("[[table]]\nname = '{name}'\nrows = 'w'\nvalue = '{value}'\n")
    };
    let tables = [
        table("large", "2^(n + probes)"),
        table("small", "2^-n"),
        table("within", "2^(n + 1) / 2^n"),
    ];
    let scratch = Scratch::with_config(&format!("{SWEEP}{}", tables.concat()));
    let warnings = [
        "table `large`: an entry is too large for a float",
        "table `small`: an entry is too near 0",
    ];
    scratch.run("run c.toml --out r").assert_exit(0, &warnings);
    for name in ["large", "small"] {
        assert!(
            scratch
                .text(&format!("r/tables/{name}.tex"))
                .contains("unknown"),
            "{name}"
        );
        assert_eq!(
            scratch.csv(&format!("r/tables/{name}.csv"))[1]["value"],
            "",
            "{name}"
        );
    }
    assert!(
        scratch
            .csv("r/tables/within.csv")
            .iter()
            .all(|row| number(row, "value") == 2.0)
    );
}

#[test]
fn a_parameter_that_loses_its_distance_from_1_is_named() {
    let sweep = "family = 'noisy-chains'\nalgorithm = 'rpe'\nw = 1\nn = 4\nnoise = '1 - 1e-20'";
    let scratch = Scratch::with_config(&format!("trials = 1\n[[sweep]]\n{sweep}"));
    scratch
        .run("run c.toml --out r")
        .assert_exit(0, &["`noise` has more digits than a parameter keeps"]);
}

#[test]
fn a_tolerance_and_a_filter_keep_all_their_digits() {
    let sweep = "trials = 3\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nw = 1\nn = 10\n\
                 let.p = ['1 - 1e-20', '1']\n";
    let claims = [
        (
            "mean = '1.1'\nequals = 1\nwithin = 0.09999999999999999999",
            "refuted",
        ),
        (
            "mean = '1.1 + 1e-20'\nequals = 1\nwithin = 0.10000000000000000002",
            "holds",
        ),
        ("where = { p = 1 }\nalways = 'p == 1'", "holds"),
        ("where = { p = '1 - 1e-20' }\nalways = 'p < 1'", "holds"),
    ];
    for (claim, verdict) in claims {
        let scratch = Scratch::with_config(&format!("{sweep}[[claim]]\n{claim}"));
        scratch.run("run c.toml --out r");
        assert_eq!(
            scratch.csv("r/claims.csv")[0]["verdict"],
            verdict,
            "{claim}"
        );
    }
}

#[test]
fn messages_do_not_round_a_size() {
    let scratch = Scratch::with_config(SWEEP);
    let run = |n: &str| scratch.run(&format!("run c.toml --out r --set w=1 --set n={n}"));
    run("[9007199254740991,9007199254740992]").assert_exit(0, &["9007199254740992"]);
    run("10+1e-20").assert_exit(2, &["n = 1000000000000000000001/", "is not an integer"]);
}

#[test]
fn a_helper_that_underflows_is_kept_as_a_range_and_not_as_zero() {
    let scratch = Scratch::with_config(&format!(
        "{SWEEP}let.p = 'exp(-1e6)'\nlet.q = '-2^-1e6'\n\
         [[claim]]\nalways = 'p < 1e-300 and q > -1e-300 and q <= p'\n\
         [[claim]]\nalways = 'p > 0'\n[[claim]]\nalways = 'q == 0'"
    ));
    scratch.run("run c.toml --out r").ok();
    let verdicts: Vec<String> = scratch
        .csv("r/claims.csv")
        .iter()
        .map(|row| row["verdict"].clone())
        .collect();
    assert_eq!(verdicts, ["holds", "inconclusive", "inconclusive"]);
}
