//! Writes and parses the JSON lines that pass between monoprobe and a user's program (protocol 1).
//!
//! The section "Protocol 1" of docs/your-own-algorithm.md defines each message and field.
//!
//! The program is an algorithm. A trial starts with the *opening line*, which gives it a seed, its
//! parameters and the unlabelled elements. The program sends `probe` with numbers of elements, gets
//! `labels` back, and ends the trial with `positive`.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::error::quote::{clipped, one_line};
use crate::error::{Error, Result};
use crate::theory::params::{Args, SweepKey};
use crate::theory::problem::{ChainGroup, Chains, Geometry};

/// If an instance's chains have more elements than this in all, their coordinates are left out, to
/// keep the opening line short. It is a rough choice.
pub(crate) const MAX_POINTS_OF_CHAINS: u64 = 100_000;

/// The two seeds of a trial, as a program is sent them.
#[derive(Clone, Copy)]
pub(super) struct Seeds {
    /// `seed`, which depends on the program's command and parameters.
    own: u64,
    /// `seed_of_trial`, which does not.
    common: u64,
}

impl Seeds {
    /// The seeds from two sets of 64 random bits.
    pub(super) fn new(own: u64, common: u64) -> Self {
        Self {
            own: seed_from_bits(own),
            common: seed_from_bits(common),
        }
    }
}

/// A seed with no more bits than a float holds, since many languages read JSON numbers as floats.
pub(crate) fn seed_from_bits(bits: u64) -> u64 {
    bits >> (u64::BITS - f64::MANTISSA_DIGITS)
}

/// The program's own parameters, as the JSON object `params`.
pub(super) fn params(args: &Args) -> String {
    let mut params = BTreeMap::new();
    for (key, value) in &args.0 {
        if let SweepKey::ProgramParam(name) = SweepKey::parse(key) {
            params.insert(name, value);
        }
    }
    json!(params).to_string()
}

/// The line that starts a trial.
pub(super) fn opening_line(seeds: Seeds, params: &str, geometry: &Geometry) -> String {
    let Seeds { own, common } = seeds;
    let mut line = format!(
        r#"{{"protocol":1,"seed":{own},"params":{params},"n":{}"#,
        geometry.n()
    );
    write_geometry(&mut line, geometry).expect("writing to a string does not fail");
    line + &format!(",\"seed_of_trial\":{common}}}\n")
}

