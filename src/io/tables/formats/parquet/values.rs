//! The text of a stored value. It loses nothing: a float's text reads back as the same float.
//!
//! A Parquet value has a *physical* type, such as INT64, which is how it is stored (`StoredValue`).
//! Its column's `ValueType` says what it means, such as a timestamp. The two together decide the
//! text. Times are counted in nanoseconds: `DAY`, `SECOND` and each `unit` are numbers of them.

use std::fmt::Write as _;

use chrono::{DateTime, Datelike as _, Utc};
use half::f16;
use num_bigint::{BigInt, Sign};
use parquet::data_type::Int96;
use uuid::Uuid;

use super::kind::{TimeZone, ValueType};
use crate::io::tables::dates::{self, DAY, MILLISECOND, SECOND};
use crate::io::tables::table::unreadable::Unreadable;

/// A value in one of Parquet's physical types.
#[derive(Clone, Copy)]
pub(super) enum StoredValue<'a> {
    Boolean(bool),
    Int32(i32),
    Int64(i64),
    Int96(Int96),
    Float(f32),
    Double(f64),
    Bytes(&'a [u8]),
}

/// Whether bytes of no declared meaning are text, as those of Impala and old versions of Spark are.
pub(super) fn is_text(value: StoredValue<'_>) -> bool {
    let StoredValue::Bytes(bytes) = value else {
        return false;
    };
    str::from_utf8(bytes).is_ok_and(|text| {
        text.chars()
            .all(|c| !c.is_control() || c.is_ascii_whitespace())
    })
}

/// Adds the text of a value to `out`.
pub(super) fn write(
    out: &mut String,
    value: StoredValue<'_>,
    kind: &ValueType,
) -> Result<(), Unreadable> {
    let mismatch = || Unreadable::Damaged("a value does not fit its type".to_owned());
    match (kind, value) {
        (ValueType::Boolean, StoredValue::Boolean(flag)) => push(out, flag),
        (ValueType::Boolean, StoredValue::Int32(x)) => push(out, x != 0),
        (ValueType::Integer { is_signed: true }, StoredValue::Int32(x)) => push(out, x),
        (ValueType::Integer { is_signed: true }, StoredValue::Int64(x)) => push(out, x),
        // polars writes its integers of 128 bits with the lowest byte first, unlike a decimal.
        (ValueType::Integer { is_signed: true }, StoredValue::Bytes(bytes)) => {
            push(out, BigInt::from_signed_bytes_le(bytes))
        }
        (ValueType::Integer { is_signed: false }, StoredValue::Int32(x)) => {
            push(out, x.cast_unsigned())
        }
        (ValueType::Integer { is_signed: false }, StoredValue::Int64(x)) => {
            push(out, x.cast_unsigned())
        }
        (ValueType::Integer { is_signed: false }, StoredValue::Bytes(bytes)) => {
            push(out, BigInt::from_bytes_le(Sign::Plus, bytes))
        }
        (ValueType::Float, StoredValue::Float(x)) => out.push_str(zmij::Buffer::new().format(x)),
        (ValueType::Float, StoredValue::Double(x)) => out.push_str(zmij::Buffer::new().format(x)),
        (ValueType::Float, StoredValue::Bytes(&[low, high])) => {
            let decimal = shortest_decimal(f16::from_le_bytes([low, high]));
            out.push_str(zmij::Buffer::new().format(decimal))
        }
        (&ValueType::Decimal { scale }, StoredValue::Int32(x)) => {
            push_decimal(out, &x.to_string(), scale)
        }
        (&ValueType::Decimal { scale }, StoredValue::Int64(x)) => {
            push_decimal(out, &x.to_string(), scale)
        }
        (&ValueType::Decimal { scale }, StoredValue::Bytes(bytes)) => {
            push_decimal(out, &BigInt::from_signed_bytes_be(bytes).to_string(), scale)
        }
        (ValueType::Text, StoredValue::Bytes(bytes)) => out.push_str(
            str::from_utf8(bytes)
                .map_err(|_| Unreadable::Damaged("its text is not UTF-8".to_owned()))?,
        ),
        (ValueType::Binary, StoredValue::Bytes(bytes)) => {
            out.push_str("0x");
            for byte in bytes {
                push(out, format_args!("{byte:02x}"));
            }
        }
        (ValueType::Uuid, StoredValue::Bytes(bytes)) => {
            push(out, Uuid::from_slice(bytes).map_err(|_| mismatch())?)
        }
        (&ValueType::Timestamp { unit, zone }, _) => {
            let nanoseconds = time_units(value).ok_or_else(mismatch)? * unit;
            out.push_str(&timestamp(nanoseconds, zone)?)
        }
        (&ValueType::Clock { unit }, _) => {
            let nanoseconds = time_units(value).ok_or_else(mismatch)? * unit;
            out.push_str(&dates::clock(nanoseconds))
        }
        (ValueType::Interval, StoredValue::Bytes(bytes)) => {
            out.push_str(&interval(bytes).ok_or_else(mismatch)?)
        }
        _ => return Err(mismatch()),
    }
    Ok(())
}

