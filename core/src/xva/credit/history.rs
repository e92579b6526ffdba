//! The rating path that goes with an exposure path, jump by jump.

use bytemuck::{Pod, Zeroable};

use super::rates::{Credit, Scope, Split, last_date_by};
use crate::error::Result;
use crate::limits::MAX_JUMPS;
use crate::simd::row::{PerLane, Row};
use crate::simulation::{Draws, Simulator, Walker, exponential, too_many_jumps};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xva) enum Defaults {
    Drawn,
    /// The same migrations go on as though no default had come. Its probability is integrated instead.
    Integrated,
}

/// What a party's rating paths are drawn from.
#[derive(Clone, Copy)]
pub(in crate::xva) struct Source<'a> {
    pub simulator: &'a Simulator<'a>,
    pub credit: Credit<'a>,
    pub loss_given_default: f64,
    /// A row for each step, if the party has a slope.
    pub factors: &'a [Row],
    /// From [`write_integrals`], if it has an own curve and no slope.
    pub integrals: &'a [f64],
}

/// Under stressed rates, the next migration and the default each come when their rate has used up an exponential draw.
#[derive(Clone, Copy)]
enum Clock {
    Migration,
    Default,
}

impl Clock {
    fn rate(self, credit: &Credit<'_>, period: usize, rating: usize) -> Split {
        match self {
            Self::Migration => credit.rates(period).migration(rating),
            Self::Default => Split { steady: 0.0, stressed: credit.rates(period).default_rate(rating) },
        }
    }
}

pub(in crate::xva) const fn integrals_len(ratings: usize, dates: usize) -> usize {
    2 * ratings * dates
}

/// Writes each clock's rate at each rating, integrated up to each date, so that a draw can pass over many steps at once.
pub(in crate::xva) fn write_integrals(credit: &Credit<'_>, integrals: &mut [f64]) {
    let dates = credit.dates;
    for date in 1..dates.len() {
        let factor = credit.factor(date);
        for (row, integrals) in integrals.chunks_exact_mut(dates.len()).enumerate() {
            let (clock, rating) = ([Clock::Migration, Clock::Default][row % 2], row / 2);
            let pieces = credit.chain.pieces(dates[date - 1], dates[date]);
            let added: f64 = pieces.map(|(period, years)| years * clock.rate(credit, period, rating).at(factor)).sum();
            integrals[0] = 0.0;
            integrals[date] = integrals[date - 1] + added;
        }
    }
}

/// When a clock ran out, with the period and the factor then.
struct Passage {
    time: f64,
    period: usize,
    factor: f64,
}

impl<'a> Source<'a> {
    /// The factor on the stressed rates in the step up to `date`.
    pub fn factor(&self, date: usize) -> PerLane<'a> {
        self.factors.get(date.wrapping_sub(1)).map_or_else(|| PerLane::Same(self.credit.factor(date)), PerLane::Each)
    }

    /// Runs a clock from `time` until it has used up `left`, or else until `to`.
    fn run(
        &self,
        clock: Clock,
        rating: usize,
        lane: usize,
        [mut time, to]: [f64; 2],
        left: &mut f64,
    ) -> Option<Passage> {
        let Credit { chain, dates, .. } = &self.credit;
        let mut date = last_date_by(dates, time) + 1;
        let (mut period, mut period_end, mut rate) = (0, 0.0, Split::default());
        while time < to {
            if !self.integrals.is_empty() && time == dates[date - 1] {
                let row =
                    &self.integrals[(2 * rating + clock as usize) * dates.len()..][date - 1..=last_date_by(dates, to)];
                let (target, last) = (row[0] + *left, row.len() - 1);
                let passed =
                    if row[last] <= target { last } else { row[1..].partition_point(|&integral| integral <= target) };
                *left = (*left - (row[passed] - row[0])).max(0.0);
                date += passed;
                time = dates[date - 1];
                if time >= to {
                    break;
                }
            }
            if period_end <= time {
                period = chain.period_at(time);
                (period_end, rate) = (chain.period_end(period).min(to), clock.rate(&self.credit, period, rating));
            }
            // Under a slope every step has its own factor, and most of them pass whole.
            if time == dates[date - 1] && !cfg!(feature = "compact") {
                for (factors, &end) in self.factors.iter().zip(&dates[1..]).skip(date - 1) {
                    let used = rate.at(factors.0[lane]) * (end - time);
                    if end >= period_end || used > *left {
                        break;
                    }
                    (*left, time, date) = (*left - used, end, date + 1);
                }
            }
            let (end, factor) =
                (if dates[date] < period_end { dates[date] } else { period_end }, self.factor(date).at(lane));
            let used = rate.at(factor) * (end - time);
            if used > *left {
                return Some(Passage { time: (time + *left / rate.at(factor)).min(end), period, factor });
            }
            (*left, time, date) = (*left - used, end, date + usize::from(end == dates[date]));
        }
        None
    }
}

/// A rating path under stressed rates. It draws its default's clock first, and then a wait and a rating for each jump.
#[derive(Clone)]
struct Stressed<'a> {
    source: &'a Source<'a>,
    draws: Draws,
    path: u64,
    until_default: f64,
    jumps: u32,
    lane: u32,
}

impl<'a> Stressed<'a> {
    #[cfg_attr(not(feature = "compact"), inline(always))]
    fn new(source: &'a Source<'a>, path: u64, lane: usize) -> Self {
        let mut draws = source.simulator.draws(path);
        let until_default = exponential(draws.uniform());
        Self { source, draws, path, until_default, jumps: 0, lane: lane as u32 }
    }

