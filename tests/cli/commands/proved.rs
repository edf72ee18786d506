//! `lower-bound --proved`.

use crate::support::{Scratch, repository_path};

#[test]
fn the_text_states_its_question_and_rounds_down() {
    // log₂ 1024 is 10, which a bound that is rounded against itself stays below.
    Scratch::new()
        .run("lower-bound boxes n=1023 w=1 --proved")
        .assert_exit(
            0,
            &[
                "Question: on every input. Answer: proved from below.",
                "at least: 9.9999",
            ],
        );
}

#[test]
fn json_has_both_methods_and_names_the_better() {
    let json = Scratch::new()
        .run("lower-bound bernoulli eps=0.005 n=1e12 --proved --json")
        .json();
    let number = |key: &str| json[key].as_f64().unwrap();
    assert!((479.5..479.6).contains(&number("information")));
    // The sequential test pays 635.6.
    assert!((560.0..635.6).contains(&number("bound")));
    assert_eq!(json["method"], "change_of_measure");
    assert_eq!(json["bound"], json["change_of_measure"]);
    assert_eq!(json["certificate"]["terms"].as_array().unwrap().len(), 2);
}

#[test]
fn a_method_that_proves_nothing_says_why() {
    let scratch = Scratch::new();
    let one_world = "lower-bound formula locations=5 size=100 rate=0.4 --proved";
    scratch
        .run(one_world)
        .assert_exit(0, &["at least: 0", "this family has one"]);
    let json = scratch.run(&format!("{one_world} --json")).json();
    assert!(json["bound"] == 0.0 && json["method"].is_null() && json["certificate"].is_null());

    scratch
        .run("lower-bound bernoulli gamma=0.1 --expected-ratio 2 --proved")
        .assert_exit(
            0,
            &["information bound is 0", "change-of-measure bound is 0"],
        );

    let json = scratch
        .run("lower-bound boxes n=1e15 w=1000 --proved --json")
        .json();
    assert!(json["change_of_measure"].is_null());
    assert!(json["notes"][0].as_str().unwrap().contains("not tried"));
    assert!((39_863.0..39_864.0).contains(&json["bound"].as_f64().unwrap()));
}

#[test]
fn more_chains_than_a_trial_could_hold_are_no_obstacle() {
    let json = Scratch::new()
        .run("lower-bound boxes n=3e12 w=1e12 --proved --json")
        .json();
    assert!((1.9999e12..=2e12).contains(&json["bound"].as_f64().unwrap()));
}

#[test]
fn of_too_many_worlds_a_spread_is_taken() {
    // Only the first and the last world have a rate that is far from ½.
    let json = Scratch::new()
        .run_with(
            "lower-bound formula locations=1 size=1e9 draw.i=1e12 --success 0.9 --proved --json",
            &["rate=0.5 + 0.1 * (i == 1e12 - 1) - 0.1 * (i == 0)"],
        )
        .json();
    assert!(
        json["notes"][0]
            .as_str()
            .unwrap()
            .contains("65536 evenly spaced")
    );
    let terms = json["certificate"]["terms"].as_array().unwrap();
    assert!(terms.iter().any(|term| term["world"] == 999_999_999_999u64));
    // From a fair coin, each of the two answers must be wrong for one side: kl(½, 0.9)/kl(½, 0.6).
    assert!(
        (24.0..25.1).contains(&json["bound"].as_f64().unwrap()),
        "{json}"
    );
}

#[test]
fn other_families_are_refused_with_the_way_out() {
    let scratch = Scratch::new();
    scratch
        .run_with(
            "lower-bound --proved",
            &[&repository_path("examples/family.csv")],
        )
        .assert_exit(2, &["known rates", "--every-input"]);
    scratch
        .run("lower-bound formula locations=2e6 rate=0.5 --proved")
        .assert_exit(2, &["at most 1000000", "greater `size`"]);
}
