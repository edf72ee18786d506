//! The pages: `experiment` builds `report.html`, and this file has the pieces that the paper's
//! `index.html` shares with it. A page needs no other file and runs no script. maud's `html!`
//! escapes all text that is not `PreEscaped`.
//!
//! A page shows its results first. What only some readers need is in a *fold*, a `<details>` that
//! opens on a click and on paper. A *caveat* is a remark that must stand beside the results, such
//! as that a setting is outside a theorem's proof.

pub(crate) mod claims;
pub(super) mod experiment;
pub(crate) mod mathml;
pub(crate) mod notices;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Report;
use super::typeset::counted;

/// The start of every page's footer, by which a page of ours is recognised.
pub(crate) const SIGNATURE: &str = "Made by monoprobe";

/// The name of the figure that a page shows first, if the config has one.
const HEADLINE_FIGURE: &str = "headline";

/// Forbids the browser to load anything or to run a script. Only inline styles are allowed.
const SECURITY_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// A complete page around `body`, with its title, style sheet and footer.
pub(crate) fn document(title: &str, body: Markup) -> String {
    // Git may have checked the style sheet out with Windows line ends.
    let style_sheet = include_str!("style.css").replace('\r', "");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(SECURITY_POLICY);
                title { (title) }
                style { (PreEscaped(style_sheet)) }
            }
            body {
                main { (body) }
                footer { (SIGNATURE) " " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    page.into_string() + "\n"
}

/// A fold that shows only its `label` until it is opened.
pub(crate) fn fold(label: &str, content: Markup) -> Markup {
    html! { details.fold { summary { (label) } (content) } }
}

/// The paragraphs that tell a reader how far to trust verdicts and intervals.
pub(crate) fn method() -> Markup {
    html! {
        p {
            "A trial runs an algorithm on one random input, and a cell is one algorithm on one \
            family of inputs, with fixed parameters. The intervals in figures and tables hold \
            singly with 95%."
        }
        p {
            "A claim on a mean, a probability or a slope holds if all its intervals lie inside \
            what it says, and is refuted if one lies wholly outside. Otherwise it is inconclusive. \
            Whatever the distribution, such a verdict is wrong with a probability of at most 0.1%, \
            for each claim alone. One that is marked approximate has no such guarantee."
        }
        p {
            "A claim on every trial holds if no trial that was run breaks it, which says nothing \
            of other trials."
        }
    }
}

/// The numbers of cells and trials, as in `4 cells, 200 trials`.
pub(crate) fn size(report: &Report) -> String {
    let measured = &report.measured;
    let cell_count = measured.plan.cells.len();
    let trials = counted(measured.stored_trials(0..cell_count), "trial");
    format!("{}, {trials}", counted(cell_count as u64, "cell"))
}

/// The SVGs of a report in the config's order, but with the [`HEADLINE_FIGURE`] first.
pub(crate) fn ordered_figures<'a>(report: &'a Report) -> Vec<&'a String> {
    let mut drawn = Vec::from_iter(report.measured.plan.figures.iter().zip(&report.svgs));
    drawn.sort_by_key(|(figure, _)| figure.name != HEADLINE_FIGURE);
    drawn.into_iter().map(|(_, svg)| svg).collect()
}

/// Embeds SVGs as they are. They must come from `charts`, which has escaped all their text.
pub(crate) fn figures(svgs: &[&String]) -> Markup {
    html! {
        @if !svgs.is_empty() {
            div.figures { @for svg in svgs { figure { (PreEscaped(svg)) } } }
        }
    }
}

/// The config's `[[table]]`s, each with its title and notes.
pub(crate) fn tables(report: &Report) -> Markup {
    html! {
        @for table in &report.tables {
            div.pivot {
                @if let Some(title) = &table.title { p.caption { (title) } }
                (scrolling_table(&table.head, &table.body, |place| table.bold.contains(&place)))
                p.quiet { (table.notes.join(" ")) }
            }
        }
    }
}

/// A table that scrolls sideways if it is too wide. `tabindex` lets the keyboard scroll it.
/// `is_bold` takes the row and the column of an entry in the `body`.
fn scrolling_table(
    head: &[Vec<String>],
    body: &[Vec<String>],
    is_bold: impl Fn([usize; 2]) -> bool,
) -> Markup {
    html! {
        div.wide tabindex="0" {
            table {
                thead { @for row in head { tr { @for text in row { th { (text) } } } } }
                tbody {
                    @for (i, row) in body.iter().enumerate() {
                        tr {
                            @for (j, text) in row.iter().enumerate() {
                                td { @if is_bold([i, j]) { strong { (text) } } @else { (text) } }
                            }
                        }
                    }
                }
            }
        }
    }
}
