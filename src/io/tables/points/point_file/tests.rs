use proptest::prelude::*;

use super::*;
use crate::io::tables::write_family;
use crate::testing::{cases, mangled, quick_or_full};

const CLEAN: &str = "id,x,y,label\na,0.5,1,1\nb,-2,1000.25,-1\nc,3,4,1\n";

const CSV_PIECES: &[&str] = &[
    ",", ";", "\"", "\n", "\t", " ", "#", "é", "label", "1", "sep=", "\u{feff}", "@data\n",
];
const ARFF_PIECES: &[&str] = &[
    "{", "}", "'", "\"", ",", "\\", "%", "\n", "?", "@data", "é", " ",
];

fn read(bytes: impl AsRef<[u8]>, selection: &ColumnSelection) -> Result<PointFile> {
    PointFile::new(
        DataTable::parse("f.csv", bytes.as_ref().to_vec())?,
        selection,
        LabelColumns::One,
    )
}

fn content(file: &PointFile) -> Vec<(Vec<f64>, i8)> {
    (0..)
        .zip(file.instances[0].labels())
        .map(|(element, label)| (file.points.point(element).to_vec(), label.sign()))
        .collect()
}

fn error(text: &str) -> String {
    read(text, &ColumnSelection::default())
        .unwrap_err()
        .to_string()
}

/// A refusal names the file and the fix. What is read is finite, and has no more elements than the
/// text has lines.
fn assert_read_or_refused(text: &str) {
    match read(text, &ColumnSelection::default()) {
        Ok(file) => {
            assert!(content(&file).len() <= text.split(['\n', '\r']).count());
            assert!(
                content(&file)
                    .iter()
                    .all(|(point, _)| point.iter().all(|x| x.is_finite()))
            );
        }
        Err(error) => {
            let message = error.to_string();
            assert!(
                message.contains("f.csv") && message.contains("\n  help: "),
                "{message}"
            );
            assert_eq!(error.kind(), crate::error::ErrorKind::Input);
        }
    }
}

#[test]
fn files_as_people_save_them_read_as_the_clean_one() {
    let expected = vec![
        (vec![0.5, 1.0], 1),
        (vec![-2.0, 1000.25], -1),
        (vec![3.0, 4.0], 1),
    ];
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{CLEAN}")
            .encode_utf16()
            .flat_map(to_bytes)
            .collect()
    };
    let binary: [Vec<u8>; 4] = [
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        CLEAN
            .bytes()
            .map(|byte| if byte == b'y' { 0xe9 } else { byte })
            .collect(),
    ];
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n,,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace("1\n", "1,\n"),
        CLEAN.replace("1\n", "1,\n").replace(',', ";"),
        CLEAN.replace("a,", "\"a\n\"\"b\"\",\","),
        CLEAN.replace("id,", "#id,").replace("0.5", "50%"),
        format!("# n=3, d=2, w=2, seed=1\n{CLEAN}"),
        ",,x,,y,label\n,,0.5,,1,1\n,,-2,,1000.25,-1\n,,3,,4,1".to_owned(),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', ";").replace('.', ","),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("My points, second try\n\n{CLEAN}"),
        format!("My points,,,\nExported,2024,,\n{CLEAN}"),
        format!("# a comment\n{CLEAN}# another\n"),
        format!("Some points of mine\n{}", CLEAN.replace(',', " ")),
        CLEAN.replace("id,x,y,label", " ID , X,Y, Label "),
        CLEAN.replace("id,", ","),
        CLEAN.replace("id,", "Unnamed: 0,"),
        CLEAN.replace("1000.25", "\"1,000.25\"").replace("-2", "−2"),
        CLEAN.replace(",1\n", ",Yes\n").replace(",-1\n", ",no\n"),
        CLEAN
            .replace(",1\n", ",TRUE\n")
            .replace(",-1\n", ",FALSE\n"),
        CLEAN.replace(",1\n", ",1.0\n").replace(",-1\n", ",0.0\n"),
        "0.5,1,1\n-2,1000.25,-1\n3,4,1".to_owned(),
        "0.5,1,yes\n-2,1000.25,no\n3,4,yes".to_owned(),
        "# x y label\n0.5 1 1\n-2 1000.25 -1\n3 4 1".to_owned(),
        ",0,1,2\n0,0.5,1,1\n1,-2,1000.25,-1\n2,3,4,1".to_owned(),
        "\"x\" \"y\" \"label\"\n\"1\" 0.5 1 1\n\"2\" -2 1000.25 -1\n\"3\" 3 4 1".to_owned(),
        "class,x,y\n1,0.5,1\n0,-2,1000.25\n1,3,4".to_owned(),
    ];
    for bytes in binary.into_iter().chain(texts.map(String::into_bytes)) {
        let shown = String::from_utf8_lossy(&bytes).into_owned();
        let file = read(bytes, &ColumnSelection::default())
            .unwrap_or_else(|error| panic!("{shown:?}: {error}"));
        assert_eq!(content(&file), expected, "{shown:?}");
    }
}

