//! Sweeps on a Slurm cluster. Progress is judged by the stored trials; Slurm is only asked what is still queued.

mod client;
mod dispatch;
mod job;
mod profile;
mod script;
mod submission;
mod survey;

pub(crate) use client::require_sbatch;
pub(crate) use dispatch::{Dispatch, Order};
pub(crate) use job::SlurmJob;
pub(crate) use profile::Profile;
pub(crate) use script::{Scripts, Settings};
pub(crate) use submission::Submission;
pub(crate) use survey::{Entry, Survey};
