//! `pairs`: text in any script, dates, missing values, and what was learnt on earlier scores.

use std::collections::BTreeMap;

use polars::prelude::{Column, DataFrame, DataType, ParquetWriter, TimeUnit};

use crate::support::{CommandOutput, Scratch, number, repository_path};

/// Runs `pairs` on two tables of a column `name` and a column `v`, whose rows are given as
/// `name,v`.
fn pairs(lefts: &[&str], rights: &[&str], flags: &str) -> (Scratch, CommandOutput) {
    let scratch = Scratch::new();
    for (file, rows) in [("l.csv", lefts), ("r.csv", rights)] {
        let rows: String = rows
            .iter()
            .enumerate()
            .map(|(i, row)| format!("{i},{row}\n"))
            .collect();
        scratch.write(file, format!("id,name,v\n{rows}"));
    }
    let output = scratch.run(&format!("pairs l.csv r.csv --out p.csv {flags}"));
    (scratch, output)
}

/// A feature of the pairs whose two records have the same id.
fn scores(scratch: &Scratch, feature: &str) -> Vec<f64> {
    let rows = scratch.csv("p.csv");
    rows.iter()
        .filter(|row| row["left_id"] == row["right_id"])
        .map(|row| number(row, feature))
        .collect()
}

#[test]
fn latin_letters_match_their_ascii_in_every_measure_and_in_blocking() {
    let lefts = [
        "Łódź,",
        "Søren,",
        "Đặng,",
        "IŞIK,",
        "STRAUSS,",
        "Acme™,",
        "ΟΔΟΣ,",
    ];
    let rights = [
        "Lodz,",
        "Soren,",
        "Dang,",
        "Işık,",
        "Strauß,",
        "Acme,",
        "οδος,",
    ];
    for measure in ["words", "trigram", "jaccard", "edit"] {
        let (scratch, output) = pairs(
            &lefts,
            &rights,
            &format!("--top 1 --compare name:{measure}"),
        );
        output.ok();
        assert_eq!(
            scores(&scratch, &format!("name_{measure}")),
            [1.0; 7],
            "{measure}"
        );
    }
}

#[test]
fn equal_ignores_case_and_unicode_form() {
    let (scratch, _) = pairs(
        &["Zürich,", "GIESSEN,"],
        &["Zu\u{308}rich,", "Gießen,"],
        "--compare name:equal",
    );
    assert_eq!(scores(&scratch, "name_equal"), [1.0, 1.0]);
}

#[test]
fn chinese_names_that_are_nearly_equal_are_kept_and_score() {
    let lefts = ["青山电子有限公司,", "白河食品公司,", "王明,"];
    let rights = ["青山电子公司,", "白河食品有限公司,", "王小明,"];
    let (scratch, _) = pairs(
        &lefts,
        &rights,
        "--top 1 --compare name:trigram --compare name:words",
    );
    let found = scores(&scratch, "name_words");
    assert!(
        found.len() == 3 && found.iter().all(|&score| 0.0 < score && score < 1.0),
        "{found:?}"
    );
}

#[test]
fn words_like_na_are_text_and_get_a_note_if_frequent() {
    let rows = ["Na,KR", "Null,DE", "Berg,NA"];
    let (scratch, output) = pairs(&rows, &rows, "--compare name:trigram --compare v:equal");
    let output = output.assert_exit(
        0,
        &["l.csv: in 2 of its 3 rows, `name` has a word such as `Na`"],
    );
    assert!(!output.stderr.contains("`v` has"));
    assert_eq!(
        [
            scores(&scratch, "name_trigram"),
            scores(&scratch, "v_equal")
        ],
        [[1.0; 3]; 2]
    );
}

