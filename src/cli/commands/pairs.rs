//! `monoprobe pairs`: from tables of records to a point file of the pairs that might match.
//!
//! A *record* is a row that describes one thing, such as a product, and two records *match* if they
//! describe the same thing. The *point file* that is written is a table with a row for each pair.
//! Its coordinates, or *features*, are the pair's similarities, one for each `--compare`. All pairs
//! would be too many, so *blocking* keeps only the `--top` most alike right records of each left
//! record. The *true matches* are the pairs that are known to match, and give the labels.

use std::path::{Path, PathBuf};

use crate::cli::exit::Exit;
use crate::cli::options::ThreadArgs;
use crate::cli::outputs;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::console;
use crate::io::tables::{DataTable, Encoding, OutputFormat, write_rows};
use crate::matching::pairs::{
    CandidatePairs, CompareSpec, DateOrder, Notation, RecordTable, TrueMatches,
};
use crate::report::typeset::counted;

/// Turn one or two tables of records into a point file of the pairs that might match
///
/// Each left record keeps its most alike right records, by the first comparison. Every comparison
/// becomes a feature from 0 to 1. The measures are trigram and words (TF-IDF cosines), jaccard,
/// edit, number, date and equal.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
                  monoprobe pairs shop.csv catalogue.csv --compare name=title:trigram \
                  --compare price:number --out pairs.csv")]
pub(crate) struct PairsArgs {
    /// A table whose ids are in its column `id`, or else its first
    left: PathBuf,
    /// Another such table; without it, each pair of records of the first is listed once at most
    right: Option<PathBuf>,
    /// COLUMN:MEASURE, or LEFT_COLUMN=RIGHT_COLUMN:MEASURE
    #[arg(long, value_name = "SPEC", required = true)]
    compare: Vec<CompareSpec>,
    /// The right records that each left record keeps
    #[arg(long, value_name = "K", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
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
    /// `dmy` or `mdy`, for a file in which 04/03/1975 could be either; or one for each table, as in
    /// `dmy,mdy`
    #[arg(long, value_name = "ORDER", value_delimiter = ',')]
    date_order: Vec<DateOrder>,
    /// The encoding of a text file that is not Unicode, such as cp1251 or shift_jis [default:
    /// latin1]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    #[command(flatten)]
    threads: ThreadArgs,
}

impl PairsArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        self.check_output()?;
        let notation = Notation {
            decimal: self.decimal.as_deref(),
            date_orders: self.date_orders()?,
        };
        self.threads.limit_global_pool();

        // Read the records. A single table is paired with itself.
        let left = self.read_records(&self.left)?;
        let right = match &self.right {
            Some(path) => Some(self.read_records(path)?),
            None => None,
        };
        let sides = [&left, right.as_ref().unwrap_or(&left)];
        let mut warnings = left.table.notes.clone();
        if let Some(right) = &right {
            warnings.extend_from_slice(&right.table.notes);
        }

        // Read the true matches.
        let mut matches = None;
        if let Some(path) = &self.matches {
            let mut table = DataTable::read(path, self.encoding)?;
            matches = Some(TrueMatches::new(&mut table, sides)?);
            warnings.extend_from_slice(&table.notes);
        }

        // Find the pairs, and warn of likely mistakes in the arguments.
        if let Some(right) = &right
            && right.table.has_same_cells(&left.table)
        {
            warnings.push(SAME_TABLES_WARNING.to_owned());
        }
        let top = self.top as usize;
        let pairs = CandidatePairs::new(sides, &self.compare, top, notation, &mut warnings)?;
        if let Some(matches) = &matches
            && matches.seem_swapped(&pairs)
        {
            warnings.push(SWAPPED_MATCHES_WARNING.to_owned());
        }
        console::warn_all(&warnings);

        self.write(&pairs, matches.as_ref())?;
        let summary = summary(&pairs, &left, right.as_ref(), matches.as_ref());
        if self.out.as_os_str() == "-" {
            console::print_stderr(summary);
        } else {
            console::print(summary)?;
        }
        Ok(Exit::Success)
    }

    fn check_output(&self) -> Result<()> {
        let inputs = [Some(&self.left), self.right.as_ref(), self.matches.as_ref()];
        let inputs: Vec<&PathBuf> = inputs.into_iter().flatten().collect();
        outputs::check_paths([&self.out], &inputs)?;
        // This call is only to refuse an unknown extension.
        OutputFormat::from_path(Some(&self.out))?;
        Ok(())
    }

    /// The order of day and month in the left and the right table. `None` if the user gave none.
    fn date_orders(&self) -> Result<[Option<DateOrder>; 2]> {
        match self.date_order[..] {
            [] => Ok([None, None]),
            [both] => Ok([Some(both), Some(both)]),
            [left, right] if self.right.is_some() => Ok([Some(left), Some(right)]),
            _ => {
                let error = Error::input("--date-order has more orders than there are tables");
                Err(error.help("give one, or one for each table"))
            }
        }
    }

    fn read_records(&self, path: &Path) -> Result<RecordTable> {
        RecordTable::new(DataTable::read(path, self.encoding)?)
    }

    /// Writes the point file, with a label column if the true `matches` are known. Refuses to write
    /// an empty one.
    fn write(&self, pairs: &CandidatePairs, matches: Option<&TrueMatches>) -> Result<()> {
        if pairs.len() == 0 {
            let feature = clipped(pairs.first_feature());
            let cause = format!("no two records have anything in common in `{feature}`");
            return Err(Error::input(cause)
                .help("put first a comparison that finds matches, such as name:trigram"));
        }
        // The columns and their types, with `label` only if the true matches are known.
        let types = pairs.types(matches.is_some());
        let rows = pairs.rows(matches.map(|matches| &matches.pairs));
        let warnings = write_rows(Some(&self.out), &types, rows)?;
        console::warn_all(&warnings);
        Ok(())
    }
}

const SAME_TABLES_WARNING: &str = "the two tables are the same, so each record is paired with \
    itself and each pair comes twice; to find duplicates, name the table once";

const SWAPPED_MATCHES_WARNING: &str =
    "the matches fit far better with their two columns swapped; the left table's ids go first";

/// The numbers of pairs and of records, and how many true matches are among the pairs.
fn summary(
    pairs: &CandidatePairs,
    left: &RecordTable,
    right: Option<&RecordTable>,
    matches: Option<&TrueMatches>,
) -> String {
    let records = match right {
        Some(right) => format!("{} and {}", left.table.rows(), right.table.rows()),
        None => left.table.rows().to_string(),
    };
    let pair_count = counted(pairs.len() as u64, "pair");
    let mut text = format!("{pair_count}, from {records} records");
    if let Some(matches) = matches {
        // The number of true matches that blocking has kept, and the number of all true matches.
        let (kept, all) = matches.recall(pairs);
        // The percentage is rounded down to two decimals, so that 100% means all.
        let percent = (10_000 * kept / all) as f64 / 100.0;
        text += &format!("\nBlocking kept {kept} of the {all} true matches ({percent:.2}%)");
    }
    text
}
