//! `monoprobe pairs`

use std::path::PathBuf;

use crate::cli::Exit;
use crate::cli::options::Threads;
use crate::cli::options::outputs;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::console;
use crate::io::tables::{Encoding, Format, Table, write_rows};
use crate::matching::pairs;
use crate::matching::pairs::{CompareSpec, DateOrder, Notation, RecordTable, TrueMatches};
use crate::report::typeset::counted;

/// Turn one or two tables of records into a point file of the pairs that might match
///
/// Each left record keeps its most alike right records, by the first comparison. Every comparison becomes a feature
/// from 0 to 1. The measures are trigram and words (TF-IDF cosines), jaccard, edit, number, date and equal.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  monoprobe pairs shop.csv catalogue.csv --compare name=title:trigram --compare price:number --out pairs.csv"
)]
pub(crate) struct Pairs {
    /// A table whose ids are in its column `id`, or else its first
    left: PathBuf,
    /// Another such table; without it, each pair of records of the first is listed once at most
    right: Option<PathBuf>,
    /// COLUMN:MEASURE, or LEFT_COLUMN=RIGHT_COLUMN:MEASURE
    #[arg(long, value_name = "SPEC", required = true)]
    compare: Vec<CompareSpec>,
    /// The right records that each left record keeps
    #[arg(long, value_name = "K", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    top: u32,
    /// The true matches, as two columns of ids; adds the column `label`
    #[arg(long, value_name = "FILE")]
    matches: Option<PathBuf>,
    /// The point file to write, as .csv, .tsv or .parquet; - is stdout
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// `point` or `comma`, for a file in which 1,234 could be either
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// `dmy` or `mdy`, for a file in which 04/03/1975 could be either; or one for each table, as in `dmy,mdy`
    #[arg(long, value_name = "ORDER", value_delimiter = ',')]
    date_order: Vec<DateOrder>,
    /// The encoding of a text file that is not Unicode, such as cp1251 or shift_jis [default: latin1]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    #[command(flatten)]
    threads: Threads,
}

impl Pairs {
    pub(crate) fn run(self) -> Result<Exit> {
        let inputs: Vec<&PathBuf> = [&self.left]
            .into_iter()
            .chain(&self.right)
            .chain(&self.matches)
            .collect();
        outputs::check([&self.out], &inputs)?;
        Format::of(Some(&self.out))?;
        let notation = Notation {
            decimal: self.decimal.as_deref(),
            date_orders: self.date_orders()?,
        };
        self.threads.start();
        let read = |path: &PathBuf| RecordTable::new(Table::read(path, self.encoding)?);
        let left = read(&self.left)?;
        let right = self.right.as_ref().map(read).transpose()?;
        let sides = [&left, right.as_ref().unwrap_or(&left)];
        let mut listed = self
            .matches
            .as_deref()
            .map(|path| Table::read(path, self.encoding))
            .transpose()?;
        let matches = listed
            .as_mut()
            .map(|table| TrueMatches::new(table, sides))
            .transpose()?;
        let tables = [&left]
            .into_iter()
            .chain(&right)
            .map(|side| &side.table)
            .chain(&listed);
        let mut notes: Vec<String> = tables.flat_map(|table| table.notes.clone()).collect();
        if right
            .as_ref()
            .is_some_and(|right| right.table.has_same_cells(&left.table))
        {
            let note = "the two tables are the same, so each record is paired with itself and each pair comes twice";
            notes.push(format!("{note}; to find duplicates, name the table once"));
        }

        let pairs = pairs::CandidatePairs::new(
            sides,
            &self.compare,
            self.top as usize,
            notation,
            &mut notes,
        )?;
        if matches
            .as_ref()
            .is_some_and(|matches| matches.seem_swapped(&pairs))
        {
            notes.push(
                "the matches fit far better with their two columns swapped; the left table's ids go first".to_owned(),
            );
        }
        console::notes(&notes);
        if pairs.len() == 0 {
            return Err(Error::input(format!(
                "no two records have anything in common in `{}`",
                clipped(pairs.first_feature())
            ))
            .help("put first a comparison that finds matches, such as name:trigram"));
        }
        console::notes(&write_rows(
            Some(&self.out),
            &pairs.types(matches.is_some()),
            pairs.rows(matches.as_ref().map(|matches| &matches.pairs)),
        )?);

        let and_right = right.as_ref().map_or(String::new(), |right| {
            format!(" and {}", right.table.rows())
        });
        let mut summary = format!(
            "{}, from {}{and_right} records",
            counted(pairs.len() as u64, "pair"),
            left.table.rows()
        );
        if let Some((kept, all)) = matches.map(|matches| matches.recall(&pairs)) {
            // Rounded down, so that 100% means all.
            summary += &format!(
                "\nBlocking kept {kept} of the {all} true matches ({:.2}%)",
                (10_000 * kept / all) as f64 / 100.0
            );
        }
        if self.out.as_os_str() == "-" {
            console::remark(summary)
        } else {
            console::say(summary)?
        }
        Ok(Exit::Done)
    }

    /// The order of day and month in the left and the right table.
    fn date_orders(&self) -> Result<[Option<DateOrder>; 2]> {
        match self.date_order[..] {
            [] => Ok([None, None]),
            [both] => Ok([Some(both), Some(both)]),
            [left, right] if self.right.is_some() => Ok([Some(left), Some(right)]),
            _ => Err(
                Error::input("--date-order has more orders than there are tables")
                    .help("give one, or one for each table"),
            ),
        }
    }
}