#[test]
fn an_ambiguous_date_is_refused_until_its_order_is_given() {
    let lefts = ["Acme,1980-01-01", "Birch,1999-12-31", "Cole,1975-03-04"];
    let rights = ["Acme,1980-01-02", "Birch,2000-01-01", "Cole,04/03/1975"];
    let run = |flag: &str| {
        pairs(
            &lefts,
            &rights,
            &format!("--compare name:trigram --compare v:date {flag}"),
        )
    };
    run("")
        .1
        .assert_exit(2, &["r.csv:4:", "04/03/1975", "--date-order dmy"]);
    run("--date-order dmy,dmy,dmy")
        .1
        .assert_exit(2, &["one for each table"]);
    for (flag, days) in [
        ("--date-order dmy", [1.0, 1.0, 0.0]),
        ("--date-order dmy,mdy", [1.0, 1.0, 30.0]),
    ] {
        let found = scores(&run(flag).0, "v_date");
        assert!(
            (0..3).all(|i| (found[i] - 365.0 / (365.0 + days[i])).abs() < 1e-9),
            "{found:?}"
        );
    }
}

#[test]
fn a_compared_column_without_values_is_named() {
    let run = |rights: [&str; 2], flags: &str| pairs(&["Acme,1", "Birch,2"], &rights, flags).1;
    for measure in ["trigram", "edit", "equal", "number", "date"] {
        let output = pairs(
            &["Acme,19750304"],
            &["Acme,"],
            &format!("--compare v:{measure}"),
        )
        .1;
        output.assert_exit(2, &["column `v` of r.csv is empty"]);
    }
    run(["Acme,-", "Birch,?"], "--compare v:words")
        .assert_exit(2, &["`v` of r.csv has no value that `words` can"]);
    run(
        ["Acme,", "Birch,"],
        "--compare name:words --compare v:number",
    )
    .assert_exit(0, &["`v` of r.csv is empty", "is 0"]);
    run(["Acme,3", "Birch,4"], "--compare v:equal")
        .assert_exit(2, &["anything in common in `v_equal`"]);
}

#[test]
fn plain_text_has_one_column_for_each_comparison() {
    let (scratch, _) = pairs(
        &["Müller &amp; Co,1"],
        &["Muller,1"],
        "--compare name:words --compare v:equal",
    );
    assert!(
        scratch.text("p.csv").starts_with(
            "left_id,right_id,left_name,left_v,right_name,right_v,name_words,v_equal\n"
        )
    );
}

/// The stored sample of pairs with version 1 of the scores, and `again.csv`, which is those pairs
/// as they are made today.
fn stored_and_made_again() -> Scratch {
    let scratch = Scratch::new();
    for name in [
        "left.csv",
        "right.csv",
        "matches.csv",
        "pairs.csv",
        "journal.jsonl",
        "model.json",
        "predicted.csv",
    ] {
        scratch.write(
            name,
            std::fs::read(repository_path(&format!("tests/formats/pairs-1/{name}"))).unwrap(),
        );
    }
    let compare = "--compare name:words --compare country:equal";
    scratch
        .run(&format!(
            "pairs left.csv right.csv {compare} --matches matches.csv --out again.csv"
        ))
        .ok();
    scratch
}

/// A column of a file of pairs, by the pairs' ids.
fn by_pair(scratch: &Scratch, file: &str, column: &str) -> BTreeMap<[String; 2], String> {
    let rows = scratch.csv(file);
    rows.iter()
        .map(|row| {
            (
                [row["left_id"].clone(), row["right_id"].clone()],
                row[column].clone(),
            )
        })
        .collect()
}