    /// The time and the state of the next jump, for a party that has had `rating` since `time`.
    #[cfg_attr(feature = "compact", inline(never))]
    fn next(&mut self, rating: usize, time: f64, defaults: Defaults) -> Result<Option<(f64, usize)>> {
        let (source, credit, lane) = (self.source, &self.source.credit, self.lane as usize);
        let (horizon, wait) = (credit.dates[credit.dates.len() - 1], &mut exponential(self.draws.uniform()));
        let migration = source.run(Clock::Migration, rating, lane, [time, horizon], wait);
        if defaults == Defaults::Drawn {
            let until = migration.as_ref().map_or(horizon, |migration| migration.time);
            if let Some(default) = source.run(Clock::Default, rating, lane, [time, until], &mut self.until_default) {
                return Ok(Some((default.time, credit.ratings())));
            }
        }
        let Some(Passage { time, period, factor }) = migration else { return Ok(None) };
        self.jumps += 1;
        if self.jumps as usize > MAX_JUMPS {
            return Err(too_many_jumps(self.path));
        }
        let (rates, mut next) = (credit.rates(period), rating);
        let mut share = self.draws.uniform() * rates.migration(rating).at(factor);
        for to in Scope::best(credit.ratings()).ratings().filter(|&to| to != rating) {
            let rate = rates.between(rating, to).at(factor);
            if rate > 0.0 && share >= 0.0 {
                (next, share) = (to, share - rate);
            }
        }
        Ok(Some((time, next)))
    }
}

#[derive(Clone)]
enum Jumps<'a> {
    /// The simulator's own paths.
    Chain(Walker<'a>),
    Stressed(Stressed<'a>),
}

/// Jumps that have been drawn ahead. Few paths have more than fit.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct JumpRoom {
    times: [f64; 14],
    states: [u8; 15],
    count: u8,
}

static NO_JUMPS: JumpRoom = JumpRoom { times: [0.0; 14], states: [0; 15], count: 0 };

/// One party's rating path, with its next jump in view.
#[derive(Clone)]
pub(in crate::xva) struct History<'a> {
    /// The jumps after the one in view: first those that are drawn already, and then the rest.
    ahead: &'a JumpRoom,
    jumps: Jumps<'a>,
    /// Infinite if there is no further jump.
    pub next_time: f64,
    next_state: u8,
    taken_from_ahead: u8,
    rating: u8,
    default_state: u8,
    defaults: Defaults,
    pub defaulted: bool,
}

impl<'a> History<'a> {
    /// `lane` picks the path's factors, if the source has any. Its first jump, at time zero, leads to today's rating, so
    /// that it draws nothing until it is followed.
    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn new(source: &'a Source<'a>, path: u64, lane: usize, defaults: Defaults) -> Self {
        let credit = &source.credit;
        let jumps = if credit.is_stressed() {
            Jumps::Stressed(Stressed::new(source, path, lane))
        } else {
            Jumps::Chain(Walker::new(source.simulator, credit.rating, path))
        };
        let (rating, default_state) = (credit.rating as u8, credit.ratings() as u8);
        Self {
            ahead: &NO_JUMPS,
            taken_from_ahead: 0,
            jumps,
            next_time: 0.0,
            next_state: rating,
            rating,
            default_state,
            defaults,
            defaulted: false,
        }
    }

    /// The rating now, or the last one before default.
    pub const fn rating(&self) -> usize {
        self.rating as usize
    }

    /// Draws as many jumps as there is room for, so that clones need not each draw them.
    pub fn draw_ahead(&mut self, room: &'a mut JumpRoom) -> Result<()> {
        let (before, mut count) = ((self.next_time, self.next_state, self.rating, self.defaulted), 0);
        while count < room.times.len() && self.next_time.is_finite() {
            self.jump()?;
            (room.times[count], room.states[count]) = (self.next_time, self.next_state);
            count += 1;
        }
        (self.next_time, self.next_state, self.rating, self.defaulted) = before;
        room.count = count as u8;
        self.ahead = room;
        Ok(())
    }

    #[inline(never)]
    fn draw_next(&mut self) -> Result<()> {
        let (rating, mut next) = (self.rating(), None);
        match &mut self.jumps {
            _ if self.defaulted => {}
            Jumps::Stressed(stressed) => next = stressed.next(rating, self.next_time, self.defaults)?,
            Jumps::Chain(walker) => {
                while next.is_none() && walker.jump()? {
                    if self.defaults == Defaults::Drawn || walker.state != usize::from(self.default_state) {
                        next = Some((walker.time, walker.state));
                    } else {
                        walker.state = rating;
                    }
                }
            }
        }
        let (time, state) = next.unwrap_or((f64::INFINITY, rating));
        (self.next_time, self.next_state) = (time, state as u8);
        Ok(())
    }

    /// Makes the jump that is in view.
    pub fn jump(&mut self) -> Result<()> {
        self.defaulted = self.next_state == self.default_state;
        if !self.defaulted {
            self.rating = self.next_state;
        }
        if self.taken_from_ahead == self.ahead.count {
            return self.draw_next();
        }
        let at = usize::from(self.taken_from_ahead);
        (self.next_time, self.next_state) = (self.ahead.times[at], self.ahead.states[at]);
        self.taken_from_ahead += 1;
        Ok(())
    }

    /// Makes every jump, and tells whether the last was a default.
    pub fn ends_in_default(&mut self) -> Result<bool> {
        while self.next_time.is_finite() {
            self.jump()?;
        }
        Ok(self.defaulted)
    }
}
