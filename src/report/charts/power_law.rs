//! How a figure shows a fitted power law: its line, its numbers in the legend, and its notes.
//!
//! A *series* is the cells that get one marker. The constants are rough choices.

use plotters::style::RGBColor;

use super::drawing::{LineStyle, Style};
use super::title_and_notes::TitleAndNotes;
use crate::analysis::{Plot, PowerLaw};
use crate::report::typeset::superscript;

/// A fit is wide and pale, unlike the lines that join markers and the dashes of what was proved.
/// The width is in points on the screen.
const LINE_WIDTH: f64 = 2.4;
const SHARE_OF_WHITE: f64 = 0.62;

/// The decimals of an exponent: enough to tell 1 from 1.01, and few enough to read.
const MIN_DECIMALS: i32 = 2;
const MAX_DECIMALS: i32 = 4;

/// An interval that is narrower than this comes from rounding alone, and is not shown.
const ROUNDING_WIDTH: f64 = 1e-9;

/// A constant of three digits is written without an exponent if its first digit has such a place.
const PLAIN_PLACES: std::ops::RangeInclusive<i32> = -3..=2;

/// The line of the fit for a series of some `colour`.
pub(super) fn line_style(RGBColor(red, green, blue): RGBColor, style: &Style) -> LineStyle {
    let paler = |part: u8| part + (SHARE_OF_WHITE * f64::from(u8::MAX - part)) as u8;
    let colour = RGBColor(paler(red), paler(green), paler(blue));
    LineStyle::solid(colour, style.scaled(LINE_WIDTH))
}

/// Adds the notes that say what the fits are, and why a series has none.
pub(super) fn add_notes(plot: &Plot, text: &mut TitleAndNotes) {
    let laws: Vec<PowerLaw> = plot.fits.iter().filter_map(|fit| fit.law.ok()).collect();
    if !laws.is_empty() {
        let mut note =
            "a pale line is the fitted power law, a constant times a power of x".to_owned();
        if plot.figure.look.ranges.iter().any(Option::is_some) {
            note += ", through the points beyond the axes' ends too";
        }
        if laws.iter().any(has_interval) {
            note += "; the exponent's 95% interval is in parentheses";
        }
        text.add_note(&note);
    }
    for warning in plot.fit_warnings() {
        text.add_note(&warning);
    }
}

/// A law for the legend, as in `exponent 1.016 (1.013 to 1.019), constant 1.21`.
pub(super) fn describe(law: &PowerLaw) -> String {
    // Show the decimals up to the first digit of half the interval's width.
    let first_uncertain_decimal = -libm::log10((law.hi - law.lo) / 2.0).floor();
    let decimals = first_uncertain_decimal.clamp(MIN_DECIMALS.into(), MAX_DECIMALS.into()) as i32;
    let mut text = format!("exponent {}", rounded(law.exponent, decimals, f64::round));
    if has_interval(law) {
        let lo = rounded(law.lo, decimals, f64::floor);
        let hi = rounded(law.hi, decimals, f64::ceil);
        let kind = if law.is_approximate {
            "approximately "
        } else {
            ""
        };
        text += &format!(" ({kind}{lo} to {hi})");
    }
    if !law.constant.is_nan() {
        text += &format!(", constant {}", three_digits(law.constant));
    }
    text
}

fn has_interval(law: &PowerLaw) -> bool {
    law.hi - law.lo >= ROUNDING_WIDTH
}

/// A number with some `decimals`, where `to_integer` gives the direction of rounding.
fn rounded(x: f64, decimals: i32, to_integer: fn(f64) -> f64) -> String {
    let unit = 10f64.powi(decimals);
    let x = to_integer(x * unit) / unit;
    let sign = if x < 0.0 { "−" } else { "" };
    if x.is_infinite() {
        format!("{sign}∞")
    } else {
        format!("{sign}{:.*}", decimals as usize, x.abs())
    }
}

/// A positive number to three significant digits, as in `0.0155` or `1.05·10⁶`.
fn three_digits(x: f64) -> String {
    let scientific = format!("{x:.2e}");
    let (mantissa, exponent) = scientific
        .split_once('e')
        .expect("the format has an exponent");
    let place: i32 = exponent.parse().expect("an exponent is an integer");
    if PLAIN_PLACES.contains(&place) {
        format!("{x:.*}", (PLAIN_PLACES.end() - place) as usize)
    } else {
        format!("{mantissa}·10{}", superscript(exponent))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_legend_rounds_an_interval_outwards() {
        let infinity = f64::INFINITY;
        for ([lo, exponent, hi], constant, text) in [
            (
                [1.0139, 1.0162, 1.0181],
                1.214,
                "1.016 (1.013 to 1.019), constant 1.21",
            ),
            (
                [-2.501, -2.0, -1.499],
                999.7,
                "−2.00 (−2.51 to −1.49), constant 1.00·10³",
            ),
            (
                [-0.3, -0.001, 0.299],
                0.015_54,
                "0.00 (−0.30 to 0.30), constant 0.0155",
            ),
            (
                [2.0 - 1e-13, 2.0, 2.0 + 1e-13],
                3e-7,
                "2.0000, constant 3.00·10⁻⁷",
            ),
            ([-infinity, 1.0, infinity], f64::NAN, "1.00 (−∞ to ∞)"),
        ] {
            let law = PowerLaw {
                exponent,
                lo,
                hi,
                constant,
                ends: [(1.0, 1.0); 2],
                is_approximate: false,
            };
            assert_eq!(describe(&law), format!("exponent {text}"));
        }
    }
}
