//! The report's colours.

use plotters::style::RGBColor;

#[derive(Clone, Copy)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self([255, 255, 255]);
    pub const INK: Self = Self([36, 46, 60]);
    pub const GREY: Self = Self([124, 135, 150]);
    pub const BLUE: Self = Self([24, 100, 180]);
    pub const ORANGE: Self = Self([224, 123, 32]);
    pub const GREEN: Self = Self([20, 148, 118]);
    pub const RED: Self = Self([190, 44, 56]);
    pub const PURPLE: Self = Self([130, 84, 176]);
    const YELLOW: Self = Self([226, 190, 60]);

    /// From blue for the best of `count` ratings to red for the worst.
    pub fn of_rating(rating: usize, count: usize) -> Self {
        const RAMP: [Colour; 6] =
            [Colour([26, 52, 110]), Colour([58, 140, 210]), Colour::GREEN, Colour::YELLOW, Colour::ORANGE, Colour::RED];
        let place = (rating * (RAMP.len() - 1)) as f64 / (count.max(2) - 1) as f64;
        let before = (place as usize).min(RAMP.len() - 2);
        RAMP[before].towards(RAMP[before + 1], place - before as f64)
    }

    /// Grey for no collateral, which comes first, and green for perfect collateral, which comes last.
    pub fn of_agreement(index: usize, count: usize) -> Self {
        const OWN: [Colour; 5] = [Colour::BLUE, Colour::ORANGE, Colour::PURPLE, Colour::RED, Colour::YELLOW];
        match index {
            0 => Self::GREY,
            _ if index + 1 == count => Self::GREEN,
            _ => OWN[(index - 1) % OWN.len()],
        }
    }

    pub fn towards(self, other: Self, share: f64) -> Self {
        let mix = |from: u8, to: u8| (f64::from(from) + share * (f64::from(to) - f64::from(from))).round() as u8;
        Self(std::array::from_fn(|channel| mix(self.0[channel], other.0[channel])))
    }

    pub fn css(self) -> String {
        let [red, green, blue] = self.0;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    pub(super) const fn rgb(self) -> RGBColor {
        RGBColor(self.0[0], self.0[1], self.0[2])
    }
}
