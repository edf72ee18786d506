//! Writes an SVG to a file, as it is or as PNG or PDF. Only the embedded fonts are used, since a
//! system's fonts would make the bytes depend on the machine.
//!
//! The *embedded fonts* are DejaVu Sans and DejaVu Serif, which are compiled into the program. The
//! sans font has more characters, and stands in where the serif font lacks one. A *point* is 1/72
//! inch. A figure whose config gives a `width` in inches is for print, and any other is for the
//! screen.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use resvg::{tiny_skia, usvg};

use super::drawing::{POINTS_PER_INCH, Typeface};
use crate::error::{Error, Result};
use crate::io::system::files;

/// The resolution that journals ask of a figure with a width in inches.
const PRINT_DPI: f32 = 300.0;

/// A PNG's pixels to a point, for a figure without a width. That is about [`PRINT_DPI`] when the
/// figure is scaled to the width of a page's text.
const SCREEN_SCALE: f32 = 3.0;

/// A warning names at most this many missing characters, to stay on a line or two.
const MAX_NAMED_GLYPHS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ImageFormat {
    Svg,
    Png,
    Pdf,
}

const EXTENSIONS: [(&str, ImageFormat); 3] = [
    ("svg", ImageFormat::Svg),
    ("png", ImageFormat::Png),
    ("pdf", ImageFormat::Pdf),
];

/// The format that a path's extension asks for.
pub(crate) fn format_of(path: &Path) -> Result<ImageFormat> {
    let given = path.extension().unwrap_or_default();
    for (extension, format) in EXTENSIONS {
        if given.eq_ignore_ascii_case(extension) {
            return Ok(format);
        }
    }
    let error = Error::input(format!("cannot tell the format of {}", path.display()));
    Err(error.help("end the name in .svg, .png or .pdf"))
}

/// Writes an SVG in the format that the path asks for.
pub(crate) fn write(path: &Path, svg: &str) -> Result<()> {
    let bytes = match format_of(path)? {
        ImageFormat::Svg => Ok(svg.into()),
        ImageFormat::Png => to_png(svg),
        ImageFormat::Pdf => to_pdf(svg),
    };
    let failure = |cause| Error::run(format!("cannot render {}: {cause}", path.display()));
    files::write(path, bytes.map_err(failure)?)
}

/// Writes an SVG in every format, each to the path that `path_for` gives for its extension.
pub(crate) fn write_all(svg: &str, path_for: impl Fn(&str) -> PathBuf) -> Result<()> {
    for (extension, _) in EXTENSIONS {
        write(&path_for(extension), svg)?;
    }
    Ok(())
}

/// The warning of [`missing_glyphs`] for a PNG or PDF at `path`. An SVG needs none, since its
/// viewer supplies the glyphs.
pub(crate) fn warning(path: &Path, svg: &str) -> Option<String> {
    if format_of(path).ok()? == ImageFormat::Svg {
        return None;
    }
    let warning = missing_glyphs(svg)?;
    Some(format!("{}: {warning}", path.display()))
}

/// A warning that names the characters of an SVG which its embedded font lacks, if there are any.
pub(crate) fn missing_glyphs(svg: &str) -> Option<String> {
    let lacking = lacking_glyphs(Typeface::of_svg(svg), svg.chars());
    let boxes = lacking_glyphs(Typeface::Sans, lacking.iter().copied());
    if !boxes.is_empty() {
        return Some(format!(
            "the embedded font lacks {}, so PNG and PDF show boxes in their place; \
             use the SVG, which takes its viewer's fonts",
            listed(&boxes)
        ));
    }
    if !lacking.is_empty() {
        return Some(format!(
            "the serif font lacks {}, so PNG and PDF set the texts that have them in the sans \
             font; use other characters, or remove `font`",
            listed(&lacking)
        ));
    }
    None
}

/// The distinct characters of an SVG that a typeface does not have, in their order.
fn lacking_glyphs(typeface: Typeface, characters: impl Iterator<Item = char>) -> Vec<char> {
    let font = ttf_parser::Face::parse(typeface.data(), 0).expect("the embedded fonts are valid");
    let mut seen = BTreeSet::new();
    let mut lacking = Vec::new();
    // The markup is ASCII, so every other character is part of a text.
    for c in characters.filter(|c| !c.is_ascii()) {
        if seen.insert(c) && font.glyph_index(c).is_none() {
            lacking.push(c);
        }
    }
    lacking
}

/// The first few of some characters, for a warning.
fn listed(characters: &[char]) -> String {
    let mut names: Vec<String> = characters.iter().map(char::to_string).collect();
    if names.len() > MAX_NAMED_GLYPHS {
        let unnamed = names.split_off(MAX_NAMED_GLYPHS);
        names.push(format!("and {} more", unnamed.len()));
    }
    names.join(" ")
}

/// Parses an SVG into a tree whose size is in points.
fn parse(svg: &str) -> Result<usvg::Tree, String> {
    let mut options = usvg::Options {
        dpi: POINTS_PER_INCH as f32,
        ..Default::default()
    };
    let fonts = options.fontdb_mut();
    fonts.load_font_data(Typeface::Sans.data().to_vec());
    if Typeface::of_svg(svg) == Typeface::Serif {
        fonts.load_font_data(Typeface::Serif.data().to_vec());
    }
    usvg::Tree::from_str(svg, &options).map_err(|error| error.to_string())
}

/// Whether an SVG's root element gives its size in points, as that of a figure for print does.
fn has_physical_size(svg: &str) -> bool {
    let (root, _) = svg.split_once('>').unwrap_or_default();
    root.contains("pt\"")
}

fn to_png(svg: &str) -> Result<Vec<u8>, String> {
    let tree = parse(svg)?;
    let scale = if has_physical_size(svg) {
        PRINT_DPI / POINTS_PER_INCH as f32
    } else {
        SCREEN_SCALE
    };
    let width = (tree.size().width() * scale).round() as u32;
    let height = (tree.size().height() * scale).round() as u32;
    let mut pixmap = tiny_skia::Pixmap::new(width, height).ok_or("it is too large")?;
    let transform = tiny_skia::Transform::from_scale(scale, scale);
    resvg::render(&tree, transform, &mut pixmap.as_mut());
    pixmap.encode_png().map_err(|error| error.to_string())
}

fn to_pdf(svg: &str) -> Result<Vec<u8>, String> {
    let tree = parse(svg)?;
    let pdf = svg2pdf::to_pdf(&tree, Default::default(), Default::default());
    pdf.map_err(|error| error.to_string())
}
