//! A block: the rows of consecutive trials of one cell, packed to be small and quick to read.
//!
//! The columns follow each other: `n`, `w`, `k_star`, `probes`, `error`, and the bits of each extra
//! column. A column has its least value and a *width*, and then each row's distance from the least
//! value in that many bytes. This is known as frame-of-reference coding. A column that is the same
//! in all rows has the width 0. Blocks never outlive a process, so this is no stored format.

use std::ops::Range;

use super::spool::Spool;
use crate::run::store::rows::Row;

/// The most rows of a block. It is a rough choice: unpacked, they fit in a core's cache.
pub(super) const BLOCK_ROWS: usize = 1 << 13;

const WORD_BYTES: usize = size_of::<u64>();

/// Which trials a block has, and where its bytes are.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) trials: Range<u64>,
    /// The first trial that is packed. Those before `trials.start` have been dropped since.
    first_packed: u64,
    place: Range<u64>,
}

impl Block {
    /// Packs the `rows` of one or more consecutive trials, and appends them to the spool.
    pub(super) fn pack(rows: &[Row], spool: &mut Spool) -> Self {
        let extra_count = rows.iter().map(|row| row.extras.len()).max().unwrap_or(0);
        let place = spool.append(|bytes| {
            pack_column(rows, bytes, |row| row.n);
            pack_column(rows, bytes, |row| row.w);
            pack_column(rows, bytes, |row| row.k_star);
            pack_column(rows, bytes, |row| row.probes);
            pack_column(rows, bytes, |row| row.error);
            for extra in 0..extra_count {
                let bits = |row: &Row| row.extras.get(extra).unwrap_or(&f64::NAN).to_bits();
                pack_column(rows, bytes, bits);
            }
        });
        let first = rows[0].trial;
        Self {
            trials: first..first + rows.len() as u64,
            first_packed: first,
            place,
        }
    }

    /// The block without its trials before `start`.
    pub(super) fn starting_at(mut self, start: u64) -> Self {
        self.trials.start = start;
        self
    }

    /// Replaces `rows` by the block's rows of the `wanted` trials, of which it must have at least
    /// one. `buffer` is any vector, which is reused for the block's bytes.
    pub(super) fn unpack(
        &self,
        wanted: &Range<u64>,
        spool: &Spool,
        buffer: &mut Vec<u8>,
        rows: &mut Vec<Row>,
    ) {
        let trials = self.trials.start.max(wanted.start)..self.trials.end.min(wanted.end);
        rows.resize_with((trials.end - trials.start) as usize, Row::default);
        for (row, trial) in rows.iter_mut().zip(trials.clone()) {
            row.trial = trial;
            row.extras.clear();
        }

        spool.read(&self.place, buffer);
        // The padding lets every value be read as a whole word, even the last.
        buffer.extend([0; WORD_BYTES]);
        let mut columns = ColumnReader {
            bytes: buffer,
            packed_rows: (self.trials.end - self.first_packed) as usize,
            skipped_rows: (trials.start - self.first_packed) as usize,
        };
        columns.unpack_next(rows, |row, value| row.n = value);
        columns.unpack_next(rows, |row, value| row.w = value);
        columns.unpack_next(rows, |row, value| row.k_star = value);
        columns.unpack_next(rows, |row, value| row.probes = value);
        columns.unpack_next(rows, |row, value| row.error = value);
        while columns.bytes.len() > WORD_BYTES {
            columns.unpack_next(rows, |row, bits| row.extras.push(f64::from_bits(bits)));
        }
    }
}

/// Appends the column that has the given `value` in each row.
fn pack_column(rows: &[Row], bytes: &mut Vec<u8>, value: impl Fn(&Row) -> u64) {
    let mut least = u64::MAX;
    let mut greatest = 0;
    for row in rows {
        least = least.min(value(row));
        greatest = greatest.max(value(row));
    }
    let width = WORD_BYTES - (greatest - least).leading_zeros() as usize / 8;
    postcard::to_io(&(least, width), &mut *bytes).expect("plain values serialise");
    if width > 0 {
        for row in rows {
            bytes.extend_from_slice(&(value(row) - least).to_le_bytes());
            bytes.truncate(bytes.len() - (WORD_BYTES - width));
        }
    }
}

/// Goes through the columns of a block.
struct ColumnReader<'a> {
    /// The columns that are left, and one word of padding.
    bytes: &'a [u8],
    packed_rows: usize,
    /// The number of rows at the start of the block that are not wanted.
    skipped_rows: usize,
}

impl ColumnReader<'_> {
    /// Gives each row its value in the next column.
    fn unpack_next(&mut self, rows: &mut [Row], set: impl Fn(&mut Row, u64)) {
        let ((least, width), distances): ((u64, usize), _) =
            postcard::take_from_bytes(self.bytes).expect("the block was packed here");
        self.bytes = &distances[self.packed_rows * width..];
        let mask = u64::MAX.unbounded_shr(8 * (WORD_BYTES - width) as u32);
        let mut position = self.skipped_rows * width;
        for row in rows {
            let word = distances[position..].first_chunk();
            let word = u64::from_le_bytes(*word.expect("the block is padded"));
            set(row, least + (word & mask));
            position += width;
        }
    }
}
