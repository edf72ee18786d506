//! The paper's experiments, built into the binary.

use std::path::Path;

use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::config::Config;

/// Pairs each name with the text of `experiments/NAME.toml`.
macro_rules! experiments {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../experiments/", $name, ".toml")))),*]
    };
}

/// The name and the TOML of each experiment, in the paper's order.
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
    "pockets",
    "noisy-boxes",
    "noisy-scales",
];

/// The names of the built-in experiments, in the paper's order.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    EXPERIMENTS.iter().map(|&(name, _)| name)
}

/// The config of a built-in experiment. Fails if none has that name.
pub(crate) fn config(name: &str) -> Result<Config> {
    let Some((_, text)) = EXPERIMENTS.iter().find(|&&(known, _)| known == name) else {
        let error = Error::input(format!("there is no experiment `{}`", clipped(name)));
        return Err(error.help(did_you_mean(name, names())));
    };
    // A checkout on Windows may have changed the line ends, and the text goes into the manifest.
    let text = text.replace('\r', "");
    Ok(Config::from_text(&format!("{name}.toml"), &text))
}

/// Reads the config at `path`. If no file is there, `path` may name a built-in experiment.
pub(crate) fn find(path: &Path) -> Result<Config> {
    if path.exists() && !path.is_dir() {
        return Config::read(path);
    }
    let name = path.to_string_lossy();
    config(&name).map_err(|_| {
        let cause = format!("{name} is neither a file nor a built-in experiment");
        let suggestion = did_you_mean(&name, names());
        Error::input(cause).help(format!("check the path; of the experiments, {suggestion}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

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
}
