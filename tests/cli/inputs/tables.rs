//! Users' tables, as pandas, Weka, KEEL and spreadsheets save them. Parquet and xlsx from their own
//! writers are in `tests/python/test_tables.py`.

use std::io::Write as _;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::{CommandOutput, Scratch};

const CLEAN: &str = "x,label\n1,1\n2,1\n3,-1\n4,-1\n";
const WORDS: &str = "size,label\nsmall,-1\nlarge,1\nmedium,1\nlarge,-1\n";
const KEEL: &str = "@relation t\n@attribute a real [0.0, 4.0]\n@attribute Class {no, yes}\n\
    @attribute b integer [1, 9]\n@attribute unused real\n@inputs a, b\n@outputs Class\n@data\n\
    0.5, no, 1, 9\n2.0, yes, 3, 0\n3.5, no, 8, 1\n";

fn solve(content: impl AsRef<[u8]>, flags: &str) -> CommandOutput {
    let scratch = Scratch::new();
    scratch.write("table", content);
    scratch.run(&format!("solve table --json {flags}"))
}

/// Asserts n, d and k*, and that the warnings have all the `notes`.
#[track_caller]
fn assert_reads(content: impl AsRef<[u8]>, flags: &str, expected: [u64; 3], notes: &[&str]) {
    let solved = solve(content, flags).assert_exit(0, notes).json();
    assert_eq!(
        ["n", "d", "k_star"].map(|key| solved[key].as_u64().unwrap()),
        expected
    );
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn an_index_is_no_feature() {
    for name in ["index", "level_0", "Unnamed: 0", ""] {
        assert_reads(
            format!("{name},x,label\n3,1,1\n2,2,1\n1,3,-1\n0,4,-1\n"),
            "",
            [4, 1, 2],
            &["an index"],
        );
    }
    assert_reads(
        "level_0,level_1,x,label\n3,3,1,1\n2,2,2,1\n1,1,3,-1\n0,0,4,-1\n",
        "",
        [4, 1, 2],
        &["`level_1`"],
    );
    assert_reads(
        "index,x,label\n3,1,1\n2,2,1\n1,3,-1\n0,4,-1\n",
        "--features index,x",
        [4, 2, 0],
        &[],
    );
    // A body mass index, say.
    assert_reads(
        "x,index,label\n1,30.5,1\n2,21.5,-1\n",
        "",
        [2, 2, 0],
        &["named like an index"],
    );
}

#[test]
fn declared_words_are_neither_missing_nor_merged() {
    let arff = |words: &str, rows: &str| {
        format!(
            "@relation r\n@attribute x numeric\n@attribute class {{{words}}}\n@data\n{}",
            rows.replace(' ', "\n")
        )
    };
    assert_reads(
        arff("none, low, high", "1,none 2,none 3,low 4,high 5,none"),
        "--positive high",
        [5, 1, 1],
        &[],
    );
    assert_reads(
        arff("hid, hId, had", "1,hId 2,had 3,hid"),
        "--positive hid",
        [3, 1, 0],
        &[],
    );
    solve(arff("hid, hId, had", "1,hId 2,had 3,hid"), "--positive HID")
        .assert_exit(2, &["`hid`", "`hId`"]);
    solve(arff("none, high", "1,none 2,? 3,high"), "--positive high")
        .assert_exit(2, &["missing", "--drop-missing"]);
}

#[test]
fn keel_names_its_inputs_and_its_output() {
    assert_reads(KEEL, "", [3, 2, 1], &["leaving out column `unused`"]);
    assert_reads(
        format!("{KEEL}<null>, no, 1, 1\n"),
        "--drop-missing",
        [3, 2, 1],
        &["dropped 1 of 4"],
    );
    solve(KEEL.replace("a, b", "a, c"), "").assert_exit(2, &["table:6:1", "`c` is no attribute"]);
}

#[test]
fn a_total_is_left_out_if_its_numbers_bear_it_out() {
    let table = |last: &str| format!("id,x,label\na,1,-1\nb,2,-1\nc,3,1\n{last}\n");
    assert_reads(
        table("Total,6,-1"),
        "",
        [3, 1, 0],
        &["leaving out row 4, `Total`"],
    );
    assert_reads(
        table("Total,6,\nMean,2,"),
        "",
        [3, 1, 0],
        &["`Total`", "`Mean`"],
    );
    assert_reads(
        table("Total,7,-1"),
        "",
        [4, 1, 1],
        &["taking row 4, `Total`, as an element"],
    );
}

#[test]
fn empty_columns_and_weights_are_pointed_out() {
    assert_reads(
        "x,notes,label\n1,,-1\n2,,1\n3,,1\n",
        "",
        [3, 1, 0],
        &["`notes`, which is empty"],
    );
    assert_reads(
        "x,sample_weight,label\n10,5,1\n20,1,-1\n30,1,-1\n",
        "",
        [3, 2, 0],
        &["sample weights"],
    );
    assert_eq!(
        solve("height,weight,label\n170,70,1\n160,50,-1\n", "")
            .ok()
            .stderr,
        ""
    );
}

#[test]
fn words_take_the_order_that_they_are_given() {
    solve(WORDS, "").assert_exit(2, &["`small`", "--order"]);
    assert_reads(
        WORDS,
        "--order size=small,medium,large",
        [4, 1, 1],
        &["small < medium < large"],
    );
    assert_reads(WORDS, "--order size=medium,small,large", [4, 1, 2], &[]);
    solve(WORDS, "--order size=small,large").assert_exit(2, &["table:4:1", "`medium`"]);
    solve(WORDS, "--order size=small,small").assert_exit(2, &["`small` twice"]);

    let scratch = Scratch::with_config(
        "trials = 1\n[[sweep]]\nfamily = 'file'\npath = 'w.csv'\nalgorithm = 'rpe'\n\
         order.size = ['small,medium,large', 'medium,small,large']\n",
    );
    scratch.write("w.csv", WORDS);
    scratch.run("run c.toml --out r").ok();
    assert!(
        scratch
            .csv("r/summary.csv")
            .iter()
            .map(|cell| &cell["k_star"])
            .eq(["2", "1"])
    );

    scratch
        .run(
            "label w.csv --order size=small,medium,large --oracle-column label --journal j \
        --model m",
        )
        .ok();
    assert!(
        scratch
            .text("m")
            .contains(r#""levels":["small","medium","large"]"#)
    );
    scratch.run("predict m w.csv").ok();
}

#[test]
fn gzip_is_unpacked_unless_it_is_damaged_or_too_large() {
    let packed = gzip(CLEAN.as_bytes());
    assert_reads(&packed, "", [4, 1, 2], &[]);
    assert_reads(
        [packed.clone(), gzip(b"5,1\n")].concat(),
        "",
        [5, 1, 2],
        &[],
    );
    assert_reads([&packed[..], &[0; 64]].concat(), "", [4, 1, 2], &[]);
    assert_reads(
        [&packed[..], &[0; 3], &gzip(b""), &gzip(b"5,1\n"), &[0]].concat(),
        "",
        [5, 1, 2],
        &[],
    );
    solve([&packed[..], b"5,1\n"].concat(), "").assert_exit(2, &["not gzip follow its end"]);
    assert_reads(gzip(KEEL.as_bytes()), "", [3, 2, 1], &[]);
    solve(&packed[..packed.len() - 9], "").assert_exit(2, &["gzip", "cut short"]);

    // A gzip file ends with its unpacked size, by which this one is refused early.
    let mut large = gzip(&vec![b'0'; 1 << 24]).repeat(129);
    *large.last_chunk_mut().unwrap() = (129u32 << 24).to_le_bytes();
    solve(large, "").assert_exit(2, &["limit of 2048 MiB"]);
}

#[test]
#[ignore = "unpacks 2 GiB"]
fn gzip_members_that_are_too_large_only_together_are_refused() {
    solve(gzip(&vec![b'0'; 1 << 24]).repeat(129), "").assert_exit(2, &["limit of 2048 MiB"]);
}

#[test]
fn a_folder_of_parquet_parts_is_one_table() {
    let scratch = Scratch::with_config(
        "trials = 2\n[[sweep]]\nfamily = 'file'\npath = 't'\nalgorithm = 'rpe'\n",
    );
    scratch.write("t/_SUCCESS", "");
    for (part, n) in [(2, 30), (10, 12)] {
        scratch
            .run(&format!(
                "generate uniform n={n} d=2 noise=0.2 --out t/part-{part}.parquet"
            ))
            .ok();
    }
    assert_eq!(scratch.run("solve t --json").json()["n"], 42);
    scratch.run("run c.toml --out r").ok();
    std::fs::remove_file(scratch.path("t/part-2.parquet")).unwrap();
    let cell = &scratch.csv("r/summary.csv")[0]["cell"];
    scratch
        .run(&format!("replay r --cell {cell} --trial 1"))
        .assert_exit(0, &["agrees"]);

    scratch
        .run("generate uniform n=5 d=3 noise=0.2 --out t/part-11.parquet")
        .ok();
    scratch
        .run("solve t")
        .assert_exit(2, &["part-11.parquet has a column `x3`"]);
    scratch.write("t/notes.txt", "mine");
    scratch
        .run("solve t")
        .assert_exit(2, &["`notes.txt`", "no Parquet file"]);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let formats: [(&[u8], &str); 7] = [
        (b"+1 1:0.5 3:2\n-1 2:1\n", "LIBSVM"),
        (
            b"{\"x\":1,\"label\":1}\n{\"x\":2,\"label\":0}\n",
            "JSON lines",
        ),
        (b"\x93NUMPY\x01\0v\0", ".npy"),
        (b"ARROW1\0\0", "Feather"),
        (b"BZh91AY&SY\x01", ".bz2"),
        (b"\xfd7zXZ\0\0", ".xz"),
        (
            b"PK\x05\x06\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0",
            "zip archive",
        ),
    ];
    for (content, name) in formats {
        solve(content, "").assert_exit(2, &[name, "help:"]);
    }
}

#[test]
fn the_corner_of_a_grid_is_not_suspected_of_being_a_total() {
    let warnings = |last: &str| {
        solve(format!("x,y,label\n0,0,-1\n0,1,1\n{last}"), "")
            .ok()
            .stderr
    };
    assert_eq!(warnings("1,0,1\n1,1,1\n"), "");
    assert!(warnings("1,2,1\n1,3,1\n").contains("the total of the others"));
}

#[test]
fn one_encoding_serves_a_legacy_table_beside_one_in_utf8() {
    let text = "id,name\n1,Северный завод\n2,Южная фабрика\n";
    let scratch = Scratch::new();
    scratch.write("legacy.csv", encoding_rs::WINDOWS_1251.encode(text).0);
    scratch.write("modern.csv", text);
    let command = "pairs legacy.csv modern.csv --compare name:trigram --top 1 --out p.csv";
    scratch
        .run(command)
        .assert_exit(2, &["Latin-1", "--encoding"]);
    scratch.run(&format!("{command} --encoding cp1251")).ok();
    let pairs = scratch.csv("p.csv");
    assert_eq!(pairs.len(), 2);
    assert!(
        pairs
            .iter()
            .all(|pair| pair["left_name"] == pair["right_name"])
    );
    scratch
        .run(&format!("{command} --encoding utf-8"))
        .assert_exit(2, &["line 2 of legacy.csv is not UTF-8"]);
    scratch
        .run(&format!("{command} --encoding klingon"))
        .assert_exit(2, &["no known encoding"]);
}

#[test]
fn every_reader_of_points_takes_an_encoding() {
    let scratch = Scratch::with_config(
        "trials = 1\n[[sweep]]\nfamily = 'file'\npath = 't.csv'\nalgorithm = 'rpe'\n\
         positive = 'да'\nencoding = 'koi8-r'\n",
    );
    scratch.write(
        "t.csv",
        encoding_rs::KOI8_R
            .encode("id,x,label\nЯ,1,нет\nЮ,2,да\n")
            .0,
    );
    scratch.run("run c.toml --out r").ok();
    for command in [
        "solve t.csv",
        "lower-bound t.csv",
        "label t.csv --oracle-column label --journal j --model m",
    ] {
        scratch
            .run(&format!("{command} --positive да --encoding koi8-r"))
            .ok();
    }
    scratch
        .run("predict m t.csv --encoding koi8-r")
        .assert_exit(0, &["Ю,2,да,1"]);
}

#[test]
fn weights_are_read_as_other_numbers_are() {
    let bound = |x: &str, weights: &str, flags: &str| {
        let scratch = Scratch::new();
        scratch.write(
            "w.csv",
            format!("id|x|label_1|label_2|label_3\na|{x}|1|-1|-1\nb|2|1|1|-1\nweight||{weights}\n"),
        );
        scratch.run(&format!("lower-bound w.csv {flags}"))
    };
    // The best tree probes once for the heaviest input, and twice for the others.
    bound("1", "1,000|10|10", "--decimal point").assert_exit(0, &["52/51"]);
    bound("1", "1.000|10|10", "--decimal comma").assert_exit(0, &["52/51"]);
    bound("1", "1,000|10|10", "--decimal comma").assert_exit(0, &["32/21"]);
    bound("0.5", "1,000|10|10", "").assert_exit(0, &["52/51"]);
    bound("1", "1,000/2|5|5", "--decimal point").assert_exit(0, &["52/51"]);
    bound("1", "50|0,5|0,5", "").assert_exit(0, &["52/51", "commas as decimal marks"]);
    bound("1", "100%|1%|1%", "").assert_exit(0, &["52/51"]);
    bound("1", "1,000|10|10", "").assert_exit(2, &["decimals or thousands", "--decimal"]);
    bound("0.5", "50|0,5|0,5", "").assert_exit(2, &["one decimal mark"]);
}

#[test]
fn only_a_column_that_is_used_needs_a_name_of_its_own() {
    let table = "x,note,note,label\n1,5,6,-1\n2,7,8,1\n";
    assert_reads(table, "--features x", [2, 1, 0], &[]);
    for flags in ["", "--features x,note", "--features x --label note"] {
        solve(table, flags).assert_exit(2, &["two columns named `note`"]);
    }
}

#[test]
fn the_errors_of_a_spreadsheet_are_missing_values() {
    for error in ["#N/A", "#DIV/0!", "#REF!"] {
        for row in [format!("{error},yes"), format!("3,{error}")] {
            let table = format!("x,label\n1,no\n{row}\n2,yes\n");
            solve(&table, "--positive yes").assert_exit(2, &["missing", error, "--drop-missing"]);
            let solved =
                solve(&table, "--positive yes --drop-missing").assert_exit(0, &["dropped 1 of 3"]);
            assert!(!solved.stderr.contains("comment"), "{}", solved.stderr);
        }
    }
}

#[test]
fn numbers_that_differ_beyond_a_float_are_not_tied_in_silence() {
    let scratch = Scratch::new();
    for (low, high, warns) in [
        ("0.1", "0.10000000000000000001", true),
        ("0", "1e-400", true),
        ("1e-400", "2e-400", true),
        ("9.000000000000001", "9.000000000000002", true),
        ("0.1", "1.000000000000000000e-01", false),
        (
            "1.000000000000000056e-01",
            "2.000000000000000111e-01",
            false,
        ),
    ] {
        scratch.write("p.csv", format!("x,label\n{low},-1\n{high},1\n"));
        assert_eq!(
            scratch
                .run("solve p.csv")
                .ok()
                .stderr
                .contains("count as equal"),
            warns,
            "{low}, {high}"
        );
    }
}

#[test]
fn a_weight_that_underflows_is_refused() {
    let scratch = Scratch::new();
    scratch.write(
        "f.csv",
        "id,x,label_1,label_2\na,1,1,-1\nweight,,1e-400,1\n",
    );
    let output = scratch.run("lower-bound f.csv");
    output.assert_exit(2, &["`1e-400` is too small", "f.csv:3"]);
}
