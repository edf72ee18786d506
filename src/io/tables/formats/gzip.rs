//! Files that are compressed with gzip.
//!
//! `check_unpacked` refuses a number of bytes that passes the limit on a table's size, or would not
//! fit in memory.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use crate::error::{Error, Result};
use crate::io::tables::size::check_unpacked;

/// The greatest ratio of unpacked to packed size. At best, deflate codes 258 bytes in 2 bits.
const GREATEST_RATIO: u64 = 1032;

/// How much is unpacked between two checks of the size. It is a rough choice.
const BYTES_BETWEEN_CHECKS: u64 = 1 << 24;

pub(crate) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

/// Unpacks a file. The content is measured first, so that it is never held if it is too large.
pub(crate) fn unpack(name: &str, bytes: &[u8]) -> Result<Vec<u8>> {
    let damaged = |error: io::Error| {
        Error::input(format!(
            "{name} is a gzip file that is damaged or cut short: {error}"
        ))
        .help("copy or pack it again")
    };
    // The last four bytes hold the size of the last gzip stream modulo 2³², which is a lower bound
    // on the whole size. In a file that is cut short, those bytes are arbitrary.
    let declared_size = bytes
        .last_chunk()
        .map_or(0, |&last| u64::from(u32::from_le_bytes(last)));

    // First pass: count the bytes, and refuse as early as possible.
    let mut decoder = MemberReader::new(bytes);
    let mut size = 0;
    loop {
        let more = io::copy(
            &mut (&mut decoder).take(BYTES_BETWEEN_CHECKS),
            &mut io::sink(),
        )
        .map_err(damaged)?;
        size += more;
        check_unpacked(name, size)?;
        if more < BYTES_BETWEEN_CHECKS {
            break;
        }
        let packed_bytes_read = (bytes.len() - decoder.rest().len()).max(1);
        let ratio = size.div_ceil(packed_bytes_read as u64).min(GREATEST_RATIO);
        // Believe the declared size only if the file could reach it at the compression ratio seen
        // so far. The factor 2 is a rough margin.
        if declared_size <= 2 * ratio * bytes.len() as u64 {
            check_unpacked(name, declared_size)?;
        }
    }

    // Second pass: keep the bytes.
    let mut content = Vec::with_capacity(size as usize + 1);
    MemberReader::new(bytes)
        .read_to_end(&mut content)
        .map_err(damaged)?;
    Ok(content)
}

/// Reads the content of a file's *members*, the gzip streams that stand one after another in it.
/// Zeros may follow a member, since tapes and `dd` pad with zeros.
struct MemberReader<'a>(GzDecoder<&'a [u8]>);

impl<'a> MemberReader<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self(GzDecoder::new(bytes))
    }

    /// The packed bytes that have not been read.
    fn rest(&self) -> &'a [u8] {
        self.0.get_ref()
    }
}

impl Read for MemberReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let rest = self.rest();
            match rest.iter().position(|&byte| byte != 0) {
                None => return Ok(0),
                Some(start) if is_gzip(&rest[start..]) => *self = Self::new(&rest[start..]),
                Some(_) => return Err(io::Error::other("bytes that are not gzip follow its end")),
            }
        }
    }
}
