//! `replay` of a results folder that was copied home from a cluster.

use crate::support::Scratch;
use crate::support::fixtures::PROBING_PROGRAM;

#[test]
fn a_program_with_an_unwatched_helper_is_told_where_its_folder_is_now() {
    let scratch = Scratch::new();
    let sweep = "family = 'boxes'\nn = 6\nw = 2\nalgorithm = 'command'\ncommand = 'sh a.sh'";
    scratch.write("cluster/c.toml", format!("trials = 2\n[[sweep]]\n{sweep}"));
    scratch.write("cluster/a.sh", ". ./helper.sh");
    scratch.write("cluster/helper.sh", PROBING_PROGRAM);
    scratch
        .run("run cluster/c.toml --out r --allow-commands")
        .ok();
    std::fs::rename(scratch.path("cluster"), scratch.path("home")).unwrap();
    // The script that the command names is still the frozen one.
    scratch.write("home/a.sh", "exit 1");

    let cell = &scratch.csv("r/summary.csv")[0]["cell"];
    let replay = format!("replay r --cell {cell} --trial 1 --allow-commands");
    scratch
        .run(&replay)
        .assert_exit(3, &["not on this machine", "--config-folder DIR"]);
    scratch
        .run(&format!("{replay} --config-folder nowhere"))
        .assert_exit(2, &["is no folder"]);
    scratch
        .run(&format!("{replay} --config-folder home"))
        .assert_exit(0, &["agrees with the stored row"]);
}
