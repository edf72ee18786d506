use proptest::prelude::*;

use super::measures::{ColumnComparison, MEASURES, Measure, TokenVectors, Tokenizer};
use super::*;
use crate::io::tables::DataTable;
use crate::testing::cases;

const MEASURES_OF_WORDS: [Measure; 4] = [
    Measure::Trigram,
    Measure::Words,
    Measure::Jaccard,
    Measure::Edit,
];

fn table(text: &str) -> DataTable {
    DataTable::parse("t.csv", text.into()).unwrap()
}

fn sides<S: AsRef<str>>(values: [&[S]; 2]) -> [RecordTable; 2] {
    values.map(|values| {
        let rows: String = values
            .iter()
            .enumerate()
            .map(|(i, value)| format!("r{i},\"{}\"\n", value.as_ref()))
            .collect();
        RecordTable::new(table(&format!("id,v\n{rows}"))).unwrap()
    })
}

fn compared(sides: &[RecordTable; 2], measure: Measure) -> ColumnComparison {
    ColumnComparison::new(
        sides.each_ref().map(|side| &side.table),
        [1, 1],
        measure,
        Notation::default(),
        &mut Vec::new(),
    )
    .unwrap()
}

#[test]
fn measures_have_their_values() {
    // `b` is in both of the two records, and `a` and `c` in one each.
    let rare = 1.0 + 1.5f64.ln();
    for (measure, left, right, expected) in [
        (Measure::Words, "a b", "b c", 1.0 / (1.0 + rare * rare)),
        (
            Measure::Trigram,
            "ab",
            "abc",
            1.0 / ((1.0 + rare * rare) * (1.0 + 2.0 * rare * rare)).sqrt(),
        ),
        (Measure::Trigram, "J&#246;rg  MÜLLER", "jorg, muller", 1.0),
        (Measure::Jaccard, "a b b c", "c d b", 0.5),
        (Measure::Edit, "kitten", "sitting", 4.0 / 7.0),
        (Measure::Number, "$1,200.00", "300 gbp", 0.25),
        (Measure::Number, "-2", "2", 0.0),
        (Measure::Number, "0", "0.0", 1.0),
        (Measure::Equal, "VLDB  j", "vldb J", 1.0),
        (Measure::Equal, "1999.0", "1999", 1.0),
        (Measure::Equal, "C++", "C#", 0.0),
        (Measure::Equal, "Zürich", "Zu\u{308}rich", 1.0),
        (Measure::Equal, "GIESSEN", "Gießen", 1.0),
        (Measure::Equal, "IŞIK İzmir", "ışık izmir", 1.0),
        (Measure::Equal, "Zürich", "Zurich", 0.0),
        (Measure::Equal, "NA", "na", 1.0),
        // 王 and 明 are common to 王, 明, 王明 and 王, 小, 明, 王小, 小明.
        (Measure::Jaccard, "王明", "王小明", 2.0 / 6.0),
        (Measure::Date, "1999-12-31", "2000-01-01", 365.0 / 366.0),
        (Measure::Date, "2001-05-01", "1 May 2002", 0.5),
    ] {
        let found = compared(&sides([&[left], &[right]]), measure).similarity([0, 0]);
        assert!(
            (found - expected).abs() < 1e-9,
            "{measure:?} of {left} and {right} is {found}"
        );
    }
    for measure in MEASURES {
        // Among numbers, NA can only mean that one is missing.
        let values = ["", "?", "19750304", "NA"];
        let missing = compared(&sides([&values, &values]), measure);
        assert_eq!(
            [[0, 0], [1, 1], [0, 2], [2, 2], [3, 3]].map(|pair| missing.similarity(pair)),
            [0.0, 0.0, 0.0, 1.0, 0.0],
            "{measure:?}"
        );
    }
}

#[test]
fn vowels_tones_and_voicing_are_no_accents() {
    for measure in MEASURES_OF_WORDS {
        let similarity =
            |left, right| compared(&sides([&[left], &[right]]), measure).similarity([0, 0]);
        for (left, right) in [("दिल", "दाल"), ("ข้าว", "ขาว"), ("ガラス", "カラス")]
        {
            assert!(
                similarity(left, right) < 1.0 && similarity(left, left) == 1.0,
                "{measure:?} of {left}"
            );
        }
        assert_eq!(similarity("Việt Αθήνα ёлка", "viet αθηνα елка"), 1.0);
    }
}

