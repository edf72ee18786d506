//! Writes a table for pdflatex. It needs only the package booktabs, and all its text is escaped, so
//! none is read as TeX.
//!
//! A `TextTable` is a config's `[[table]]` as plain text: a title, rows of headings (`head`), rows
//! of rounded numbers (`body`), and notes. A `tabular` stays on one page, and a `longtable` may
//! break across pages.

mod escape;

use std::collections::BTreeSet;

use self::escape::escape;
pub(crate) use self::escape::{MATH_SYMBOLS, SCRIPT_BASES, SUBSCRIPTS, SUPERSCRIPTS};
use super::text_table::TextTable;

/// More rows than these, headings included, may not fit a page: `article` has room for 45 lines at
/// 10 pt and 37 at 12 pt.
const PAGE_ROWS: usize = 35;
/// The digits that fit across a page of 7 inches at 10 pt.
const PAGE_CHARACTERS: usize = 100;
/// The space between two columns, in digits.
const COLUMN_GAP: usize = 2;

/// Sets `\monoprobebreaks` to 1 where a `longtable` can stand: with its package, outside floats and
/// in one column.
const DETECT_LONGTABLE: &str = r"\par\def\monoprobebreaks{1}
\ifdefined\longtable\else\def\monoprobebreaks{0}\fi
\ifinner\def\monoprobebreaks{0}\fi
\csname if@twocolumn\endcsname\def\monoprobebreaks{0}\fi
";

/// Whether a table may have too many rows for one page.
fn is_long(table: &TextTable) -> bool {
    table.head.len() + table.body.len() > PAGE_ROWS
}

/// The width of a table in characters, with the gaps between its columns.
fn width(table: &TextTable) -> usize {
    let mut width = 0;
    for column in 0..table.column_count() {
        let rows = table.head.iter().chain(&table.body);
        let widest = rows.map(|row| row[column].chars().count()).max();
        width += widest.unwrap_or(0) + COLUMN_GAP;
    }
    width
}

/// Warnings for a table that may run off the page, each with what to do about it.
pub(crate) fn size_warnings(table: &TextTable) -> Vec<String> {
    let mut warnings = Vec::new();
    if is_long(table) {
        warnings.push(format!(
            "its {} rows may not fit a page; it breaks across pages if you add \
             \\usepackage{{longtable}}, and \\input it outside any float, in one column",
            table.body.len()
        ));
    }
    if width(table) > PAGE_CHARACTERS {
        warnings.push(format!(
            "its {} columns may not fit across a page; move a key from `columns` to `rows`, or \
             select cells with `where`",
            table.column_count()
        ));
    }
    warnings
}

/// The `.tex` file of a table, to be `\input` with or without a float around it. `alignment` gives
/// the column types, as in `llr`.
///
/// A long table is written in two forms, and the document takes the `longtable` where it can.
pub(crate) fn table(table: &TextTable, alignment: &str) -> String {
    let mut tex = "% Made by monoprobe. It needs \\usepackage{booktabs}.\n".to_owned();
    if is_long(table) {
        tex += "% With \\usepackage{longtable} it breaks across pages, outside floats and in one \
                column.\n";
        tex += DETECT_LONGTABLE;
        tex += "\\if1\\monoprobebreaks\n";
        tex += &longtable(table, alignment);
        tex += "\\else\n";
        tex += &tabular(table, alignment);
        tex += "\\fi\n";
    } else {
        tex += &tabular(table, alignment);
    }
    tex
}

/// Rows of a table, one to a line. `bold` has the `[row, column]` of each text to set in bold.
fn rows_tex(rows: &[Vec<String>], bold: &BTreeSet<[usize; 2]>) -> String {
    let mut tex = String::new();
    for (i, row) in rows.iter().enumerate() {
        let mut entries: Vec<String> = row.iter().map(|entry| escape(entry)).collect();
        for &[_, j] in bold.range([i, 0]..[i + 1, 0]) {
            // Signs and powers of ten are in math mode, which `\textbf` alone leaves as it is.
            entries[j] = format!("\\textbf{{\\boldmath {}}}", entries[j]);
        }
        tex += &entries.join(" & ");
        tex += " \\\\\n";
    }
    tex
}

/// The notes of a table, as one paragraph in small print.
fn notes_tex(table: &TextTable) -> String {
    let notes: Vec<String> = table.notes.iter().map(|note| escape(note)).collect();
    format!("\\raggedright\\footnotesize {}\\par", notes.join("\n"))
}

/// A table as a `tabular`, whose title and notes wrap to its width.
fn tabular(table: &TextTable, alignment: &str) -> String {
    // Set the table in a box, so that its width is known.
    let mut tex = String::new();
    tex += "\\ifdefined\\monoprobetable\\else\\newsavebox\\monoprobetable\\fi\n";
    tex += "\\begin{lrbox}{\\monoprobetable}\n";
    tex += &format!("\\begin{{tabular}}{{{alignment}}}\n");
    tex += "\\toprule\n";
    tex += &rows_tex(&table.head, &BTreeSet::new());
    tex += "\\midrule\n";
    tex += &rows_tex(&table.body, &table.bold);
    tex += "\\bottomrule\n";
    tex += "\\end{tabular}\n";
    tex += "\\end{lrbox}%\n";

    // Stack the title, the box and the notes in a minipage of that width, or at least 16 em.
    tex += "\\noindent\\begin{minipage}";
    tex += "{\\ifdim\\wd\\monoprobetable>16em \\wd\\monoprobetable\\else 16em\\fi}\n";
    tex += "\\centering\n";
    if let Some(title) = &table.title {
        tex += &format!("{}\\par\\smallskip\n", escape(title));
    }
    tex += "\\usebox{\\monoprobetable}\\par\\smallskip\n";
    tex += &notes_tex(table);
    tex += "\n\\end{minipage}\n";
    tex
}

/// A table as a `longtable`, which repeats its headings on every page.
fn longtable(table: &TextTable, alignment: &str) -> String {
    let headings = format!(
        "\\toprule\n{}\\midrule\n",
        rows_tex(&table.head, &BTreeSet::new())
    );
    let mut tex = format!("\\begin{{longtable}}{{{alignment}}}\n");

    // The top of the first page, and then the top of the other pages.
    if let Some(title) = &table.title {
        let title = format!("\\centering {}\\strut\\par", escape(title));
        tex += &paragraph_row(table, &title);
    }
    tex += &format!("{headings}\\endfirsthead\n");
    tex += &format!("{headings}\\endhead\n");

    // The foot of every page but the last, and then the foot of the last page.
    tex += "\\bottomrule\n\\endfoot\n";
    tex += "\\bottomrule\n";
    tex += &paragraph_row(table, &notes_tex(table));
    tex += "\\endlastfoot\n";

    tex += &rows_tex(&table.body, &table.bold);
    tex += "\\end{longtable}\n";
    // A longtable takes a table's number even without a caption.
    tex += "\\addtocounter{table}{-1}\n";
    tex
}

/// A row of a `longtable` that holds a paragraph. Like a caption, it is centred on the table and
/// does not widen the columns.
fn paragraph_row(table: &TextTable, paragraph: &str) -> String {
    let columns = table.column_count();
    let parbox = format!("\\parbox[t]{{0.7\\linewidth}}{{{paragraph}}}");
    format!("\\multicolumn{{{columns}}}{{c}}{{\\makebox[0pt]{{{parbox}}}}} \\\\\n")
}