/// Appends the fields `points` and `chains` of the opening line.
fn write_geometry(line: &mut String, geometry: &Geometry) -> std::fmt::Result {
    match geometry {
        Geometry::Points(points) => {
            line.push_str(r#","points":"#);
            write_list(line, 0..points.n(), |line, element| {
                write_list(line, points.point(element), |line, &x| {
                    write_number(line, x)
                })
            })
        }
        Geometry::Chains(chains) => {
            line.push_str(r#","chains":"#);
            write_chains(line, chains)?;
            if chains.n() > MAX_POINTS_OF_CHAINS {
                return Ok(());
            }
            line.push_str(r#","points":"#);
            write_list(line, chains.coordinates(), |line, [x, y]| {
                write!(line, "[{x},{y}]")
            })
        }
    }
}

/// Appends the value of the field `chains`.
pub(crate) fn write_chains(line: &mut String, chains: &Chains) -> std::fmt::Result {
    let each_chain = chains
        .groups()
        .flat_map(|group| std::iter::repeat_n(group, group.count as usize));
    write_list(line, each_chain, write_chain)
}

/// Appends one chain of a group. It has `size` if its locations are equally large, and otherwise
/// the list `sizes`.
fn write_chain(line: &mut String, group: &ChainGroup) -> std::fmt::Result {
    let ChainGroup { len, tied, .. } = group;
    write!(line, r#"{{"len":{len},"tied":{tied},"#)?;
    if let Some(size) = group.sizes.common_size() {
        write!(line, r#""size":{size}"#)?;
    } else {
        line.push_str(r#""sizes":"#);
        write_list(line, group.sizes.iter(), |line, size| {
            write!(line, "{size}")
        })?;
    }
    line.push('}');
    Ok(())
}

/// Appends a coordinate, as an integer if it is a whole number that every float holds exactly.
fn write_number(line: &mut String, x: f64) -> std::fmt::Result {
    /// A round number below 2⁵³, up to which floats hold every integer.
    const EXACT_BELOW: f64 = 1e15;
    if x.fract() == 0.0 && x.abs() < EXACT_BELOW {
        write!(line, "{}", x as i64)
    } else {
        write!(line, "{}", json!(x))
    }
}

/// Appends a JSON list, whose items `write` appends.
fn write_list<T>(
    line: &mut String,
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut String, T) -> std::fmt::Result,
) -> std::fmt::Result {
    line.push('[');
    for item in items {
        write(line, item)?;
        line.push(',');
    }
    line.truncate(line.trim_end_matches(',').len());
    line.write_char(']')
}

/// The line that answers a probe.
pub(super) fn labels(signs: &[i8]) -> String {
    format!(
        "{{\"labels\":{}}}\n",
        serde_json::to_string(signs).expect("plain values serialise")
    )
}

/// What a program says in one line.
#[derive(Debug, PartialEq)]
pub(super) enum ProgramMessage {
    /// Asks for the labels of these elements.
    Probe(Vec<u64>),
    /// Ends the trial. The classifier is positive at and above these elements, and the named
    /// numbers are extra columns.
    Positive(Vec<u64>, Vec<(String, f64)>),
}

/// The fields of a program's line, before they are checked.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MessageFields {
    probe: Option<Json>,
    positive: Option<Json>,
    extras: Option<BTreeMap<String, Json>>,
}

/// Parses a line from the program, in a trial with `n` elements.
pub(super) fn parse(line: &[u8], n: u64) -> Result<ProgramMessage> {
    // serde would also read a list as the fields in order.
    if !line.trim_ascii_start().starts_with(b"{") {
        return Err(invalid_message(line, "it is no JSON object"));
    }
    let fields: MessageFields = serde_json::from_slice(line).map_err(|error| {
        let text = String::from_utf8_lossy(line);
        if text.contains("NaN") || text.contains("Infinity") {
            invalid_message(line, "JSON has no NaN or infinity, so send null")
        } else {
            invalid_message(line, &error.to_string())
        }
    })?;
    match (fields.probe, fields.positive, fields.extras) {
        (Some(probe), None, None) => Ok(ProgramMessage::Probe(parse_elements(&probe, n)?)),
        (_, Some(Json::Array(list)), _) if is_mask(&list, n) => {
            let why = "`positive` lists the numbers of elements, not a 0 or 1 for each";
            Err(invalid_message(line, why))
        }
        (None, Some(positive), extras) => {
            let elements = parse_elements(&positive, n)?;
            let mut numbers = Vec::new();
            for (name, value) in extras.unwrap_or_default() {
                let Some(number) = extra_as_number(&value) else {
                    let why = format!("the extra `{name}` is no number");
                    return Err(invalid_message(line, &why));
                };
                numbers.push((name, number));
            }
            Ok(ProgramMessage::Positive(elements, numbers))
        }
        _ => {
            let why = "it needs either `probe`, or `positive` with any `extras`";
            Err(invalid_message(line, why))
        }
    }
}

/// Whether a list has a 0 or a 1 for each of the `n` elements. A list of up to 3, such as `[0, 1]`,
/// may well name elements, so it does not count.
fn is_mask(list: &[Json], n: u64) -> bool {
    n > 3 && list.len() as u64 == n && list.iter().all(|x| x == 0 || x == 1)
}

fn extra_as_number(value: &Json) -> Option<f64> {
    match value {
        Json::Null => Some(f64::NAN),
        Json::Bool(flag) => Some(f64::from(*flag)),
        other => other.as_f64(),
    }
}

fn invalid_message(line: &[u8], why: &str) -> Error {
    /// The reason may quote the line, which may be huge.
    const MAX_REASON_CHARS: usize = 200;
    let line = clipped(String::from_utf8_lossy(line).trim());
    let why: String = one_line(why).chars().take(MAX_REASON_CHARS).collect();
    Error::run(format!("it printed `{line}`, which is no message: {why}")).help(
        "stdout is for {\"probe\":[…]} and {\"positive\":[…]}, one to a line; \
         print anything else to stderr",
    )
}

/// Parses a list of elements. R writes a list of one as a number, and may write a whole number as
/// `2.0`.
fn parse_elements(json: &Json, n: u64) -> Result<Vec<u64>> {
    let element = |json: &Json| {
        let whole_float = json.as_f64().filter(|x| x.fract() == 0.0 && *x >= 0.0);
        let whole = json.as_u64().or(whole_float.map(|x| x as u64));
        whole.filter(|&element| element < n).ok_or_else(|| {
            Error::run(format!(
                "it named the element {}, which does not exist",
                clipped(&json.to_string())
            ))
            .help(format!("the elements are the integers from 0 to {}", n - 1))
        })
    };
    json.as_array()
        .map_or(std::slice::from_ref(json), Vec::as_slice)
        .iter()
        .map(element)
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, mangled};
    use crate::theory::problem::Points;

    const SEEDS: Seeds = Seeds { own: 7, common: 5 };

    #[test]
    fn openings_are_as_documented() {
        let points = Points::new(2, vec![0.0, 1.0, 1.0, 0.0, 2.5, 1e300])
            .unwrap()
            .into();
        assert_eq!(
            opening_line(SEEDS, r#"{"alpha":2}"#, &points),
            "{\"protocol\":1,\"seed\":7,\"params\":{\"alpha\":2},\"n\":3,\
             \"points\":[[0,1],[1,0],[2.5,1e+300]],\"seed_of_trial\":5}\n"
        );
        let read = |len| {
            serde_json::from_str::<Json>(&opening_line(
                SEEDS,
                "{}",
                &Chains::new([(1, len, false), (1, 2, true)]).unwrap().into(),
            ))
            .unwrap()
        };
        assert_eq!(
            read(1)["chains"],
            json!([{"len": 1, "tied": false, "size": 1}, {"len": 2, "tied": true, "size": 2}])
        );
        assert_eq!(read(1)["points"], json!([[1, 3], [2, 1], [2, 1]]));
        assert!(read(99_998)["points"].is_array() && read(99_999).get("points").is_none());
    }

    #[test]
    fn unequal_sizes_are_sent_as_a_list() {
        let sizes = crate::theory::problem::LocationSizes::listed(&[1, 3]);
        let chains = Chains::of_sizes(1, sizes).unwrap();
        assert_eq!(
            opening_line(SEEDS, "{}", &chains.into()),
            "{\"protocol\":1,\"seed\":7,\"params\":{},\"n\":4,\
             \"chains\":[{\"len\":4,\"tied\":false,\"sizes\":[1,3]}],\
             \"points\":[[1,1],[3,3],[3,3],[3,3]],\"seed_of_trial\":5}\n"
        );
    }

    #[test]
    fn messages_are_read_strictly_but_as_other_languages_write_them() {
        let read = |line: &str| parse(line.as_bytes(), 3).map_err(|error| error.to_string());
        assert_eq!(
            read(" {\"probe\": [2, 0.0]}\r\n"),
            Ok(ProgramMessage::Probe(vec![2, 0]))
        );
        assert_eq!(
            read(r#"{"positive":1,"extras":{"a":true}}"#),
            Ok(ProgramMessage::Positive(
                vec![1],
                vec![("a".to_owned(), 1.0)]
            ))
        );
        for line in [
            "[[1],null,null]",
            "{}",
            r#"{"probe":[3]}"#,
            r#"{"probe":[-1]}"#,
            r#"{"probe":[0.5]}"#,
            r#"{"probe":[true]}"#,
        ] {
            assert!(read(line).is_err(), "{line}");
        }
        assert!(parse(br#"{"positive":[0,0,1,1]}"#, 4).is_err());
        assert!(
            read(r#"{"positive":[],"extra":{}}"#)
                .unwrap_err()
                .contains("unknown field `extra`")
        );
        assert!(read(&format!("{{\"probe\":{}", "[".repeat(100_000))).is_err());
    }

    const ANSWER: &str = r#"{"positive":[2,0],"extras":{"rounds":3}}"#;
    const PIECES: &[&str] = &[
        "[",
        "]",
        "{",
        "}",
        "\"",
        ",",
        "-",
        "1e999",
        "null",
        "probe",
        "9007199254740993",
    ];

    proptest! {
        #![proptest_config(cases(3000))]

        #[test]
        fn mangled_lines_never_panic(line in mangled(ANSWER, PIECES)) {
            let parsed = parse(line.as_bytes(), 3);
            if let Ok(
                ProgramMessage::Probe(elements) | ProgramMessage::Positive(elements, _)
            ) = parsed {
                prop_assert!(elements.iter().all(|&element| element < 3));
            }
        }
    }
}
