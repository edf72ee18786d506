//! What `label` shows of a row: two records side by side, or a point's features.

use textwrap::core::display_width;

use crate::error::quote::{clipped, one_line};
use crate::io::tables::PointFile;

/// The lines of one value that are shown.
const MOST_LINES: usize = 8;

/// The rows that one message names.
const MOST_NAMED: usize = 10;

/// Question `number` of `total`, which RPE does not know in advance.
pub(crate) fn text(file: &PointFile, element: u64, number: u64, total: Option<u64>) -> String {
    let table = &file.table;
    let row = file.rows[element as usize];
    let cell = |column: usize| one_line(table.cell(row, column));
    let named = |prefix: &str| -> Vec<(String, usize)> {
        (0..table.columns.len())
            .filter_map(|column| {
                Some((
                    clipped(table.columns[column].key().strip_prefix(prefix)?),
                    column,
                ))
            })
            .collect()
    };
    let lefts = named("left_");
    let rights = named("right_");
    let heading = format!(
        "\nQuestion {number}{}",
        total.map_or(String::new(), |total| format!(" of {total}"))
    );
    if lefts.len() > 1 && rights.len() > 1 {
        return format!(
            "{heading}: are these the same?\n{}",
            side_by_side(&aligned(&lefts, &rights, cell))
        );
    }
    let carried = ["id", "left_id", "right_id"].into_iter();
    let columns = carried
        .chain(file.features.iter().map(|feature| feature.name.as_str()))
        .filter_map(|name| table.find(name).ok());
    let lines: Vec<[String; 3]> = columns
        .map(|column| {
            [
                clipped(&table.columns[column].name),
                cell(column),
                String::new(),
            ]
        })
        .collect();
    format!(
        "{heading}: is row {} positive?\n{}",
        row + 1,
        side_by_side(&lines)
    )
}

/// A row in a few words: by its ids, or else its number.
pub(crate) fn row_name(file: &PointFile, element: u64) -> String {
    let row = file.rows[element as usize];
    let cell = |name: &str| Some(clipped(file.table.cell(row, file.table.find(name).ok()?)));
    match cell("left_id").zip(cell("right_id")) {
        Some((left, right)) => format!("the pair {left}, {right}"),
        None => format!("row {}", row + 1),
    }
}

/// Some rows in a few words each. Of many, only the first are named.
pub(crate) fn row_names(file: &PointFile, elements: &[u64]) -> String {
    let mut names: Vec<String> = elements
        .iter()
        .take(MOST_NAMED)
        .map(|&element| row_name(file, element))
        .collect();
    if elements.len() > MOST_NAMED {
        names.push(format!("and {} more", elements.len() - MOST_NAMED));
    }
    names.join("; ")
}

/// A name and two values for each field. Fields of one name share a line, and the others are paired in order.
fn aligned(
    lefts: &[(String, usize)],
    rights: &[(String, usize)],
    cell: impl Fn(usize) -> String,
) -> Vec<[String; 3]> {
    let mut unpaired = rights
        .iter()
        .filter(|right| lefts.iter().all(|left| left.0 != right.0));
    let mut lines = Vec::new();
    for (name, column) in lefts {
        let right = rights
            .iter()
            .find(|right| right.0 == *name)
            .or_else(|| unpaired.next());
        let name = right
            .filter(|right| right.0 != *name)
            .map_or(name.clone(), |right| format!("{name}/{}", right.0));
        lines.push([
            name,
            cell(*column),
            right.map_or(String::new(), |right| cell(right.1)),
        ]);
    }
    lines.extend(unpaired.map(|(name, column)| [name.clone(), String::new(), cell(*column)]));
    lines
}

fn side_by_side(fields: &[[String; 3]]) -> String {
    let names = fields
        .iter()
        .map(|field| display_width(&field[0]))
        .max()
        .unwrap_or(0);
    let width = (textwrap::termwidth().min(160).saturating_sub(names + 8) / 2).max(20);
    let has_right = fields.iter().any(|field| !field[2].is_empty());
    let padded = |text: &str, width: usize| {
        format!(
            "{text}{}",
            " ".repeat(width.saturating_sub(display_width(text)))
        )
    };
    let mut lines = Vec::new();
    for [name, left, right] in fields {
        let sides = [left, right].map(|text| textwrap::wrap(text, width));
        for i in 0..sides[0].len().max(sides[1].len()).min(MOST_LINES + 1) {
            let [left, right] = sides.each_ref().map(|side| {
                side.get(i)
                    .map_or("", |line| if i == MOST_LINES { "…" } else { line })
            });
            let line = format!(
                "  {}  {} {} {right}",
                padded(if i == 0 { name } else { "" }, names),
                padded(left, width),
                if has_right { "│" } else { "" }
            );
            lines.push(line.trim_end().to_owned());
        }
    }
    lines.join("\n")
}
