//! Users' text inside a message.

/// Without the control characters that a terminal would obey.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// On one line, and short.
pub(crate) fn clipped(text: &str) -> String {
    const MOST: usize = 60;
    match text.char_indices().nth(MOST) {
        Some((end, _)) => one_line(&text[..end]) + "…",
        None => one_line(text),
    }
}

/// Each on a new line, behind a bar.
pub(crate) fn block<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines.map(|line| format!("\n  | {}", one_line(line))).collect()
}
