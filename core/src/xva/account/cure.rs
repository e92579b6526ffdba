//! Under a cure period, a call goes by the best rating held within that time before it.

use crate::simd::row::Row;

/// When the party on each path last left each of its ratings.
pub(in crate::xva) struct Departures<'a> {
    cure_period: f64,
    /// A row for each rating, or none without a cure period.
    times: &'a mut [Row],
}

impl<'a> Departures<'a> {
    pub const fn rows(cure_period: f64, ratings: usize) -> usize {
        if cure_period > 0.0 { ratings } else { 0 }
    }

    pub fn new(cure_period: f64, times: &'a mut [Row]) -> Self {
        times.fill(Row::splat(f64::NEG_INFINITY));
        Self { cure_period, times }
    }

    #[inline(always)]
    pub fn note(&mut self, lane: usize, rating: usize, time: f64) {
        if let Some(times) = self.times.get_mut(rating) {
            times.0[lane] = time;
        }
    }

    /// The rating that sets a call at `time` for a party then at `rating`, and when it lapses if nothing else happens.
    #[inline(always)]
    pub fn in_force(&self, lane: usize, rating: usize, time: f64) -> (usize, f64) {
        let lapses = self.times.iter().take(rating).map(|times| times.0[lane] + self.cure_period);
        lapses.enumerate().find(|&(_, lapse)| lapse > time).unwrap_or((rating, f64::INFINITY))
    }
}
