//! The questions that `label` asks a person: two records side by side, or a point's features.
//!
//! A `PointFile` is a user's table with the points that were read from it. `file.rows` gives the
//! table's row of each element, from 0; the two numbers differ after a row that was dropped. A
//! *feature* is a column that is a coordinate. A row that stands for a *pair* of records has their
//! fields in columns named `left_…` and `right_…`. The limits below are rough choices.

use textwrap::core::display_width;

use crate::error::quote::{clipped, one_line};
use crate::io::tables::PointFile;

/// The most lines that are shown of one value. An ellipsis stands for the rest.
const MAX_VALUE_LINES: usize = 8;
/// The most rows that one message names.
const MAX_NAMED_ROWS: usize = 10;
/// A question uses at most this many columns of a wide terminal, so that its sides stay close.
const MAX_WIDTH: usize = 160;
/// A value gets at least this many columns, even if a narrow terminal then wraps the line.
const MIN_VALUE_WIDTH: usize = 20;
/// The columns of a line that are left for its margins, its gaps and the bar between its sides.
const SPACING_WIDTH: usize = 8;

/// A field of one record of a pair.
struct RecordField {
    /// The name of its column, without `left_` or `right_`.
    name: String,
    value: String,
}

/// One line of a question, before its values are wrapped.
struct QuestionLine {
    name: String,
    left: String,
    /// The value in the right record. It is empty if the question shows a single point.
    right: String,
}

/// The question on `element`. `question_number` counts from 1. `total` is the number of questions,
/// or `None` if that is not known in advance, as for RPE.
pub(crate) fn text(
    file: &PointFile,
    element: u64,
    question_number: u64,
    total: Option<u64>,
) -> String {
    let row = file.rows[element as usize];
    let heading = match total {
        Some(total) => format!("Question {question_number} of {total}"),
        None => format!("Question {question_number}"),
    };
    let left = record_fields(file, row, "left_");
    let right = record_fields(file, row, "right_");
    // A record of only one field is just an id, which a person cannot judge.
    if left.len() > 1 && right.len() > 1 {
        let records = side_by_side(&pair_lines(&left, &right));
        format!("\n{heading}: are these the same?\n{records}")
    } else {
        let features = side_by_side(&point_lines(file, row));
        format!("\n{heading}: is row {} positive?\n{features}", row + 1)
    }
}

/// Names the row of `element` in a few words: by the ids of its pair, or else by its number.
pub(crate) fn row_name(file: &PointFile, element: u64) -> String {
    let table = &file.table;
    let row = file.rows[element as usize];
    if let (Ok(left), Ok(right)) = (table.find("left_id"), table.find("right_id")) {
        let left_id = clipped(table.cell(row, left));
        let right_id = clipped(table.cell(row, right));
        format!("the pair {left_id}, {right_id}")
    } else {
        format!("row {}", row + 1)
    }
}

/// Names the rows of some elements. It names at most [`MAX_NAMED_ROWS`], and counts the rest.
pub(crate) fn row_names(file: &PointFile, elements: &[u64]) -> String {
    let named = elements.iter().take(MAX_NAMED_ROWS);
    let mut names: Vec<String> = named.map(|&element| row_name(file, element)).collect();
    if elements.len() > MAX_NAMED_ROWS {
        names.push(format!("and {} more", elements.len() - MAX_NAMED_ROWS));
    }
    names.join("; ")
}

/// The fields of a row in the columns whose names start with `prefix`.
fn record_fields(file: &PointFile, row: usize, prefix: &str) -> Vec<RecordField> {
    let table = &file.table;
    let mut fields = Vec::new();
    for (index, column) in table.columns.iter().enumerate() {
        if let Some(name) = column.key().strip_prefix(prefix) {
            fields.push(RecordField {
                name: clipped(name),
                value: one_line(table.cell(row, index)),
            });
        }
    }
    fields
}

/// A line for each id that a row has, and for each of its features.
fn point_lines(file: &PointFile, row: usize) -> Vec<QuestionLine> {
    let table = &file.table;
    let features = file.features.iter().map(|feature| feature.name.as_str());
    let mut lines = Vec::new();
    for name in ["id", "left_id", "right_id"].into_iter().chain(features) {
        if let Ok(column) = table.find(name) {
            lines.push(QuestionLine {
                name: clipped(&table.columns[column].name),
                left: one_line(table.cell(row, column)),
                right: String::new(),
            });
        }
    }
    lines
}

/// The lines for two records. Fields of one name share a line, and the others are paired in order:
/// if only the left record has `title` and only the right has `name`, they share the line
/// `title/name`.
fn pair_lines(left_fields: &[RecordField], right_fields: &[RecordField]) -> Vec<QuestionLine> {
    let mut only_on_right = right_fields
        .iter()
        .filter(|right| left_fields.iter().all(|left| left.name != right.name));
    let mut lines = Vec::new();
    for left in left_fields {
        let mut line = QuestionLine {
            name: left.name.clone(),
            left: left.value.clone(),
            right: String::new(),
        };
        if let Some(right) = right_fields.iter().find(|right| right.name == left.name) {
            line.right = right.value.clone();
        } else if let Some(right) = only_on_right.next() {
            line.name = format!("{}/{}", left.name, right.name);
            line.right = right.value.clone();
        }
        lines.push(line);
    }
    for right in only_on_right {
        lines.push(QuestionLine {
            name: right.name.clone(),
            left: String::new(),
            right: right.value.clone(),
        });
    }
    lines
}

/// Lays out names, left values and right values in three columns that fit the terminal.
fn side_by_side(lines: &[QuestionLine]) -> String {
    let name_widths = lines.iter().map(|line| display_width(&line.name));
    let name_width = name_widths.max().unwrap_or(0);
    let total_width = textwrap::termwidth().min(MAX_WIDTH);
    let room_for_values = total_width.saturating_sub(name_width + SPACING_WIDTH);
    let value_width = (room_for_values / 2).max(MIN_VALUE_WIDTH);
    let has_right_side = lines.iter().any(|line| !line.right.is_empty());
    let bar = if has_right_side { "│" } else { "" };

    let mut output = Vec::new();
    for line in lines {
        let left_lines = wrap_value(&line.left, value_width);
        let right_lines = wrap_value(&line.right, value_width);
        for i in 0..left_lines.len().max(right_lines.len()) {
            let name = pad(if i == 0 { &line.name } else { "" }, name_width);
            let left = pad(left_lines.get(i).map_or("", String::as_str), value_width);
            let right = right_lines.get(i).map_or("", String::as_str);
            let text = format!("  {name}  {left} {bar} {right}");
            output.push(text.trim_end().to_owned());
        }
    }
    output.join("\n")
}

/// Wraps a value to `width` columns, and cuts it off after [`MAX_VALUE_LINES`].
fn wrap_value(value: &str, width: usize) -> Vec<String> {
    let wrapped = textwrap::wrap(value, width);
    let mut lines: Vec<String> = wrapped.into_iter().map(String::from).collect();
    if lines.len() > MAX_VALUE_LINES {
        lines.truncate(MAX_VALUE_LINES);
        lines.push("…".to_owned());
    }
    lines
}

/// Appends spaces to a text until it takes `width` columns of the terminal.
fn pad(text: &str, width: usize) -> String {
    let padding = " ".repeat(width.saturating_sub(display_width(text)));
    format!("{text}{padding}")
}
