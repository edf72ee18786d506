//! A bad config gets an error with its place, its cause and its fix, and never a panic.

use proptest::prelude::*;

use super::{BASE, plan_with, sweep};
use crate::testing::{cases, mangled};

#[test]
fn bad_configs_name_the_place_the_cause_and_the_fix() {
    let cases = [
        ("seed", "sead", ["c.toml:1:1", "no key `sead`", "`seed`?"]),
        (
            "w = [4, 8]",
            "wdth = 4",
            ["c.toml:7:1", "`wdth` is no parameter", "choices"],
        ),
        (
            "w = [4, 8]",
            "w = 4\neps = 1",
            ["c.toml:8:1", "`eps` is no parameter", "let.eps"],
        ),
        (
            "\"bisect\"",
            "\"bissect\"",
            ["c.toml:6:21", "no algorithm", "`bisect`?"],
        ),
        (
            "\"w * m\"",
            "100",
            ["c.toml:7:9", "w = 8 does not divide n = 100", "w * 100"],
        ),
        (
            "\"w * m\"",
            "\"w * m / 3\"",
            ["c.toml:9:5", "not an integer", "ceil"],
        ),
        (
            "\"w * m\"",
            "\"2^53 + w\"",
            ["c.toml:9:5", "out of range", "2^53"],
        ),
        (
            "\"w * m\"",
            "\"w * mm\"",
            ["c.toml:9:10", "`mm` is not defined", "`m`?"],
        ),
        (
            "\"w * m\"",
            "\"w / (m - m)\"",
            ["c.toml:9:5", "comes to inf", "division"],
        ),
        (
            "\"w * m\"",
            "nan",
            ["c.toml:9:5", "not a finite number", "write"],
        ),
        ("\"w * m\"", "w * m", ["c.toml:9:5", "", "quotes"]),
        (
            "[1e2, 1e4]",
            "\"n / w\"",
            ["c.toml:8:10", "circular: n → m → n", "plain value"],
        ),
        ("[4, 8]", "[]", ["c.toml:7:5", "empty", "value"]),
        (
            "let.m",
            "let.ratio = 1\nlet.m",
            ["c.toml:8:5", "named like a result", "another name"],
        ),
        (
            "\"bisect\"]",
            "\"coreset\"]\neps = [1, 0]",
            ["c.toml:7:11", "eps = 0 is out of range", "> 0"],
        ),
        (
            "\"bisect\"]",
            "\"coreset\"]",
            ["c.toml:4:1", "coreset needs `eps`", "set eps"],
        ),
        (
            "\"bisect\"]",
            "\"sprt\"]\neps = 0.1",
            ["c.toml:6:21", "not tied", "bernoulli"],
        ),
        (
            "\"boxes\"",
            "\"bernoulli\"\neps = 0.2",
            ["c.toml:6:7", "gamma = 1.8 is out of range", "9 * eps"],
        ),
        (
            "trials = 10\n",
            "trials = 0\n",
            ["c.toml:2:10", "out of range", "from 1"],
        ),
        (
            "trials = 10\n",
            "n = 10\n",
            ["c.toml:2:1", "outside any sweep", "[[sweep]]"],
        ),
        (
            "'rpe'",
            "'rep'",
            ["c.toml:13:10", "no cell has algorithm = `rep`", "`rpe`?"],
        ),
        (
            "1e3\"",
            "1e9\"",
            ["c.toml:13:9", "selects no cell", "--dry-run"],
        ),
        (
            "n / w >=",
            "error >=",
            ["c.toml:13:33", "result of trials", "parameters"],
        ),
        (
            "\"probes\"",
            "\"probe\"",
            ["c.toml:15:6", "`probe` has no value", "`probes`?"],
        ),
        (
            "\"probes\"",
            "\"1 + family\"",
            ["c.toml:15:10", "is text", "=="],
        ),
        (
            "\"cost\"",
            "\"../cost\"",
            ["c.toml:12:8", "cannot name", "title"],
        ),
        (
            "m = 1e6",
            "mm = 1e6",
            ["c.toml:19:1", "no sweep has or takes `mm`", "help"],
        ),
    ];
    for (old, new, parts) in cases {
        let message = plan_with(&BASE.replacen(old, new, 1), false, &[])
            .err()
            .map_or(String::new(), |error| error.to_string());
        assert!(
            parts.iter().all(|part| message.contains(part)),
            "{new} gave {message}"
        );
    }
}

#[test]
fn what_cannot_fit_is_refused_at_once() {
    let list = format!("{:?}", (1..=1000).collect::<Vec<_>>());
    let cases = [
        (
            "algorithm = 'probe-all'; n = 1e15; w = 1".to_owned(),
            "GiB of memory",
        ),
        (
            "algorithm = 'rpe'; n = 1e15; w = 1e15".to_owned(),
            "GiB of memory",
        ),
        (
            "algorithm = 'coreset'; n = 1e15; w = 1; eps = 1e-4".to_owned(),
            "GiB of memory",
        ),
        (
            "algorithm = 'rpe'; n = [1, 2]; w = 1; trials = 1e11".to_owned(),
            "100000000000 trials",
        ),
        (
            format!(
                "algorithm = 'rpe'; w = 1; n = {list}; \
                 let.a = {list}; let.b = {list}; let.c = {list}"
            ),
            "1000000000000 points",
        ),
        (
            (0..100).fold(
                "algorithm = 'rpe'; w = 1; n = 'a0'; let.a100 = 1".to_owned(),
                |keys, i| format!("{keys}; let.a{i} = 'a{}'", i + 1),
            ),
            "64",
        ),
    ];
    for (keys, limit) in cases {
        let message = plan_with(&sweep(&format!("family = 'boxes'; {keys}")), false, &[])
            .err()
            .unwrap()
            .to_string();
        assert!(message.contains(limit), "{message}");
    }
}

/// What is put into a config to mangle it.
#[rustfmt::skip]
const FRAGMENTS: [&str; 15] = [
    "[", "]", "\"", "\n", "=", "0", "-1", "e99", "{}", "let.", "true", "\\", "é", "2020-01-01", "w",
];

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn mangled_text_never_panics(text in mangled(BASE, &FRAGMENTS)) {
        if let Err(error) = plan_with(&text, true, &[]) {
            prop_assert!(error.to_string().contains("help: "), "{error}");
        }
    }
}
