//! Files that are compressed with gzip.

use std::io::{self, Read as _};

use flate2::bufread::MultiGzDecoder;

use super::table::check_unpacked;
use crate::error::{Error, Result};

/// No stream of deflate unpacks to more than so many times its size.
const GREATEST_RATIO: u64 = 1032;

/// How much is unpacked between two checks of the size.
const STEP: u64 = 1 << 24;

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

/// The content. It is measured first, so that one which is too large is never held.
pub(super) fn unpack(name: &str, bytes: &[u8]) -> Result<Vec<u8>> {
    let damaged = |error: io::Error| {
        Error::input(format!("{name} is a gzip file that is damaged or cut short: {error}"))
            .help("copy or pack it again")
    };
    // The last four bytes give a lower bound on the size. In a file that is cut short they are any four, but then
    // the start does not unpack at such a ratio.
    let declared = bytes.last_chunk().map_or(0, |&last| u64::from(u32::from_le_bytes(last)));
    let mut decoder = MultiGzDecoder::new(bytes);
    let mut size = 0;
    loop {
        let more = io::copy(&mut (&mut decoder).take(STEP), &mut io::sink()).map_err(damaged)?;
        size += more;
        check_unpacked(name, size)?;
        if more < STEP {
            break;
        }
        let ratio = size.div_ceil((bytes.len() - decoder.get_ref().len()).max(1) as u64).min(GREATEST_RATIO);
        if declared <= 2 * ratio * bytes.len() as u64 {
            check_unpacked(name, declared)?;
        }
    }
    let mut content = Vec::with_capacity(size as usize + 1);
    MultiGzDecoder::new(bytes).read_to_end(&mut content).map_err(damaged)?;
    Ok(content)
}
