//! `submit` and `status` on a folder that has trials already, with a fake Slurm.

use std::fs;

use super::fake_site::{ACCEPT_JOB, FakeSlurm, SUBMIT};

const SWEEP: &str = "[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nw = 1\nn = 5\n";

fn site_with(config: &str) -> FakeSlurm {
    let site = FakeSlurm::new("", ACCEPT_JOB);
    site.0.write("c.toml", config);
    site
}

/// The paths of the files in `r/parts` whose names end in `suffix`.
fn files_in_parts(site: &FakeSlurm, suffix: &str) -> Vec<String> {
    let names = site.0.list("r/parts").into_iter();
    let names = names.filter(|name| name.ends_with(suffix));
    names.map(|name| format!("r/parts/{name}")).collect()
}

#[test]
fn a_current_report_gives_its_verdict_and_any_other_gets_a_job() {
    let claim = |bound| format!("trials = 200\n{SWEEP}[[claim]]\nmean = 'probes'\n{bound}");
    let site = site_with(&claim("at_most = 1"));
    let assert_current = |flags: &str, code, verdict| {
        let output = site.run(&format!("{SUBMIT} {flags}"));
        output.assert_exit(code, &["nothing is submitted", verdict]);
        assert_eq!(site.calls("sbatch"), [""; 0]);
    };
    site.run(SUBMIT).ok();
    site.run_tasks("r/slurm/1");
    site.run("next r/slurm/1").assert_exit(1, &[]);
    assert_current("", 1, "refuted");
    assert_current("--wait", 1, "refuted");
    assert_current("--dry-run", 0, "");

    // The bound is the true mean, so the claim stays inconclusive.
    site.0
        .write("c.toml", claim("at_most = '2 * (H(n + 1) - 1)'"));
    site.run(SUBMIT).assert_exit(0, &["Submitted the report"]);
    site.run("run c.toml --out r").ok();
    assert_current("", 0, "inconclusive");
    assert_current("--strict", 1, "inconclusive");

    fs::remove_file(site.0.path("r/summary.csv")).unwrap();
    site.run(SUBMIT).assert_exit(0, &["Submitted the report"]);
    site.run("report r").ok();
    assert_current("", 0, "inconclusive");

    // The report is out of date if its trials are lost, and if it was made without some.
    let part = files_in_parts(&site, ".part").remove(0);
    fs::rename(site.0.path(&part), site.0.path("held")).unwrap();
    site.run(SUBMIT).assert_exit(0, &["1 of 2 shards"]);
    site.run("report r --partial").ok();
    fs::rename(site.0.path("held"), site.0.path(&part)).unwrap();
    site.run(SUBMIT).assert_exit(0, &["Submitted the report"]);
}

#[test]
fn a_large_folder_has_its_true_stage_without_a_note_and_with_an_old_one() {
    let sweep = SWEEP.replace("n = 5", "n = 2");
    let site = site_with(&format!(
        "trials = 1200000\nmin_trials = 450000\nprecision = 1e-6\n{sweep}"
    ));
    site.run("run c.toml --out r --shard 0/1").ok();
    let note = files_in_parts(&site, ".stage").remove(0);
    let first_note = site.0.bytes(&note);
    site.run("run c.toml --out r --shard 0/1").ok();
    site.run("run c.toml --out r --shard 0/2").ok();
    let last_note = site.0.bytes(&note);

    site.0.write(&note, first_note);
    site.run("status r")
        .assert_exit(0, &["1050000 done, 150000 missing in stage 3"]);
    for (command, answer) in [
        (
            "run c.toml --out r --dry-run",
            "1050000 stored in r, 150000 to run",
        ),
        (SUBMIT, "1 of 2 shards"),
    ] {
        fs::remove_file(site.0.path(&note)).unwrap();
        site.run(command).assert_exit(0, &[answer]);
        assert_eq!(site.0.bytes(&note), last_note);
    }
}

#[test]
fn trials_of_an_earlier_stage_that_are_lost_are_submitted_again() {
    let site = site_with(&format!(
        "trials = 16\nmin_trials = 8\nprecision = 1e-6\n{SWEEP}"
    ));
    site.run("run c.toml --out r --shard 0/1").ok();
    let first_part = files_in_parts(&site, ".part").remove(0);
    site.run("run c.toml --out r --shard 0/1").ok();
    fs::remove_file(site.0.path(&first_part)).unwrap();
    site.run(SUBMIT).assert_exit(0, &["2 of 2 shards"]);
}

#[test]
fn a_note_on_the_stage_that_cannot_be_written_is_an_error() {
    let site = site_with(&format!(
        "trials = 16\nmin_trials = 8\nprecision = 1e-6\n{SWEEP}"
    ));
    site.run(SUBMIT).ok();
    site.run_tasks("r/slurm/1");
    let note = site.0.path(&files_in_parts(&site, ".stage")[0]);
    fs::remove_file(&note).unwrap();
    fs::create_dir(&note).unwrap();
    for command in ["next r/slurm/1", &format!("{SUBMIT} --wait")] {
        let output = site.run(command);
        assert!(
            output.stderr.contains("error: cannot write"),
            "{}",
            output.stderr
        );
        assert_eq!(site.calls("sbatch"), [""; 0]);
    }
}
