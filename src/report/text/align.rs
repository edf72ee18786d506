//! Rows of text in aligned columns, for the terminal.

use unicode_width::UnicodeWidthStr as _;

/// Rows in aligned columns. A column of numbers is set to the right.
pub(crate) fn aligned_table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let cells = |i: usize| rows.iter().filter_map(move |row| row.get(i));
    let is_numeric = |i| {
        cells(i)
            .skip(1)
            .all(|cell| cell.is_empty() || cell.parse::<f64>().is_ok() || cell == "∞")
    };
    let layout: Vec<(usize, bool)> = (0..columns)
        .map(|i| {
            (
                cells(i).map(|cell| cell.width()).max().unwrap_or(0),
                is_numeric(i),
            )
        })
        .collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&layout).map(|(cell, &(width, right))| {
            let padding = " ".repeat(width - cell.width());
            if right {
                padding + cell
            } else {
                format!("{cell}{padding}")
            }
        });
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn wide_characters_take_two_columns() {
        let rows = [["path", "n"], ["数据表", "10"]].map(|row| row.map(str::to_owned).to_vec());
        assert_eq!(super::aligned_table(&rows), "path     n\n数据表  10");
    }
}
