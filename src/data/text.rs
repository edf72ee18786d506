//! Bytes to text, in whatever encoding they were saved.

use std::fs::File;
use std::io::{self, Read as _};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::system::files::cannot_read;
use crate::system::memory;

/// Reads a file, or stdin for `-`. It refuses more than `limit` bytes, and more than half of the memory.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let check = |size: u64| {
        if size > limit {
            return Err(Error::input(format!("{} is larger than the limit of {} MiB", path.display(), limit >> 20)));
        }
        memory::check(2.0 * size as f64, &format!("reading {}", path.display()))
            .map_err(|error| error.help("take a smaller file, or a machine with more memory"))
    };
    let most = limit.min((memory::limit() / 2.0) as u64);
    let mut bytes = Vec::new();
    let read = if path == "-" {
        io::stdin().take(most + 1).read_to_end(&mut bytes)
    } else {
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        check(size)?;
        bytes.reserve(size as usize + 1);
        File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes))
    };
    check(read.map_err(|error| cannot_read(path, &error))? as u64).map(|()| bytes)
}

/// Decodes UTF-8, UTF-16 or Latin-1, and makes every line end in `\n`.
pub(crate) fn decode(name: &str, bytes: Vec<u8>, notes: &mut Vec<String>) -> Result<String> {
    let not_text = |what: &str, help: &str| Error::input(format!("{name} is {what}")).help(help);
    match bytes[..] {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(not_text("a spreadsheet or a zip archive", "save the table as CSV"));
        }
        [0x1f, 0x8b, ..] => return Err(not_text("compressed with gzip", "unpack it first")),
        _ => {}
    }
    let marked = Encoding::for_bom(&bytes).or(match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    let text = match marked {
        Some((encoding, mark)) => match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
            Some(text) => text.into_owned(),
            None => {
                return Err(not_text(
                    &format!("not the {} that it starts as", encoding.name()),
                    "save it again as UTF-8",
                ));
            }
        },
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            notes.push(format!("{name} is not {}; reading it as Latin-1", UTF_8.name()));
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }),
    };
    if text.contains('\0') {
        return Err(not_text("not a text file", "save it as UTF-8 text"));
    }
    let mut text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Ok(text)
}