fn push(out: &mut String, value: impl std::fmt::Display) {
    write!(out, "{value}").expect("a string takes any text");
}

/// Adds the decimal `integer` · 10^−`scale` to `out`. For example, `-5` with scale 2 is `-0.05`.
fn push_decimal(out: &mut String, integer: &str, scale: usize) {
    let (sign, digits) = integer.split_at(usize::from(integer.starts_with('-')));
    let digits = format!("{digits:0>width$}", width = scale + 1);
    let (whole, decimals) = digits.split_at(digits.len() - scale);
    let point = if scale > 0 { "." } else { "" };
    push(out, format_args!("{sign}{whole}{point}{decimals}"));
}

/// The number with the fewest decimals that rounds to a half-precision float, so that 0.1 is not
/// 0.0999755859375.
fn shortest_decimal(half: f16) -> f64 {
    /// Half-precision floats are at least 2⁻²⁴ ≈ 6·10⁻⁸ apart, so 8 decimals tell any two apart.
    const MAX_DECIMALS: usize = 8;
    let exact = half.to_f64();
    let mut rounded =
        (0..=MAX_DECIMALS).filter_map(|decimals| format!("{exact:.decimals$}").parse().ok());
    rounded.find(|&x| f16::from_f64(x) == half).unwrap_or(exact)
}

/// A date, time or duration as a count of its column's unit. `None` if the value's physical type
/// cannot hold one.
fn time_units(value: StoredValue<'_>) -> Option<i128> {
    /// The Julian day of 1970-01-01.
    const EPOCH: i128 = 2_440_588;
    match value {
        StoredValue::Int32(x) => Some(x.into()),
        StoredValue::Int64(x) => Some(x.into()),
        // An INT96 holds the nanoseconds of the day in 64 bits, and then the Julian day in 32.
        StoredValue::Int96(time) => {
            let &[low, high, day] = time.data() else {
                return None;
            };
            let nanoseconds = (u64::from(high) << 32 | u64::from(low)).cast_signed();
            let days_since_1970 = i128::from(day.cast_signed()) - EPOCH;
            Some(days_since_1970 * DAY + i128::from(nanoseconds))
        }
        _ => None,
    }
}

/// The text of the time that lies `nanoseconds` after the start of 1970. Without a `zone`, it is a
/// time on the wall clock, and is shown with no offset.
fn timestamp(nanoseconds: i128, zone: Option<TimeZone>) -> Result<String, Unreadable> {
    /// chrono's calendar ends a little later, which leaves room for the offset of a zone.
    const LAST_YEAR: i32 = 262_000;
    let seconds = i64::try_from(nanoseconds.div_euclid(SECOND)).ok();
    let instant: Option<DateTime<Utc>> = seconds.and_then(|seconds| {
        DateTime::from_timestamp(seconds, nanoseconds.rem_euclid(SECOND) as u32)
    });
    let Some(instant) = instant.filter(|instant| instant.year().abs() <= LAST_YEAR) else {
        return Err(Unreadable::Unsupported(format!(
            "it has a date that is infinite or beyond the year {LAST_YEAR}"
        )));
    };
    Ok(match zone {
        Some(zone) => dates::zoned(zone.to_local(instant)),
        None => dates::local(instant.naive_utc()),
    })
}

/// The text of an interval, such as `1 months 2 days 00:00:03.500`.
fn interval(bytes: &[u8]) -> Option<String> {
    let (&[months, days, milliseconds], []) = bytes.as_chunks() else {
        return None;
    };
    let [months, days, milliseconds] = [months, days, milliseconds].map(u32::from_le_bytes);
    Some(format!(
        "{months} months {days} days {}",
        dates::clock(i128::from(milliseconds) * MILLISECOND)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_half_precision_float_reads_back_as_itself() {
        for half in (0..=u16::MAX)
            .map(f16::from_bits)
            .filter(|half| !half.is_nan())
        {
            let mut text = String::new();
            write(
                &mut text,
                StoredValue::Bytes(&half.to_le_bytes()),
                &ValueType::Float,
            )
            .unwrap();
            assert_eq!(
                f16::from_f64(text.parse().unwrap()).to_bits(),
                half.to_bits(),
                "{text}"
            );
        }
        assert_eq!(
            [0.1, 65504.0].map(|x| shortest_decimal(f16::from_f64(x))),
            [0.1, 65504.0]
        );
    }
}