#[test]
fn a_clean_file_needs_no_note_and_each_guess_gets_one() {
    let notes = |text: &str| {
        read(text, &ColumnSelection::default())
            .unwrap()
            .table
            .notes
            .join("\n")
    };
    assert_eq!(notes(CLEAN), "");
    assert!(notes(&format!("Title\n{CLEAN}")).contains("skipping the line `Title`"));
    assert!(
        notes("1,2,1\n2,3,0\n").contains("no header")
            && notes("1,2,1\n2,3,0\n").contains("`3` as the label")
    );
    assert!(notes("Left-Weight,x,label\n1,5,1\n2,4,0\n").contains("`Left-Weight` is only carried"));
    assert!(notes("no,x,label\n0,5,1\n1,4,0\n2,4,0\n").contains("counts the rows"));
    assert!(notes(&CLEAN.replace("b,", "# b,")).contains("start with #"));
    let contrary: String = (0..100)
        .map(|i| format!("{i},{}\n", u8::from(i < 50)))
        .collect();
    assert!(notes(&format!("age,label\n{contrary}")).contains("--decreasing age"));
}

#[test]
fn errors_name_the_place_the_cause_and_the_fix() {
    let cases = [
        (
            CLEAN.replace("-2", "NaN"),
            ["f.csv:3:3", "`NaN`", "--drop-missing"],
        ),
        (
            CLEAN.replace("c,3,4", "c,3,"),
            ["f.csv:4:5", "missing", "--drop-missing"],
        ),
        (
            CLEAN.replace("c,3,4", "\n\nc,3,four"),
            ["f.csv:6:5", "`four`", "--features"],
        ),
        (
            CLEAN.replace("c,3,4", "c,3,inf"),
            ["f.csv:4:5", "infinite", "finite number"],
        ),
        (
            CLEAN.replace("c,3,4", "c,3"),
            ["f.csv:4:1", "3 values", "complete"],
        ),
        (
            CLEAN.replace("a,0.5", "a,0,5"),
            ["f.csv:2:1", "5 values", "quote"],
        ),
        (
            CLEAN.replace(",-1\n", ",2\n"),
            ["f.csv:3:14", "`1`, `2`", "--positive"],
        ),
        (
            CLEAN.replace("4,1\n", "4,0\n"),
            ["f.csv:4:7", "`-1`, `0`", "--positive"],
        ),
        (
            "x;label\n1,234;1\n999;0\n".to_owned(),
            ["f.csv:2:1", "decimals or thousands", "--decimal"],
        ),
        (
            "x;label\n1,5;1\n2.5;0\n".to_owned(),
            ["f.csv:3:1", "another decimal mark", "one mark"],
        ),
        (
            "x,label\n1,2,1\n2,3,0\n".to_owned(),
            ["f.csv:1:1", "2 names", "name every column"],
        ),
        (
            "x,label,id\n1,1,\"a\n2,0,b\n".to_owned(),
            ["f.csv:2:1", "never closed", "close"],
        ),
        (
            "id,x,label\n\"Al,1,1\nb,2,0\n12\" disc,3,1\n".to_owned(),
            ["f.csv:2:1", "never closed", "close"],
        ),
        (
            "x;label\n850;0\n1.200;1\n".to_owned(),
            ["f.csv:3:1", "decimals or thousands", "--decimal"],
        ),
        (
            "x,label\n1700000000000000001,1\n".to_owned(),
            ["f.csv:2:1", "too many digits", "subtract"],
        ),
        (
            "x,x,label\n1,2,1\n".to_owned(),
            ["f.csv", "two columns named `x`", "rename"],
        ),
        ("x,label\n".to_owned(), ["f.csv", "no rows", "help"]),
        (String::new(), ["f.csv", "no rows", "help"]),
    ];
    for (text, parts) in cases {
        let message = error(&text);
        assert!(
            parts.iter().all(|part| message.contains(part)),
            "{text:?} gave {message}"
        );
    }
}

#[test]
fn flags_settle_what_a_file_cannot() {
    let selection = ColumnSelection {
        label: Some("Outcome".into()),
        positive: vec!["good".into(), "fine".into()],
        features: vec!["b".into(), "unit price".into()],
        decreasing: vec!["Unit_Price".into()],
        order: Vec::new(),
        drop_missing: true,
        decimal: Some("comma".into()),
    };
    let file = read(
        "outcome;unit_price;note;b\ngood;1,234;x;1\nbad;?;y;2\nFine;999;z;3\nbad;5;;4\n",
        &selection,
    )
    .unwrap();
    assert_eq!(
        content(&file),
        [
            (vec![1.0, -1.234], 1),
            (vec![3.0, -999.0], 1),
            (vec![4.0, -5.0], -1)
        ]
    );
    assert_eq!(file.rows, [0, 2, 3]);
    assert!(file.table.notes[0].contains("dropped 1 of 4 rows"));
}

