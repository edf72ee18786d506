//! Nine public data sets, against reference values that were computed independently.

use crate::support::{Scratch, number, read_csv};

/// A file in the folder that `MONOPROBE_DATA` names.
pub fn data(path: &str) -> String {
    format!("{}/{path}", std::env::var("MONOPROBE_DATA").expect("MONOPROBE_DATA names the folder of the data sets"))
}

#[test]
#[ignore = "needs the data sets"]
fn solvers_and_rpe_match_the_reference() {
    let references = read_csv(data("reference.csv"));
    assert_eq!(references.len(), 9);
    for reference in references {
        let (name, path) = (&reference["name"], data(&format!("points/{}.csv", reference["name"])));
        let scratch = Scratch::with_config(&format!(
            "trials = 4000\n[[sweep]]\nfamily = 'file'\nalgorithm = 'rpe'\npath = '{path}'"
        ));
        let solution = scratch.run_with("solve --json", &[&path]).json();
        for key in ["n", "d", "w", "k_star"] {
            assert_eq!(solution[key].as_f64(), Some(number(&reference, key)), "{key} of {name}");
        }
        scratch.run("run c.toml --out r").ok();
        let cell = &scratch.csv("r/summary.csv")[0];
        for column in ["probes", "error"] {
            let (ours, theirs) =
                (number(cell, &format!("{column}_mean")), number(&reference, &format!("rpe_{column}")));
            let error = (number(cell, &format!("{column}_sd")) / 4000f64.sqrt())
                .hypot(number(&reference, &format!("rpe_{column}_se")));
            println!("{name} {column}: {ours} against {theirs}, standard error {error:.3}");
            assert!((ours - theirs).abs() <= 4.0 * error, "{column} of {name}");
        }
    }
}
