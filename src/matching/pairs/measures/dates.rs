//! The measure `date`: a column of dates. Whether the day or the month comes first is never
//! guessed.

use std::str::FromStr;

use chrono::{Datelike as _, NaiveDate, NaiveTime};

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::DataTable;
use crate::io::tables::is_missing;

/// The formats that can be read in one way only. `%B` takes an English month, in full or in three
/// letters.
const CLEAR_FORMATS: [&str; 10] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y年%m月%d日",
    "%d %B %Y",
    "%d-%B-%Y",
    // As Stata and SAS write dates.
    "%d%B%Y",
    "%B %d, %Y",
    "%B %d %Y",
    "%Y-%B-%d",
];
/// Tried on exactly eight digits only, since chrono would also read fewer.
const COMPACT_FORMAT: &str = "%Y%m%d";
/// A year must have four digits, since the century of `75` is unknown.
const YEARS: std::ops::RangeInclusive<i32> = 1000..=9999;

/// How to read a date such as `04/03/1975`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    const BOTH: [Self; 2] = [Self::DayFirst, Self::MonthFirst];

    fn formats(self) -> [&'static str; 3] {
        match self {
            Self::DayFirst => ["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"],
            Self::MonthFirst => ["%m/%d/%Y", "%m.%d.%Y", "%m-%d-%Y"],
        }
    }

    fn first_part(self) -> &'static str {
        match self {
            Self::DayFirst => "day",
            Self::MonthFirst => "month",
        }
    }
}

impl FromStr for DateOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.trim().to_ascii_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err("write dmy if the day comes first, or mdy if the month does"),
        }
    }
}

/// The date that a cell means in each order, where it means one.
#[derive(Clone, Copy, Default)]
struct PossibleDates {
    day_first: Option<NaiveDate>,
    month_first: Option<NaiveDate>,
}

impl PossibleDates {
    fn parse(cell: &str) -> Self {
        let is_compact =
            cell.len() == "19750304".len() && cell.bytes().all(|byte| byte.is_ascii_digit());
        let clear = if is_compact {
            parse(cell, &[COMPACT_FORMAT])
        } else {
            parse(cell, &CLEAR_FORMATS)
        };
        let [day_first, month_first] =
            DateOrder::BOTH.map(|order| clear.or_else(|| parse(cell, &order.formats())));
        Self {
            day_first,
            month_first,
        }
    }

    fn in_order(self, order: DateOrder) -> Option<NaiveDate> {
        match order {
            DateOrder::DayFirst => self.day_first,
            DateOrder::MonthFirst => self.month_first,
        }
    }

