//! The limits on the size of a table. They are round numbers, not derived ones.

use crate::error::{Error, Result};
use crate::io::system::memory;

/// The size of the largest table file, 2 GiB.
pub(crate) const MAX_BYTES: u64 = 1 << 31;
pub(crate) const MAX_ROWS: usize = 50_000_000;
pub(super) const MAX_COLUMNS: usize = 20_000;

/// The bytes that are read are held at least twice: as they are, and as text or cells. This is a
/// lower bound, by which a hopeless file is refused early. Reading takes more, since the place of
/// each row and cell is stored too, and `DataTable::reserve` checks that once the rows are counted.
pub(super) const COPIES_IN_MEMORY: f64 = 2.0;

/// What a number of bytes is the size of. This decides the limit and the wording of a refusal.
#[derive(Clone, Copy)]
pub(super) enum SizeOf {
    /// A file or stdin, which may have up to `limit` bytes.
    File { limit: u64 },
    /// All the Parquet files in a folder.
    Folder,
    /// What a compressed file unpacks to.
    UnpackedData,
}

/// Refuses the input `name` if its `bytes` pass the limit, or would not fit in memory.
pub(super) fn check_size(name: &str, bytes: u64, size_of: SizeOf) -> Result<()> {
    // `help` is the advice that is printed below an error. Every refusal for lack of memory has it.
    // Of the refusals for passing the limit, only that of unpacked data does.
    let (limit, help) = match size_of {
        SizeOf::File { limit } => (limit, "take a smaller file, or a machine with more memory"),
        SizeOf::Folder | SizeOf::UnpackedData => (MAX_BYTES, "take fewer rows or columns"),
    };
    if bytes > limit {
        let too_large = format!("is larger than the limit of {} MiB", limit >> 20);
        return Err(match size_of {
            SizeOf::File { .. } | SizeOf::Folder => Error::input(format!("{name} {too_large}")),
            SizeOf::UnpackedData => {
                Error::input(format!("{name}, unpacked, {too_large}")).help(help)
            }
        });
    }
    let needed = COPIES_IN_MEMORY * bytes as f64;
    memory::check(needed, &format!("reading {name}")).map_err(|error| error.help(help))
}

/// Refuses a compressed table if its unpacked size, `bytes`, is too large. Callers ask before they
/// hold the unpacked data.
pub(super) fn check_unpacked(name: &str, bytes: u64) -> Result<()> {
    check_size(name, bytes, SizeOf::UnpackedData)
}
