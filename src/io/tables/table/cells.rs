//! Compact storage for the text of a table's cells.

/// A list of strings, stored end to end in one allocation.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    text: String,
    /// For each cell, the position in `text` just past its last byte.
    ends: Vec<usize>,
}

impl Cells {
    /// Appends a cell, without the blanks around it.
    pub(crate) fn push(&mut self, cell: &str) {
        self.text.push_str(cell.trim());
        self.ends.push(self.text.len());
    }

    pub(super) fn reserve(&mut self, cells: usize, text_bytes: usize) {
        self.text.reserve(text_bytes);
        self.ends.reserve(cells);
    }

    /// The total length of the cells' text.
    pub(super) fn bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, index: usize) -> &str {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.text[start..self.ends[index]]
    }
}
