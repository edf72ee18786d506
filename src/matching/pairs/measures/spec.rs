//! The argument of `--compare`: which columns to compare, and by which measure.

use std::str::FromStr;

use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;

/// A way to score how alike two cells are. `docs/matching-records.md` defines each.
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

pub(crate) const MEASURES: [Measure; 7] = [
    Measure::Trigram,
    Measure::Words,
    Measure::Jaccard,
    Measure::Edit,
    Measure::Number,
    Measure::Date,
    Measure::Equal,
];

impl Measure {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Trigram => "trigram",
            Self::Words => "words",
            Self::Jaccard => "jaccard",
            Self::Edit => "edit",
            Self::Number => "number",
            Self::Date => "date",
            Self::Equal => "equal",
        }
    }

    pub(super) fn compares_text(self) -> bool {
        !matches!(self, Self::Number | Self::Date)
    }
}

/// A column of each table, and how to compare them.
#[derive(Clone, Debug)]
pub(crate) struct CompareSpec {
    pub(crate) columns: [String; 2],
    pub(crate) measure: Measure,
}

impl FromStr for CompareSpec {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names = MEASURES.map(Measure::name);
        let Some((columns, measure_name)) = text.rsplit_once(':') else {
            return Err(format!(
                "write COLUMN:MEASURE or LEFT_COLUMN=RIGHT_COLUMN:MEASURE, with one of {}",
                names.join(", ")
            ));
        };
        let is_named = |measure: &Measure| measure.name().eq_ignore_ascii_case(measure_name.trim());
        let Some(measure) = MEASURES.into_iter().find(is_named) else {
            return Err(format!(
                "there is no measure `{}`; {}",
                clipped(measure_name),
                did_you_mean(measure_name, names)
            ));
        };
        let (left, right) = columns.split_once('=').unwrap_or((columns, columns));
        Ok(Self {
            columns: [left.to_owned(), right.to_owned()],
            measure,
        })
    }
}

/// The name of the output column that compares two columns, given by their keys.
pub(crate) fn feature_name([left, right]: [&str; 2], measure: Measure) -> String {
    let columns = if left == right {
        left.to_owned()
    } else {
        format!("{left}_{right}")
    };
    // The reader of point files would not take a column with such a name for a feature.
    let is_reserved = ["left", "right", "label"]
        .iter()
        .any(|word| columns.starts_with(word));
    let prefix = if is_reserved { "same_" } else { "" };
    // A comma would split the name in `--features`.
    format!("{prefix}{}_{}", columns.replace(',', "_"), measure.name())
}
