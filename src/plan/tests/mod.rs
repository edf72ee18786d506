//! Tests of whole configs, and the shorthands by which other folders' tests make a plan.

mod bounds;
mod each_input;
mod errors;
mod grid;
mod ids_and_seeds;
mod ranges;

use super::config::Config;
use super::{Registry, Workload};
use crate::error::Result;

/// A valid config, which the tests change in one place at a time.
const BASE: &str = r#"seed = 1
trials = 10

[[sweep]]
family = "boxes"
algorithm = ["rpe", "bisect"]
w = [4, 8]
let.m = [1e2, 1e4]
n = "w * m"

[[figure]]
name = "cost"
where = "algorithm == 'rpe' and n / w >= 1e3"
x = "w * Log(n / w)"
y = "probes"

[full]
trials = 1000
m = 1e6
"#;

/// Plans a config, with its `[full]` table if `full`, and with the `KEY=VALUE` arguments `sets`.
pub(crate) fn plan_with(text: &str, full: bool, sets: &[&str]) -> Result<Workload> {
    let config = Config::from_text("c.toml", text);
    config.plan(
        &Registry::default(),
        full,
        &sets.iter().map(|&set| set.to_owned()).collect::<Vec<_>>(),
        Default::default(),
    )
}

/// Plans a config that must be valid.
pub(crate) fn plan(text: &str) -> Workload {
    plan_with(text, false, &[]).unwrap_or_else(|error| panic!("{error}"))
}

/// A config of one sweep, from `key = value` lines joined by `; `.
pub(crate) fn sweep(keys: &str) -> String {
    format!("trials = 5\n[[sweep]]\n{}\n", keys.replace("; ", "\n"))
}
