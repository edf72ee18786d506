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
//!
//! The words are those of Slurm's source: `job_state_string` in `src/common/slurm_protocol_defs.c`,
//! the table in `src/common/job_state_reason.c`, and the messages of `src/sbatch/sbatch.c`. Each
//! release adds some, so a word that is in no list here is shown to the user.

/// The states in which a job will do no more work. `COMPLETING` is not among them, since a job that
/// is requeued passes through it.
pub(super) const FINAL_STATES: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// The states of a job that runs, or that passes to another state by itself.
const ACTIVE_STATES: [&str; 8] = [
    "RUNNING",
    "CONFIGURING",
    "COMPLETING",
    "REQUEUED",
    "REQUEUE_FED",
    "RESIZING",
    "SIGNALING",
    "STAGE_OUT",
];

/// The states of a job that Slurm holds back for good, each with its advice. Slurm counts such a
/// job as pending, but shows this state.
pub(super) const HELD_STATES: [(&str, &str); 3] = [
    ("REQUEUE_HOLD", REQUEUED_AND_HELD),
    ("SPECIAL_EXIT", REQUEUED_AND_HELD),
    ("RESV_DEL_HOLD", RESERVATION_GONE),
];

const REQUEUED_AND_HELD: &str = "it was requeued and held; \
    see its log, and `scontrol release` it or submit again";
const RESERVATION_GONE: &str = "its reservation is gone, or not for this job; \
    correct the `sbatch` list";

/// The reasons of a job that only waits for its turn.
const ORDINARY_REASONS: [&str; 14] = [
    "None",
    "Priority",
    "Resources",
    "Dependency",
    "BeginTime",
    "JobArrayTaskLimit",
    "Prolog",
    "Cleaning",
    "SchedDefer",
    "FedJobLock",
    "Licenses",
    "Reservation",
    "BurstBufferResources",
    "BurstBufferStageIn",
];

/// Fragments of the reasons for which a pending job can never start, each with its advice. The
/// first fragment that a reason contains decides.
const STUCK_REASONS: [(&str, &str); 21] = [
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
        "it waits for a job that cannot end as asked; submit again",
    ),
    (
        "QOSMin",
        "it asks for less than the QOS demands of a job; \
         raise `cpus` or `memory`, or choose another QOS or `partition`",
    ),
    ("ReservationInvalid", RESERVATION_GONE),
    ("ReservationDeleted", RESERVATION_GONE),
    (
        "DeadLine",
        "it cannot end before its deadline; move that, or lower `time`",
    ),
    (
        "BurstBufferOperation",
        "its burst buffer has failed; correct the `sbatch` list",
    ),
    ("JobHoldMaxRequeue", REQUEUED_AND_HELD),
    // The controller also gives texts of its own, such as "launch failed requeued held".
    ("job requeued in ", REQUEUED_AND_HELD),
    ("requeued held", REQUEUED_AND_HELD),
];

/// Fragments of the reasons for which a pending job may wait for long, each with its advice. The
/// first fragment that a reason contains decides.
const DELAY_REASONS: [(&str, &str); 20] = [
    ("JobHeld", "it is held; `scontrol release` lets it go"),
    ("PartitionDown", PARTITION_CLOSED),
    ("PartitionInactive", PARTITION_CLOSED),
    ("ReqNodeNotAvail", NODES_UNAVAILABLE),
    ("Nodes required for job are DOWN", NODES_UNAVAILABLE),
    ("NodeDown", NODES_UNAVAILABLE),
    ("FrontEndDown", NODES_UNAVAILABLE),
    (
        "Constraints",
        "no node meets its constraints at present; wait, or correct the `sbatch` list",
    ),
    ("RunMinutes", SHARED_LIMIT),
    ("Minutes", ALLOCATION_SPENT),
    ("GrpWall", ALLOCATION_SPENT),
    ("UsageThreshold", ALLOCATION_SPENT),
    ("Grp", SHARED_LIMIT),
    ("PerUser", SHARED_LIMIT),
    ("PerAccount", SHARED_LIMIT),
    ("AssocMax", SHARED_LIMIT),
    ("Association", SHARED_LIMIT),
    ("QOSJobLimit", SHARED_LIMIT),
    ("QOSResourceLimit", SHARED_LIMIT),
    ("QOSTimeLimit", SHARED_LIMIT),
];

