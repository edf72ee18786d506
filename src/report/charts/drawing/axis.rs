//! Our coordinate type for plotters: a scale with ticks whose labels do not overlap.
//!
//! A *major* tick has a label, and a *minor* tick has none. Lengths are in points of 1/72 inch. An
//! *em* is the font size of the labels. The constants are rough choices.
//!
//! A `Scale` is the range of values that an axis covers, linear or logarithmic. Its `fraction` of a
//! value is 0 at the lower end and 1 at the upper end, and `value_at` is the inverse.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::font::Font;
use super::scale::Scale;
use super::text::{largest, printable};
use super::ticks::{self, Tick};

/// An axis aims at no fewer labels than this, however short it is.
const MIN_LABELS: usize = 3;

/// More labels than this clutter an axis, however long it is.
const MAX_LABELS: usize = 9;

/// The distance between labels on a vertical axis, in ems: what reads well, and the least.
const VERTICAL_SPACING: f64 = 2.2;
const MIN_VERTICAL_SPACING: f64 = 1.15;

/// The space between labels on a horizontal axis, in ems: what reads well, and the least.
const HORIZONTAL_GAP: f64 = 1.0;
const MIN_HORIZONTAL_GAP: f64 = 0.5;

/// The least space between a label that was moved and its neighbour, in points.
const MIN_GAP_AFTER_MOVING: f64 = 1.0;

#[derive(Clone)]
pub(crate) struct ChartAxis {
    pub(super) scale: Scale,
    /// The length on the page, in points.
    pub(super) length: f64,
    /// The font of the labels.
    font: Font,
    ticks: Vec<Tick>,
}

impl Ranged for ChartAxis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let offset = self.scale.fraction(*value) * f64::from(end - start);
        (f64::from(start) + offset).round() as i32
    }

    /// The values of all ticks. They were fitted to the axis's length, so the hint is not needed.
    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.value).collect()
    }

    fn range(&self) -> Range<f64> {
        self.scale.value_at(0.0)..self.scale.value_at(1.0)
    }
}

impl ValueFormatter<f64> for ChartAxis {
    fn format_ext(&self, value: &f64) -> String {
        let found = self.labels().find(|(at, _)| at == value);
        found.map_or(String::new(), |(_, label)| printable(label))
    }
}

impl ChartAxis {
    /// A vertical axis with as many labels as read well on its length.
    pub(super) fn vertical(scale: &Scale, length: f64, font: Font) -> Self {
        let fitting_labels = (length / (VERTICAL_SPACING * font.size)) as usize;
        let max_labels = fitting_labels.clamp(MIN_LABELS, MAX_LABELS);
        let mut axis = Self::new(scale, length, font, max_labels);
        axis.thin_out_labels(|_| MIN_VERTICAL_SPACING * font.size);
        axis
    }

    /// A horizontal axis with as many labels as read well on its length.
    pub(super) fn horizontal(scale: &Scale, length: f64, font: Font) -> Self {
        let fits = |&max_labels: &usize| {
            let axis = Self::new(scale, length, font, max_labels);
            let spacing = axis.widest_label() + HORIZONTAL_GAP * font.size;
            axis.labels().count() as f64 * spacing <= length
        };
        let max_labels = (MIN_LABELS..=MAX_LABELS).rev().find(fits);
        Self::horizontal_with(scale, length, font, max_labels.unwrap_or(MIN_LABELS))
    }

    /// A horizontal axis with about `max_labels` labels, or fewer if they would overlap.
    pub(super) fn horizontal_with(
        scale: &Scale,
        length: f64,
        font: Font,
        max_labels: usize,
    ) -> Self {
        let mut axis = Self::new(scale, length, font, max_labels);
        let min_gap = MIN_HORIZONTAL_GAP * font.size;
        axis.thin_out_labels(|label| font.width_of(label) + min_gap);
        // A label that is wider than the whole axis has no place.
        for tick in &mut axis.ticks {
            tick.label
                .take_if(|label| font.width_of(label) > length + min_gap);
        }
        axis
    }

    pub(super) fn widest_label(&self) -> f64 {
        largest(self.labels().map(|(_, label)| self.font.width_of(label)))
    }

    /// A copy with only the ticks that have a label.
    pub(super) fn major_ticks(&self) -> Self {
        let mut axis = self.clone();
        axis.ticks.retain(|tick| tick.label.is_some());
        axis
    }

