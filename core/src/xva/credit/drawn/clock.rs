//! An event that comes when a rate, integrated over time, has used up an exponential draw.

use bytemuck::{Pod, Zeroable};

use super::super::rates::Split;
use crate::simd::row::{BATCH, PerLane, Row};
use crate::simd::{Lanes, Real};

/// One clock in each lane. They are all set anew whenever a step or a period changes the rates.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Clock {
    /// The rate's [`Split`], and what that comes to at the present factor.
    steady: Row,
    stressed: Row,
    rate: Row,
    /// What would have been left of the draw when the clocks were last set, had the rate been the same since.
    left: Row,
    /// When it runs out at the present rate.
    pub expiry: Row,
}

impl Clock {
    pub fn stopped() -> Self {
        Self { left: Row::splat(f64::INFINITY), expiry: Row::splat(f64::INFINITY), ..Self::zeroed() }
    }

    pub const fn stop(&mut self, lane: usize) {
        (self.left.0[lane], self.expiry.0[lane]) = (f64::INFINITY, f64::INFINITY);
    }

    /// Gives a lane a rate that will apply from when the clocks are next set.
    pub const fn split(&mut self, lane: usize, rate: Split) {
        (self.steady.0[lane], self.stressed.0[lane]) = (rate.steady, rate.stressed);
    }

    /// What is left of a lane's draw, this long after the clocks were set.
    pub fn left(&self, lane: usize, elapsed: f64) -> f64 {
        (self.left.0[lane] - self.rate.0[lane] * elapsed).greater(0.0)
    }

    /// Starts a lane on a `draw` at `time`, which is this long after the clocks were set.
    #[inline]
    pub fn wind(&mut self, lane: usize, draw: f64, factor: f64, time: f64, elapsed: f64) {
        let rate = Split { steady: self.steady.0[lane], stressed: self.stressed.0[lane] }.at(factor);
        (self.rate.0[lane], self.left.0[lane]) = (rate, draw + rate * elapsed);
        self.expiry.0[lane] = (time + draw / rate).lesser(f64::INFINITY);
    }

    /// Sets every lane at `time`, which is this long after the last time, and takes up the rates that apply from then.
    #[inline(always)]
    pub fn set<L: Lanes<N>, const N: usize>(&mut self, lanes: L, factors: PerLane<'_>, time: f64, elapsed: f64) {
        for part in 0..BATCH / N {
            let left = (self.left.get(lanes, part) - self.rate.get(lanes, part) * lanes.splat(elapsed))
                .greater(lanes.splat(0.0));
            let rate = self.steady.get(lanes, part) + factors.get(lanes, part) * self.stressed.get(lanes, part);
            self.left.set(part, left);
            self.rate.set(part, rate);
            // Nothing left at no rate gives a NaN, which `lesser` turns into never.
            self.expiry.set(part, (lanes.splat(time) + left / rate).lesser(lanes.splat(f64::INFINITY)));
        }
    }
}
