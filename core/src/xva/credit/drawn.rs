//! A pair of drawn rating paths in each lane, and the probability of default along them.
//!
//! Between two events of a path, default comes at constant rates. A round takes every lane to its own next event or
//! to a common time, whichever is first. A lane that is already there moves by nothing, which changes no bit of it.

use bytemuck::{Pod, Zeroable};

use super::history::{Defaults, History, Source};
use crate::collateral::{Agreement, PerSide, Side, Terms};
use crate::error::Result;
use crate::simd::row::{BATCH, Bits, PerLane, Row};
use crate::simd::{Lanes, Real, Vector, Widest, batch_kernel, exp};

/// A party's rating path, and when it would close the netting set out.
#[derive(Clone)]
pub(in crate::xva) struct Standing<'a> {
    pub history: History<'a>,
    /// When its termination cure period runs out, if it stays at or below its termination rating.
    pub closes_at: f64,
}

impl<'a> Standing<'a> {
    pub fn new(history: History<'a>, terms: &Terms) -> Self {
        let mut standing = Self { history, closes_at: f64::INFINITY };
        standing.note_rating(terms, 0.0);
        standing
    }

    fn note_rating(&mut self, terms: &Terms, time: f64) {
        let is_live = self.history.rating() < terms.live_ratings();
        self.closes_at = if is_live { f64::INFINITY } else { self.closes_at.min(time + terms.termination_cure_period) };
    }

    pub fn next_event(&self) -> f64 {
        self.history.next_time.lesser(self.closes_at)
    }

    /// Goes through the next event, and tells whether the netting set is still open.
    pub fn pass_event(&mut self, terms: &Terms) -> Result<bool> {
        let time = self.history.next_time;
        if self.closes_at <= time {
            return Ok(false);
        }
        self.history.jump()?;
        self.note_rating(terms, time);
        Ok(!self.history.defaulted)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct DrawnRows {
    /// The path's weight, times the probability that the set is still open.
    pub weight: Row,
    pub time: Row,
    next_event: Row,
    /// The weighted probability that each party defaulted first in the last round.
    pub defaults: PerSide<Row>,
    /// Each party's default rate before stress.
    hazards: PerSide<Row>,
    /// Under a shift, the party's migration rates: the change in the steady part, and both stressed parts.
    steady_change: Row,
    stressed_priced: Row,
    stressed_drawn: Row,
}

/// Prices under another source for one party than the one that drew the paths, by their likelihood ratio.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Reweighting<'a> {
    pub side: Side,
    pub priced: Source<'a>,
}

pub(in crate::xva) struct Drawn<'a> {
    cpu: Widest,
    sources: &'a PerSide<Source<'a>>,
    reweighting: Option<Reweighting<'a>>,
    agreement: &'a Agreement,
    defaults: Defaults,
    pub lanes: heapless::Vec<PerSide<Standing<'a>>, BATCH>,
    pub rows: &'a mut DrawnRows,
    pub bank_ratings: [u8; BATCH],
    periods: PerSide<usize>,
    /// When either party's period ends.
    period_end: f64,
    /// The first of the lanes' next events.
    earliest: f64,
    factors: Factors<'a>,
}

/// The factors of the present step.
#[derive(Clone, Copy)]
struct Factors<'a> {
    priced: PerSide<PerLane<'a>>,
    /// Of the reweighted party, if there is one: as priced, and as drawn.
    reweighted: Option<[PerLane<'a>; 2]>,
}

impl<'a> Drawn<'a> {
    /// It has no paths yet.
    #[inline(never)]
    pub fn new(
        cpu: Widest,
        sources: &'a PerSide<Source<'a>>,
        reweighting: Option<Reweighting<'a>>,
        agreement: &'a Agreement,
        defaults: Defaults,
        rows: &'a mut DrawnRows,
    ) -> Self {
        *rows = DrawnRows { next_event: Row::splat(f64::INFINITY), ..DrawnRows::zeroed() };
        let factors = Factors { priced: PerSide([PerLane::Same(1.0); 2]), reweighted: None };
        let (lanes, periods) = (heapless::Vec::new(), PerSide([0; 2]));
        let bank_ratings = [sources[Side::Bank].credit.rating as u8; BATCH];
        Self {
            cpu,
            sources,
            reweighting,
            agreement,
            defaults,
            lanes,
            rows,
            bank_ratings,
            periods,
            period_end: 0.0,
            earliest: 0.0,
            factors,
        }
    }

