//! `pairs`, `label` and `predict`.

use std::io::{BufRead as _, BufReader, Write as _};
use std::process::Stdio;

use crate::support::{CommandOutput, CsvRow, Scratch, repository_path};

const LABEL: &str = "label p.csv --journal j --model m.json --features x1,x2 --budget 60";

fn with_points() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .run("generate uniform n=500 d=2 noise=0.1 --out p.csv")
        .ok();
    scratch
}

fn run_with_stdin(scratch: &Scratch, words: &str, input: &str) -> CommandOutput {
    scratch.write("stdin", input);
    scratch
        .command(words, &[])
        .stdin(std::fs::File::open(scratch.path("stdin")).unwrap())
        .output()
        .unwrap()
        .into()
}

/// Answers truly, and kills the command when it has asked one question more than `answers`. Returns
/// the rows asked.
fn answer_then_kill(scratch: &Scratch, points: &[CsvRow], answers: usize) -> Vec<usize> {
    let mut child = scratch
        .command(LABEL, &[])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut asked = Vec::new();
    for line in BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap)
    {
        let Some((_, rest)) = line.split_once("is row ") else {
            continue;
        };
        let row = rest.split(' ').next().unwrap().parse::<usize>().unwrap() - 1;
        if asked.len() == answers {
            child.kill().unwrap();
            break;
        }
        asked.push(row);
        writeln!(
            stdin,
            "{}",
            if points[row]["label"] == "1" {
                "Yes"
            } else {
                "n"
            }
        )
        .unwrap();
    }
    child.wait().unwrap();
    asked
}

#[test]
fn a_kill_loses_no_answer_and_changes_no_model() {
    let scratch = with_points();
    scratch
        .run("label p.csv --journal whole --model whole.json --budget 60 --oracle-column label")
        .assert_exit(0, &["rests on 60 labels", "It errs on"]);
    let points = scratch.csv("p.csv");
    let mut asked = [7, 1, 30]
        .map(|answers| answer_then_kill(&scratch, &points, answers))
        .concat();
    scratch.write("j", scratch.text("j") + "{\"row\":1");
    asked.extend(answer_then_kill(&scratch, &points, 99));
    assert_eq!(asked.len(), 60);
    assert_eq!(
        (scratch.text("j"), scratch.text("m.json")),
        (scratch.text("whole"), scratch.text("whole.json"))
    );
}

#[test]
fn undo_quit_and_a_larger_budget() {
    let scratch = with_points();
    run_with_stdin(&scratch, LABEL, "").assert_exit(0, &["no model is written"]);
    run_with_stdin(&scratch, LABEL, "undo\ny\n\nn\r\nu\nu\nn\ny\nq\n")
        .assert_exit(0, &["rests on 2 labels", "unfinished"]);
    scratch
        .run("predict m.json p.csv")
        .assert_exit(0, &["is unfinished"]);
    run_with_stdin(&scratch, LABEL, "y\nmaybe\n")
        .assert_exit(2, &["Resuming after 2 answers", "line 2 of stdin"]);
    run_with_stdin(
        &scratch,
        "label p.csv --journal j2 --model m2.json --budget 3",
        "n\ny\ny\n",
    )
    .ok();
    run_with_stdin(&scratch, &LABEL.replace("60", "3"), "").assert_exit(0, &["rests on 3 labels"]);
    assert_eq!(scratch.text("m.json"), scratch.text("m2.json"));
    run_with_stdin(
        &scratch,
        &format!("{} --undo 2", LABEL.replace("60", "3")),
        "n\nn\n",
    )
    .assert_exit(0, &["Resuming after 1 answer", "Question 3 of 3"]);
    for (journal, answer) in [("yes", "y"), ("no", "n")] {
        run_with_stdin(
            &scratch,
            &format!("label p.csv --journal {journal} --model m.json"),
            answer,
        )
        .ok();
    }
    let warns = |journal| {
        scratch
            .run(&format!(
                "label p.csv --journal {journal} --model m.json --oracle-column label"
            ))
            .ok()
            .stderr
            .contains("contradicts 1 answer")
    };
    assert_ne!(warns("yes"), warns("no"));

    for budget in ["", "--budget 30", "--budget 90"] {
        scratch
            .run(&format!(
                "label p.csv --journal j3 --model m3.json --oracle-column label {budget}"
            ))
            .ok();
    }
    assert_eq!(scratch.text("j3").lines().count(), 1 + 90);
}

