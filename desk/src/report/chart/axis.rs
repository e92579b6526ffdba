//! Axes that carry their own ticks and labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::numbers::trimmed;
use crate::text::without_controls;

const NAME_WIDTH: usize = 16;

#[derive(Clone)]
pub struct Axis {
    /// The values at the left or the bottom, and at the other end.
    ends: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Covers zero and every finite value, with labels such as `2.5M`.
    pub fn amounts(values: impl IntoIterator<Item = f64>) -> Self {
        let ends = extent(values);
        let largest = ends.end.max(-ends.start);
        let units = [(1e12, "tn"), (1e9, "bn"), (1e6, "M"), (2e3, "k")];
        let (size, unit) = units.into_iter().find(|&(least, _)| largest >= least).unwrap_or((1.0, ""));
        Self::scaled(ends, if unit == "k" { 1e3 } else { size }, unit, 7)
    }

    pub fn percent(fractions: impl IntoIterator<Item = f64>) -> Self {
        Self::scaled(extent(fractions), 0.01, "%", 7)
    }

    pub fn time(horizon: f64) -> Self {
        match horizon {
            ..0.2 => Self::scaled(0.0..horizon, 1.0 / 365.0, " d", 8),
            ..=2.0 => Self::scaled(0.0..horizon, 1.0 / 12.0, " mo", 8),
            _ => Self::scaled(0.0..horizon, 1.0, " y", 8),
        }
    }

    /// A band for each name, with the first at the top.
    pub fn names(names: &[String]) -> Self {
        let ticks = names.iter().enumerate().map(|(index, name)| (index as f64, shortened(name, NAME_WIDTH))).collect();
        Self { ends: names.len() as f64 - 0.5..-0.5, ticks }
    }

    fn scaled(ends: Range<f64>, size: f64, unit: &str, most_ticks: usize) -> Self {
        let counts = RangedCoordf64::from(ends.start / size..ends.end / size * (1.0 + 1e-9)).key_points(most_ticks);
        let label = |count: f64| match trimmed(count, 9) {
            zero if zero == "0" => zero,
            digits => digits.replace('-', "−") + unit,
        };
        Self { ends, ticks: counts.into_iter().map(|count| (count * size, label(count))).collect() }
    }

    /// In characters.
    pub fn widest_label(&self) -> usize {
        self.ticks.iter().map(|(_, label)| label.width()).max().unwrap_or(0)
    }
}

/// With a little room beyond the values, and never empty.
fn extent(values: impl IntoIterator<Item = f64>) -> Range<f64> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let (least, most) = finite.fold((0.0, 0.0), |(least, most): (f64, f64), value| (least.min(value), most.max(value)));
    if most - least < 1e-8 { 0.0..1.0 } else { 1.06 * least..1.06 * most }
}

/// Cuts the middle out of a long name, since names that start alike differ at the end.
pub fn shortened(name: &str, width: usize) -> String {
    let name = without_controls(name);
    if name.width() <= width {
        return name;
    }
    let take = |characters: &mut dyn Iterator<Item = char>, mut room: usize| -> Vec<char> {
        let fits = |c: &char| room.checked_sub(c.width().unwrap_or(0)).map(|left| room = left).is_some();
        characters.take_while(fits).collect()
    };
    let (head, tail) = (take(&mut name.chars(), width / 2), take(&mut name.chars().rev(), (width - 1) / 2));
    head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (value - self.ends.start) / (self.ends.end - self.ends.start);
        from + (share.clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|&(value, _)| value).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.ends.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(tick, _)| tick == value).map(|(_, label)| label.clone()).unwrap_or_default()
    }
}