    /// Starts the next lane.
    #[inline(never)]
    pub fn add_path(&mut self, path: u64) -> Result<()> {
        let lane = self.lanes.len();
        let start = |side: Side| {
            Standing::new(History::new(&self.sources[side], path, lane, self.defaults), &self.agreement.terms[side])
        };
        self.lanes.extend([PerSide::from_fn(start)]);
        let parties = &mut self.lanes[lane];
        for party in &mut parties.0 {
            party.history.jump()?;
        }
        if !parties.any(|party| party.closes_at == 0.0) {
            self.rows.weight.0[lane] = 1.0;
            self.rows.next_event.0[lane] =
                parties[Side::Bank].next_event().lesser(parties[Side::Counterparty].next_event());
        }
        Ok(())
    }

    fn priced(&self, side: Side) -> &Source<'a> {
        self.reweighting.as_ref().filter(|shift| shift.side == side).map_or(&self.sources[side], |shift| &shift.priced)
    }

    /// Takes up the factors of the step that ends on `date`.
    pub fn enter_step(&mut self, date: usize) {
        if self.reweighting.is_some() || self.sources.any(|source| source.credit.is_stressed()) {
            let priced = PerSide::from_fn(|side| self.priced(side).factor(date));
            let reweighted =
                self.reweighting.as_ref().map(|shift| [priced[shift.side], self.sources[shift.side].factor(date)]);
            self.factors = Factors { priced, reweighted };
        }
    }

    /// Takes up the periods that apply just after `time`, which every lane has reached, and returns when one ends.
    pub fn enter_periods(&mut self, time: f64) -> f64 {
        if self.period_end <= time {
            self.periods = PerSide::from_fn(|side| self.sources[side].credit.chain.period_at(time));
            let end = |side: Side| self.sources[side].credit.chain.period_end(self.periods[side]);
            self.period_end = end(Side::Bank).lesser(end(Side::Counterparty));
            for lane in 0..self.lanes.len() {
                Side::BOTH.into_iter().for_each(|side| self.look_up_rates(lane, side));
            }
        }
        self.period_end
    }

    fn look_up_rates(&mut self, lane: usize, side: Side) {
        let (period, rating) = (self.periods[side], self.lanes[lane][side].history.rating());
        let priced = self.priced(side).credit.rates(period);
        self.rows.hazards[side].0[lane] = priced.default_rate(rating);
        if self.reweighting.as_ref().is_some_and(|shift| shift.side == side) {
            let (priced, drawn) = (priced.migration(rating), self.sources[side].credit.rates(period).migration(rating));
            self.rows.steady_change.0[lane] = priced.steady - drawn.steady;
            (self.rows.stressed_priced.0[lane], self.rows.stressed_drawn.0[lane]) = (priced.stressed, drawn.stressed);
        }
    }

    /// A round up to `until`, in which a lane also stops at its entry in `stops`.
    pub fn advance(&mut self, until: f64, stops: PerLane<'_>) {
        advance(self.cpu, self.rows, &self.factors, until, stops, self.defaults);
    }

    /// Passes the events that lanes have reached, and tells whether there were any. A drawn default is left in
    /// [`DrawnRows::defaults`] through the next round.
    pub fn pass_events(&mut self, until: f64) -> Result<bool> {
        if self.defaults == Defaults::Drawn {
            self.rows.defaults = PerSide([Row::ZERO; 2]);
        }
        if until < self.earliest {
            return Ok(false);
        }
        let due = lanes_due(self.cpu, &self.rows.next_event, PerLane::Each(&self.rows.time));
        due.into_iter().try_for_each(|lane| self.pass_event(lane))?;
        self.earliest = self.rows.next_event.0.into_iter().fold(f64::INFINITY, Real::lesser);
        Ok(!due.is_empty())
    }

    fn pass_event(&mut self, lane: usize) -> Result<()> {
        let [bank, counterparty] = self.lanes[lane].0.each_ref().map(Standing::next_event);
        let (side, others_event) =
            if bank <= counterparty { (Side::Bank, counterparty) } else { (Side::Counterparty, bank) };
        let party = &mut self.lanes[lane][side];
        let from = party.history.rating();
        if !party.pass_event(&self.agreement.terms[side])? {
            let weight = core::mem::take(&mut self.rows.weight.0[lane]);
            self.rows.defaults[side].0[lane] = if party.history.defaulted { weight } else { 0.0 };
            self.rows.next_event.0[lane] = f64::INFINITY;
            return Ok(());
        }
        self.rows.next_event.0[lane] = party.next_event().lesser(others_event);
        let to = party.history.rating();
        if side == Side::Bank {
            self.bank_ratings[lane] = to as u8;
        }
        if let Some((shift, [priced, drawn])) =
            self.reweighting.as_ref().filter(|shift| shift.side == side).zip(self.factors.reweighted)
        {
            let rate = |source: &Source<'_>, factor: PerLane<'_>| {
                source.credit.rates(self.periods[side]).between(from, to).at(factor.at(lane))
            };
            let drawn = rate(&self.sources[side], drawn);
            // A jump that rounding puts on a period's very start may have no rate in the period before.
            self.rows.weight.0[lane] *= if drawn > 0.0 { rate(&shift.priced, priced) / drawn } else { 1.0 };
        }
        self.look_up_rates(lane, side);
        Ok(())
    }
}

