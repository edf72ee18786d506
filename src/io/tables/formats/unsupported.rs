//! Formats that are not read, but are named, so that the user knows what to do.

use serde::de::IgnoredAny;

use crate::error::{Error, Result};
use crate::io::tables::numbers::is_number;

const UNPACK_HELP: &str = "unpack it first, or compress it with gzip";
const EXPORT_HELP: &str = "export the table as CSV or Parquet";
const NUMPY_HELP: &str = "write it as CSV, as with numpy.savetxt(path, array, delimiter=\",\")";

/// The bytes that give a format away: their offset, the bytes, the name of the format, and help.
const SIGNATURES: &[(usize, &[u8], &str, &str)] = &[
    (4, b"1AY&SY", "compressed with bzip2 (.bz2)", UNPACK_HELP),
    (0, b"\xfd7zXZ\0", "compressed with xz (.xz)", UNPACK_HELP),
    (
        0,
        b"\x5d\0\0\x80\0",
        "compressed with LZMA (.lzma)",
        UNPACK_HELP,
    ),
    (
        0,
        b"\x28\xb5\x2f\xfd",
        "compressed with zstd (.zst)",
        UNPACK_HELP,
    ),
    (
        0,
        b"\x04\x22\x4d\x18",
        "compressed with LZ4 (.lz4)",
        UNPACK_HELP,
    ),
    (0, b"\x1f\x9d", "compressed with compress (.Z)", UNPACK_HELP),
    (
        0,
        b"\x1f\x8b",
        "compressed with gzip twice",
        "unpack it once",
    ),
    (
        0,
        b"7z\xbc\xaf\x27\x1c",
        "a 7-Zip archive (.7z)",
        UNPACK_HELP,
    ),
    (0, b"Rar!\x1a\x07", "a RAR archive", UNPACK_HELP),
    (257, b"ustar\0", "a tar archive", "unpack it first"),
    (257, b"ustar  \0", "a tar archive", "unpack it first"),
    (0, b"\x93NUMPY", "a NumPy array (.npy)", NUMPY_HELP),
    (0, b"ARROW1\0", "a Feather (Arrow IPC) file", EXPORT_HELP),
    (0, b"\xff\xff\xff\xff", "an Arrow IPC stream", EXPORT_HELP),
    (0, b"Obj\x01", "an Avro file", EXPORT_HELP),
    (0, b"\x80\x02", "a Python pickle", EXPORT_HELP),
    (0, b"\x80\x03", "a Python pickle", EXPORT_HELP),
    (0, b"\x80\x04", "a Python pickle", EXPORT_HELP),
    (0, b"\x80\x05", "a Python pickle", EXPORT_HELP),
    (0, b"\x89HDF\r\n", "an HDF5 file", EXPORT_HELP),
    (0, b"SQLite format 3\0", "an SQLite database", EXPORT_HELP),
    (
        0,
        b"\xd0\xcf\x11\xe0",
        "an old Excel workbook (.xls), or one with a password",
        "save it as .xlsx or CSV",
    ),
    (0, b"X\n\0\0\0", "an R object (.rds)", EXPORT_HELP),
    (0, b"<stata_dta>", "a Stata file (.dta)", EXPORT_HELP),
];

/// Signatures that could also start a line of text, and so count only in a binary file.
const TEXT_LIKE_SIGNATURES: &[(usize, &[u8], &str)] = &[
    (0, b"FEA1", "a Feather file"),
    (0, b"ORC", "an ORC file"),
    (0, b"PARE", "an encrypted Parquet file"),
    (0, b"MATLAB", "a MATLAB file (.mat)"),
    (0, b"RDX", "an R workspace (.RData)"),
    (0, b"$FL", "an SPSS file (.sav)"),
    (0, b"%PDF", "a PDF document"),
    (8, b"DUCK", "a DuckDB database"),
];

/// How many lines must look like LIBSVM for a file to be taken for that format. It is a rough
/// choice.
const LIBSVM_SAMPLE_LINES: usize = 20;