    /// The only order in which the cell is a date, if there is just one.
    fn only_order(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

/// The date in the first of the `formats` that fits. A time of day may follow it, and is ignored.
fn parse(cell: &str, formats: &[&str]) -> Option<NaiveDate> {
    let is_time = |text: &str| NaiveTime::parse_and_remainder(text, "%H:%M").is_ok();
    for format in formats {
        let Ok((date, rest)) = NaiveDate::parse_and_remainder(cell, format) else {
            continue;
        };
        let is_whole_cell = rest.is_empty() || rest.strip_prefix([' ', 'T']).is_some_and(is_time);
        if is_whole_cell && YEARS.contains(&date.year()) {
            return Some(date);
        }
    }
    None
}

/// Each cell of a column as a number of days, or `None` where it is missing. Without a `given`
/// order of day and month, the column must show its own.
pub(super) fn days(
    table: &DataTable,
    column: usize,
    given: Option<DateOrder>,
    notes: &mut Vec<String>,
) -> Result<Vec<Option<f64>>> {
    let name = clipped(&table.columns[column].name);
    let quoted = |row: usize| clipped(table.cell(row, column));
    let error_at = |row: usize, fault: &str| -> Error {
        let cause = format!("`{}` in column `{name}` {fault}", quoted(row));
        table.error_at(row, column, cause)
    };

    // Read each cell in both orders.
    let mut dates: Vec<PossibleDates> = Vec::with_capacity(table.rows());
    for row in 0..table.rows() {
        let cell = table.cell(row, column);
        // NaT is pandas' word for a missing date.
        if is_missing(cell) || cell == "NaT" {
            dates.push(PossibleDates::default());
            continue;
        }
        let possible = PossibleDates::parse(cell);
        if possible.day_first.is_none() && possible.month_first.is_none() {
            return Err(error_at(row, "is not a date").help(
                "write it like 1975-03-04, with all four digits of the year, or empty it; compare \
                 years alone with `number`",
            ));
        }
        dates.push(possible);
    }

    // Settle the order: by the user's word, or by the first row that fits one order only.
    let mut rows = dates.iter().enumerate();
    let deciding_row = rows.find_map(|(row, possible)| Some((row, possible.only_order()?)));
    let order = match (given, deciding_row) {
        (Some(order), _) => order,
        (None, Some((row, order))) => {
            notes.push(format!(
                "{}: reading `{name}` with the {} first, as `{}` must be",
                table.name,
                order.first_part(),
                quoted(row)
            ));
            order
        }
        (None, None) => {
            let is_ambiguous =
                |possible: &PossibleDates| possible.day_first != possible.month_first;
            if let Some(row) = dates.iter().position(is_ambiguous) {
                return Err(error_at(row, "could have the day or the month first").help(
                    "add --date-order dmy if the day comes first, or --date-order mdy if the \
                     month does",
                ));
            }
            // Both orders give the same dates.
            DateOrder::DayFirst
        }
    };

    // Refuse a row that fits the other order only.
    let has_other_order =
        |possible: &PossibleDates| possible.only_order().is_some_and(|only| only != order);
    if let Some(row) = dates.iter().position(has_other_order) {
        let help = match deciding_row {
            Some((other, its_order)) if its_order == order => {
                format!(
                    "`{}` has that order; write all dates of a column alike",
                    quoted(other)
                )
            }
            _ => "change --date-order; if the tables differ, give the left and the right one, as \
                  in dmy,mdy"
                .to_owned(),
        };
        let fault = format!("is not a date with the {} first", order.first_part());
        return Err(error_at(row, &fault).help(help));
    }

    let to_days = |possible: &PossibleDates| {
        let date = possible.in_order(order)?;
        Some(f64::from(date.num_days_from_ce()))
    };
    Ok(dates.iter().map(to_days).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The days of some cells, counted from 4 March 1975.
    fn read(cells: &[&str], order: Option<DateOrder>) -> Result<Vec<Option<f64>>> {
        let rows: String = cells.iter().map(|cell| format!("r,\"{cell}\"\n")).collect();
        let table = DataTable::parse("t.csv", format!("id,born\n{rows}").into()).unwrap();
        let origin = f64::from(
            NaiveDate::from_ymd_opt(1975, 3, 4)
                .unwrap()
                .num_days_from_ce(),
        );
        let days = days(&table, 1, order, &mut Vec::new())?;
        Ok(days.into_iter().map(|day| Some(day? - origin)).collect())
    }

    #[test]
    fn a_clear_date_is_read_in_any_order() {
        let cells = [
            "1975-03-04",
            "1975/3/4",
            "19750304",
            "1975年3月4日",
            "4 March 1975",
            "04-MAR-1975",
            "04mar1975",
            "Mar 4, 1975",
            "1975-03-04 00:00:00.000000000",
            "1975-03-04T23:59:59+01:00",
        ];
        for order in [None, Some(DateOrder::DayFirst), Some(DateOrder::MonthFirst)] {
            assert_eq!(read(&cells, order).unwrap(), [Some(0.0); 10]);
        }
        assert_eq!(
            read(&["03/03/1975", "", "NA", "NaT"], None).unwrap(),
            [Some(-1.0), None, None, None]
        );
    }

    #[test]
    fn the_order_is_given_or_shown_by_the_column() {
        assert_eq!(
            read(&["04/03/1975"], Some(DateOrder::DayFirst)).unwrap(),
            [Some(0.0)]
        );
        assert_eq!(
            read(&["04/03/1975"], Some(DateOrder::MonthFirst)).unwrap(),
            [Some(30.0)]
        );
        assert_eq!(
            read(&["04.03.1975", "14.03.1975"], None).unwrap(),
            [Some(0.0), Some(10.0)]
        );
        assert_eq!(
            read(&["4/3/1975 1:05 PM", "3/14/1975"], None).unwrap(),
            [Some(30.0), Some(10.0)]
        );
    }

    #[test]
    fn nothing_is_guessed() {
        let refusal = |cells: &[&str], order| read(cells, order).unwrap_err().to_string();
        assert!(refusal(&["1975-03-14", "04/03/1975"], None).contains("--date-order dmy"));
        assert!(
            refusal(&["14/03/1975", "03/14/1975"], None).contains("all dates of a column alike")
        );
        assert!(refusal(&["03/14/1975"], Some(DateOrder::DayFirst)).contains("dmy,mdy"));
        for cell in [
            "04/03/75",
            "04-03-12",
            "1975",
            "1975-03",
            "March 1975",
            "1975-02-30",
            "1975034",
            "27457",
            "1975-03-04 or so",
        ] {
            assert!(
                refusal(&[cell], Some(DateOrder::DayFirst)).contains("is not a date\n"),
                "{cell}"
            );
        }
    }
}
