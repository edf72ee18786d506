//! Rows of text in aligned columns, for the terminal.

use unicode_width::UnicodeWidthStr as _;

/// What stands between two columns.
const COLUMN_GAP: &str = "  ";

/// How one column is padded.
struct ColumnFormat {
    /// The width of the widest entry, in columns of the terminal.
    width: usize,
    is_right_aligned: bool,
}

/// Lays out rows, of which the first is the header. A column of numbers is aligned to the right.
/// Rows may differ in length.
pub(crate) fn aligned_table(rows: &[Vec<String>]) -> String {
    let column_count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let formats: Vec<ColumnFormat> = (0..column_count)
        .map(|column| column_format(rows, column))
        .collect();
    let lines: Vec<String> = rows.iter().map(|row| format_row(row, &formats)).collect();
    lines.join("\n")
}

fn column_format(rows: &[Vec<String>], column: usize) -> ColumnFormat {
    let entries = || rows.iter().filter_map(|row| row.get(column));
    let is_numeric = |text: &String| text.is_empty() || text.parse::<f64>().is_ok() || text == "∞";
    ColumnFormat {
        width: entries().map(|text| text.width()).max().unwrap_or(0),
        is_right_aligned: entries().skip(1).all(is_numeric),
    }
}

fn format_row(row: &[String], formats: &[ColumnFormat]) -> String {
    let mut entries = Vec::new();
    for (text, format) in row.iter().zip(formats) {
        let padding = " ".repeat(format.width - text.width());
        if format.is_right_aligned {
            entries.push(format!("{padding}{text}"));
        } else {
            entries.push(format!("{text}{padding}"));
        }
    }
    entries.join(COLUMN_GAP).trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    #[test]
    fn wide_characters_take_two_columns() {
        let rows = [["path", "n"], ["数据表", "10"]].map(|row| row.map(str::to_owned).to_vec());
        assert_eq!(super::aligned_table(&rows), "path     n\n数据表  10");
    }
}
