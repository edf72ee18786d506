//! The argument of `--compare`.

use std::str::FromStr;

use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Trigram,
    Words,
    Jaccard,
    Edit,
    Number,
    Date,
    Equal,
}

pub(crate) const MEASURES: [(&str, Measure); 7] = [
    ("trigram", Measure::Trigram),
    ("words", Measure::Words),
    ("jaccard", Measure::Jaccard),
    ("edit", Measure::Edit),
    ("number", Measure::Number),
    ("date", Measure::Date),
    ("equal", Measure::Equal),
];

impl Measure {
    pub(crate) fn name(self) -> &'static str {
        MEASURES
            .iter()
            .find(|known| known.1 == self)
            .expect("every measure has a name")
            .0
    }

    pub(super) fn is_of_text(self) -> bool {
        !matches!(self, Self::Number | Self::Date)
    }
}

/// A column of each table, and how to compare them.
#[derive(Clone, Debug)]
pub(crate) struct CompareSpec {
    pub(crate) columns: [String; 2],
    pub(crate) measure: Measure,
}

/// The name of a comparison of two columns, given by their keys. The reader of point files takes it for a feature.
pub(crate) fn feature_name([left, right]: [&str; 2], measure: Measure) -> String {
    let stem = if left == right {
        left.to_owned()
    } else {
        format!("{left}_{right}")
    };
    let is_reserved = ["left", "right", "label"]
        .iter()
        .any(|prefix| stem.starts_with(prefix));
    format!(
        "{}{}_{}",
        if is_reserved { "same_" } else { "" },
        stem.replace(',', "_"),
        measure.name()
    )
}

impl FromStr for CompareSpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names = MEASURES.map(|known| known.0);
        let (columns, measure) = text.rsplit_once(':').ok_or_else(|| {
            format!(
                "write COLUMN:MEASURE or LEFT_COLUMN=RIGHT_COLUMN:MEASURE, with one of {}",
                names.join(", ")
            )
        })?;
        let known = MEASURES
            .into_iter()
            .find(|known| known.0.eq_ignore_ascii_case(measure.trim()));
        let (_, measure) = known.ok_or_else(|| {
            format!(
                "there is no measure `{}`; {}",
                clipped(measure),
                did_you_mean(measure, names)
            )
        })?;
        let columns: [&str; 2] = columns.split_once('=').unwrap_or((columns, columns)).into();
        Ok(Self {
            columns: columns.map(str::to_owned),
            measure,
        })
    }
}
