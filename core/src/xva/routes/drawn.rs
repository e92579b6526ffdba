//! The route on which rating paths are drawn: with their defaults, or with the default integrated out.
//!
//! A margin period of risk puts the calls behind the defaults in time, so each rating path is followed twice: by
//! [`Drawn`] for the defaults, and by an [`Account`] for the calls.

use core::ops::Range;

use super::{Run, Scene, Shifted};
use crate::collateral::{PerSide, Side};
use crate::error::Result;
use crate::simd::Real;
use crate::simd::row::{BATCH, PerLane, Row, rows_in, take, take_record};
use crate::xva::account::{Call, Departures, Ledger};
use crate::xva::case::Case;
use crate::xva::credit::{Defaults, Drawn, DrawnRows, History, Reweighting, Source, lanes_due};
use crate::xva::measures::drawn::{add_exposures, add_interest, add_losses};
use crate::xva::measures::{Day, Downgrades, Figures};
use crate::xva::totals::{Figure, Layout};

#[inline(never)]
pub(super) fn rows(case: &Case<'_>, layout: &Layout) -> usize {
    let departures = case.agreement.terms.0.iter().map(|terms| Departures::rows(terms.cure_period, terms.ratings()));
    let profiles = if layout.profiles.is_empty() { 0 } else { rows_in::<Downgrades>() };
    rows_in::<DrawnRows>() + rows_in::<Ledger>() + departures.sum::<usize>() + profiles
}

/// The ledger of each path, with the ratings that its calls go by.
pub(in crate::xva) struct Account<'a> {
    scene: &'a Scene<'a>,
    case: &'a Case<'a>,
    histories: heapless::Vec<PerSide<History<'a>>, BATCH>,
    departures: PerSide<Departures<'a>>,
    /// When each path's terms may next change, and the first of those times.
    next_change: Row,
    earliest: f64,
    pub ledger: &'a mut Ledger,
    /// The rating that sets each party's terms on each path.
    pub in_force: PerSide<[u8; BATCH]>,
    /// Kept only for profiles.
    downgrades: Option<&'a mut Downgrades>,
    /// Each path's CVA when its terms last changed.
    earlier_cva: Row,
}

impl<'a> Account<'a> {
    /// Makes the call of time zero. It has no paths yet.
    #[inline(never)]
    pub fn new(scene: &'a Scene<'a>, case: &'a Case<'a>, profiles: bool, rows: &mut &'a mut [Row]) -> Self {
        let (agreement, today, ledger) = (case.agreement, scene.pricer.parties.today(), take_record::<Ledger>(rows));
        ledger.open(scene.batch.cpu, agreement, today, &case.schedule.held(0).inputs(agreement, scene.batch));
        let mut downgrades = profiles.then(|| take_record::<Downgrades>(rows));
        downgrades.iter_mut().for_each(|downgrades| downgrades.start(agreement, today));
        let departures = PerSide::from_fn(|side| {
            let terms = &agreement.terms[side];
            Departures::new(terms.cure_period, take(rows, Departures::rows(terms.cure_period, terms.ratings())))
        });
        Self {
            scene,
            case,
            histories: heapless::Vec::new(),
            departures,
            next_change: Row::splat(f64::INFINITY),
            earliest: f64::INFINITY,
            ledger,
            downgrades,
            in_force: PerSide::from_fn(|side| [today[side] as u8; BATCH]),
            earlier_cva: Row::ZERO,
        }
    }

    /// Starts the next lane.
    #[inline(never)]
    pub fn add_path(&mut self, histories: PerSide<History<'a>>) {
        let first_jump = histories[Side::Bank].next_time.lesser(histories[Side::Counterparty].next_time);
        (self.next_change.0[self.histories.len()], self.earliest) = (first_jump, self.earliest.lesser(first_jump));
        self.histories.extend([histories]);
    }

    /// Brings the terms of each path up to its time in `now`, of which none is past `latest`. Tells whether any changed.
    #[cfg_attr(feature = "compact", inline(never))]
    pub fn catch_up(&mut self, now: PerLane<'_>, latest: f64, figures: &mut Figures<'_>) -> Result<bool> {
        if latest < self.earliest {
            return Ok(false);
        }
        let due = lanes_due(self.scene.batch.cpu, &self.next_change, now);
        due.into_iter().try_for_each(|lane| self.catch_up_lane(lane, now.at(lane), figures))?;
        self.earliest = self.next_change.0.into_iter().fold(f64::INFINITY, Real::lesser);
        Ok(!due.is_empty())
    }

    fn catch_up_lane(&mut self, lane: usize, now: f64, figures: &mut Figures<'_>) -> Result<()> {
        let (agreement, mut next_change) = (self.case.agreement, f64::INFINITY);
        self.attribute_cva(lane, figures);
        for side in Side::BOTH {
            let (history, departures) = (&mut self.histories[lane][side], &mut self.departures[side]);
            while history.next_time <= now {
                departures.note(lane, history.rating(), history.next_time);
                history.jump()?;
            }
            let (in_force, lapses) = departures.in_force(lane, history.rating(), now);
            next_change = next_change.lesser(history.next_time).lesser(lapses);
            self.ledger.rate(lane, agreement, side, in_force);
            self.downgrades.iter_mut().for_each(|downgrades| downgrades.rate(lane, agreement, side, history.rating()));
            self.in_force[side][lane] = in_force as u8;
        }
        self.next_change.0[lane] = next_change;
        Ok(())
    }