const PARTITION_CLOSED: &str = "its partition is closed; wait, or choose another";
const NODES_UNAVAILABLE: &str = "nodes are down or reserved; a shorter `time` may fit before";
const ALLOCATION_SPENT: &str = "the time that the account or QOS has left is too little; \
    lower `time`, or choose another `account`";
const SHARED_LIMIT: &str = "a limit of the user, account or QOS is reached; \
    it starts when other jobs end, unless it is above that limit alone";
const UNKNOWN: &str = "monoprobe does not know what that means; \
    see `scontrol show job`, and if it stays so, `scancel` it and submit again";

/// Fragments of the messages with which `sbatch` says that the cluster's queue is full.
const FULL_QUEUE_MESSAGES: [&str; 4] = [
    "job queue full",
    "temporarily unable to accept job",
    "Resource temporarily unavailable",
    "Unable to create job record",
];

/// Why a job does not get on.
pub(super) struct Obstacle {
    pub(super) advice: &'static str,
    /// Whether no amount of waiting will start the job.
    pub(super) is_permanent: bool,
}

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
        "REVOKED" => {
            "Another cluster of the federation took it: see `squeue --federation` before you \
             submit again, or name one cluster with `--clusters` in the `sbatch` list."
        }
        "TIMEOUT" => {
            "It reached its time limit: raise `time` in the profile, or --shards. \
             `submit --estimate` advises on both."
        }
        _ => return None,
    };
    Some(advice)
}

/// The advice for a report job that ended in `state` without a result.
pub(super) fn for_unfinished_report(state: &str) -> &'static str {
    match state {
        "OUT_OF_MEMORY" => "raise `memory` under [report] in the profile, and submit again",
        "TIMEOUT" => "raise `time` under [report] in the profile, and submit again",
        _ => "submit again; no stored trial is run twice",
    }
}

/// What keeps a job in `state` from getting on, if anything but its turn does.
pub(super) fn obstacle(state: &str, reason: &str) -> Option<Obstacle> {
    if FINAL_STATES.contains(&state) || ACTIVE_STATES.contains(&state) {
        return None;
    }
    let permanent_advice = match state {
        "PENDING" => find_advice(&STUCK_REASONS, reason),
        _ => find_advice(&HELD_STATES, state),
    };
    let advice = match (permanent_advice, state) {
        (Some(advice), _) => advice,
        (None, "PENDING") if ORDINARY_REASONS.contains(&reason) => return None,
        (None, "PENDING") => find_advice(&DELAY_REASONS, reason).unwrap_or(UNKNOWN),
        (None, "SUSPENDED") => "it has made way for another job, or an administrator paused it",
        (None, "STOPPED") => "it got the signal STOP; `scancel --signal=CONT` lets it go on",
        (None, _) => UNKNOWN,
    };
    Some(Obstacle {
        advice,
        is_permanent: permanent_advice.is_some(),
    })
}

/// The advice of the first fragment in `table` that `word` contains.
fn find_advice(table: &[(&str, &'static str)], word: &str) -> Option<&'static str> {
    let entry = table.iter().find(|(fragment, _)| word.contains(fragment));
    entry.map(|&(_, advice)| advice)
}

/// Whether a line of `sbatch` says that it will try again, which it does for two minutes.
pub(super) fn is_retry_notice(line: &str) -> bool {
    line.contains("retrying")
}

/// The advice after `sbatch` has failed with `message`.
pub(super) fn for_refusal(message: &str) -> &'static str {
    if contains_any(message, &FULL_QUEUE_MESSAGES) {
        "the cluster's queue is full (MaxJobCount), and each task counts as a job: \
         submit again later, or with fewer --shards; nothing stored is lost"
    } else if contains_any(message, &JOB_LIMIT_MESSAGES) {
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
