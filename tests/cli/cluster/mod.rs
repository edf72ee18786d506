//! Running a config on a Slurm cluster.

mod fake_slurm;
mod slurm;
