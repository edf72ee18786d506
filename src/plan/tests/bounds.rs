//! `bound.ratio` and `bound.success`, up to the point where a bound would be proved.

use std::collections::BTreeMap;

use super::{plan, plan_with, sweep};
use crate::plan::Plan;
use crate::theory::params::Value;

const BOXES: &str = "family = 'boxes'; algorithm = ['rpe', 'bisect']; w = 2; n = [8, 16]";

/// A plan whose questions have been given the bounds 1, 2, 3 and so on.
fn filled(plan: &Plan) -> Plan {
    let keys = plan.bound_questions().into_keys();
    let bounds: BTreeMap<String, f64> = keys.zip((1..).map(f64::from)).collect();
    let mut plan = plan.clone();
    plan.fill_bounds(&bounds);
    plan
}

#[test]
fn a_bound_changes_no_cell_and_is_asked_once_for_each_family_and_goal() {
    let without = plan(&sweep(BOXES));
    let with = plan(&sweep(&format!(
        "{BOXES}; bound.ratio = [1, 2]; let.other = [1, 2, 3]"
    )));
    let ids = |plan: &Plan| Vec::from_iter(plan.cells.iter().map(|cell| cell.id.clone()));
    assert_eq!(ids(&with.plan), ids(&without.plan));
    assert_eq!(
        (with.plan.points.len(), with.plan.bound_questions().len()),
        (24, 4)
    );
    assert_eq!(
        (without.plan.earliest_format(), with.plan.earliest_format()),
        (1, 3)
    );
    // Each cell has two bounds, so the tables show neither.
    assert!(
        !filled(&with.plan).cells[0]
            .columns
            .contains_key("lower_bound")
    );
}

#[test]
fn a_goal_is_exact_or_else_rounded_towards_the_easier_one() {
    let goal_of = |keys: &str| {
        let plan = plan(&sweep(&format!("{BOXES}; let.eps = 1e-20; {keys}"))).plan;
        plan.points[0].bound.clone().unwrap().goal
    };
    let exact = goal_of("bound.ratio = '1 + eps'; bound.success = '1 - 1/3'");
    assert_eq!(exact.ratio, "100000000000000000001/100000000000000000000");
    assert_eq!(exact.success.unwrap(), "2/3");

    let rounded = goal_of("bound.ratio = 'sqrt(2)'; bound.success = 'sqrt(1/2)'");
    let square = |text: &str| text.parse::<num_rational::BigRational>().unwrap().pow(2);
    assert!(square(&rounded.ratio) > "2".parse().unwrap());
    assert!(square(&rounded.success.unwrap()) < "1/2".parse().unwrap());
}

#[test]
fn helpers_and_partners_get_the_bound_and_a_stored_plan_has_none() {
    let keys = format!("{BOXES}; bound.ratio = 1; let.a = 'b + n'; let.b = 'lower_bound / w'");
    let config = sweep(&keys)
        + "[[table]]\nname = 't'\nrows = ['n', 'lower_bound']\nvalue = 'versus.a'\n\
           versus = { algorithm = 'rpe' }";
    let stored = plan(&config).plan;
    assert!(
        stored
            .points
            .iter()
            .all(|point| !point.values.contains_key("lower_bound"))
    );

    let mut plan = filled(&stored);
    for point in &plan.points {
        let number = |name: &str| point.values[name].number().unwrap();
        assert_eq!(number("a"), number("lower_bound") / 2.0 + number("n"));
        assert_eq!(plan.cells[point.cell].columns["a"], point.values["a"]);
        if point.versus.is_some() {
            assert_eq!(number("versus.a"), number("a"));
        }
    }
    plan.clear_bounds();
    assert_eq!(plan, stored);
}

#[test]
fn stages_wait_for_the_bound_only_if_a_claim_names_it() {
    let plan_for = |keys: &str, bound: &str| {
        let claim = format!("[[claim]]; mean = 'probes'; at_least = '{bound}'");
        plan(&sweep(&format!(
            "{BOXES}; bound.ratio = 1; {keys}; {claim}"
        )))
        .plan
    };
    let waiting = plan_for("min_trials = 2; let.a = 'lower_bound'", "a");
    assert!(waiting.awaits_bounds() && !filled(&waiting).awaits_bounds());
    assert!(!plan_for("min_trials = 2", "1").awaits_bounds());
    assert!(!plan_for("let.a = 1", "lower_bound").awaits_bounds());
}

