//! Reads a file's bytes, and turns them into text, in whatever encoding they were saved.

pub(super) mod encoding;

use std::fs::File;
use std::io::{self, Read as _};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use self::encoding::Encoding;
use super::size::{COPIES_IN_MEMORY, SizeOf, check_size};
use crate::error::{Error, Result};
use crate::io::system::files::cannot_read;
use crate::io::system::memory;

/// Reads a file, or stdin for `-`. It refuses more than `limit` bytes, and more than half of the
/// memory.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    // A pipe does not tell its size, so reading stops one byte past what is allowed.
    let allowed = limit.min((memory::limit() / COPIES_IN_MEMORY) as u64);
    let mut bytes = Vec::new();
    let read = if path == "-" {
        io::stdin().take(allowed + 1).read_to_end(&mut bytes)
    } else {
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        check_size(&name, size, SizeOf::File { limit })?;
        bytes.reserve(size as usize + 1);
        File::open(path).and_then(|file| file.take(allowed + 1).read_to_end(&mut bytes))
    };
    let size = read.map_err(|error| cannot_read(path, &error))?;
    check_size(&name, size as u64, SizeOf::File { limit })?;
    Ok(bytes)
}

/// How a user names the encoding of a table.
const ENCODING_OPTION: &str = "--encoding (in a config, the key encoding)";

/// Decodes Unicode or Latin-1, and makes every line end in `\n`.
pub(crate) fn decode(name: &str, bytes: Vec<u8>, notes: &mut Vec<String>) -> Result<String> {
    match bytes[..] {
        // The first bytes of a zip archive such as .xlsx, and of an old .xls workbook.
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(not_text(
                name,
                "a spreadsheet or a zip archive",
                "save the table as CSV",
            ));
        }
        [0x1f, 0x8b, ..] => return Err(not_text(name, "compressed with gzip", "unpack it first")),
        _ => {}
    }
    let text = match Encoding::detect_from_start(&bytes) {
        Some((encoding, bom_length)) => encoding.decode(&bytes[bom_length..]).map_err(|_| {
            not_text(
                name,
                &format!("not the {encoding} that it starts as"),
                "save it again as UTF-8",
            )
        })?,
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            notes.push(format!("{name} is not UTF-8; reading it as Latin-1"));
            WINDOWS_1252
                .decode_without_bom_handling(error.as_bytes())
                .0
                .into_owned()
        }),
    };
    with_plain_line_ends(name, text)
}

/// Decodes a table. The `encoding` that the user names is for a file that is not evidently Unicode,
/// so that one name serves a command that also reads a table in UTF-8.
pub(super) fn decode_table(
    name: &str,
    bytes: Vec<u8>,
    encoding: Option<Encoding>,
    notes: &mut Vec<String>,
) -> Result<String> {
    let Some(encoding) = encoding else {
        let mut guesses = Vec::new();
        let text = decode(name, bytes, &mut guesses)?;
        for guess in guesses {
            notes.push(format!(
                "{guess}. If it has another encoding, name it with {ENCODING_OPTION}"
            ));
        }
        return Ok(text);
    };
    let is_utf8 = str::from_utf8(&bytes).is_ok() && !encoding.overrides_utf8(&bytes);
    if is_utf8 && !bytes.is_ascii() && encoding != Encoding::Web(encoding_rs::UTF_8) {
        notes.push(format!(
            "{name} is valid UTF-8; reading it as that, and not as {encoding}"
        ));
    }
    if is_utf8 || Encoding::detect_from_start(&bytes).is_some() {
        return decode(name, bytes, notes);
    }
    let text = encoding.decode(&bytes).map_err(|before| {
        let line = before.matches('\n').count() + 1;
        Error::input(format!("line {line} of {name} is not {encoding}"))
            .help(format!("name its encoding with {ENCODING_OPTION}"))
    })?;
    with_plain_line_ends(name, text)
}

fn not_text(name: &str, what: &str, help: &str) -> Error {
    Error::input(format!("{name} is {what}")).help(help)
}

/// Makes every line end in `\n`, and refuses what is no text.
fn with_plain_line_ends(name: &str, text: String) -> Result<String> {
    if text.contains('\0') {
        return Err(not_text(name, "not a text file", "save it as UTF-8 text"));
    }
    let mut text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    };
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Ok(text)
}