#[test]
fn blocking_finds_near_names_in_scripts_without_spaces() {
    let lefts = [
        "王明",
        "青山电子有限公司",
        "さくら商事株式会社",
        "トヨタジドウシャ",
        "บริษัทสยามซีเมนต์จำกัด",
        "ភ្នំពេញថ្មី",
        "ວຽງຈັນ",
    ];
    let rights = [
        "王小明",
        "青山电子公司",
        "さくら商事",
        "トヨタ",
        "สยามซีเมนต์",
        "ភ្នំពេញ",
        "ນະຄອນວຽງຈັນ",
    ];
    let sides = sides([&lefts, &rights]);
    for measure in MEASURES_OF_WORDS {
        assert_eq!(
            blocking::most_similar(&compared(&sides, measure), 1),
            [[0], [1], [2], [3], [4], [5], [6]],
            "{measure:?}"
        );
    }
}

#[test]
fn a_number_is_not_guessed_out_of_other_text() {
    for text in ["1.5k", "$5M", "(5)", "#DIV/0!", "five"] {
        assert!(
            ColumnComparison::new(
                sides([&[text], &["1"]]).each_ref().map(|side| &side.table),
                [1, 1],
                Measure::Number,
                Notation::default(),
                &mut Vec::new()
            )
            .is_err(),
            "{text}"
        );
    }
}

#[test]
fn a_search_that_runs_out_passes_over_the_common_tokens() {
    let mut rights = vec!["the".to_owned(); 50];
    rights.push("the zebra".to_owned());
    let vectors = TokenVectors::tf_idf(&[vec!["the zebra".to_owned()], rights], Tokenizer::Words);
    assert_eq!(
        blocking::search_index(&vectors, 100, 3, |_, shortlist| shortlist),
        [[50, 0, 1]]
    );
}

#[test]
fn matches_are_read_as_they_come() {
    let sides = [
        RecordTable::new(table("id,v\na,1\nb,2")).unwrap(),
        RecordTable::new(table("id,v\nx,1\ny,2")).unwrap(),
    ];
    for text in [
        "l,r\na,x\nb,y",
        "r,l\nx,a\ny,b",
        "a,x\nb,y",
        ",l,r\n0,a,x\n1,b,y\n2,b,y",
        "l,r\na,x\nq,x\nb,y",
    ] {
        assert_eq!(
            TrueMatches::new(&mut table(text), sides.each_ref())
                .unwrap()
                .pairs,
            [[0, 0], [1, 1]].into_iter().collect(),
            "{text}"
        );
    }
    assert!(
        ["l,r\nq,q", "l,r,label\na,x,0"]
            .iter()
            .all(|text| TrueMatches::new(&mut table(text), sides.each_ref()).is_err())
    );
    assert!(RecordTable::new(table("id,v\na,1\na,2")).is_err());
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn a_shortlist_is_the_start_of_the_whole_list(
        texts in prop::array::uniform2(prop::collection::vec("[a-f]( [a-f]){0,4}", 1..60)),
        length in 1..5usize,
        postings in 1..150usize,
    ) {
        let sets = TokenVectors::sets(&texts, Tokenizer::Words);
        for vectors in [sets, TokenVectors::tf_idf(&texts, Tokenizer::Words)] {
            // A list that is longer than the table passes over no record.
            let start = |_, list: Vec<u32>| list.into_iter().take(length).collect();
            let expected = blocking::search_index(&vectors, 60, postings, start);
            let shortlists = blocking::search_index(&vectors, length, postings, |_, list| list);
            prop_assert_eq!(shortlists, expected);
        }
    }

    #[test]
    fn blocking_finds_the_best_of_all_pairs(
        lefts in prop::collection::vec("[1-3]{0,3}", 1..6),
        rights in prop::collection::vec("[1-3]{0,3}", 1..25),
        top in 1..5usize,
    ) {
        for measure in MEASURES.into_iter().filter(|&measure| measure != Measure::Edit) {
            let words = |texts: &[String]| -> Vec<String> {
                let cell = |text: &String| match measure {
                    Measure::Number => text.clone(),
                    Measure::Date => match text.parse::<u32>() {
                        Ok(year) => format!("{}-01-01", 1600 + year),
                        Err(_) => String::new(),
                    },
                    _ => text.replace('1', "1 "),
                };
                texts.iter().map(cell).collect()
            };
            let compared = compared(&sides([&words(&lefts), &words(&rights)]), measure);
            for (left, kept) in blocking::most_similar(&compared, top).into_iter().enumerate() {
                let score = |right: &u32| compared.similarity([left, *right as usize]);
                let mut all: Vec<u32> = (0..rights.len() as u32).collect();
                all.retain(|right| score(right) > 0.0);
                all.sort_by(|a, b| score(b).total_cmp(&score(a)));
                all.truncate(top);
                prop_assert_eq!(kept, all, "{:?}", measure);
            }
        }
    }
}