    /// Gives a path's CVA since the last change to the counterparty's rating that was in force.
    fn attribute_cva(&mut self, lane: usize, figures: &mut Figures<'_>) {
        if self.downgrades.is_some() {
            let cva = figures[Figure::total_loss(Side::Bank)].0[lane];
            let added = cva - core::mem::replace(&mut self.earlier_cva.0[lane], cva);
            figures[Figure::cva_at(self.in_force[Side::Counterparty][lane].into())].0[lane] += added;
        }
    }

    #[cfg_attr(feature = "compact", inline(never))]
    pub fn call(&mut self, call: &Call, figures: &mut Figures<'_>) -> Result<()> {
        let (batch, agreement) = (self.scene.batch, self.case.agreement);
        self.catch_up(PerLane::Same(call.time), call.time, figures)?;
        self.ledger.call(batch.cpu, agreement, &call.inputs(agreement, batch));
        Ok(())
    }
}

/// Both followers of a batch's rating paths. They are borrowed, since moving them here would double the stack.
struct Paths<'p, 'a> {
    credit: &'p mut Drawn<'a>,
    account: &'p mut Account<'a>,
}

impl Paths<'_, '_> {
    /// Adds the losses of the defaults within `times`. One that comes before a `coming` call meets a call made the
    /// moment before it.
    #[cfg_attr(feature = "compact", inline(never))]
    fn add_losses(
        &mut self,
        day: &Day<'_>,
        times: Range<f64>,
        coming: Option<&Call>,
        figures: &mut Figures<'_>,
    ) -> Result<()> {
        let (Self { credit, account }, batch, mut time) = (self, day.batch, times.start);
        let (by_date, coming) = (account.downgrades.is_some(), coming.map(|call| call.inputs(day.agreement, batch)));
        while time < times.end {
            time = credit.enter_periods(time).lesser(times.end);
            loop {
                if let Some(call) = &coming {
                    account.catch_up(PerLane::Each(&credit.rows.time), time, figures)?;
                    account.ledger.try_call(batch.cpu, day.agreement, call);
                }
                credit.advance(
                    time,
                    if coming.is_some() { PerLane::Each(&account.next_change) } else { PerLane::Same(time) },
                );
                let balance = if coming.is_some() { &account.ledger.trial_balance } else { &account.ledger.balance };
                add_losses(batch.cpu, day, &credit.rows.defaults, balance, by_date, figures);
                let stopped_for_terms = coming.is_some() && account.earliest <= time;
                if !credit.pass_events(time)? && !stopped_for_terms {
                    break;
                }
            }
        }
        Ok(())
    }
}

impl Run<'_, '_, '_> {
    pub(super) fn draw(&mut self, shift: Option<Shifted<'_>>, defaults: Defaults, measures: bool) -> Result<()> {
        let Run { scene, csa, case, figures, sink, .. } = self;
        let (pricer, batch, agreement, mut rows) = (scene.pricer, scene.batch, case.agreement, &mut *self.rows);
        let (layout, dates, severities) = (&pricer.layout, batch.grid.dates, pricer.parties.losses_given_default());
        let (profiles, funding) = (measures && !layout.profiles.is_empty(), measures && layout.funding);
        let reweighting = shift.map(|Shifted { index, factors }| {
            let (side, credit) = pricer.parties.shifted(index);
            Reweighting { side, priced: Source { credit, factors, integrals: &[], ..scene.sources[side] } }
        });
        let credit =
            &mut Drawn::new(batch.cpu, &scene.sources, reweighting, agreement, defaults, take_record(&mut rows));
        let paths = &mut Paths { credit, account: &mut Account::new(scene, case, profiles, &mut rows) };
        for lane in 0..batch.offsets.len() {
            paths.credit.add_path(batch.path(lane))?;
            // A funded step's call goes by ratings that migrate on past a default within it.
            paths.account.add_path(if funding && defaults == Defaults::Drawn {
                PerSide::from_fn(|side| {
                    History::new(&scene.sources[side], batch.path(lane), lane, Defaults::Integrated)
                })
            } else {
                PerSide::from_fn(|side| paths.credit.lanes[lane][side].history.clone())
            });
        }
        let day = &mut Day::new(batch, agreement, case.schedule, severities, funding);
        for (date, &end) in dates.iter().enumerate() {
            day.go_to(date);
            if date > 0 {
                let (start, call) = (dates[date - 1], case.schedule.facing(date));
                let at_start = if funding { Some((paths.credit.rows.weight, paths.credit.bank_ratings)) } else { None };
                paths.credit.enter_step(date);
                paths.add_losses(day, start..call.time, Some(call), figures)?;
                if call.date() == date {
                    paths.account.call(call, figures)?;
                }
                paths.add_losses(day, start.greater(call.time)..end, None, figures)?;
                if let Some((open, ratings)) = &at_start {
                    add_interest(batch.cpu, day, open, ratings, &paths.account.ledger.balance, figures);
                }
            }
            let (open, account) = (&paths.credit.rows.weight, &mut *paths.account);
            if profiles || measures && layout.quantiles {
                add_exposures(batch.cpu, day, open, &account.ledger.balance, figures, sink.tally(*csa, date));
            }
            if let Some(call) = case.schedule.after_close_out(date) {
                account.call(call, figures)?;
            }
            if let Some(downgrades) = &account.downgrades {
                let call = day.held_call();
                downgrades.write(batch.cpu, agreement, &call, [day.value, &account.ledger.balance, open], figures);
                scene.record(figures, sink, *csa, date)?;
            }
        }
        (0..BATCH).for_each(|lane| paths.account.attribute_cva(lane, figures));
        Ok(())
    }
}
