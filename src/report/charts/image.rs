//! An SVG as a file: itself, or as PNG or PDF, with the embedded font and no system library.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use resvg::{tiny_skia, usvg};

use crate::error::{Error, Result};
use crate::io::system::files;

const FORMATS: [&str; 3] = ["svg", "png", "pdf"];

/// Pixels to a point: 300 dpi at the width of a page's text, or at the figure's own.
const PNG_SCALE: f32 = 3.0;
const PHYSICAL_SCALE: f32 = 300.0 / 72.0;

/// The format that a path asks for.
pub(crate) fn format_of(path: &Path) -> Result<&'static str> {
    let extension = path.extension().unwrap_or_default();
    FORMATS
        .into_iter()
        .find(|format| extension.eq_ignore_ascii_case(format))
        .ok_or_else(|| {
            Error::input(format!("cannot tell the format of {}", path.display()))
                .help("end the name in .svg, .png or .pdf")
        })
}

pub(crate) fn write(path: &Path, svg: &str) -> Result<()> {
    let bytes = match format_of(path)? {
        "png" => parse(svg).and_then(|tree| {
            png(
                &tree,
                if is_physical(svg) {
                    PHYSICAL_SCALE
                } else {
                    PNG_SCALE
                },
            )
        }),
        "pdf" => parse(svg).and_then(|tree| {
            svg2pdf::to_pdf(&tree, Default::default(), Default::default())
                .map_err(|error| error.to_string())
        }),
        _ => Ok(svg.into()),
    };
    files::write(
        path,
        bytes.map_err(|cause| Error::run(format!("cannot render {}: {cause}", path.display())))?,
    )
}

/// Writes it in every format, to the path that `path` gives for an extension.
pub(crate) fn write_all(svg: &str, path: impl Fn(&str) -> PathBuf) -> Result<()> {
    FORMATS
        .into_iter()
        .try_for_each(|extension| write(&path(extension), svg))
}

/// A warning for a picture at `path`, unless that is an SVG, which leaves the glyphs to its viewer.
pub(crate) fn warning(path: &Path, svg: &str) -> Option<String> {
    let warning =
        missing_glyphs(svg).filter(|_| format_of(path).is_ok_and(|format| format != "svg"))?;
    Some(format!("{}: {warning}", path.display()))
}

/// A warning that names the characters which the embedded font lacks. A system's font would make the bytes depend on
/// the machine.
pub(crate) fn missing_glyphs(svg: &str) -> Option<String> {
    const MOST_NAMED: usize = 12;
    let face =
        ttf_parser::Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid");
    let mut seen = BTreeSet::new();
    // The markup is ASCII.
    let missing: Vec<char> = svg
        .chars()
        .filter(|&c| !c.is_ascii() && seen.insert(c) && face.glyph_index(c).is_none())
        .collect();
    let mut names: Vec<String> = missing
        .iter()
        .take(MOST_NAMED)
        .map(char::to_string)
        .collect();
    names.extend(
        (missing.len() > MOST_NAMED).then(|| format!("and {} more", missing.len() - MOST_NAMED)),
    );
    (!missing.is_empty()).then(|| {
        format!(
            "the embedded font lacks {}, so PNG and PDF show boxes in their place; use the SVG, which takes its viewer's fonts",
            names.join(" ")
        )
    })
}

fn parse(svg: &str) -> Result<usvg::Tree, String> {
    let mut options = usvg::Options {
        dpi: 72.0,
        ..Default::default()
    };
    options
        .fontdb_mut()
        .load_font_data(dejavu::sans::regular().to_vec());
    usvg::Tree::from_str(svg, &options).map_err(|error| error.to_string())
}

fn is_physical(svg: &str) -> bool {
    svg.split_once('>')
        .is_some_and(|(root, _)| root.contains("pt\""))
}

fn png(tree: &usvg::Tree, scale: f32) -> Result<Vec<u8>, String> {
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|points| (points * scale).round() as u32);
    let mut pixmap = tiny_skia::Pixmap::new(width, height).ok_or("it is too large")?;
    resvg::render(
        tree,
        tiny_skia::Transform::from_scale(scale, scale),
        &mut pixmap.as_mut(),
    );
    pixmap.encode_png().map_err(|error| error.to_string())
}
