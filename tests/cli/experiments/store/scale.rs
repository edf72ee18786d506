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

#[test]
fn a_part_that_was_set_aside_while_it_was_copied_in_is_taken_back() {
    let scratch = Scratch::with_config(SMALL_CONFIG);
    scratch.run("run c.toml --out r").ok();
    let part = files_in_parts(&scratch, ".part").remove(0);
    let bytes = scratch.bytes(&part);
    for command in ["report r", "run c.toml --out r"] {
        let large = fs::File::create(scratch.path("r/parts/large.part")).unwrap();
        large.set_len(40 << 20).unwrap();
        scratch.write(&part, &bytes[..bytes.len() / 2]);
        scratch
            .run("report r")
            .assert_exit(3, &["it is renamed to"]);
        fs::remove_file(scratch.path("r/parts/large.damaged")).unwrap();
        scratch.run("report r").assert_exit(3, &["203 of 203"]);

        scratch.write(&part.replace(".part", ".damaged"), &bytes);
        scratch.run(command).ok();
        assert_eq!(scratch.list("r/parts").len(), 1);
        assert_eq!(scratch.bytes(&part), bytes);
    }
}

#[test]
fn a_figure_that_links_cells_gets_its_own_stages() {
    let sweep = "[[sweep]]\nfamily = 'boxes'\nw = 1\nn = 50\nalgorithm =";
    let config = format!(
        "trials = 20\nmin_trials = 10\n{sweep} 'rpe'\nprecision = 1e-6\n{sweep} 'probe-all'\n"
    );
    let scratch = Scratch::with_config(&config);
    scratch.run("run c.toml --out r").ok();
    let figure = "[[figure]]\nname = 'f'\nx = 'n'\ny = 'versus.probes'\n\
        where = { algorithm = 'rpe' }\nversus = { algorithm = 'probe-all' }";
    scratch.write("c.toml", config + figure);
    scratch
        .run("run c.toml --out r --dry-run")
        .assert_exit(0, &["30 stored in r, 10 to run"]);
}

#[test]
fn a_column_that_only_later_trials_name_is_in_no_table() {
    let sweep = "family = 'boxes'\nn = 6\nw = 1\nalgorithm = 'command'\ncommand = 'sh a.sh'";
    let scratch = Scratch::with_config(&format!("trials = 6\n[[sweep]]\n{sweep}"));
    // The first two trials of all get `null`, and the later ones a value and another column.
    let program = r#"while read -r line; do
        echo >> COUNT
        extras='"b":null'
        [ "$(wc -l < COUNT)" -gt 2 ] && extras='"b":1,"a":2'
        echo "{\"positive\":[],\"extras\":{$extras}}"
    done"#;
    let count = format!("'{}'", scratch.path("count").display());
    scratch.write("a.sh", program.replace("COUNT", &count));
    let run = |words: &str| {
        scratch.write("count", "");
        scratch
            .run(&format!("run c.toml --allow-commands --threads 1 {words}"))
            .ok();
    };
    run("--out r");
    assert!(scratch.text("r/summary.csv").contains(",a_mean"));
    run("--out r --set trials=2");
    run("--out clean --set trials=2");
    assert!(scratch.text("r/summary.csv").contains(",b_mean"));
    scratch.assert_same_tables("r", "clean");
}
