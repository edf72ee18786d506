//! Shell scripts that stand in for Slurm's commands. They run no job: a test does that itself.

use std::fs::File;
use std::os::unix::fs::PermissionsExt as _;
use std::process::{Child, Command, Stdio};

use crate::support::fixtures::SMALL_CONFIG;
use crate::support::{CommandOutput, Scratch};

pub const SUBMIT: &str = "submit c.toml --cluster p.toml --out r --shards 2";

/// An ending for sbatch that queues the job and prints its id.
pub const ACCEPT_JOB: &str = "queue \"$@\"; echo $id";

/// A scratch folder with scripts in place of Slurm's commands.
///
/// Each command notes its arguments and its working folder in `calls`. sbatch ends as the script
/// `ending` says, which may `queue` the job under its name. squeue lists tasks 0 and 1 of each such
/// job, as [`FakeSlurm::set_state`] says.
pub struct FakeSlurm(pub Scratch);

impl FakeSlurm {
    pub fn new(profile: &str, ending: &str) -> Self {
        let scratch = Scratch::with_config(SMALL_CONFIG);
        scratch.write("p.toml", profile);
        scratch.write("queue", "");
        let sbatch = format!(
            "[ \"$1\" = --version ] && exit\nid=$(($(wc -l < queue) + 1))\n\
             queue() {{ echo \"$id ${{2#--job-name=}}\" >> queue; }}\n{ending}"
        );
        let squeue = "read -r states < state; read -r reason < reason\n\
            while read id name; do for state in $states; do for task in 0 1; \
            do echo \"$id|$task|$state|$name|$reason\"; done; done; done < queue";
        for (name, body) in [
            ("sbatch", &sbatch[..]),
            ("squeue", squeue),
            ("scontrol", ""),
            ("scancel", ""),
        ] {
            let path = format!("bin/{name}");
            let script = format!(
                "#!/bin/sh\nstart=$(pwd -P); cd \"${{0%/bin/*}}\"\n\
                 echo {name} \"$@\" $SBATCH_ERROR >> calls; echo \"in $start\" >> calls\n{body}\n"
            );
            scratch.write(&path, script);
            std::fs::set_permissions(scratch.path(&path), std::fs::Permissions::from_mode(0o755))
                .unwrap();
        }
        let site = Self(scratch);
        site.set_state("PENDING", "None");
        site
    }

    /// Gives all jobs a state and a reason. With several `states`, each job is listed once in each.
    pub fn set_state(&self, states: &str, reason: &str) {
        self.0.write("state", states);
        self.0.write("reason", reason);
    }

    /// Prepares `monoprobe`, and forgets the calls so far.
    pub fn command(&self, words: &str) -> Command {
        let path = format!("{}:/usr/bin:/bin", self.0.path("bin").display());
        self.0.write("calls", "");
        let mut command = self.0.command(words, &[]);
        command.env("PATH", path);
        command
    }

    pub fn run_with(&self, words: &str, variables: &[(&str, &str)]) -> CommandOutput {
        let mut command = self.command(words);
        command.envs(variables.iter().copied());
        command.output().unwrap().into()
    }

    pub fn run(&self, words: &str) -> CommandOutput {
        self.run_with(words, &[])
    }

    /// Starts `monoprobe`, with its stderr in the file `log`.
    pub fn start(&self, words: &str, log: &str) -> Child {
        let mut command = self.command(words);
        command.stderr(File::create(self.0.path(log)).unwrap());
        command.stdout(Stdio::piped()).spawn().unwrap()
    }

    /// Does the work of every task of the submission in `folder`, and ends all jobs.
    pub fn run_tasks(&self, folder: &str) {
        let record = self.0.text(&format!("{folder}/submission.json"));
        let record: serde_json::Value = serde_json::from_str(&record).unwrap();
        for task in 0..record["tasks"].as_array().unwrap().len() {
            self.run(&format!("work {folder} --task {task}")).ok();
        }
        self.set_state("COMPLETED", "None");
    }

    /// The calls of `program` that the last run made.
    pub fn calls(&self, program: &str) -> Vec<String> {
        let is_call = |line: &&str| line.starts_with(program) && !line.contains("--version");
        let calls = self.0.text("calls");
        calls.lines().filter(is_call).map(str::to_owned).collect()
    }
}
