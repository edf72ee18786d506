//! What Slurm says of a job, and what the user can do about it.

/// A job or an array's task, as Slurm still remembers it.
#[derive(Clone, Debug)]
pub(crate) struct SlurmJob {
    /// Of the whole array.
    pub(crate) id: String,
    /// `None` outside an array.
    pub(crate) task: Option<usize>,
    pub(crate) state: String,
    pub(super) name: String,
    pub(crate) reason: String,
    pub(super) cluster: Option<String>,
}

/// The states in which a job will do no more work, each with the next step if it left trials undone. `COMPLETING` is
/// not among them, since a job that is requeued passes through it.
const OVER: [(&str, &str); 9] = [
    (
        "BOOT_FAIL",
        "Its node did not start, which is no fault of the config.",
    ),
    ("CANCELLED", ""),
    ("COMPLETED", ""),
    (
        "DEADLINE",
        "It could not end before its deadline: move that, or lower `time`.",
    ),
    ("FAILED", ""),
    (
        "NODE_FAIL",
        "Its node failed, which is no fault of the config.",
    ),
    (
        "OUT_OF_MEMORY",
        "It ran out of memory: raise `memory` in the profile, or lower `cpus`. `submit --estimate` advises on it.",
    ),
    (
        "PREEMPTED",
        "A job of higher priority took its node, and this site does not requeue: shorter tasks lose less.",
    ),
    (
        "TIMEOUT",
        "It reached its time limit: raise `time` in the profile, or --shards. `submit --estimate` advises on both.",
    ),
];

/// Parts of the reasons for which a job waits for ever, each with its cause and the fix.
const STUCK: [(&str, &str); 13] = [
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
        "its `time`, `cpus` or `memory` is above the partition's limit; lower it, or choose another",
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
        "it asks for more than one job of the account or QOS may have; lower `cpus`, `memory` or `time`",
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

impl SlurmJob {
    pub(crate) fn is_over(&self) -> bool {
        OVER.iter().any(|(state, _)| self.state == *state)
    }

    pub(super) fn is_pending(&self) -> bool {
        self.state == "PENDING"
    }

    /// What to do about a task that ended so with trials undone, beyond submitting again.
    pub(crate) fn advice(&self) -> Option<&'static str> {
        OVER.iter()
            .find(|(state, advice)| self.state == *state && !advice.is_empty())
            .map(|over| over.1)
    }

    /// Why it will never start as it was submitted.
    pub(crate) fn obstacle(&self) -> Option<String> {
        let (_, fix) = STUCK
            .iter()
            .find(|(reason, _)| self.is_pending() && self.reason.contains(reason))?;
        Some(format!(
            "job {} cannot start ({}): {fix}",
            self.id, self.reason
        ))
    }

    /// Why it does not start until someone acts.
    pub(crate) fn hold(&self) -> Option<String> {
        let cause = match self.reason.as_str() {
            _ if !self.is_pending() => return None,
            "PartitionDown" | "PartitionInactive" => {
                "its partition is closed; wait, or choose another"
            }
            reason if reason.starts_with("ReqNodeNotAvail") => {
                "nodes are down or reserved; a shorter `time` may fit before"
            }
            reason if reason.to_lowercase().contains("held") => {
                "it is held; `scontrol release` lets it go"
            }
            _ => return None,
        };
        Some(format!(
            "job {} is waiting ({}): {cause}",
            self.id, self.reason
        ))
    }
}

/// The next step after sbatch has refused a job with this message.
pub(super) fn after_refusal(message: &str) -> &'static str {
    let says = |parts: &[&str]| parts.iter().any(|part| message.contains(part));
    if says(&["MaxSubmit", "job submit limit", "Job count limit"]) {
        "the site caps the jobs that you may have queued: use fewer --shards, or wait for others to end; nothing stored is lost"
    } else if is_unanswered(message) {
        "the controller does not answer, and the job was not found by its name; submit again, which sends nothing twice"
    } else {
        "correct the profile, or try fewer --shards; nothing stored is lost"
    }
}

/// Whether a job may have been taken although sbatch failed with this message.
pub(super) fn is_unanswered(message: &str) -> bool {
    [
        "timed out",
        "Unable to contact",
        "Connection re",
        "Zero Bytes",
        "no job id",
    ]
    .iter()
    .any(|part| message.contains(part))
}
