//! One agreement along drawn rating paths: its ledger, and the weights of its one position.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::row::{BATCH, Bits, Row, rows_in, spread_first_lane, take, take_record};
use crate::simd::{Lanes, Widest};
use crate::xva::account::{CallInputs, Ledger, NOTCHES, Position, RatedTerms, required};
use crate::xva::credit::{Decay, Occasion, Ratings};
use crate::xva::grid::{Grid, Interest};
use crate::xva::measures::{Downgrades, Figures, Positions};

/// The terms at each path's true ratings, and at the bank's after each downgrade.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct DowngradeRows {
    bank: [RatedTerms<Row>; NOTCHES + 1],
    counterparty: RatedTerms<Row>,
    /// One where the downgrade reaches the termination rating, and zero elsewhere.
    terminates: [Row; NOTCHES],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct AccountRows {
    pub ledger: Ledger,
    /// The path's weight, times the probability that the set is open.
    pub open: Row,
    /// That at the start of the step, times the part of each kind of interest that goes by the bank's rating.
    funded: [Row; 3],
    /// Each path's CVA when its ratings last changed.
    earlier_cva: Row,
}

pub(in crate::xva) struct Account<'a> {
    pub agreement: &'a Agreement,
    pub rows: &'a mut AccountRows,
    /// One for profiles, and otherwise none.
    downgrades: &'a mut [DowngradeRows],
    /// The lanes in which each downgrade changes the bank's terms or ends the set.
    costly: [Bits; NOTCHES],
    /// The counterparty's rating that set its terms on each path.
    rated: [u8; BATCH],
}

impl<'a> Account<'a> {
    pub const fn rows(profiles: bool) -> usize {
        rows_in::<AccountRows>() + if profiles { rows_in::<DowngradeRows>() } else { 0 }
    }

    /// Makes the `call` of time zero, for sets that are `open` in these lanes.
    #[inline(never)]
    pub fn new(
        agreement: &'a Agreement,
        today: PerSide<usize>,
        call: &CallInputs<'_>,
        open: Bits,
        profiles: bool,
        rows: &mut &'a mut [Row],
    ) -> Self {
        let mut account = Self {
            agreement,
            rows: take_record(rows),
            downgrades: bytemuck::cast_slice_mut(take(rows, usize::from(profiles) * rows_in::<DowngradeRows>())),
            costly: [Bits::NONE; NOTCHES],
            rated: [today[Side::Counterparty] as u8; BATCH],
        };
        account.rows.ledger.open(Widest::best(), agreement, today, call);
        (account.rows.open, account.rows.earlier_cva) =
            (Row(core::array::from_fn(|lane| open.has(lane).into())), Row::ZERO);
        account.rate_downgrades(0, today);
        account.downgrades.iter_mut().for_each(spread_first_lane);
        account.costly.iter_mut().filter(|lanes| lanes.has(0)).for_each(|lanes| *lanes = Bits::ALL);
        account
    }

    /// Takes up the ratings that the next calls go by, in some lanes.
    #[inline(never)]
    pub fn rate(&mut self, lanes: Bits, ratings: &[Ratings; BATCH], figures: &mut Figures<'_>) {
        let agreement = self.agreement;
        for lane in lanes {
            self.attribute_cva(lane, figures);
            let Ratings { held, in_force } = ratings[lane];
            // A control may have gone without the cure periods.
            let rated =
                PerSide::from_fn(
                    |side| if agreement.terms[side].cure_period > 0.0 { in_force[side] } else { held[side] },
                );
            Side::BOTH.into_iter().for_each(|side| self.rows.ledger.rate(lane, agreement, side, rated[side].into()));
            self.rated[lane] = rated[Side::Counterparty];
            self.rate_downgrades(lane, PerSide(held.0.map(usize::from)));
        }
    }

    #[inline(always)]
    fn rate_downgrades(&mut self, lane: usize, PerSide([rating, others]): PerSide<usize>) {
        let ([rows], costly, agreement) = (&mut *self.downgrades, &mut self.costly, self.agreement) else { return };
        let terms = &agreement.terms[Side::Bank];
        rows.counterparty.set_lane(lane, agreement, Side::Counterparty, others);
        rows.bank[0].set_lane(lane, agreement, Side::Bank, rating);
        for at in 0..NOTCHES {
            let lower = terms.downgraded(rating, at + 1);
            rows.bank[at + 1].set_lane(lane, agreement, Side::Bank, lower);
            rows.terminates[at].0[lane] = f64::from(lower >= terms.live_ratings());
            costly[at].set(lane, (lower >= terms.live_ratings()) | !terms.at(lower).asks_as_much_as(terms.at(rating)));
        }
    }