batch_kernel! {
    /// The lanes whose entry in `times` is at most `now`.
    pub(in crate::xva) fn lanes_due(lanes, times: &Row, now: PerLane<'_>) -> Bits {
        let mut later = Bits::NONE;
        for part in 0..BATCH / N {
            later.add_part::<N>(part, now.get(lanes, part).less_bits(times.get(lanes, part)));
        }
        Bits::below(BATCH).without(later)
    }
}

batch_kernel! {
    registers: [1, 2],
    fn advance(lanes, rows: &mut DrawnRows, factors: &Factors<'_>, until: f64, stops: PerLane<'_>, defaults: Defaults) {
        for part in 0..BATCH / N {
            let time = rows.time.get(lanes, part);
            let stop = rows.next_event.get(lanes, part).lesser(stops.get(lanes, part).lesser(lanes.splat(until))).greater(time);
            rows.time.set(part, stop);
            if defaults == Defaults::Drawn {
                continue;
            }
            let bank = rows.hazards[Side::Bank].get(lanes, part) * factors.priced[Side::Bank].get(lanes, part);
            let counterparty = rows.hazards[Side::Counterparty].get(lanes, part) * factors.priced[Side::Counterparty].get(lanes, part);
            // The weight falls by default, and under a shift by the likelihood ratio of not migrating.
            let mut decay = bank + counterparty;
            if let Some([priced, drawn]) = factors.reweighted {
                let stressed = rows.stressed_priced.get(lanes, part) * priced.get(lanes, part)
                    - rows.stressed_drawn.get(lanes, part) * drawn.get(lanes, part);
                decay = decay + (rows.steady_change.get(lanes, part) + stressed);
            }
            let (years, weight) = (stop - time, rows.weight.get(lanes, part));
            let (mean, kept) = mean_and_end_of_decay(lanes, years * decay);
            let weighted_years = weight * (years * mean);
            rows.weight.set(part, weight * kept);
            rows.defaults[Side::Bank].set(part, bank * weighted_years);
            rows.defaults[Side::Counterparty].set(part, counterparty * weighted_years);
        }
    }
}

/// The mean of `exp(−s)` for `s` from zero to `x`, and `exp(−x)`.
#[inline(always)]
fn mean_and_end_of_decay<L: Lanes<N>, const N: usize>(lanes: L, x: L::Vector) -> (L::Vector, L::Vector) {
    // Nearly every step is within this, where the first term that the series leaves out is under 3e-18.
    let (one, short, square) = (lanes.splat(1.0), lanes.splat(1.0 / 32.0), x * x);
    macro_rules! pair {
        ($constant:literal, $slope:literal) => {
            (lanes.splat(1.0 / $constant) - x * lanes.splat(1.0 / $slope))
        };
    }
    let high = pair!(120.0, 720.0) + square * pair!(5040.0, 40320.0);
    let mean = pair!(1.0, 2.0) + square * (pair!(6.0, 24.0) + square * high);
    let kept = one - x * mean;
    if !short.any_less(x.abs()) {
        return (mean, kept);
    }
    let (power, rest) = exp::parts(lanes, lanes.splat(0.0) - x);
    let fall = (one - power) - power * rest;
    (short.if_less(x.abs(), fall / x, mean), short.if_less(x.abs(), power * (one + rest), kept))
}

#[cfg(test)]
mod tests {
    fn decay(x: f64) -> (f64, f64) {
        super::mean_and_end_of_decay(crate::simd::scalar::Scalar, x)
    }

    #[test]
    fn the_series_matches_the_exponential_on_both_sides_of_its_limit() {
        assert_eq!(decay(0.0), (1.0, 1.0));
        for x in (1..400).flat_map(|step| [1e-4, -1e-4, 1e-12].map(|unit| unit * f64::from(step))) {
            let (mean, end) = decay(x);
            assert!((mean + libm::expm1(-x) / x).abs() < 5e-16 && (end - libm::exp(-x)).abs() < 3e-16, "{x}");
        }
    }
}
