//! Large sweeps: what is planned and counted without rows, and what is written in pieces.

use std::fs;

use crate::support::Scratch;
use crate::support::fixtures::{SMALL_CONFIG, STAGED_CONFIG};
use crate::support::waiting::stored_trials;

/// The paths of the files in `r/parts` whose names end in `suffix`.
fn files_in_parts(scratch: &Scratch, suffix: &str) -> Vec<String> {
    let names = scratch.list("r/parts").into_iter();
    let names = names.filter(|name| name.ends_with(suffix));
    names.map(|name| format!("r/parts/{name}")).collect()
}

#[test]
fn a_shard_opens_no_part_of_another_shard_of_its_split() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    let run = |shard: &str| scratch.run(&format!("run c.toml --out r --shard {shard}"));
    run("0/2").ok();
    scratch.write(&files_in_parts(&scratch, ".part")[0], "");
    assert!(!run("1/2").ok().stderr.contains("corrupt"));
    run("0/2").assert_exit(0, &["corrupt"]);
    // A shard of another split has trials in common with these, and runs none again.
    run("1/3").assert_exit(0, &["stored trials"]);
    assert_eq!(files_in_parts(&scratch, ".part").len(), 2);
    scratch.run("report r").ok();
    scratch.run("run c.toml --out clean").ok();
    scratch.assert_same_tables("r", "clean");
}

#[test]
fn damage_that_only_a_report_can_see_is_missing_from_then_on() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    scratch.run("run c.toml --out r").ok();
    let part = files_in_parts(&scratch, ".part").remove(0);
    let mut bytes = scratch.bytes(&part);
    *bytes.last_mut().unwrap() ^= 1;
    scratch.write(&part, bytes);
    // In a small folder, `status` verifies the parts. In a large one, it goes by their indexes.
    assert_eq!(stored_trials(&scratch, "r"), 0);
    let large = fs::File::create(scratch.path("r/parts/large.part")).unwrap();
    large.set_len(40 << 20).unwrap();
    assert_eq!(stored_trials(&scratch, "r"), 203);

    scratch.run("report r").assert_exit(3, &["corrupt"]);
    assert_eq!(files_in_parts(&scratch, ".damaged").len(), 2);
    assert_eq!(stored_trials(&scratch, "r"), 0);
}

#[test]
fn shards_end_in_the_same_tables_whatever_becomes_of_the_note_on_the_stage() {
    let scratch = Scratch::with_config(&STAGED_CONFIG.replace("20000", "400"));
    scratch.run("run c.toml --out clean").ok();
    let stage = |folder: &str| scratch.run_with("status --json", &[folder]).json()["stage"].clone();
    let last_stage = stage("clean").as_u64().unwrap();
    assert_eq!(last_stage, 4);

    let wrong_notes = [
        "",
        r#"{"number":9,"share":[],"is_running":[]}"#,
        r#"{"number":9,"share":[{"start":0,"end":401},{"start":0,"end":1},{"start":0,"end":1}],
            "is_running":[true,true,true]}"#,
    ];
    for (number, note) in (1..).zip(wrong_notes.into_iter().chain(["{"])) {
        for shard in 0..2 {
            scratch
                .run(&format!("run c.toml --out r --shard {shard}/2"))
                .ok();
        }
        scratch.write(&files_in_parts(&scratch, ".stage")[0], note);
        assert_eq!(stage("r"), last_stage.min(number + 1));
    }
    scratch.run("report r").ok();
    scratch.assert_same_tables("r", "clean");

    // A note does not outlast the trials on which it rests.
    for part in files_in_parts(&scratch, ".part") {
        fs::remove_file(scratch.path(&part)).unwrap();
    }
    assert_eq!(stage("r"), 1);
}

#[test]
fn a_cell_of_several_row_groups_has_each_trial_in_its_place() {
    let sweep = "family = 'boxes'\nalgorithm = 'probe-all'\nw = 1\nn = [1, 2]";
    let trials = "trials = '3 + 269997 * (2 - n)'";
    let scratch = Scratch::with_config(&format!("[[sweep]]\n{sweep}\n{trials}"));
    scratch.run("run c.toml --out r").ok();
    let table = scratch.parquet("r/trials.parquet");
    let column = |name| table.column(name).unwrap().i64().unwrap().to_vec();
    let mut next_trial = [0, 0];
    for (trial, probes) in column("trial").into_iter().zip(column("probes")) {
        let next = &mut next_trial[probes.unwrap() as usize - 1];
        assert_eq!(trial, Some(*next));
        *next += 1;
    }
    assert_eq!(next_trial, [270_000, 3]);
}