#[test]
fn nothing_of_the_users_is_mixed_up_or_overwritten() {
    let scratch = with_points();
    run_with_stdin(&scratch, LABEL, "y\n").ok();
    let journal = scratch.text("j");
    let points = scratch.text("p.csv");
    scratch
        .run(&format!("{LABEL} --seed 5"))
        .assert_exit(2, &["--seed 0"]);
    scratch
        .run("generate uniform n=500 d=2 noise=0.1 --seed 1 --out q.csv")
        .ok();
    scratch
        .run("label q.csv --journal j --model m.json")
        .assert_exit(2, &["another file"]);
    scratch
        .run("label p.csv --journal q.csv --model m.json")
        .assert_exit(2, &["no journal"]);
    scratch
        .run("label p.csv --journal j --model q.csv")
        .assert_exit(2, &["no model"]);
    scratch
        .run("label p.csv --journal j --model ./j")
        .assert_exit(2, &["is the same file as"]);
    scratch
        .run("label p.csv --journal j --model none/m.json")
        .assert_exit(2, &["cannot write"]);
    scratch
        .run("predict m.json p.csv --out p.csv")
        .assert_exit(2, &["named twice"]);
    assert_eq!(
        (scratch.text("j"), scratch.text("p.csv")),
        (journal.clone(), points.clone())
    );

    scratch.write("p.csv", points.replace(',', "\t").replace('\n', "\r\n"));
    scratch
        .run(LABEL)
        .assert_exit(0, &["Resuming after 1 answer"]);
    scratch.write("j", format!("{journal}oops\n"));
    scratch.run(LABEL).assert_exit(2, &["damaged", "j:3:1"]);
}

#[test]
fn predictions_go_by_name_and_have_the_error_that_label_reports() {
    let scratch = with_points();
    let output = scratch
        .run(
            "label p.csv --journal j --model m.json --oracle-column label --decreasing x2 \
            --budget 500",
        )
        .assert_exit(0, &["x1 ≥", "x2 ≤"]);
    let rows: String = scratch
        .csv("p.csv")
        .iter()
        .map(|row| {
            format!(
                "{};={};{};{}\n",
                row["x2"], row["id"], row["label"], row["x1"]
            )
        })
        .collect();
    scratch.write(
        "new.csv",
        format!("X2;note;label;X1\n{rows}").replace('.', ","),
    );
    scratch
        .run("predict m.json new.csv --out out.csv")
        .assert_exit(0, &["as a formula, 500 in all"]);
    let errors = scratch
        .csv("out.csv")
        .iter()
        .filter(|row| row["label"] != row["prediction"])
        .count();
    assert_eq!(
        scratch.run("solve p.csv --decreasing x2 --json").json()["k_star"],
        errors
    );
    output.assert_exit(0, &[&format!("It errs on {errors} of 500")]);
    scratch.write("few.csv", "x1,x3\n1,2");
    scratch
        .run("predict m.json few.csv")
        .assert_exit(2, &["no column `x2`"]);
}

#[test]
fn two_tables_become_matches() {
    let scratch = Scratch::new();
    scratch.write(
        "l.csv",
        "sku,name,price\na,Acme toaster T-100,$20\nb,Zenith kettle,\nc,=qqq,5",
    );
    scratch.write(
        "r.csv",
        "id,title,price\nx,ZENITH Kettle (white),30\ny,toaster acme t100,21\nz,Acme kettle,25",
    );
    scratch.write("t.csv", "left,right\na,y\nb,x\nc,z");
    let pairs =
        "pairs l.csv r.csv --compare name=title:trigram --compare price:number --top 2 --out p.csv";
    scratch
        .run(&format!("{pairs} --matches t.csv"))
        .assert_exit(
            0,
            &[
                "4 pairs",
                "kept 2 of the 3 true matches (66.66%)",
                "with 1 left record",
            ],
        );
    assert!(scratch.text("p.csv").starts_with(
        "left_id,right_id,left_name,left_price,right_title,right_price,name_title_trigram,\
         price_number,label\na,y,"
    ));
    run_with_stdin(&scratch, "label p.csv --journal j --model m.json", "q")
        .assert_exit(0, &["are these the same?", "name/title", "│"]);
    scratch
        .run("label p.csv --journal j --model m.json --oracle-column label")
        .ok();
    scratch.run("predict m.json p.csv --out out.csv").ok();
    assert!(
        scratch
            .csv("out.csv")
            .iter()
            .all(|row| row["label"] == row["prediction"])
    );
    scratch
        .run("solve out.csv")
        .assert_exit(0, &["`prediction` as a feature"]);
    scratch.write("a.csv", "id,name\n1,red\n2,green\n3,blue");
    scratch.write("b.csv", "id,name\n2,red\n3,green\n1,blue");
    scratch.write("ba.csv", "b,a\n2,1\n3,2\n1,3");
    scratch
        .run("pairs a.csv b.csv --compare name:words --matches ba.csv --out -")
        .assert_exit(0, &["swapped"]);
    scratch
        .run("pairs a.csv r.csv --compare name=title:words --out -")
        .assert_exit(2, &["anything in common"]);
    scratch
        .run(&pairs.replace("trigram", "trigrams"))
        .assert_exit(2, &["did you mean `trigram`"]);
    scratch
        .run(&pairs.replace("trigram", "number"))
        .assert_exit(2, &["l.csv:2", "not a number"]);
    scratch
        .run(&pairs.replace("p.csv", "l.csv"))
        .assert_exit(2, &["named twice"]);
}

