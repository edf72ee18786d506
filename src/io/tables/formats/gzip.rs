//! Files that are compressed with gzip.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use crate::error::{Error, Result};
use crate::io::tables::size::check_unpacked;

/// No stream of deflate unpacks to more than so many times its size.
const GREATEST_RATIO: u64 = 1032;

/// How much is unpacked between two checks of the size.
const STEP: u64 = 1 << 24;

pub(crate) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

/// The content. It is measured first, so that one which is too large is never held.
pub(crate) fn unpack(name: &str, bytes: &[u8]) -> Result<Vec<u8>> {
    let damaged = |error: io::Error| {
        Error::input(format!(
            "{name} is a gzip file that is damaged or cut short: {error}"
        ))
        .help("copy or pack it again")
    };
    // The last four bytes give a lower bound on the size. In a file that is cut short they are any
    // four, but then the start does not unpack at such a ratio.
    let declared = bytes
        .last_chunk()
        .map_or(0, |&last| u64::from(u32::from_le_bytes(last)));
    let mut decoder = Members::new(bytes);
    let mut size = 0;
    loop {
        let more = io::copy(&mut (&mut decoder).take(STEP), &mut io::sink()).map_err(damaged)?;
        size += more;
        check_unpacked(name, size)?;
        if more < STEP {
            break;
        }
        let ratio = size
            .div_ceil((bytes.len() - decoder.rest().len()).max(1) as u64)
            .min(GREATEST_RATIO);
        if declared <= 2 * ratio * bytes.len() as u64 {
            check_unpacked(name, declared)?;
        }
    }
    let mut content = Vec::with_capacity(size as usize + 1);
    Members::new(bytes)
        .read_to_end(&mut content)
        .map_err(damaged)?;
    Ok(content)
}

/// The content of a file's members, one after another. Zeros may follow a member, as tapes and `dd`
/// pad with them.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl<'a> Members<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self(GzDecoder::new(bytes))
    }

    /// The packed bytes that have not been read.
    fn rest(&self) -> &'a [u8] {
        self.0.get_ref()
    }
}

impl Read for Members<'_> {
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