#[test]
fn a_stored_model_keeps_its_answers_on_its_own_pairs_and_on_pairs_that_are_made_again() {
    let scratch = stored_and_made_again();
    let stored = by_pair(&scratch, "predicted.csv", "prediction");
    assert!(
        !scratch
            .run("predict model.json pairs.csv --out own.csv")
            .ok()
            .stderr
            .contains("warning")
    );
    assert_eq!(scratch.text("own.csv"), scratch.text("predicted.csv"));

    for feature in ["name_words", "country_equal"] {
        assert_eq!(
            by_pair(&scratch, "again.csv", &format!("{feature}@v1")),
            by_pair(&scratch, "pairs.csv", feature)
        );
    }
    scratch
        .run("predict model.json again.csv --out out.csv")
        .assert_exit(0, &["reads `name_words@v1`"]);
    assert_eq!(by_pair(&scratch, "out.csv", "prediction"), stored);

    // The same thresholds would give other answers on today's scores.
    scratch.write(
        "today.json",
        scratch
            .text("model.json")
            .replacen('{', r#"{"scoring":2,"#, 1),
    );
    scratch
        .run("predict today.json again.csv --out out.csv")
        .ok();
    assert_ne!(by_pair(&scratch, "out.csv", "prediction"), stored);
}

#[test]
fn a_stored_journal_answers_for_its_own_pairs_and_for_pairs_that_are_made_again() {
    for (file, scoring) in [("pairs.csv", None), ("again.csv", Some(2))] {
        let scratch = stored_and_made_again();
        let rows = scratch.csv("pairs.csv").len();
        let output = scratch.run(&format!(
            "label {file} --journal journal.jsonl --model new.json --budget {rows}"
        ));
        assert!(
            !output
                .assert_exit(0, &[&format!("rests on {rows} labels")])
                .stderr
                .contains("Question")
        );
        let model: serde_json::Value = serde_json::from_str(&scratch.text("new.json")).unwrap();
        assert_eq!(
            (
                model["scoring"].as_u64(),
                model["features"].as_array().unwrap().len()
            ),
            (scoring, 2)
        );
    }
}

#[test]
fn a_model_of_todays_scores_warns_of_pairs_with_earlier_ones() {
    let scratch = stored_and_made_again();
    scratch
        .run("label again.csv --journal new.jsonl --model new.json --oracle-column label")
        .ok();
    assert!(
        !scratch
            .run("predict new.json again.csv")
            .ok()
            .stderr
            .contains("warning")
    );
    scratch.run("predict new.json pairs.csv").assert_exit(
        0,
        &[
            "`name_words` in pairs.csv has version 1",
            "make the file again",
        ],
    );
}

#[test]
fn a_date_that_was_read_as_other_text_keeps_its_score_of_version_1() {
    const NANOSECONDS_PER_DAY: i64 = 86_400_000_000_000;
    let born = Column::new("born".into(), [NANOSECONDS_PER_DAY])
        .cast(&DataType::Datetime(TimeUnit::Nanoseconds, None));
    let mut left = DataFrame::new(1, vec![Column::new("id".into(), ["a"]), born.unwrap()]).unwrap();
    let scratch = Scratch::new();
    ParquetWriter::new(std::fs::File::create(scratch.path("l.parquet")).unwrap())
        .finish(&mut left)
        .unwrap();
    scratch.write("r.csv", "id,born\nb,1970-01-02\n");
    scratch
        .run("pairs l.parquet r.csv --compare born:date --compare born:equal --out p.csv")
        .ok();
    let pair = &scratch.csv("p.csv")[0];
    assert_eq!(
        ["born_date", "born_equal", "born_equal@v1"].map(|column| number(pair, column)),
        [1.0, 1.0, 0.0]
    );
}

#[test]
fn text_in_a_named_encoding_is_not_also_scored_as_latin_1() {
    let scratch = Scratch::new();
    scratch.write("l.csv", b"id,name\na,\xe4\xee\xec\n");
    scratch.write("r.csv", "id,name\nb,дом\n");
    scratch
        .run("pairs l.csv r.csv --compare name:words --encoding cp1251 --out p.csv")
        .ok();
    assert_eq!(
        scratch.text("p.csv"),
        "left_id,right_id,left_name,right_name,name_words\na,b,дом,дом,1\n"
    );
}
