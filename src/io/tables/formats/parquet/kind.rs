//! What the stored values of a column mean: its logical type, refined by what Arrow and pandas say
//! of it.
//!
//! Parquet gives a column up to three types. The *physical* type is how a value is stored, such as
//! INT64. The *logical* type is what it means, such as a timestamp. The *converted* type is the
//! older form of the logical type, and old files have only that.
//!
//! A column's `root` is its entry in Parquet's schema. The *writer's notes* are what Arrow or
//! pandas adds to the file about it, such as a time zone, or an *extension type*, which is a type
//! that a library defines by name.

use chrono::{DateTime, FixedOffset, Offset as _, Utc};
use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::schema::types::Type;

use super::arrow_schema::{ArrowField, ArrowType};
use crate::error::quote::clipped;
use crate::io::tables::dates::{DAY, MICROSECOND, MILLISECOND, NANOSECOND};

/// A decimal with more places than this is taken for a fault of the file. The limit is a rough
/// choice, far above the 76 digits of Arrow's widest decimal.
const MAX_SCALE: usize = 1000;

/// What the stored values of a column mean, which decides their text. Each `unit` is in
/// nanoseconds.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum ValueType {
    Boolean,
    Integer {
        is_signed: bool,
    },
    Float,
    /// An integer that counts units of 10^−`scale`.
    Decimal {
        scale: usize,
    },
    Text,
    /// Bytes of no declared meaning.
    Binary,
    Uuid,
    /// A count of `unit`s since 1970. Without a zone it is a date or a time on the wall clock.
    Timestamp {
        unit: i128,
        zone: Option<TimeZone>,
    },
    /// A time of day or a duration, as a count of `unit`s.
    Clock {
        unit: i128,
    },
    /// Months, days and milliseconds.
    Interval,
}

impl ValueType {
    /// The kind of a column, or a clause that says why its values have no text.
    pub(super) fn of_column(
        root: &Type,
        arrow: &ArrowField,
        pandas_zone: Option<&str>,
    ) -> Result<Self, String> {
        let info = root.get_basic_info();
        // An extension type of Arrow overrides what Parquet says.
        match arrow.extension.as_deref() {
            None | Some("arrow.json") => {}
            Some("arrow.uuid") => return check_flat(root).map(|()| Self::Uuid),
            Some("arrow.bool8") => return check_flat(root).map(|()| Self::Boolean),
            Some(extension) => return Err(format!("its type is {}", clipped(extension))),
        }
        check_flat(root)?;

        // Parquet tells only whether a timestamp is in UTC. The zone in which to show it is in the
        // writer's notes.
        // `zone(false)` is for a type without that flag: it has a zone only if the notes name one.
        let zone = |is_utc: bool| match &arrow.data_type {
            ArrowType::Timestamp { zone, .. } => zone.as_deref().map(TimeZone::from_name),
            _ => pandas_zone
                .map(TimeZone::from_name)
                .or(is_utc.then_some(TimeZone::UTC)),
        };
        let decimal = || {
            let scale = usize::try_from(root.get_scale())
                .ok()
                .filter(|&scale| scale <= MAX_SCALE);
            scale
                .map(|scale| Self::Decimal { scale })
                .ok_or("its decimals have too many places".to_owned())
        };

        // Logical types come first, since some have no equivalent among the older converted types.
        match info.logical_type_ref() {
            Some(LogicalType::Timestamp(time)) => {
                return Ok(Self::Timestamp {
                    unit: nanoseconds_in(&time.unit),
                    zone: zone(time.is_adjusted_to_u_t_c),
                });
            }
            Some(LogicalType::Time(time)) => {
                return Ok(Self::Clock {
                    unit: nanoseconds_in(&time.unit),
                });
            }
            Some(LogicalType::Uuid) => return Ok(Self::Uuid),
            Some(LogicalType::Float16) => return Ok(Self::Float),
            Some(LogicalType::Geometry(_) | LogicalType::Geography(_)) => {
                return Err("it holds geometry".to_owned());
            }
            Some(LogicalType::_Unknown { field_id }) => {
                return Err(format!(
                    "it has Parquet's logical type {field_id}, which is newer than this program"
                ));
            }
            // The crate gives every other logical type its equivalent converted type.
            _ => {}
        }

        // Then the converted type decides, and without one the physical type, refined by Arrow's.
        Ok(match info.converted_type() {
            ConvertedType::UTF8 | ConvertedType::ENUM | ConvertedType::JSON => Self::Text,
            ConvertedType::BSON => return Err("it holds BSON".to_owned()),
            ConvertedType::DECIMAL => decimal()?,
            ConvertedType::DATE => Self::Timestamp {
                unit: DAY,
                zone: None,
            },
            ConvertedType::TIME_MILLIS => Self::Clock { unit: MILLISECOND },
            ConvertedType::TIME_MICROS => Self::Clock { unit: MICROSECOND },
            ConvertedType::TIMESTAMP_MILLIS => Self::Timestamp {
                unit: MILLISECOND,
                zone: zone(false),
            },
            ConvertedType::TIMESTAMP_MICROS => Self::Timestamp {
                unit: MICROSECOND,
                zone: zone(false),
            },
            ConvertedType::INTERVAL => Self::Interval,
            ConvertedType::UINT_8
            | ConvertedType::UINT_16
            | ConvertedType::UINT_32
            | ConvertedType::UINT_64 => Self::Integer { is_signed: false },
            _ => match (root.get_physical_type(), &arrow.data_type) {
                (Physical::BOOLEAN, _) => Self::Boolean,
                (Physical::FLOAT | Physical::DOUBLE, _) => Self::Float,
                (Physical::INT96, _) => Self::Timestamp {
                    unit: NANOSECOND,
                    zone: zone(false),
                },
                (Physical::INT32 | Physical::INT64, &ArrowType::Clock { unit }) => {
                    Self::Clock { unit }
                }
                (Physical::INT32 | Physical::INT64, &ArrowType::Timestamp { unit, .. }) => {
                    Self::Timestamp {
                        unit,
                        zone: zone(false),
                    }
                }
                (Physical::INT32 | Physical::INT64, _) => Self::Integer { is_signed: true },
                // polars stores its integers of 128 bits as arrays of bytes.
                (Physical::FIXED_LEN_BYTE_ARRAY, &ArrowType::Integer { is_signed }) => {
                    Self::Integer { is_signed }
                }
                (Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY, _) => Self::Binary,
            },
        })
    }