#[test]
fn a_goal_can_be_set_in_the_sweeps_that_can_have_a_bound() {
    let config = sweep(BOXES) + "[[sweep]]\nfamily = 'rpe-tight'\nalgorithm = 'rpe'\nn = 4";
    let sets = ["bound.success=0.9", "bound.ratio=1"];
    let plan = plan_with(&config, false, &sets).unwrap().plan;
    for point in &plan.points {
        let is_boxes = point.values["family"] == Value::Text("boxes".to_owned());
        let success = point
            .bound
            .as_ref()
            .and_then(|bound| bound.goal.success.as_deref());
        assert_eq!(success, is_boxes.then_some("9/10"));
    }
}

#[test]
fn mistakes_are_found_while_planning() {
    let table = "bound.ratio = 1\n[[table]]\nname = 't'\nvalue = 'probes'";
    let own = "bound.ratio = 1\n[[sweep]]; family = 'rpe-tight'; algorithm = 'rpe'; n = 4";
    for (keys, cause) in [
        ("bound.ratio = 0.1", "bound.ratio = 0.1 is out of range"),
        ("bound.ratio = '1 - 1e-30'", "is out of range"),
        ("bound.ratio = true", "is out of range"),
        (
            "bound.ratio = 1; bound.success = 90",
            "bound.success = 90 is out of range",
        ),
        ("bound.success = 0.9", "`bound.ratio` is missing"),
        ("bound.ration = 1", "did you mean `bound.ratio`"),
        ("bound.ratio = 'lower_bound'", "not known until"),
        (
            "bound.ratio = 1; let.a = 'lower_bound'; trials = 'a'",
            "`a` is not known until",
        ),
        (
            "bound.ratio = 1; let.a = 'lower_bound + b'; let.b = 'a'",
            "circular",
        ),
        (
            "bound.ratio = 1; let.a = 'lower_bound + c'",
            "`c` is not defined",
        ),
        ("bound.ratio = 1; let.a = 'lower_bound + family'", "is text"),
        (
            "bound.ratio = 1; let.lower_bound = 1",
            "so does another key",
        ),
        (
            &format!("{own}; let.lower_bound = 1"),
            "so does another key",
        ),
        (
            &format!("{table}; where = 'lower_bound > 0'"),
            "not known until",
        ),
        (
            &format!("{table}; rows = ['algorithm', 'lower_bound']"),
            "would share its entry with a cell that differs in `n`",
        ),
        (
            "[[claim]]; mean = 'probes'; at_least = 'lower_bound'",
            "give its sweep a goal",
        ),
    ] {
        let config = sweep(&format!("{BOXES}; {keys}"));
        let error = plan_with(&config, false, &[]).err().unwrap().to_string();
        assert!(
            error.contains(cause) && error.contains("c.toml:"),
            "{error}"
        );
    }
    let config = sweep("family = 'rpe-tight'; algorithm = 'rpe'; n = 4; bound.ratio = 1");
    let error = plan_with(&config, false, &[]).err().unwrap().to_string();
    assert!(error.contains("no `lower_bound` for rpe-tight"), "{error}");
}

#[test]
fn a_key_that_cannot_apply_is_refused_with_its_true_cause() {
    let pairs = "family = 'anomaly-pairs'; algorithm = 'rpe'; n = 8";
    let each_input = format!("{pairs}; each_input = true");
    for (keys, set, cause) in [
        (pairs, "bound.ratio=1", "a family for which no lower bound"),
        (BOXES, "bound.success=0.9", "no sweep has `bound.ratio`"),
        (BOXES, "seed=range(1,3)", "`seed` takes one value"),
        (BOXES, "seed=[1,2]", "`seed` takes one value"),
        (&each_input, "seed=1", "remove it, or use file"),
    ] {
        let error = plan_with(&sweep(keys), false, &[set]).err().unwrap();
        let text = error.to_string();
        assert!(text.contains(cause), "{text}");
    }
}

#[test]
fn a_key_that_hides_the_location_gets_a_warning() {
    let keys = "family = 'formula'; algorithm = 'rpe'; locations = 3; size = '8^j'; rate = 0.2";
    assert!(plan(&sweep(keys)).notes.is_empty());
    let notes = plan(&sweep(&format!("{keys}; let.j = [1, 2]"))).notes;
    assert_eq!(notes.len(), 1);
    assert!(notes[0].starts_with("`size` is the same at every location"));
}

#[test]
fn an_older_config_keeps_its_own_lower_bound() {
    let plan = plan(&sweep(&format!("{BOXES}; let.lower_bound = 'n / 2'"))).plan;
    assert_eq!(plan.cells[0].columns["lower_bound"], Value::Int(4));
    assert!(!plan.is_lower_bound("lower_bound") && plan.earliest_format() == 1);
}