fn refusal(name: &str, what: &str, help: &str) -> Error {
    Error::input(format!("{name} is {what}, which cannot be read")).help(help)
}

/// Refuses a file in a known binary format that is not read.
pub(crate) fn check_bytes(name: &str, bytes: &[u8]) -> Result<()> {
    let has = |at: usize, signature: &[u8]| {
        bytes
            .get(at..)
            .is_some_and(|rest| rest.starts_with(signature))
    };
    if let Some((_, _, what, help)) = SIGNATURES
        .iter()
        .find(|(at, signature, ..)| has(*at, signature))
    {
        return Err(refusal(name, what, help));
    }
    match TEXT_LIKE_SIGNATURES
        .iter()
        .find(|(at, signature, _)| has(*at, signature) && bytes.contains(&0))
    {
        Some((_, _, what)) => Err(refusal(name, what, EXPORT_HELP)),
        None => Ok(()),
    }
}

/// The error for a zip archive that is no .xlsx, by the names of its `parts`.
pub(crate) fn archive(name: &str, parts: &[String]) -> Error {
    let has = |ending: &str| parts.iter().any(|part| part.ends_with(ending));
    if has("content.xml") {
        refusal(
            name,
            "an OpenDocument file (.ods)",
            "save it as .xlsx or CSV",
        )
    } else if has("workbook.bin") {
        refusal(
            name,
            "a binary Excel workbook (.xlsb)",
            "save it as .xlsx or CSV",
        )
    } else if has(".npy") {
        refusal(name, "a zip archive of NumPy arrays (.npz)", NUMPY_HELP)
    } else {
        refusal(name, "a zip archive", UNPACK_HELP)
    }
}

/// Refuses a file in a known text format that is not read, such as JSON or HTML.
pub(crate) fn check_text(name: &str, text: &str) -> Result<()> {
    let lines = || {
        text.lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
    };
    let Some(first) = lines().next() else {
        return Ok(());
    };
    let is_json = |text: &str| {
        first.starts_with(['{', '[']) && serde_json::from_str::<IgnoredAny>(text).is_ok()
    };
    let starts = |signature: &str| {
        first
            .get(..signature.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(signature))
    };
    let (what, help) = if is_json(text) {
        (
            "JSON (or a single line of JSON lines)",
            "write it as CSV, as with pandas.read_json(path).to_csv(…)",
        )
    } else if lines().take(2).all(is_json) {
        (
            "JSON lines",
            "write it as CSV, as with pandas.read_json(path, lines=True).to_csv(…)",
        )
    } else if lines().take(LIBSVM_SAMPLE_LINES).all(is_libsvm)
        && lines()
            .take(LIBSVM_SAMPLE_LINES)
            .any(|line| line.contains(':'))
    {
        (
            "in the LIBSVM (SVMlight) format",
            "write it as CSV; sklearn.datasets.load_svmlight_file reads it",
        )
    } else if ["<?xml", "<!doctype html", "<html"].into_iter().any(starts) {
        (
            "HTML or XML",
            "if it was downloaded, get the raw file; otherwise export the table as CSV",
        )
    } else if starts("version https://git-lfs") {
        (
            "a Git LFS pointer",
            "fetch the file itself with `git lfs pull`",
        )
    } else {
        return Ok(());
    };
    Err(refusal(name, what, help))
}

/// Whether a line is a label and then `index:value` pairs.
fn is_libsvm(line: &str) -> bool {
    let mut words = line.split('#').next().unwrap_or("").split_whitespace();
    let is_pair = |word: &str| {
        word.split_once(':').is_some_and(|(index, value)| {
            (index == "qid" || index.parse::<u32>().is_ok()) && value.parse::<f64>().is_ok()
        })
    };
    words
        .next()
        .is_some_and(|labels| labels.split(',').all(is_number))
        && words.all(is_pair)
}