    /// Whether every release has given a column of this kind the same text.
    pub(super) fn is_plain(&self) -> bool {
        matches!(
            self,
            Self::Boolean | Self::Integer { .. } | Self::Float | Self::Decimal { .. } | Self::Text
        )
    }
}

/// Refuses a column that has more than one value in a row.
fn check_flat(root: &Type) -> Result<(), String> {
    let info = root.get_basic_info();
    let is_repeated = info.has_repetition() && info.repetition() == Repetition::REPEATED;
    let what = match (info.logical_type_ref(), info.converted_type()) {
        _ if root.is_primitive() && !is_repeated => return Ok(()),
        (Some(LogicalType::Variant(_)), _) => "variants",
        (_, ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE) => "maps",
        (_, converted) if is_repeated || converted == ConvertedType::LIST => "lists",
        _ => "structs",
    };
    Err(format!("it holds {what}"))
}

fn nanoseconds_in(unit: &TimeUnit) -> i128 {
    match unit {
        TimeUnit::MILLIS => MILLISECOND,
        TimeUnit::MICROS => MICROSECOND,
        TimeUnit::NANOS => NANOSECOND,
    }
}

/// The time zone in which a column's instants are shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TimeZone {
    Fixed(FixedOffset),
    Named(chrono_tz::Tz),
}

impl TimeZone {
    const UTC: Self = Self::Named(chrono_tz::UTC);

    /// The zone with a name such as `Europe/Paris` or `+05:30`. An unknown name gives UTC, which
    /// shows the same instants.
    fn from_name(name: &str) -> Self {
        let fixed = || name.trim_start_matches("UTC").parse().map(Self::Fixed).ok();
        name.parse()
            .map(Self::Named)
            .ok()
            .or_else(fixed)
            .unwrap_or(Self::UTC)
    }

    pub(super) fn to_local(self, instant: DateTime<Utc>) -> DateTime<FixedOffset> {
        match self {
            Self::Fixed(offset) => instant.with_timezone(&offset),
            Self::Named(zone) => {
                let offset = instant.with_timezone(&zone).offset().fix();
                instant.with_timezone(&offset)
            }
        }
    }
}
