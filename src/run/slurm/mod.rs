//! Running a plan on a Slurm cluster.
//!
//! A [`Submission`] is one job array, whose tasks run shards, and one report job that waits for it.
//! Only report jobs read rows: each decides the next stage or writes the report, and leaves an
//! [`Outcome`] for the machine that submitted.
//!
//! Progress is judged by the stored trials alone. Slurm is only asked, in a [`QueueSnapshot`], what
//! is still queued, so that submitting again sends nothing twice.
//!
//! A *job array* is a set of jobs that are submitted as one, and a *task* is one of those jobs. The
//! *controller* is Slurm's central server. A *profile* is the user's TOML file of options for
//! `sbatch`. `docs/clusters.md` shows all this in use.

mod advice;
mod array_size;
mod client;
mod job;
mod lock;
mod outcome;
mod profile;
mod script;
mod settings;
mod snapshot;
mod submission;
mod submit;

pub(crate) use array_size::{ArraySize, MAX_TASKS, SAFETY_FACTOR, TARGET_TASK_SECONDS};
pub(crate) use client::require_sbatch;
pub(crate) use job::SlurmJob;
pub(crate) use lock::SubmitLock;
pub(crate) use outcome::{Outcome, Printout};
pub(crate) use profile::ClusterProfile;
pub(crate) use settings::JobSettings;
pub(crate) use snapshot::{QueueSnapshot, SubmissionJobs};
pub(crate) use submission::{IndexJob, Submission};
pub(crate) use submit::{PreparedSubmission, SubmitRequest};
