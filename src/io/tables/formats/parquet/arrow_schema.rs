//! The Arrow schema that pyarrow, polars and R leave in a footer. It tells what Parquet's own types
//! cannot: time zones, durations, extension types, and whether categories are ordered.

use base64::Engine as _;
use parquet::file::metadata::ParquetMetaData;
use polars_arrow_format::ipc::planus::{self, ReadAsRoot as _};
use polars_arrow_format::ipc::{
    DateUnit, FieldRef, MessageHeaderRef, MessageRef, TimeUnit, TypeRef,
};

use crate::io::tables::dates::{MICROSECOND, MILLISECOND, NANOSECOND, SECOND};
use crate::io::tables::formats::panics::catch_panics;

/// What the Arrow schema says of one column.
#[derive(Clone, Default)]
pub(super) struct ArrowField {
    pub(super) data_type: ArrowType,
    /// The name of the column's extension type, such as `pandas.period`.
    pub(super) extension: Option<String>,
    /// Whether the column holds categories of text that have an order.
    pub(super) is_ordered: bool,
    /// The words of a polars enum, from least to greatest.
    pub(super) enum_words: Option<Vec<String>>,
}

/// The types that matter here. A `unit` is in nanoseconds.
#[derive(Clone, Default)]
pub(super) enum ArrowType {
    Timestamp {
        unit: i128,
        zone: Option<String>,
    },
    /// A time of day or a duration.
    Clock {
        unit: i128,
    },
    Integer {
        is_signed: bool,
    },
    Text,
    #[default]
    Other,
}

/// What the schema says of each column of a table that has `columns` of them. A column gets the
/// default, which says nothing, if the schema is absent or its field there cannot be read.
pub(super) fn fields(footer: &ParquetMetaData, columns: usize) -> Vec<ArrowField> {
    let encoded = super::footer_value(footer, "ARROW:schema");
    let message =
        encoded.and_then(|text| base64::engine::general_purpose::STANDARD.decode(text).ok());
    let fields = message.and_then(|message| catch_panics(|| read_message(&message)).ok());
    fields
        .filter(|fields| fields.len() == columns)
        .unwrap_or_else(|| vec![ArrowField::default(); columns])
}

/// Reads the fields of a schema that is encoded as a message of Arrow's IPC format.
fn read_message(bytes: &[u8]) -> planus::Result<Vec<ArrowField>> {
    // A message may stand behind a marker of 4 bytes, and its own length in 4 more.
    let message = match bytes {
        [0xff, 0xff, 0xff, 0xff, _, _, _, _, message @ ..] => message,
        message => message,
    };
    let Some(MessageHeaderRef::Schema(schema)) = MessageRef::read_as_root(message)?.header()?
    else {
        return Ok(Vec::new());
    };
    let fields = schema.fields()?.into_iter().flatten();
    Ok(fields
        .map(|field| field.and_then(read_field).unwrap_or_default())
        .collect())
}

fn read_field(field: FieldRef<'_>) -> planus::Result<ArrowField> {
    let mut read = ArrowField {
        data_type: read_type(field)?,
        ..ArrowField::default()
    };
    let dictionary = field
        .dictionary()?
        .filter(|_| matches!(read.data_type, ArrowType::Text));
    if let Some(dictionary) = dictionary {
        read.is_ordered = dictionary.is_ordered()?;
    }
    let mut is_polars_categorical = false;
    for entry in field.custom_metadata()?.into_iter().flatten() {
        let entry = entry?;
        let value = entry.value()?.unwrap_or("");
        match entry.key()?.unwrap_or("") {
            "ARROW:extension:name" => read.extension = Some(value.to_owned()),
            "_PL_ENUM_VALUES" | "_PL_ENUM_VALUES2" if dictionary.is_some() => {
                read.enum_words = enum_words(value)
            }
            "_PL_CATEGORICAL" | "_PL_CATEGORICAL2" => is_polars_categorical = true,
            _ => {}
        }
    }
    // polars also marks a categorical as ordered if it sorts by the alphabet. That is not an order
    // which the user gave to the categories, so it does not count.
    read.is_ordered = read.enum_words.is_some() || (read.is_ordered && !is_polars_categorical);
    Ok(read)
}

fn read_type(field: FieldRef<'_>) -> planus::Result<ArrowType> {
    Ok(match field.type_()? {
        Some(TypeRef::Timestamp(time)) => {
            let zone = time.timezone()?.filter(|zone| !zone.is_empty());
            ArrowType::Timestamp {
                unit: nanoseconds_in(time.unit()?),
                zone: zone.map(str::to_owned),
            }
        }
        Some(TypeRef::Date(date)) if date.unit()? == DateUnit::Millisecond => {
            ArrowType::Timestamp {
                unit: MILLISECOND,
                zone: None,
            }
        }
        Some(TypeRef::Time(time)) => ArrowType::Clock {
            unit: nanoseconds_in(time.unit()?),
        },
        Some(TypeRef::Duration(duration)) => ArrowType::Clock {
            unit: nanoseconds_in(duration.unit()?),
        },
        Some(TypeRef::Int(integer)) => ArrowType::Integer {
            is_signed: integer.is_signed()?,
        },
        Some(TypeRef::Utf8(_) | TypeRef::LargeUtf8(_) | TypeRef::Utf8View(_)) => ArrowType::Text,
        _ => ArrowType::Other,
    })
}

fn nanoseconds_in(unit: TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => SECOND,
        TimeUnit::Millisecond => MILLISECOND,
        TimeUnit::Microsecond => MICROSECOND,
        TimeUnit::Nanosecond => NANOSECOND,
    }
}

/// The words of a list such as `3;low4;high`, in which each stands behind its length in bytes.
fn enum_words(mut list: &str) -> Option<Vec<String>> {
    let mut words = Vec::new();
    while !list.is_empty() {
        let (length, rest) = list.split_once(';')?;
        let (word, rest) = rest.split_at_checked(length.parse().ok()?)?;
        words.push(word.trim().to_owned());
        list = rest;
    }
    Some(words)
}
