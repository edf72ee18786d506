//! The paper's experiments, built into the binary.

use std::path::Path;

use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::config::Config;

macro_rules! experiments {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../experiments/", $name, ".toml")))),*]
    };
}

/// In the paper's order.
const EXPERIMENTS: &[(&str, &str)] = &experiments![
    "linear",
    "a-squared",
    "rpe-cost",
    "rpe-noise",
    "rpe-tight",
    "testers",
    "coreset-guarantee",
    "coreset-cost",
    "coreset-scale",
    "anomaly-pairs",
    "padded-boxes",
    "eps-cost",
    "eps-budget",
    "certify",
    "noisy-boxes",
];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    EXPERIMENTS.iter().map(|experiment| experiment.0)
}

pub(crate) fn config(name: &str) -> Result<Config> {
    let Some((name, text)) = EXPERIMENTS.iter().find(|experiment| experiment.0 == name) else {
        return Err(
            Error::input(format!("there is no experiment `{}`", clipped(name)))
                .help(did_you_mean(name, names())),
        );
    };
    // A checkout on Windows may have changed the line ends, and the text goes into the manifest.
    Ok(Config::from_text(
        &format!("{name}.toml"),
        &text.replace('\r', ""),
    ))
}

/// Reads a file; where there is none, `path` may name a built-in experiment.
pub(crate) fn find(path: &Path) -> Result<Config> {
    if path.is_dir() || !path.exists() {
        return config(&path.to_string_lossy()).map_err(|_| {
            let error = Error::input(format!(
                "{} is neither a file nor a built-in experiment",
                path.display()
            ));
            error.help(format!(
                "check the path; of the experiments, {}",
                did_you_mean(&path.to_string_lossy(), names())
            ))
        });
    }
    Config::read(path)
}

#[test]
fn every_built_in_experiment_plans_at_both_sizes() {
    for (name, full) in names().flat_map(|name| [(name, false), (name, true)]) {
        let experiment = config(name)
            .unwrap()
            .plan(&Default::default(), full, &[], Default::default())
            .unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(experiment.notes, [""; 0], "{name}");
    }
}

#[test]
fn controls_do_not_stand_in_the_way_of_set() {
    for (name, set) in [
        ("rpe-noise", "algorithm=bisect"),
        ("rpe-tight", "algorithm=probe-all"),
        ("rpe-tight", "n=[5]"),
        ("rpe-cost", "algorithm=rpe"),
        ("anomaly-pairs", "n=[20,40]"),
        ("coreset-scale", "eps=1"),
        ("coreset-guarantee", "delta=1e-9"),
        ("padded-boxes", "k=1e6"),
        ("eps-budget", "eps=0.01"),
    ] {
        let planned = config(name).unwrap().plan(
            &Default::default(),
            false,
            &[set.to_owned()],
            Default::default(),
        );
        assert!(
            !planned
                .unwrap_or_else(|error| panic!("{error}"))
                .plan
                .claims
                .is_empty(),
            "{name} with {set}"
        );
    }
}

#[test]
fn every_built_in_experiment_has_a_control() {
    for (name, text) in EXPERIMENTS {
        assert!(text.contains("title = \"Control: "), "{name}");
    }
}
