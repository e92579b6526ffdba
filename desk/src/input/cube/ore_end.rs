//! Whether ORE's native cube was cut short. It leaves zeros out, so lines that are lost would be read as zeros.
//!
//! ORE writes by id, then by date, then by sample, so a cut shows in where the last values stand.

use crate::input::error::{Origin, Result, quoted};

/// Zeros that are less likely than this to have come last by chance are taken for a cut.
const LEAST_CHANCE: f64 = 1e-6;
/// With this many samples in a row and then none, the rest are lost and not zero.
const TELLING_RUN: usize = 20;

/// The furthest place that any line has.
#[derive(Default)]
pub struct End {
    /// The id, the date and the sample.
    place: [usize; 3],
    /// How many samples of that id and date have a line.
    listed: usize,
}

impl End {
    pub fn see(&mut self, place: [usize; 3]) {
        if place > self.place {
            self.listed = if place[..2] == self.place[..2] { self.listed + 1 } else { 1 };
            self.place = place;
        }
    }

    pub fn check(&self, ids: &[String], dates: &[&str], samples: usize, origin: &mut Origin) -> Result<()> {
        let [id, date, sample] = self.place;
        let unlisted = if date == 0 { 0 } else { samples - 1 - sample };
        let has_no_gap = self.listed == sample + 1;
        let chance = libm::pow(1.0 - self.listed as f64 / samples as f64, unlisted as f64);
        let (name, day) = (quoted(&ids[id]), dates[date]);
        let stops = format!("its values stop at sample {sample} of {samples}, on {day} in {name}");
        let if_cut = "if the file was cut short, export the cube again";
        if unlisted > 0 && (chance < LEAST_CHANCE || (has_no_gap && self.listed >= TELLING_RUN)) {
            return Err(origin.invalid(format!("{stops}, so the file was cut short; export the cube again")));
        }
        if unlisted > 0 && has_no_gap {
            origin.warn(format!("{stops}, and the rest were read as zeros; {if_cut}"));
        } else if id + 1 < ids.len() || date == 0 {
            let last = quoted(&ids[ids.len() - 1]);
            origin.warn(format!("{last} has no values after today, and was read as zeros; {if_cut}"));
        } else if date + 1 < dates.len() {
            origin.note(format!("{name} has no values after {day}, and was taken to have matured; {if_cut}"));
        }
        Ok(())
    }
}
