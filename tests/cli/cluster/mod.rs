//! Running a config, or the paper's suite, on a Slurm cluster.

mod fake_site;
mod fake_slurm;
mod replay;
mod report_jobs;
mod resubmitting;
mod sandbox;
mod slurm;
mod suite;