#[test]
fn what_is_written_reads_back_exactly() {
    let generator = crate::theory::families::uniform::family()
        .generator_unchecked(&[("n", 50.0), ("d", 3.0), ("noise", 0.2)])
        .unwrap();
    let mut rng = crate::theory::random::Random::new(0);
    for instance in [
        generator.draw(&mut rng).unwrap(),
        crate::theory::problem::any_chains(&mut rng),
    ] {
        let mut bytes = Vec::new();
        write_family(std::slice::from_ref(&instance), &mut bytes).unwrap();
        let file = read(bytes, &ColumnSelection::default()).unwrap();
        let original = instance.materialised().unwrap();
        let points = original.points().unwrap();
        assert!((0..points.n()).all(|element| points.point(element) == file.points.point(element)));
        assert!(original.labels().eq(file.instances[0].labels()));
    }
}

proptest! {
    #![proptest_config(cases(quick_or_full(1000, 3000)))]

    #[test]
    fn mangled_text_is_read_or_refused(text in mangled(CLEAN, CSV_PIECES)) {
        assert_read_or_refused(&text);
    }
}

const ARFF: &str = "% a comment\n@RELATION 'my data'\n\
    @attribute 'the size' {small, 'very big'}\n@attribute cylinders{8,4}\n\
    @attribute x REAL\n@attribute class {no,yes}\n\n@data\n\
    'very big', 4, 0.5, yes % so it is\nsmall 8 -2 no\n{0 \"very big\", 3 yes}\n";

#[test]
fn arff_orders_words_as_declared_and_numbers_as_numbers() {
    let file = read(ARFF, &ColumnSelection::default()).unwrap();
    assert_eq!(
        content(&file),
        [
            (vec![1.0, 4.0, 0.5], 1),
            (vec![0.0, 8.0, -2.0], -1),
            (vec![1.0, 8.0, 0.0], 1)
        ]
    );
    assert!(
        file.table
            .notes
            .iter()
            .any(|note| note.contains("`the size` as small < very big"))
    );
    for (old, new, part) in [
        ("small 8", "tiny 8", "f.csv:10:1"),
        ("small 8", "? 8", "missing"),
        ("-2 no", "-2", "has 3 values"),
        ("-2 no", "-2 no, {5}", "weights"),
        ("3 yes}", "4 yes}", "sparse"),
        ("REAL", "relational", "no type"),
        ("@data\n", "", "@data"),
        ("'very big', 4", "'very big, 4", "never closed"),
    ] {
        let message = error(&ARFF.replace(old, new));
        assert!(message.contains(part), "{message}");
    }
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn mangled_arff_is_read_or_refused(text in mangled(ARFF, ARFF_PIECES)) {
        assert_read_or_refused(&text);
    }
}

#[test]
fn a_row_of_weights_is_a_prior_and_no_element() {
    let read = |weights: &str, wanted| {
        let text = format!("id,x,label_1,label_2,label_3\na,1,1,-1,1\n{weights}\nb,2,1,1,-1\n");
        let selection = ColumnSelection {
            label: (wanted == LabelColumns::One).then(|| "label_2".into()),
            ..ColumnSelection::default()
        };
        PointFile::new(
            DataTable::parse("t.csv", text.into_bytes())?,
            &selection,
            wanted,
        )
    };
    let file = read("weight,,0.25,1/3,0.6666666666666666", LabelColumns::Several).unwrap();
    let weights: Vec<String> = file
        .weights
        .unwrap()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        (weights.join(" "), file.rows),
        ("1/4 1/3 2/3".to_owned(), vec![0, 2])
    );
    assert_eq!(
        read("weight,,0.25,1/3,2", LabelColumns::One).unwrap().rows,
        [0, 2]
    );
    assert!(
        read("weight,3,1,1,1", LabelColumns::Several)
            .unwrap()
            .weights
            .is_none()
    );
    for (weights, cause) in [
        ("weight,,1,-1,1", "the weight of column `label_2` is `-1`"),
        ("weight,,1,,1", "the weight of column `label_2` is missing"),
        ("weight,,1,1/0,1", "is `1/0`"),
        ("weight,,1,inf,1", "is `inf`"),
        ("weight,,0,0,0", "all weights are 0"),
        ("weight,,1,1,1\nweight,,1,1,1", "a second row of weights"),
        ("weight,,1,1e-40,1", "the limit of 100 bits"),
    ] {
        let error = read(weights, LabelColumns::Several)
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause), "{error}");
    }
}
