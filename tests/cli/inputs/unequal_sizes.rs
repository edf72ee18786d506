//! The family `formula` with a `size` that depends on the location, through the commands.

use crate::support::Scratch;

fn with_sweep(keys: &str) -> Scratch {
    Scratch::with_config(&format!(
        "trials = 20\n[[sweep]]\nfamily = 'formula'\ndraw.i = 'locations + 1'\n\
         rate = '1 - 0.9 * (j == i - 1)'\n{keys}"
    ))
}

fn manifest_format(scratch: &Scratch) -> serde_json::Value {
    let manifest = serde_json::from_str::<serde_json::Value>(&scratch.text("r/manifest.json"));
    manifest.unwrap()["format"].clone()
}

#[test]
fn pockets_are_run_judged_and_replayed() {
    let scratch = with_sweep(
        "algorithm = ['certify', 'rpe', 'coreset', 'refine']\nlocations = 15\nw = 2\n\
         let.base = 8\nsize = 'base^j'\neps = 1\nbudget = 100\n\
         [[claim]]\nwhere = { size = 'base^j' }\nalways = 'n == w * (base^locations - 1) / 7'",
    );
    scratch.run("run c.toml --out r").assert_exit(0, &["holds"]);
    assert_eq!(manifest_format(&scratch), 3);
    for cell in scratch.csv("r/summary.csv") {
        assert_eq!(cell["size"], "base^j");
        // `replay` fails if its row differs from the stored one.
        let replay = format!("replay r --trial 3 --cell {}", cell["cell"]);
        scratch.run(&replay).assert_exit(0, &["location 14"]);
    }
}

#[test]
fn a_formula_of_one_value_is_that_size() {
    let rows = |size: &str| {
        let keys = format!("algorithm = 'certify'\neps = 1\nlocations = 3\nsize = {size}");
        let scratch = with_sweep(&keys);
        scratch.run("run c.toml --out r").ok();
        assert_eq!(manifest_format(&scratch), 1);
        scratch.text("r/summary.csv")
    };
    assert_eq!(rows("'max(j, 2 * locations)'"), rows("6"));
}

#[test]
fn a_claim_cannot_compute_with_a_size_that_varies() {
    let keys = "algorithm = 'rpe'\nlocations = 3\nsize = [4, '2^j']\n\
                [[claim]]\nalways = 'probes <= size'";
    with_sweep(keys)
        .run("run c.toml --out r")
        .assert_exit(2, &["`size` is text"]);
}

#[test]
fn a_generated_file_has_the_ties_of_its_sizes() {
    let scratch = Scratch::new();
    let generate = "generate formula locations=3 size=j+1 rate=j==1 --out p.csv --plot p.svg";
    scratch.run(generate).ok();
    let rows = scratch.csv("p.csv");
    let column = |name: &str| -> Vec<&str> { rows.iter().map(|row| &*row[name]).collect() };
    assert_eq!(column("x1"), ["1", "2", "2", "5", "5", "5"]);
    assert_eq!(column("label"), ["-1", "1", "1", "-1", "-1", "-1"]);
    assert_eq!(scratch.run("solve p.csv --json").json()["k_star"], 2);
}
