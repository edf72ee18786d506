//! `submit` and `status` on clusters that behave in ways that the sandbox cannot show.

use super::fake_site::{ACCEPT_JOB, FakeSlurm, SUBMIT};
use crate::support::CommandOutput;
use crate::support::waiting::wait_until;

#[test]
fn a_task_that_is_completing_is_not_sent_twice() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.run(SUBMIT).ok();
    site.set_state("COMPLETING", "None");
    assert!(!site.run("status r").ok().stdout.contains("failed"));
    site.run(SUBMIT).assert_exit(0, &["nothing is submitted"]);
}

#[test]
fn a_job_whose_sbatch_timed_out_is_found_by_its_name() {
    let site = FakeSlurm::new(
        "",
        "queue \"$@\"; echo 'Socket timed out on send/recv operation' >&2; exit 1",
    );
    site.run(SUBMIT).assert_exit(
        0,
        &["Slurm has the job", "as job 1, and the report as job 2"],
    );
    assert!(site.calls("sbatch")[1].contains("afterany:1 "));
    assert!(!site.run("status r").ok().stdout.contains("refused"));
}

#[test]
fn warnings_are_shown_and_a_cap_on_jobs_is_named() {
    let site = FakeSlurm::new(
        "",
        &format!("{ACCEPT_JOB}; echo 'sbatch: warning: memory was raised' >&2"),
    );
    assert_eq!(
        site.run(SUBMIT)
            .ok()
            .stderr
            .matches("memory was raised")
            .count(),
        1
    );
    let site = FakeSlurm::new(
        "",
        "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1",
    );
    site.run(SUBMIT)
        .assert_exit(3, &["caps the jobs", "fewer --shards"]);
}

#[test]
fn every_way_to_end_gets_its_next_step_and_slurm_is_asked_once() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    for (state, advice) in [
        ("OUT_OF_MEMORY", "raise `memory`"),
        ("TIMEOUT", "raise `time`"),
        ("PREEMPTED", "higher priority"),
    ] {
        site.run(SUBMIT).assert_exit(0, &["2 of 2 shards"]);
        site.set_state(state, "None");
        site.run("status r")
            .assert_exit(0, &[&format!("ended as {state}"), advice]);
        assert_eq!(site.calls("squeue").len(), 1);
    }
}

#[test]
fn the_profile_beats_the_sites_variables() {
    let site = FakeSlurm::new("sbatch = ['-p long', '--comment=\"a b\"']", ACCEPT_JOB);
    site.run_with(
        SUBMIT,
        &[("SBATCH_PARTITION", "other"), ("SBATCH_ERROR", "elsewhere")],
    )
    .ok();
    assert!(
        site.calls("sbatch")
            .iter()
            .all(|call| call.contains(" -p long --comment=a b ") && !call.contains("elsewhere"))
    );
}

#[test]
fn the_report_goes_to_the_cluster_that_took_the_array() {
    let site = FakeSlurm::new(
        "sbatch = '--clusters=east,west'",
        "queue \"$@\"; echo \"$id;west\"",
    );
    site.run(SUBMIT).ok();
    assert_eq!(
        site.calls("scontrol"),
        ["east", "west"].map(|name| format!("scontrol --clusters={name} show config"))
    );
    assert!(site.calls("sbatch")[1].contains("afterany:1 --clusters=west "));
    site.run("status r").ok();
    assert!(site.calls("squeue")[0].contains("--clusters=west "));
}

#[test]
fn cells_are_held_to_the_memory_of_the_profile_and_of_the_job() {
    let site = FakeSlurm::new("memory = '300M'", ACCEPT_JOB);
    site.0.write(
        "c.toml",
        "trials = 2\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'probe-all'\nw = 1\nn = 6e6",
    );
    site.run(SUBMIT)
        .assert_exit(2, &["the profile's `memory` is 300 MiB"]);
    let variables = [
        ("SLURM_MEM_PER_NODE", "300"),
        ("MONOPROBE_MEMORY_GIB", "64"),
    ];
    site.run_with("run c.toml", &variables)
        .assert_exit(2, &["the limit here is 300 MiB"]);
}

