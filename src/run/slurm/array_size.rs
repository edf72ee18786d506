//! How many shards the trials of a stage are split into.
//!
//! A *task* is one job of a Slurm array, and runs one shard, or several if there are very many. The
//! *profile* is the user's TOML file of options for Slurm, such as the time limit. A *pilot* is a
//! short run that times trials.

use serde::{Deserialize, Serialize};

use super::settings::JobSettings;
use crate::run::store::{self, Shard, Share, range_len};

/// A task should take about this long: long enough to be worth its start, and short enough for
/// Slurm to backfill it, that is, to start it early in a gap between larger jobs.
pub(crate) const TARGET_TASK_SECONDS: f64 = 900.0;

/// Beyond Slurm's usual limit on an array, shards would share a task and its time limit.
pub(crate) const MAX_TASKS: f64 = 1000.0;

/// A time limit should be the estimate times this factor, to allow for its error and for slower
/// nodes.
pub(crate) const SAFETY_FACTOR: f64 = 3.0;

/// The rule that gives each stage its number of shards. It is stored with a submission, so that
/// every later stage, and every later try at the same stage, follows the same rule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ArraySize {
    /// This number of shards.
    Shards(u32),
    /// As many shards as give tasks of a good length. These are the seconds that a pilot found for
    /// one trial of each cell, in the order of the plan.
    SecondsPerTrial(Vec<f64>),
}

impl ArraySize {
    /// The number of shards for the trials of `stage`. No shard is left without a trial.
    pub(super) fn shards(&self, stage: &Share, settings: &JobSettings) -> u32 {
        let wanted = match self {
            Self::Shards(count) => *count,
            Self::SecondsPerTrial(seconds) => shards_for_timings(seconds, stage, settings),
        };
        let most = store::trial_count(stage).min(Shard::MAX_COUNT.into());
        u64::from(wanted).min(most).max(1) as u32
    }
}

fn shards_for_timings(seconds_per_trial: &[f64], stage: &Share, settings: &JobSettings) -> u32 {
    let mut cpu_seconds = 0.0;
    for (trials, seconds) in stage.iter().zip(seconds_per_trial) {
        cpu_seconds += range_len(trials) as f64 * seconds;
    }
    let task_seconds = match settings.profile.time_limit_seconds() {
        Some(limit) => TARGET_TASK_SECONDS.min(limit / SAFETY_FACTOR),
        None => TARGET_TASK_SECONDS,
    };
    let tasks = cpu_seconds / settings.task_threads() as f64 / task_seconds;
    tasks.ceil().min(MAX_TASKS) as u32
}

#[test]
fn timed_arrays_follow_the_stage_the_cpus_and_the_time_limit() {
    use super::profile::ClusterProfile;
    use crate::plan::config::Config;

    let shards = |profile: &str, trials: u64| {
        let settings = JobSettings {
            profile: ClusterProfile::new(&Config::from_text("p.toml", profile)).unwrap(),
            threads: None,
            allow_commands: false,
            strict: false,
            start_folder: None,
        };
        let stage = vec![trials..2 * trials, 5..5];
        ArraySize::SecondsPerTrial(vec![9.0, 1e6]).shards(&stage, &settings)
    };
    assert_eq!(shards("", 1000), 10);
    assert_eq!(shards("", 2000), 20);
    assert_eq!(shards("cpus = 4", 2000), 5);
    assert_eq!(shards("time = 15\nreport.time = 600", 1000), 30);
    assert_eq!(shards("time = '0:01'", 3), 3);
    assert_eq!(shards("", 1_000_000_000), 1000);
    assert_eq!(shards("", 0), 1);
}