#[test]
fn one_table_gives_each_pair_once_and_ties_in_the_blocking_are_told() {
    let scratch = Scratch::new();
    scratch.write(
        "t.csv",
        "id,name,year\n2,blue kettles,1999\n1,blue kettle,1999\n3,toaster,1999",
    );
    scratch.write("m.csv", "left,right\n2,1");
    scratch
        .run("pairs t.csv --compare name:trigram --matches m.csv --out p.csv")
        .assert_exit(0, &["1 pair, from 3 records", "100.00%"]);
    assert_eq!(
        scratch
            .csv("p.csv")
            .iter()
            .map(|row| [&row["left_id"], &row["label"]])
            .collect::<Vec<_>>(),
        [["1", "1"]]
    );
    scratch
        .run("pairs t.csv t.csv --compare name:trigram --out p.csv")
        .assert_exit(0, &["name the table once"]);
    scratch
        .run("pairs t.csv --compare year:equal --compare name:equal --top 1 --out p.csv")
        .assert_exit(0, &["the order of the rows decides"]);
    scratch.write(
        "c.toml",
        "trials = 1\n[[sweep]]\nfamily = 'file'\nalgorithm = 'rpe'\npath = 'p.csv'",
    );
    scratch.run("run c.toml --out r").ok();
    assert!(
        scratch
            .text("r/report.html")
            .contains(">p.csv: taking column `name_equal` as the label")
    );
}

#[test]
fn no_answer_is_wasted_by_a_correction_a_skip_or_a_new_row() {
    let scratch = with_points();
    let label = "label p.csv --journal j --model m.json --features x1,x2";
    scratch
        .run(&format!("{label} --budget 100 --oracle-column label"))
        .assert_exit(0, &["Precision 0.", "F1"]);
    let flipped = |text: String| {
        text.replacen("\"label\":", "\"label\":-", 1)
            .replace("--", "")
    };
    scratch.write("j", flipped(scratch.text("j")));
    run_with_stdin(&scratch, &format!("{label} --budget 200"), "q")
        .assert_exit(0, &["Question 101", "rests on 100 labels"]);
    run_with_stdin(&scratch, &format!("{label} --budget 10"), "")
        .assert_exit(0, &["rests on 100 labels"]);

    scratch.write(
        "p.csv",
        scratch.text("p.csv").replacen('\n', "\nnew,0.5,0.5,1\n", 1),
    );
    let output = run_with_stdin(
        &scratch,
        &format!("{label} --budget 101"),
        "skip\nu\nunsure\ny\n",
    );
    let output = output.assert_exit(
        0,
        &[
            "Resuming after 100 answers",
            "Took back `skip` for row",
            "rests on 101 labels",
        ],
    );
    let rows: Vec<&str> = output
        .stderr
        .lines()
        .filter(|line| line.starts_with("Question 101"))
        .collect();
    assert!(rows.len() == 4 && rows[..2] == rows[2..] && rows[0] != rows[1]);
    scratch
        .run("predict m.json p.csv --out out.csv")
        .assert_exit(0, &["Precision", "recall"]);

    scratch.write("line.csv", "x\n1\n2");
    run_with_stdin(
        &scratch,
        "label line.csv --journal k --model k.json",
        "n\nn\n",
    )
    .assert_exit(0, &["no answer was yes", "k.json --eps 0.1"]);
}

