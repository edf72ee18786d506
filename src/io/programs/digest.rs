//! The digests by which a plan knows the content of its input files.

use std::path::Path;

use sha2::{Digest as _, Sha256};

use crate::io::tables::MAX_BYTES;
use crate::io::tables::read_bytes;

/// The SHA-256 of some bytes, in hexadecimal.
pub(super) fn digest(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// Whether a file can be read, and its content has the `expected` digest.
pub(super) fn has_digest(file: &Path, expected: &str) -> bool {
    read_bytes(file, MAX_BYTES).is_ok_and(|bytes| digest(&bytes) == expected)
}