#[test]
fn a_job_that_cannot_start_ends_the_wait_and_is_replaced_by_submitting_again() {
    for (state, reason, advice) in [
        ("SPECIAL_EXIT", "None", "scontrol release"),
        ("REQUEUE_HOLD", "None", "scontrol release"),
        ("RESV_DEL_HOLD", "None", "reservation is gone"),
        ("PENDING", "job requeued in held state", "scontrol release"),
        ("PENDING", "launch failed requeued held", "scontrol release"),
        ("PENDING", "JobHoldMaxRequeue", "scontrol release"),
        ("PENDING", "ReservationInvalid", "reservation is gone"),
        ("PENDING", "QOSMinGRES", "less than the QOS demands"),
        (
            "PENDING",
            "QOSMinCpuNotSatisfied",
            "less than the QOS demands",
        ),
        (
            "PENDING",
            "AssocMaxCpuMinutesPerJobLimit",
            "more than one job",
        ),
    ] {
        let site = FakeSlurm::new("", ACCEPT_JOB);
        site.set_state(state, reason);
        let cause = if state == "PENDING" { reason } else { state };
        let parts = [&format!("cannot start ({cause})"), advice];
        site.run(&format!("{SUBMIT} --wait")).assert_exit(3, &parts);
        site.run("status r --watch").assert_exit(0, &parts);
        site.run(SUBMIT)
            .assert_exit(0, &["2 of 2 shards", "replaced"]);
        assert_eq!(site.calls("scancel").len(), 2);
    }
}

#[test]
fn only_ordinary_waiting_passes_in_silence() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.run(SUBMIT).ok();
    for (state, reason, advice) in [
        ("PENDING", "Priority", None),
        ("PENDING", "JobArrayTaskLimit", None),
        ("RUNNING", "Prolog", None),
        ("CONFIGURING", "None", None),
        ("PENDING", "JobHeldAdmin", Some("scontrol release")),
        (
            "PENDING",
            "QOSMaxJobsPerUserLimit",
            Some("when other jobs end"),
        ),
        (
            "PENDING",
            "AssocGrpCPURunMinutesLimit",
            Some("when other jobs end"),
        ),
        ("PENDING", "AssocGrpBillingMinutes", Some("has left")),
        (
            "PENDING",
            "ReqNodeNotAvail, Reserved for maintenance",
            Some("reserved"),
        ),
        ("SUSPENDED", "None", Some("made way")),
        ("STOPPED", "None", Some("--signal=CONT")),
        (
            "PENDING",
            "MoonPhase",
            Some("(MoonPhase): monoprobe does not know"),
        ),
        (
            "DORMANT",
            "None",
            Some("(DORMANT): monoprobe does not know"),
        ),
    ] {
        site.set_state(state, reason);
        let obstacles = site.run("status r --json").json()["obstacles"].to_string();
        match advice {
            Some(advice) => assert!(obstacles.contains(advice), "{obstacles}"),
            None => assert_eq!(obstacles, "[]"),
        }
        site.run(SUBMIT).assert_exit(0, &["nothing is submitted"]);
    }
}

#[test]
fn a_revoked_job_has_ended_unless_another_cluster_runs_it() {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.set_state("REVOKED", "None");
    site.run(&format!("{SUBMIT} --wait"))
        .assert_exit(3, &["ended as REVOKED", "Another cluster"]);
    site.set_state("RUNNING REVOKED", "None");
    site.run("status r")
        .assert_exit(0, &["2 tasks: 2 RUNNING. Report job 2: RUNNING."]);
}

#[test]
fn a_full_queue_is_shown_while_sbatch_retries_and_no_task_counts_as_failed() {
    let site = FakeSlurm::new(
        "",
        "echo 'sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying' >&2\n\
         until [ -e go ]; do sleep 0.05; done\n\
         echo 'sbatch: error: Batch job submission failed: Resource temporarily unavailable' >&2\n\
         exit 1",
    );
    let submit = site.start(SUBMIT, "stderr");
    wait_until(|| site.0.text("stderr").contains("sleeping and retrying"));
    site.0.write("go", "");
    CommandOutput::from(submit.wait_with_output().unwrap()).assert_exit(3, &[]);
    assert!(site.0.text("stderr").contains("MaxJobCount"));
    let status = site
        .run("status r")
        .assert_exit(0, &["refused", "MaxJobCount"]);
    assert!(!status.stdout.contains("trials undone"));
}

#[test]
fn a_refused_report_job_keeps_its_cause_and_is_sent_alone_next_time() {
    let site = FakeSlurm::new(
        "",
        &format!(
            "case \"$*\" in *report.sh) [ -e go ] || {{ echo MaxSubmitJobs >&2; exit 1; }}; esac\n\
             {ACCEPT_JOB}"
        ),
    );
    site.run(SUBMIT)
        .assert_exit(3, &["the trials are queued as job 1", "caps the jobs"]);
    site.0.write("go", "");
    site.run(SUBMIT)
        .assert_exit(0, &["Submitted the report as job 2"]);
    assert!(site.calls("sbatch")[0].contains("afterany:1 "));
}