#[test]
fn eps_asks_until_the_model_is_certified() {
    let scratch = with_points();
    let label = "label p.csv --journal j --model m.json --oracle-column label";
    scratch
        .run(&format!("{label} --eps 0.5 --budget 9"))
        .assert_exit(2, &["cannot be used with"]);
    scratch
        .run(&format!("{label} --eps 0"))
        .assert_exit(2, &["eps > 0"]);
    for (eps, text) in [
        (
            0.5,
            "times the errors of the best monotone model, with 99% confidence",
        ),
        (0.001, "no more errors"),
    ] {
        scratch
            .run(&format!("{label} --eps {eps}"))
            .assert_exit(0, &["Certified on this table", text]);
        let model: serde_json::Value = serde_json::from_str(&scratch.text("m.json")).unwrap();
        assert!(model["ratio_bound"].as_f64().unwrap() <= 1.0 + eps && model["delta"] == 0.01);
    }
    scratch.write("line.csv", "x\n1\n2\n3");
    run_with_stdin(
        &scratch,
        "label line.csv --journal k --model k.json --eps 0.1",
        "y\ns\ns\n",
    )
    .assert_exit(0, &["Nothing is left to ask"]);
}

#[test]
fn opening_and_quitting_changes_no_file_and_delta_is_the_journals() {
    let scratch = Scratch::new();
    scratch
        .run("generate uniform n=3000 d=1 noise=0.1 --out p.csv")
        .ok();
    let label = "label p.csv --journal j --model m.json";
    for (first, later) in [
        (
            "--budget 40",
            ["--budget 90", "--eps 0.1", "--budget 90 --decreasing x1"],
        ),
        (
            "--eps 0.5 --delta 0.05",
            ["--eps 0.5", "--eps 0.5 --delta 0.01", "--budget 2000"],
        ),
    ] {
        scratch
            .run(&format!("{label} {first} --oracle-column label"))
            .ok();
        let before = (scratch.text("j"), scratch.text("m.json"));
        for flags in later {
            run_with_stdin(&scratch, &format!("{label} {flags}"), "q").ok();
            assert_eq!(
                (scratch.text("j"), scratch.text("m.json")),
                before,
                "{first}, then {flags}"
            );
        }
    }
    scratch
        .run(&format!("{label} --eps 0.5"))
        .assert_exit(0, &["Certified on this table", "95% confidence"]);
}

#[test]
fn a_model_that_missed_answers_is_brought_up_to_date_by_quitting() {
    let scratch = with_points();
    run_with_stdin(&scratch, LABEL, "y\nq\n").assert_exit(0, &["rests on 1 label"]);
    answer_then_kill(&scratch, &scratch.csv("p.csv"), 5);
    run_with_stdin(&scratch, LABEL, "q\n").assert_exit(0, &["The model rests on 6 labels"]);
}

#[test]
fn skips_that_block_the_bound_are_named_and_offered_again() {
    let scratch = Scratch::new();
    scratch.write("line.csv", "x\n1\n2\n3");
    let label = "label line.csv --journal j --model m.json --eps 0.1";
    run_with_stdin(&scratch, label, "s\ns\ns\n").assert_exit(
        0,
        &[
            "because of 3 skips: row 1; row 2; row 3",
            "no model is written",
        ],
    );
    run_with_stdin(&scratch, label, "n\ns\ny\ns\n")
        .assert_exit(0, &["These skips keep the bound above --eps: row 2."]);
    run_with_stdin(&scratch, label, "y\n").assert_exit(
        0,
        &[
            "is row 2 positive?",
            "Certified on this table",
            "rests on 3 labels",
        ],
    );
}

#[test]
fn a_journal_of_format_3_opens_whole_with_its_certificate() {
    let scratch = Scratch::new();
    for name in ["points.csv", "journal.jsonl", "model.json"] {
        scratch.write(
            name,
            std::fs::read(repository_path(&format!("tests/formats/labels-3/{name}"))).unwrap(),
        );
    }
    scratch
        .run("label points.csv --journal journal.jsonl --model new.json --eps 2")
        .assert_exit(0, &["Certified on this table", "70% confidence"]);
    assert_eq!(scratch.text("new.json"), scratch.text("model.json"));
}

#[test]
fn a_certified_journal_of_format_2_keeps_its_delta_and_its_certificate() {
    let scratch = Scratch::new();
    for name in ["journal.jsonl", "model.json"] {
        scratch.write(
            name,
            std::fs::read(repository_path(&format!(
                "tests/formats/labels-2/certified/{name}"
            )))
            .unwrap(),
        );
    }
    scratch.write(
        "points.csv",
        std::fs::read(repository_path("tests/formats/labels-3/points.csv")).unwrap(),
    );
    scratch
        .run("label points.csv --journal journal.jsonl --model new.json --eps 2")
        .assert_exit(0, &["Certified on this table", "70% confidence"]);
    assert_eq!(scratch.text("new.json"), scratch.text("model.json"));
}

