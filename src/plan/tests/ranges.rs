//! Ranges in place of lists.

use super::{plan, plan_with, sweep};
use crate::plan::Plan;
use crate::theory::params::Value;

const BOXES: &str = "family = 'boxes'; algorithm = 'rpe'; w = 1";

/// The plan of a sweep with some further keys, without the text of its config.
fn plan_of(keys: &str) -> Plan {
    let mut plan = plan(&sweep(keys)).plan;
    plan.config.clear();
    plan
}

/// The values that a helper takes.
fn helper_values(value: &str) -> Vec<f64> {
    let plan = plan_of(&format!("{BOXES}; n = 4; let.x = {value}"));
    let numbers = plan.points.iter().map(|point| point.values["x"].number());
    numbers.map(Option::unwrap).collect()
}

#[test]
fn an_exact_range_gives_the_plan_of_its_list() {
    let noisy = "family = 'noisy-chains'; algorithm = 'rpe'; w = 1; n = 10; noise = X";
    let rates = "family = 'formula'; algorithm = 'rpe'; locations = 2; rate = X";
    let draws = "family = 'formula'; algorithm = 'rpe'; locations = 2; rate = 'j >= i'; draw.i = X";
    let sizes = &format!("{BOXES}; n = X");
    let helpers = &format!("{BOXES}; n = 4; let.x = X");
    let trials = &format!("{BOXES}; n = 4; trials = X");
    for (keys, range, list) in [
        (
            &sizes[..],
            "'geomspace(1, 1024, 11)'",
            "[1,2,4,8,16,32,64,128,256,512,1024]",
        ),
        (
            sizes,
            "'logspace(1, 12, 12)'",
            "[10,1e2,1e3,1e4,1e5,1e6,1e7,1e8,1e9,1e10,1e11,1e12]",
        ),
        (sizes, "'geomspace(1, 10, 12)'", "[1, 2, 3, 4, 5, 7, 8, 10]"),
        (sizes, "'linspace(1, 4, 3)'", "[1, 3, 4]"),
        (sizes, "'range(10, 0, -4)'", "[10, 6, 2]"),
        (
            sizes,
            "[1, ' range (2^3, min(10, 20)) ', 50]",
            "[1, 8, 9, 50]",
        ),
        (
            noisy,
            "'linspace(0.1, 0.5, 5)'",
            "[0.1, 0.2, 0.3, 0.4, 0.5]",
        ),
        (
            noisy,
            "'geomspace(1e-6, 0.1, 6)'",
            "[1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1]",
        ),
        (noisy, "'range(0.1, 0.4, 0.1)'", "[0.1, 0.2, 0.3]"),
        (rates, "'linspace(0, 0.5, 3)'", "[0, 0.25, 0.5]"),
        (draws, "'geomspace(1, 3, 4)'", "[1, 2, 3]"),
        (trials, "'geomspace(1, 3, 4)'", "[1, 2, 3]"),
        (
            helpers,
            "'geomspace(1, 1/27, 4)'",
            "[1, '1/3', '1/9', '1/27']",
        ),
        (helpers, "'geomspace(-8, -2, 3)'", "[-8, -4, -2]"),
        (helpers, "'linspace(1 - 1e-20, 1, 2)'", "['1 - 1e-20', 1]"),
        (helpers, "'linspace(-0.00001, 7, 1)'", "-1e-5"),
        (helpers, "'logspace(-300, 300, 3)'", "[1e-300, 1, 1e300]"),
        (helpers, "'linspace(2, 2, 5)'", "2"),
        (helpers, "'range(2)'", "[0, 1]"),
    ] {
        let with = |value| plan_of(&keys.replace('X', value));
        assert_eq!(with(range), with(list), "{range}");
    }
}

#[test]
fn an_irrational_value_is_the_nearest_float() {
    // The square root of floats is correctly rounded.
    let root = f64::sqrt;
    let powers = [1.0, root(10.0), 10.0, root(1000.0), 100.0];
    assert_eq!(helper_values("'logspace(0, 2, 5)'"), powers);
    assert_eq!(helper_values("'geomspace(1, 100, 5)'"), powers);
    assert_eq!(
        helper_values("'geomspace(sqrt(2), 4, 4)'"),
        [root(2.0), 2.0, root(8.0), 4.0]
    );
    assert_eq!(
        helper_values("'linspace(-sqrt(2), sqrt(2), 3)'"),
        [-root(2.0), 0.0, root(2.0)]
    );
}

#[test]
fn a_range_can_be_set_and_can_select() {
    let config = sweep(&format!("{BOXES}; n = 4"))
        + "[[claim]]\nalways = 'error == 0'\nwhere = { n = 'geomspace(2, 5, 3)' }";
    let plan = plan_with(&config, false, &["n=[range(1,7),9]"])
        .unwrap()
        .plan;
    let size_at = |&point: &usize| plan.cells[plan.points[point].cell].n;
    assert_eq!(plan.cells.len(), 7);
    assert_eq!(
        Vec::from_iter(plan.claims[0].points.iter().map(size_at)),
        [2, 3, 5]
    );
}

#[test]
fn text_that_looks_like_a_range_stays_text() {
    let plan = plan_of(
        "family = 'boxes'; n = 4; w = 1; algorithm = 'command'; command = 'true'; \
         name = 'range(1, 3)'; params.a = \"'range(1, 3)'\"; params.b = 'range(1, 3)'",
    );
    let text = Value::Text("range(1, 3)".to_owned());
    let values = &plan.points[1].values;
    assert_eq!(plan.points.len(), 2);
    assert_eq!(
        [&values["algorithm"], &values["a"], &values["b"]],
        [&text, &text, &Value::Int(2)]
    );
}

#[test]
fn a_faulty_range_is_refused_with_its_cause() {
    for (range, cause) in [
        ("range(5, 5)", "is empty"),
        ("range(10, 1)", "negative step"),
        ("range(1, 5, 0)", "step 0"),
        ("range(1, 1e300)", "more than the limit"),
        ("linspace(1, 2, 1e9)", "more than the limit"),
        ("linspace(1, 2, 0)", "number of values"),
        ("linspace(1, 2, 0.1)", "number of values"),
        ("linspace(1, 2)", "linspace(first, last, count)"),
        ("linspace(1, 2, num=3)", "not the arguments"),
        ("range()", "not the arguments"),
        ("geomspace(0, 8, 4)", "cannot reach or cross 0"),
        ("geomspace(-1, 8, 4)", "cannot reach or cross 0"),
        ("logspace(10, 1000, 3)", "takes exponents"),
        ("range(1, 1/0)", "not a finite number"),
        ("range(1, w)", "cannot use `w`"),
        ("2^range(1, 4)", "must be the whole value"),
        ("range(1, 4) + range(1, 4)", "must be the whole value"),
        ("range(0, 3)", "n = 0 is out of range"),
    ] {
        let config = sweep(&format!("{BOXES}; n = '{range}'"));
        let error = plan_with(&config, false, &[]).err().unwrap().to_string();
        assert!(
            error.contains(cause) && error.contains("c.toml:6"),
            "{error}"
        );
    }
}
