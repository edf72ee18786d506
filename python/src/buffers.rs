//! Arrays cross into Python and back as bytes, in the machine's own order. The stable ABI of
//! Python 3.10 has no buffers, and a copy takes little time beside the work on it.

use monoprobe::{Label, Points};

/// The `float64`s in some bytes.
pub(crate) fn floats(bytes: &[u8]) -> Vec<f64> {
    let (words, _) = bytes.as_chunks();
    words.iter().copied().map(f64::from_ne_bytes).collect()
}

/// The numbers of elements in the bytes of `uint64`s.
pub(crate) fn elements(bytes: &[u8]) -> Vec<u64> {
    let (words, _) = bytes.as_chunks();
    words.iter().copied().map(u64::from_ne_bytes).collect()
}

/// The labels in the bytes of booleans.
pub(crate) fn labels(bytes: &[u8]) -> Vec<Label> {
    bytes.iter().map(|&byte| Label::from(byte != 0)).collect()
}

/// Labels as the bytes of `int8`s, each −1 or 1.
pub(crate) fn from_labels(labels: &[Label]) -> Vec<u8> {
    let signs = labels.iter().map(|label| label.sign());
    signs.map(i8::cast_unsigned).collect()
}

/// The coordinates of some elements as the bytes of `float64`s, row after row.
pub(crate) fn from_points(points: &Points, elements: impl IntoIterator<Item = u64>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for element in elements {
        for coordinate in points.point(element) {
            bytes.extend(coordinate.to_ne_bytes());
        }
    }
    bytes
}