#[test]
fn a_journal_of_format_2_opens_whole() {
    let scratch = Scratch::new();
    for name in ["pairs.csv", "journal.jsonl"] {
        scratch.write(
            name,
            std::fs::read(repository_path(&format!("tests/formats/labels-2/{name}"))).unwrap(),
        );
    }
    let label = "label pairs.csv --journal journal.jsonl --model model.json --eps 0.1";
    scratch
        .run(label)
        .assert_exit(0, &["Resuming after 5 answers", "rests on 4 labels"]);
}

#[test]
fn a_journal_and_a_model_of_format_1_open_whole_and_newer_ones_are_refused() {
    let scratch = Scratch::new();
    for name in ["points.arff", "journal.jsonl", "model.json"] {
        scratch.write(
            name,
            std::fs::read(repository_path(&format!("tests/formats/labels-1/{name}"))).unwrap(),
        );
    }
    let label =
        "label points.arff --journal journal.jsonl --model new.json --budget 8 --decreasing price";
    let predict = "predict model.json points.arff";
    scratch.write("more.arff", scratch.text("points.arff") + "large,50\n");
    let on_more = label.replace("points", "more");
    scratch
        .run(&on_more)
        .assert_exit(2, &["format 1", "row numbers"]);
    scratch.run(label).assert_exit(
        0,
        &[
            "now has format 2",
            "Resuming after 8 answers",
            "rests on 8 labels",
        ],
    );
    scratch
        .run(&on_more.replace("new", "other"))
        .assert_exit(0, &["Resuming after 8 answers", "rests on 8 labels"]);
    let expected =
        std::fs::read_to_string(repository_path("tests/formats/labels-1/predicted.csv")).unwrap();
    assert_eq!(
        [
            scratch.run(predict).ok().stdout,
            scratch.run(&predict.replace("model", "new")).ok().stdout
        ],
        [expected.clone(), expected]
    );
    for (name, words) in [("journal.jsonl", label), ("model.json", predict)] {
        scratch.write(
            name,
            scratch
                .text(name)
                .replacen("\"format\":", "\"format\":99", 1),
        );
        scratch
            .run(words)
            .assert_exit(2, &["has format 99", "upgrade"]);
    }
}

/// A scratch folder with the certified journal and model of a stored format.
fn with_certified_sample(folder: &str) -> Scratch {
    let scratch = Scratch::new();
    let read =
        |path: &str| std::fs::read(repository_path(&format!("tests/formats/{path}"))).unwrap();
    scratch.write("p.csv", read("labels-3/points.csv"));
    scratch.write("j", read(&format!("{folder}/journal.jsonl")));
    scratch.write("m.json", read(&format!("{folder}/model.json")));
    scratch
}

#[test]
fn a_stored_certificate_outlives_opening_skips_and_a_few_more_answers() {
    let label = "label p.csv --journal j --model m.json";
    for folder in ["labels-2/certified", "labels-3"] {
        let scratch = with_certified_sample(folder);
        let (journal, model) = (scratch.text("j"), scratch.text("m.json"));
        for flags in ["", "--budget 10", "--budget 100", "--eps 2", "--eps 0.001"] {
            run_with_stdin(&scratch, &format!("{label} {flags}"), "q").ok();
            assert_eq!(scratch.text("j"), journal, "{folder} {flags}");
            assert_eq!(scratch.text("m.json"), model, "{folder} {flags}");
        }
        for (flags, input) in [("--eps 0.001", "y\nq"), ("--budget 100", "s\nq")] {
            run_with_stdin(&scratch, &format!("{label} {flags}"), input).ok();
            assert_eq!(scratch.text("m.json"), model, "{folder} {flags}");
        }
    }
}

#[test]
fn a_certificate_that_an_edit_has_voided_is_not_left_in_silence() {
    let scratch = with_certified_sample("labels-3");
    scratch.write(
        "j",
        scratch.text("j").replacen("\"label\":1", "\"label\":-1", 1),
    );
    let output = run_with_stdin(
        &scratch,
        "label p.csv --journal j --model m.json --eps 2",
        "q",
    )
    .ok();
    assert!(
        output
            .stderr
            .contains("does not hold for this table and this journal")
    );
}

#[test]
fn reopening_a_finished_labelling_keeps_its_model() {
    let scratch = with_points();
    let label = "label p.csv --journal j --model m.json --oracle-column label";
    scratch.run(&format!("{label} --budget 200")).ok();
    let model = scratch.text("m.json");
    scratch.run(label).ok();
    assert_eq!(scratch.text("m.json"), model);
}
