//! Nine public data sets, against reference values that were computed independently.

use crate::support::{Scratch, number, read_csv};

/// A file in the folder that `MONOPROBE_DATA` names.
pub fn data_path(path: &str) -> String {
    format!(
        "{}/{path}",
        std::env::var("MONOPROBE_DATA").expect("MONOPROBE_DATA names the folder of the data sets")
    )
}

#[test]
#[ignore = "needs the data sets"]
fn solvers_and_rpe_match_the_reference() {
    let references = read_csv(data_path("reference.csv"));
    assert_eq!(references.len(), 9);
    for reference in references {
        let (name, path) = (
            &reference["name"],
            data_path(&format!("points/{}.csv", reference["name"])),
        );
        let scratch = Scratch::with_config(&format!(
            "trials = 4000\n[[sweep]]\nfamily = 'file'\nalgorithm = 'rpe'\npath = '{path}'"
        ));
        let solution = scratch.run_with("solve --json", &[&path]).json();
        for key in ["n", "d", "w", "k_star"] {
            assert_eq!(
                solution[key].as_f64(),
                Some(number(&reference, key)),
                "{key} of {name}"
            );
        }
        scratch.run("run c.toml --out r").ok();
        let cell = &scratch.csv("r/summary.csv")[0];
        for column in ["probes", "error"] {
            let (ours, theirs) = (
                number(cell, &format!("{column}_mean")),
                number(&reference, &format!("rpe_{column}")),
            );
            let error = (number(cell, &format!("{column}_sd")) / 4000f64.sqrt())
                .hypot(number(&reference, &format!("rpe_{column}_se")));
            println!("{name} {column}: {ours} against {theirs}, standard error {error:.3}");
            assert!((ours - theirs).abs() <= 4.0 * error, "{column} of {name}");
        }
    }
}

#[test]
#[ignore = "needs the data sets"]
fn raw_files_load_with_flags_alone() {
    let scratch = Scratch::new();
    for (name, flags, expected) in [
        (
            "breast-cancer-wisconsin.data",
            "--positive 4 --features 2,3,4,5,6,7,8,9,10 --drop-missing",
            [683, 127, 6],
        ),
        ("haberman.csv", "--positive 2 --decreasing 2", [306, 40, 55]),
        ("car.arff", "--positive acc,good,vgood", [1728, 273, 18]),
    ] {
        let solution = scratch
            .run_with(
                &format!("solve --json {flags}"),
                &[&data_path(&format!("raw/{name}"))],
            )
            .json();
        assert_eq!(
            ["n", "w", "k_star"].map(|key| solution[key].as_u64().unwrap()),
            expected,
            "{name}"
        );
    }
    scratch
        .run_with("solve", &[&data_path("raw/autompg.arff")])
        .assert_exit(2, &["`class` is no label"]);
}

#[test]
#[ignore = "needs the data sets"]
fn blocking_keeps_98_percent_of_the_matches() {
    let scratch = Scratch::new();
    for (folder, names, compare, all) in [
        (
            "abt-buy",
            ["Abt", "Buy", "abt_buy_perfectMapping"],
            "name:trigram --compare price:number",
            1097,
        ),
        (
            "dblp-acm",
            ["DBLP2", "ACM", "DBLP-ACM_perfectMapping"],
            "title:trigram --compare year:equal",
            2224,
        ),
    ] {
        let [left, right, matches] =
            names.map(|name| data_path(&format!("raw/{folder}/{name}.csv")));
        let output = scratch.run_with(
            &format!("pairs --top 10 --out p.csv --compare {compare}"),
            &[&left, &right, "--matches", &matches],
        );
        let kept = scratch
            .csv("p.csv")
            .iter()
            .filter(|pair| pair["label"] == "1")
            .count();
        output.assert_exit(0, &[&format!("kept {kept} of the {all}")]);
        assert!(kept * 100 >= all * 98, "{kept} of {all}");
    }
}

#[test]
#[ignore = "needs the data sets"]
fn refine_reaches_its_ratios_with_1000_labels() {
    for (name, most) in [
        ("abt_buy_d2", 1.02),
        ("abt_buy_d4", 1.06),
        ("dblp_acm_d4", 1.03),
        ("amazon_google_d3", 1.12),
    ] {
        let path = data_path(&format!("points/{name}.csv"));
        let scratch = Scratch::with_config(&format!(
            "trials = 100\n[[sweep]]\nfamily = 'file'\nalgorithm = 'refine'\nbudget = 1000\n\
             path = '{path}'"
        ));
        scratch.run("run c.toml --out r").ok();
        let cell = &scratch.csv("r/summary.csv")[0];
        assert!(
            number(cell, "probes_max") == 1000.0 && number(cell, "ratio_mean") <= most,
            "{name}: {}",
            cell["ratio_mean"]
        );
    }
}
