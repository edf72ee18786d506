//! Helpers for the tests on the real cluster that `scripts/slurm-sandbox` starts.

use std::process::Command;

use crate::support::{CommandOutput, Scratch};

/// Slurm's own command, which must not reach any cluster but the sandbox.
pub fn slurm(words: &str) -> String {
    let conf =
        std::env::var("SLURM_CONF").map(|path| std::fs::read_to_string(path).unwrap_or_default());
    assert!(
        conf.is_ok_and(|conf| conf.contains("ClusterName=sandbox")),
        "SLURM_CONF names no sandbox"
    );
    let words: Vec<&str> = words.split(' ').collect();
    CommandOutput::from(Command::new(words[0]).args(&words[1..]).output().unwrap())
        .ok()
        .stdout
}

/// A scratch folder whose profile `p.toml` holds every job until the file `go` exists.
pub fn with_held_jobs(config: &str) -> Scratch {
    slurm("sinfo");
    let scratch = Scratch::with_config(config);
    scratch.write(
        "p.toml",
        "time = 10\ncpus = 1\nmemory = '1G'\npartition = 'main'\n\
        max_parallel = 2\nsetup = ['echo ready', 'until [ -e go ]; do sleep 0.1; done']",
    );
    scratch
}
