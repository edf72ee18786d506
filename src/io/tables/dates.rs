//! One spelling for dates and times, whichever format held them.

use chrono::{DateTime, FixedOffset, NaiveDateTime, NaiveTime};

// Units of time, in nanoseconds.
pub(super) const NANOSECOND: i128 = 1;
pub(super) const MICROSECOND: i128 = 1_000;
pub(super) const MILLISECOND: i128 = 1_000_000;
pub(super) const SECOND: i128 = 1_000_000_000;
pub(super) const DAY: i128 = 86_400 * SECOND;

/// The text of a time without a zone, such as `1980-01-02 03:04:05.678`. Midnight is the date
/// alone, since pandas and Excel store a date as its midnight.
pub(super) fn local(time: NaiveDateTime) -> String {
    if time.time() == NaiveTime::MIN {
        time.date().to_string()
    } else {
        time.to_string()
    }
}

/// The text of a time with its offset, such as `1980-01-02 00:00:00+01:00`.
pub(super) fn zoned(time: DateTime<FixedOffset>) -> String {
    format!("{}{}", time.naive_local(), time.offset())
}

/// A time of day or a duration, such as `03:04:05.678`. The hours may pass 24.
pub(super) fn clock(nanoseconds: i128) -> String {
    let sign = if nanoseconds < 0 { "-" } else { "" };
    let seconds = nanoseconds.abs() / SECOND;
    let fraction = format!(".{:09}", nanoseconds.abs() % SECOND);
    // As in a timestamp, the fraction has 0, 3, 6 or 9 digits.
    let fraction = fraction.trim_end_matches("000").trim_end_matches('.');
    format!(
        "{sign}{:02}:{:02}:{:02}{fraction}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_keeps_every_digit_that_counts() {
        let texts = [0, 1, 1_500_000_000, -90_061_000_010_000].map(clock);
        assert_eq!(
            texts,
            [
                "00:00:00",
                "00:00:00.000000001",
                "00:00:01.500",
                "-25:01:01.000010"
            ]
        );
    }
}