    /// Gives a path's CVA since its ratings last changed to the counterparty's rating that set its terms.
    #[inline(always)]
    pub fn attribute_cva(&mut self, lane: usize, figures: &mut Figures<'_>) {
        if !self.downgrades.is_empty() {
            let cva = figures.rows.totals.losses[Side::Bank].0[lane];
            figures.by_rating[usize::from(self.rated[lane])].0[lane] +=
                cva - core::mem::replace(&mut self.rows.earlier_cva.0[lane], cva);
        }
    }

    /// Weighs the interest of the step up to `date`, at whose start the parties have these ratings.
    #[inline(never)]
    pub fn start_funded_step(&mut self, grid: &Grid<'_>, date: usize, ratings: &[Ratings; BATCH]) {
        for (funded, interest) in self.rows.funded.iter_mut().zip(Interest::ALL) {
            *funded = self.rows.open;
            if let Some(growths) = grid.growth_by_rating(interest, date) {
                (0..BATCH).for_each(|lane| funded.0[lane] *= growths[usize::from(ratings[lane].held[Side::Bank])]);
            }
        }
    }

    /// `call` is the last one, and a close-out meets the trial balance if it `is_tried`.
    #[inline(always)]
    pub fn position<'p>(
        &'p self,
        decay: &'p Decay,
        call: &'p CallInputs<'p>,
        is_tried: bool,
    ) -> impl Positions + Downgrades + 'p {
        let ledger = &self.rows.ledger;
        OnePosition {
            rows: self.rows,
            facing: if is_tried { &ledger.trial_balance } else { &ledger.balance },
            decay,
            call,
            downgrades: self.downgrades,
            costly: &self.costly,
        }
    }
}

struct OnePosition<'a> {
    rows: &'a AccountRows,
    facing: &'a Row,
    decay: &'a Decay,
    call: &'a CallInputs<'a>,
    downgrades: &'a [DowngradeRows],
    costly: &'a [Bits; NOTCHES],
}

impl Positions for OnePosition<'_> {
    #[inline(always)]
    fn indices(&self) -> Range<usize> {
        0..1
    }

    #[inline(always)]
    fn facing<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, _: usize) -> Position<L::Vector> {
        let balance = self.facing.get(lanes, part);
        Position { owed: balance, balance }
    }

    #[inline(always)]
    fn held<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, _: usize) -> Position<L::Vector> {
        let balance = self.rows.ledger.balance.get(lanes, part);
        Position { owed: balance, balance }
    }

    #[inline(always)]
    fn weight<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        part: usize,
        _: usize,
        occasion: Occasion,
        _: Option<Side>,
        _: L::Vector,
    ) -> L::Vector {
        match (occasion.defaulter(), occasion.interest()) {
            (Some(side), _) => self.rows.open.get(lanes, part) * self.decay.defaults[side].get(lanes, part),
            (_, Some(interest)) => self.rows.funded[interest as usize].get(lanes, part),
            _ => self.rows.open.get(lanes, part),
        }
    }
}

impl Downgrades for OnePosition<'_> {
    #[inline(always)]
    fn cases(&self) -> usize {
        1
    }

    #[inline(always)]
    fn is_costly(&self, notches: usize) -> bool {
        !self.costly[notches - 1].is_empty()
    }

    #[inline(always)]
    fn chance<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, _: usize) -> L::Vector {
        self.rows.open.get(lanes, part)
    }

    #[inline(always)]
    fn required<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, _: usize, notches: usize) -> L::Vector {
        required(lanes, part, [&self.downgrades[0].bank[notches], &self.downgrades[0].counterparty], self.call).balance
    }

    #[inline(always)]
    fn terminates<L: Lanes<N>, const N: usize>(&self, lanes: L, part: usize, _: usize, notches: usize) -> L::Vector {
        self.downgrades[0].terminates[notches - 1].get(lanes, part)
    }
}
