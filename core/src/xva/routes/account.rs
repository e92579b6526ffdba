//! The ledger of each drawn path, with the ratings that its calls go by.

use super::Scene;
use crate::collateral::{Agreement, PerSide, Side};
use crate::error::Result;
use crate::simd::row::{BATCH, PerLane, Row, rows_in, take, take_record};
use crate::simd::{Lanes, Real};
use crate::xva::account::{CallInputs, Departures, Ledger};
use crate::xva::case::Case;
use crate::xva::credit::{History, lanes_due};
use crate::xva::measures::{Downgrades, Figures};
use crate::xva::totals::Figure;

pub(in crate::xva) struct Account<'a> {
    scene: &'a Scene<'a>,
    case: &'a Case<'a>,
    histories: heapless::Vec<PerSide<History<'a>>, BATCH>,
    departures: PerSide<Departures<'a>>,
    /// When each path's terms may next change, and the first of those times.
    pub(super) next_change: Row,
    pub(super) earliest: f64,
    pub ledger: &'a mut Ledger,
    /// The rating that sets each party's terms on each path.
    pub in_force: PerSide<[u8; BATCH]>,
    /// Kept only for profiles.
    pub(super) downgrades: Option<Downgrades<'a>>,
    /// Each path's CVA when its terms last changed.
    earlier_cva: Row,
}

impl<'a> Account<'a> {
    #[inline(never)]
    pub fn rows(case: &Case<'_>, profiles: bool) -> usize {
        let departures =
            case.agreement.terms.0.iter().map(|terms| Departures::rows(terms.cure_period, terms.ratings()));
        rows_in::<Ledger>() + departures.sum::<usize>() + if profiles { Downgrades::ROWS } else { 0 }
    }

    /// Makes the call of time zero. It has no paths yet.
    #[inline(never)]
    pub fn new(scene: &'a Scene<'a>, case: &'a Case<'a>, profiles: bool, rows: &mut &'a mut [Row]) -> Self {
        let (agreement, today, ledger) = (case.agreement, scene.pricer.parties.today(), take_record::<Ledger>(rows));
        ledger.open(scene.batch.cpu, agreement, today, &case.schedule.held(0).inputs(agreement, scene.batch));
        let downgrades = profiles.then(|| Downgrades::new(agreement, today, rows));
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

    /// Brings the terms of each path up to its time in `now`, of which none is past `latest`.
    #[inline(always)]
    pub fn catch_up(&mut self, now: PerLane<'_>, latest: f64, figures: &mut Figures<'_>) -> Result<()> {
        if latest < self.earliest { Ok(()) } else { self.catch_up_lanes(now, figures) }
    }

    #[inline(never)]
    fn catch_up_lanes(&mut self, now: PerLane<'_>, figures: &mut Figures<'_>) -> Result<()> {
        let due = lanes_due(self.scene.batch.cpu, &self.next_change, now);
        due.into_iter().try_for_each(|lane| self.catch_up_lane(lane, now.at(lane), figures))?;
        self.earliest = self.next_change.least();
        Ok(())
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
    pub(super) fn attribute_cva(&mut self, lane: usize, figures: &mut Figures<'_>) {
        if self.downgrades.is_some() {
            let cva = figures[Figure::total_loss(Side::Bank)].0[lane];
            let added = cva - core::mem::replace(&mut self.earlier_cva.0[lane], cva);
            figures[Figure::cva_at(self.in_force[Side::Counterparty][lane].into())].0[lane] += added;
        }
    }

    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn call<L: Lanes<N>, const N: usize>(
        &mut self,
        lanes: L,
        agreement: &Agreement,
        time: f64,
        inputs: &CallInputs<'_>,
        figures: &mut Figures<'_>,
    ) -> Result<()> {
        self.catch_up(PerLane::Same(time), time, figures)?;
        self.ledger.call_in_lanes(lanes, agreement, inputs, true);
        Ok(())
    }
}
