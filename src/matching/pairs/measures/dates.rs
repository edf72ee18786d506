//! A column of dates, as days. Whether the day or the month comes first is never guessed.

use std::str::FromStr;

use chrono::{Datelike as _, NaiveDate, NaiveTime};

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::Table;
use crate::io::tables::table::is_missing;

/// The formats that can be read in one way only. `%B` takes an English month, in full or in three letters.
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
struct Readings {
    day_first: Option<NaiveDate>,
    month_first: Option<NaiveDate>,
}

impl Readings {
    fn of(cell: &str) -> Self {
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
    formats.iter().find_map(|format| {
        let (date, rest) = NaiveDate::parse_and_remainder(cell, format).ok()?;
        let is_whole = rest.is_empty() || rest.strip_prefix([' ', 'T']).is_some_and(is_time);
        (is_whole && YEARS.contains(&date.year())).then_some(date)
    })
}

/// The number of each cell's day, or `None` where it is missing. Without a `given` order, the column must show its own.
pub(super) fn days(
    table: &Table,
    column: usize,
    given: Option<DateOrder>,
    notes: &mut Vec<String>,
) -> Result<Vec<Option<f64>>> {
    let name = clipped(&table.columns[column].name);
    let shown = |row: usize| clipped(table.cell(row, column));
    let refuse = |row: usize, fault: &str| -> Error {
        table.error_at(
            row,
            column,
            format!("`{}` in column `{name}` {fault}", shown(row)),
        )
    };

    let mut all: Vec<Readings> = Vec::with_capacity(table.rows());
    for row in 0..table.rows() {
        let cell = table.cell(row, column);
        // NaT is pandas' word for a missing date.
        let is_absent = is_missing(cell) || cell == "NaT";
        let readings = if is_absent {
            Readings::default()
        } else {
            Readings::of(cell)
        };
        if !is_absent && readings.day_first.is_none() && readings.month_first.is_none() {
            let help = "write it like 1975-03-04, with all four digits of the year, or empty it; compare years alone with `number`";
            return Err(refuse(row, "is not a date").help(help));
        }
        all.push(readings);
    }

    // The first row that can be read in one order only.
    let witness = all
        .iter()
        .enumerate()
        .find_map(|(row, readings)| Some((row, readings.only_order()?)));
    let order = match (given, witness) {
        (Some(order), _) => order,
        (None, Some((row, order))) => {
            let first = order.first_part();
            notes.push(format!(
                "{}: reading `{name}` with the {first} first, as `{}` must be",
                table.name,
                shown(row)
            ));
            order
        }
        (None, None) => {
            if let Some(row) = all
                .iter()
                .position(|readings| readings.day_first != readings.month_first)
            {
                let help = "add --date-order dmy if the day comes first, or --date-order mdy if the month does";
                return Err(refuse(row, "could have the day or the month first").help(help));
            }
            // Both orders give the same dates.
            DateOrder::DayFirst
        }
    };

    if let Some(row) = all
        .iter()
        .position(|readings| readings.only_order().is_some_and(|only| only != order))
    {
        let error = refuse(
            row,
            &format!("is not a date with the {} first", order.first_part()),
        );
        return Err(match witness.filter(|&(_, shown_order)| shown_order == order) {
            Some((other, _)) => {
                error.help(format!("`{}` has that order; write all dates of a column alike", shown(other)))
            }
            None => {
                error.help("change --date-order; if the tables differ, give the left and the right one, as in dmy,mdy")
            }
        });
    }
    let day = |readings: &Readings| {
        readings
            .in_order(order)
            .map(|date| f64::from(date.num_days_from_ce()))
    };
    Ok(all.iter().map(day).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The days of some cells, counted from 4 March 1975.
    fn read(cells: &[&str], order: Option<DateOrder>) -> Result<Vec<Option<f64>>> {
        let rows: String = cells.iter().map(|cell| format!("r,\"{cell}\"\n")).collect();
        let table = Table::parse("t.csv", format!("id,born\n{rows}").into()).unwrap();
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
