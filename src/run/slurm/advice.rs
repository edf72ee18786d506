//! What to tell the user about Slurm's states, reasons and refusals: the cause, and the fix.
//!
//! Words in backticks, such as `time`, are keys of the cluster profile (`profile.rs`). A *QOS*, or
//! quality of service, is a set of limits that a site puts on jobs. The *controller* is Slurm's
//! central server.
//!
//! Slurm gives each job a *state*, such as `TIMEOUT`. A *pending* job, which waits to start, also
//! has a *reason*, such as `PartitionTimeLimit`. A *refusal* is the message with which `sbatch`,
//! the command that submits a job, has failed. A *partition* is a set of a cluster's machines, or
//! *nodes*. A *task* is one job of an array, and runs shards.

/// Fragments of the reasons for which a pending job can never start, each with its advice. The
/// first fragment that a reason contains decides.
const STUCK_REASONS: [(&str, &str); 13] = [
    (
        "PartitionTimeLimit",
        "`time` is above the partition's limit; lower it and raise --shards",
    ),
    (
        "MaxWallDuration",
        "`time` is above the limit of the account or QOS; lower it and raise --shards",
    ),
    (
        "PartitionNodeLimit",
        "the partition does not allow its number of nodes; choose another",
    ),
    (
        "PartitionConfig",
        "its `time`, `cpus` or `memory` is above the partition's limit; \
         lower it, or choose another",
    ),
    (
        "BadConstraints",
        "no node meets its constraints; correct the `sbatch` list",
    ),
    (
        "MaxMemPerLimit",
        "`memory` is above the partition's limit; lower it",
    ),
    (
        "PerJob",
        "it asks for more than one job of the account or QOS may have; \
         lower `cpus`, `memory` or `time`",
    ),
    (
        "PerNode",
        "it asks for more than the account or QOS may have on a node; lower `cpus` or `memory`",
    ),
    (
        "InvalidAccount",
        "Slurm does not know the `account`; correct it",
    ),
    (
        "AccountNotAllowed",
        "the `account` may not use the partition; change one of them",
    ),
    (
        "InvalidQOS",
        "Slurm does not know the QOS; correct the `sbatch` list",
    ),
    (
        "QOSNotAllowed",
        "the QOS may not be used here; correct the `sbatch` list",
    ),
    (
        "DependencyNeverSatisfied",
        "it waits for a job that cannot end as asked; `scancel` it",
    ),
];

/// Fragments of the messages with which `sbatch` says that the user has too many jobs queued.
const JOB_LIMIT_MESSAGES: [&str; 3] = ["MaxSubmit", "job submit limit", "Job count limit"];

/// Fragments of the messages that mean that the controller's answer to `sbatch` did not arrive.
const LOST_ANSWER_MESSAGES: [&str; 5] = [
    "timed out",
    "Unable to contact",
    "Connection re",
    "Zero Bytes",
    "no job id",
];

/// The advice for a task that ended in `state` with trials undone, if the state shows the cause.
pub(super) fn for_final_state(state: &str) -> Option<&'static str> {
    let advice = match state {
        "BOOT_FAIL" => "Its node did not start, which is no fault of the config.",
        "DEADLINE" => "It could not end before its deadline: move that, or lower `time`.",
        "NODE_FAIL" => "Its node failed, which is no fault of the config.",
        "OUT_OF_MEMORY" => {
            "It ran out of memory: raise `memory` in the profile, or lower `cpus`. \
             `submit --estimate` advises on it."
        }
        "PREEMPTED" => {
            "A job of higher priority took its node, and this site does not requeue: \
             shorter tasks lose less."
        }
        "TIMEOUT" => {
            "It reached its time limit: raise `time` in the profile, or --shards. \
             `submit --estimate` advises on both."
        }
        _ => return None,
    };
    Some(advice)
}

/// The advice for a pending job, if its `reason` means that it can never start.
pub(super) fn for_stuck_job(reason: &str) -> Option<&'static str> {
    for (fragment, advice) in STUCK_REASONS {
        if reason.contains(fragment) {
            return Some(advice);
        }
    }
    None
}

/// The advice for a pending job, if its `reason` means that it waits for someone to act.
pub(super) fn for_held_job(reason: &str) -> Option<&'static str> {
    if reason == "PartitionDown" || reason == "PartitionInactive" {
        Some("its partition is closed; wait, or choose another")
    } else if reason.starts_with("ReqNodeNotAvail") {
        Some("nodes are down or reserved; a shorter `time` may fit before")
    } else if reason.to_lowercase().contains("held") {
        Some("it is held; `scontrol release` lets it go")
    } else {
        None
    }
}

/// The advice after `sbatch` has failed with `message`.
pub(super) fn for_refusal(message: &str) -> &'static str {
    if contains_any(message, &JOB_LIMIT_MESSAGES) {
        "the site caps the jobs that you may have queued: \
         use fewer --shards, or wait for others to end; nothing stored is lost"
    } else if is_answer_lost(message) {
        "the controller does not answer, and the job was not found by its name; \
         submit again, which sends nothing twice"
    } else {
        "correct the profile, or try fewer --shards; nothing stored is lost"
    }
}

/// Whether the controller may have taken the job, although `sbatch` failed with `message`.
pub(super) fn is_answer_lost(message: &str) -> bool {
    contains_any(message, &LOST_ANSWER_MESSAGES)
}

fn contains_any(message: &str, fragments: &[&str]) -> bool {
    fragments.iter().any(|fragment| message.contains(fragment))
}
