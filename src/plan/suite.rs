//! The paper's experiments, built into the binary.

use super::Config;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};

macro_rules! experiments {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../experiments/", $name, ".toml")))),*]
    };
}

/// In the paper's order.
const EXPERIMENTS: &[(&str, &str)] = &experiments![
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
    "eps-budget"
];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    EXPERIMENTS.iter().map(|experiment| experiment.0)
}

pub(crate) fn config(name: &str) -> Result<Config> {
    let Some((name, text)) = EXPERIMENTS.iter().find(|experiment| experiment.0 == name) else {
        return Err(
            Error::input(format!("there is no experiment `{}`", clipped(name))).help(did_you_mean(name, names()))
        );
    };
    // A checkout on Windows may have changed the line ends, and the text goes into the manifest.
    Ok(Config { name: format!("{name}.toml"), text: text.replace('\r', ""), folder: Default::default() })
}