    /// A copy with only the ticks that have no label.
    pub(super) fn minor_ticks(&self) -> Self {
        let mut axis = self.clone();
        axis.ticks.retain(|tick| tick.label.is_none());
        axis
    }

    /// A copy of a horizontal axis, with a tick at the centre of each label. A label moves inwards
    /// if it would pass an end by more than `max_overhang`, and of two that then overlap, the
    /// second is left out.
    pub(super) fn label_positions(&self, max_overhang: f64) -> Self {
        let mut ticks = Vec::new();
        // Where the next label may start, as a distance along the axis.
        let mut free_from = f64::NEG_INFINITY;
        for (value, label) in self.labels() {
            let half_width = self.font.width_of(label) / 2.0;
            // The least distance from an end of the axis to this label's centre.
            let inset = half_width - max_overhang;
            let centre = self.distance_to(value).min(self.length - inset).max(inset);
            if centre - half_width >= free_from {
                let value = self.scale.value_at(centre / self.length);
                ticks.push(Tick {
                    value,
                    label: Some(label.to_owned()),
                });
                free_from = centre + half_width + MIN_GAP_AFTER_MOVING;
            }
        }
        Self {
            ticks,
            ..self.clone()
        }
    }

    /// The distance of a value from the start of the axis, in points.
    pub(super) fn distance_to(&self, value: f64) -> f64 {
        self.scale.fraction(value) * self.length
    }

    fn new(scale: &Scale, length: f64, font: Font, max_labels: usize) -> Self {
        Self {
            scale: scale.clone(),
            length,
            font,
            ticks: ticks::choose(scale, max_labels),
        }
    }

    /// The value and the label of each major tick.
    pub(super) fn labels(&self) -> impl Iterator<Item = (f64, &str)> {
        self.ticks
            .iter()
            .filter_map(|tick| Some((tick.value, tick.label.as_deref()?)))
    }

    /// Keeps every k-th label, for the least k at which none overlap. `extent` gives the room that
    /// a label takes along the axis.
    fn thin_out_labels(&mut self, extent: impl Fn(&str) -> f64) {
        let mut spans: Vec<Range<f64>> = Vec::new();
        for (value, label) in self.labels() {
            let centre = self.distance_to(value);
            let half = extent(label) / 2.0;
            spans.push(centre - half..centre + half);
        }
        let has_room = |&stride: &usize| {
            let kept: Vec<&Range<f64>> = spans.iter().step_by(stride).collect();
            kept.windows(2).all(|pair| pair[0].end <= pair[1].start)
        };
        let stride = (1..=spans.len()).find(has_room).unwrap_or(1);
        let major_ticks = self.ticks.iter_mut().filter(|tick| tick.label.is_some());
        for (i, tick) in major_ticks.enumerate() {
            if i % stride != 0 {
                tick.label = None;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FONT: Font = Font::sans(12.0);

    #[test]
    fn plotters_gets_the_pixels_and_labels_of_a_logarithmic_axis() {
        let axis = ChartAxis::vertical(&Scale::tight(true, &[1e6, 1e8]), 200.0, FONT).major_ticks();
        let values = axis.key_points(1);
        let pixels = values.iter().map(|value| axis.map(value, (2000, 0)));
        let labels = values.iter().map(|value| axis.format_ext(value));
        assert_eq!(Vec::from_iter(pixels), [2000, 1000, 0]);
        assert_eq!(Vec::from_iter(labels), ["10⁶", "10⁷", "10⁸"]);
    }

    #[test]
    fn crowded_categories_keep_every_other_label() {
        let names = ["first", "second", "third", "fourth"].map(str::to_owned);
        let scale = Scale::of_categories(names.to_vec());
        let axis = ChartAxis::horizontal(&scale, 120.0, FONT);
        assert_eq!(
            Vec::from_iter(axis.labels()),
            [(0.0, "first"), (2.0, "third")]
        );
        assert_eq!(axis.minor_ticks().key_points(1), [1.0, 3.0]);
    }

    #[test]
    fn a_label_at_the_end_of_an_axis_moves_inwards() {
        let axis = ChartAxis::horizontal(&Scale::tight(false, &[0.0, 1000.0]), 400.0, FONT);
        let moved = axis.label_positions(4.0);
        let (value, label) = moved.labels().last().unwrap();
        let right_edge = moved.distance_to(value) + FONT.width_of(label) / 2.0;
        assert_eq!(label, "1000");
        assert!((right_edge - 404.0).abs() < 1e-9);
    }
}
