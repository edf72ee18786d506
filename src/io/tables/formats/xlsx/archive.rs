//! The zip archive that holds a workbook.
//!
//! A *part* here is one file in the archive. It has two headers: one before its data, and one in
//! the *central directory*, the list at the archive's end.
//!
//! calamine refuses an archive in which those headers differ, even in the time of day, though Excel
//! and Python accept it. So the parts are unpacked here as the central directory describes them,
//! their checksums are verified, and calamine gets an uncompressed copy.
//!
//! calamine is the crate that reads a workbook's cells. `catch_panics` runs a call into another
//! crate, and turns its error or its panic into a message. `check_unpacked` refuses a number of
//! bytes that passes the limit on a table's size, or would not fit in memory.

use std::io::{self, Cursor, Read};

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::damaged;
use crate::error::{Error, Result};
use crate::io::tables::formats::panics::catch_panics;
use crate::io::tables::formats::unsupported;
use crate::io::tables::size::check_unpacked;

/// Copies an archive's parts into an uncompressed archive. It refuses one that is no workbook, too
/// large, or damaged.
pub(super) fn unpack(name: &str, bytes: &[u8]) -> Result<Vec<u8>> {
    let fail = |why: String| damaged(name, &why);
    let archive = catch_panics(|| ZipArchive::from_slice(bytes)).map_err(fail)?;
    let mut entries = archive.entries();
    let mut parts = Vec::new();
    while let Some(part) = catch_panics(|| entries.next_entry()).map_err(fail)? {
        parts.push(part);
    }
    let paths: Vec<String> = parts.iter().map(|part| path(part).to_lowercase()).collect();
    if !paths
        .iter()
        .any(|path| path.contains("workbook") && path.ends_with(".xml"))
    {
        return Err(unsupported::archive(name, &paths));
    }
    let mut size: u64 = 0;
    for part in &parts {
        size = size.saturating_add(part.uncompressed_size_hint());
    }
    check_unpacked(name, size)?;

    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut copied = rustc_hash::FxHashSet::default();
    // Where a program has appended a part anew, the later one counts.
    for part in parts.iter().rev() {
        if part.is_dir() || !copied.insert(path(part)) {
            continue;
        }
        check_supported(name, part)?;
        let entry = catch_panics(|| archive.get_entry(part.wayfinder())).map_err(fail)?;
        let content: Box<dyn Read> = match part.compression_method() {
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
            _ => Box::new(entry.data()),
        };
        let declared = part.uncompressed_size_hint();
        catch_panics(|| copy.start_file(path(part), options)).map_err(fail)?;
        // Reading one byte more than is declared reveals a part that is longer.
        let mut verified = entry.verifying_reader(content).take(declared + 1);
        let copied_bytes = catch_panics(|| io::copy(&mut verified, &mut copy)).map_err(fail)?;
        if copied_bytes != declared {
            return Err(fail(
                "a part does not have the size that it declares".to_owned(),
            ));
        }
    }
    Ok(catch_panics(|| copy.finish()).map_err(fail)?.into_inner())
}

/// A part's path, with forward slashes. Some programs on Windows write backslashes.
fn path(part: &ZipFileHeaderRecord<'_>) -> String {
    String::from_utf8_lossy(part.file_path().as_ref())
        .replace('\\', "/")
        .trim_start_matches('/')
        .to_owned()
}

fn check_supported(name: &str, part: &ZipFileHeaderRecord<'_>) -> Result<()> {
    let feature = match part.compression_method() {
        _ if part.flags().is_encrypted() => "a password".to_owned(),
        CompressionMethod::STORE | CompressionMethod::DEFLATE => return Ok(()),
        method => format!("the compression method {method}"),
    };
    Err(Error::input(format!(
        "{name} is a workbook that was packed with {feature}, which cannot be read"
    ))
    .help("save it again from a spreadsheet, as .xlsx or CSV"))
}
