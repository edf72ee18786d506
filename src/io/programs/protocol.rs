//! The lines of protocol 1.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::error::quote::{clipped, one_line};
use crate::error::{Error, Result};
use crate::theory::params::{Args, SweepKey};
use crate::theory::problem::{ChainGroup, Geometry};

/// Chains with more elements are sent without coordinates.
const MOST_POINTS: u64 = 100_000;

/// The `params` object.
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
pub(super) fn opening(seed: u64, params: &str, geometry: &Geometry) -> String {
    let mut line = format!(
        r#"{{"protocol":1,"seed":{seed},"params":{params},"n":{}"#,
        geometry.n()
    );
    let point = |line: &mut String, point: &[f64]| {
        list(line, point, |line, &x| {
            if x.fract() == 0.0 && x.abs() < 1e15 {
                write!(line, "{}", x as i64)
            } else {
                write!(line, "{}", json!(x))
            }
        })
    };
    let written = match geometry {
        Geometry::Points(points) => {
            line += r#","points":"#;
            list(&mut line, 0..points.n(), |line, element| {
                point(line, points.point(element))
            })
        }
        Geometry::Chains(chains) => {
            line += r#","chains":"#;
            let each = chains
                .groups()
                .flat_map(|group| std::iter::repeat_n(group, group.count as usize));
            let chain = |line: &mut String,
                         ChainGroup {
                             len, size, tied, ..
                         }| {
                write!(line, r#"{{"len":{len},"tied":{tied},"size":{size}}}"#)
            };
            list(&mut line, each, chain).and_then(|()| {
                if chains.n() > MOST_POINTS {
                    return Ok(());
                }
                line += r#","points":"#;
                list(&mut line, chains.coordinates(), |line, [x, y]| {
                    write!(line, "[{x},{y}]")
                })
            })
        }
    };
    written.expect("writing to a string does not fail");
    line + "}\n"
}

fn list<T>(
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

pub(super) fn labels(signs: &[i8]) -> String {
    format!(
        "{{\"labels\":{}}}\n",
        serde_json::to_string(signs).expect("plain values serialise")
    )
}

#[derive(Debug, PartialEq)]
pub(super) enum Message {
    Probe(Vec<u64>),
    /// With its extras.
    Positive(Vec<u64>, Vec<(String, f64)>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    probe: Option<Json>,
    positive: Option<Json>,
    extras: Option<BTreeMap<String, Json>>,
}

/// A line from the program, in a trial with `n` elements.
pub(super) fn parse(line: &[u8], n: u64) -> Result<Message> {
    let junk = |why: &str| {
        Error::run(format!(
            "it printed `{}`, which is no message: {}",
            clipped(String::from_utf8_lossy(line).trim()),
            one_line(why).chars().take(200).collect::<String>()
        ))
        .help(r#"stdout is for {"probe":[…]} and {"positive":[…]}, one to a line; print anything else to stderr"#)
    };
    // serde would also read a list as the fields in order.
    if !line.trim_ascii_start().starts_with(b"{") {
        return Err(junk("it is no JSON object"));
    }
    match serde_json::from_slice(line).map_err(|error| {
        let has_nan = ["NaN", "Infinity"]
            .iter()
            .any(|word| String::from_utf8_lossy(line).contains(word));
        junk(&if has_nan {
            "JSON has no NaN or infinity, so send null".to_owned()
        } else {
            error.to_string()
        })
    })? {
        Line {
            probe: Some(probe),
            positive: None,
            extras: None,
        } => elements(&probe, n).map(Message::Probe),
        Line {
            positive: Some(Json::Array(mask)),
            ..
        } if n > 3 && mask.len() as u64 == n && mask.iter().all(|x| x == 0 || x == 1) => Err(junk(
            "`positive` lists the numbers of elements, not a 0 or 1 for each",
        )),
        Line {
            probe: None,
            positive: Some(positive),
            extras,
        } => {
            let extra = |(name, value): (String, Json)| match value
                .as_f64()
                .or(value.as_bool().map(f64::from))
            {
                None if !value.is_null() => Err(junk(&format!("the extra `{name}` is no number"))),
                number => Ok((name, number.unwrap_or(f64::NAN))),
            };
            Ok(Message::Positive(
                elements(&positive, n)?,
                extras
                    .into_iter()
                    .flatten()
                    .map(extra)
                    .collect::<Result<_>>()?,
            ))
        }
        _ => Err(junk(
            "it needs either `probe`, or `positive` with any `extras`",
        )),
    }
}

/// R writes a list of one as a number, and may write a whole number as `2.0`.
fn elements(json: &Json, n: u64) -> Result<Vec<u64>> {
    let element = |json: &Json| {
        let whole = json.as_u64().or(json
            .as_f64()
            .filter(|x| x.fract() == 0.0 && *x >= 0.0)
            .map(|x| x as u64));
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
    use crate::theory::problem::{Chains, Points};

    #[test]
    fn openings_are_as_documented() {
        let points = Points::new(2, vec![0.0, 1.0, 1.0, 0.0, 2.5, 1e300])
            .unwrap()
            .into();
        assert_eq!(
            opening(7, r#"{"alpha":2}"#, &points),
            "{\"protocol\":1,\"seed\":7,\"params\":{\"alpha\":2},\"n\":3,\"points\":[[0,1],[1,0],[2.5,1e+300]]}\n"
        );
        let read = |len| {
            serde_json::from_str::<Json>(&opening(
                0,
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
    fn messages_are_read_strictly_but_as_other_languages_write_them() {
        let read = |line: &str| parse(line.as_bytes(), 3).map_err(|error| error.to_string());
        assert_eq!(
            read(" {\"probe\": [2, 0.0]}\r\n"),
            Ok(Message::Probe(vec![2, 0]))
        );
        assert_eq!(
            read(r#"{"positive":1,"extras":{"a":true}}"#),
            Ok(Message::Positive(vec![1], vec![("a".to_owned(), 1.0)]))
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

    proptest! {
        #![proptest_config(cases(3000))]

        #[test]
        fn mangled_lines_never_panic(line in mangled(r#"{"positive":[2,0],"extras":{"rounds":3}}"#, &["[", "]", "{", "}", "\"", ",", "-", "1e999", "null", "probe", "9007199254740993"])) {
            if let Ok(Message::Probe(elements) | Message::Positive(elements, _)) = parse(line.as_bytes(), 3) {
                prop_assert!(elements.iter().all(|&element| element < 3));
            }
        }
    }
}
