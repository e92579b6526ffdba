//! What the bank has posted, and what a downgrade would cost it in cash, where each path has ratings of its own.

use bytemuck::{Pod, Zeroable};

use super::day::uncovered;
use super::figures::Figures;
use crate::collateral::{Agreement, PerSide, Side, rule};
use crate::simd::row::{BATCH, Bits, Row, rows_in, spread_first_lane, take_record};
use crate::simd::scalar::Scalar;
use crate::simd::{Lanes, Vector, Widest};
use crate::xva::account::{Call, CallInputs, Ledger, NOTCHES, RatedTerms};
use crate::xva::totals::{Figure, Outline};

/// The bank's position today, and what it would pay if it were downgraded now. Cure periods are ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outflows {
    /// What the bank owes on the netting set, or zero.
    pub owed: f64,
    /// The collateral that it has posted.
    pub posted: f64,
    /// What more it would post after a downgrade of one, two and three notches, before minimum transfers and rounding.
    pub collateral: [f64; 3],
    /// What it would pay on top of that, where the downgrade reaches its termination rating.
    pub termination: [f64; 3],
}

/// The terms at each path's true ratings, and at the bank's after each downgrade.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct DowngradeRows {
    bank: [RatedTerms; NOTCHES + 1],
    counterparty: RatedTerms,
    /// One where the downgrade reaches the termination rating, and zero elsewhere.
    terminates: [Row; NOTCHES],
}

/// The terms that a downgrade would bring on each path.
pub(in crate::xva) struct Downgrades<'a> {
    rows: &'a mut DowngradeRows,
    /// A downgrade costs nothing in the lanes where it neither changes the bank's terms nor terminates. Often that is all.
    pub outline: Outline,
}

impl<'a> Downgrades<'a> {
    pub const ROWS: usize = rows_in::<DowngradeRows>();

    /// Starts every path at today's ratings.
    #[inline(never)]
    pub fn new(agreement: &Agreement, today: PerSide<usize>, rows: &mut &'a mut [Row]) -> Self {
        let mut downgrades = Self { rows: take_record(rows), outline: Outline::UNKNOWN };
        downgrades.outline.is_unsigned = agreement.downgrades_release_nothing();
        Side::BOTH.into_iter().for_each(|side| downgrades.rate(0, agreement, side, today[side]));
        spread_first_lane(downgrades.rows);
        for figure in Figure::COLLATERAL.into_iter().map(|at| Figure(at as u32)) {
            let first_lane = downgrades.outline.occupied(figure).has(0);
            downgrades.outline.confine(figure, if first_lane { Bits::ALL } else { Bits::NONE });
        }
        downgrades
    }

    pub fn rate(&mut self, lane: usize, agreement: &Agreement, side: Side, rating: usize) {
        if side == Side::Counterparty {
            return self.rows.counterparty.set_lane(lane, agreement, side, rating);
        }
        let terms = &agreement.terms[side];
        self.rows.bank[0].set_lane(lane, agreement, side, rating);
        for at in 0..NOTCHES {
            let downgraded = terms.downgraded(rating, at + 1);
            self.rows.bank[at + 1].set_lane(lane, agreement, side, downgraded);
            let terminates = downgraded >= terms.live_ratings();
            self.rows.terminates[at].0[lane] = f64::from(terminates);
            self.outline.set_lane(Figure::termination(at + 1), lane, terminates);
            self.outline.set_lane(
                Figure::downgrade(at + 1),
                lane,
                !terms.at(downgraded).asks_as_much_as(terms.at(rating)),
            );
        }
    }

    /// Writes the collateral and the outflows of sets that are `open` with this probability, after `call`, times minus
    /// `conditioning`. It may leave out those that are empty in the outline.
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn write<L: Lanes<N>, const N: usize>(
        &self,
        lanes: L,
        agreement: &Agreement,
        call: &CallInputs<'_>,
        [value, balance, open]: [&Row; 3],
        conditioning: f64,
        figures: &mut Figures<'_>,
    ) {
        let (zero, DowngradeRows { bank, counterparty, terminates }) = (lanes.splat(0.0), &*self.rows);
        macro_rules! owed {
            ($notches:expr, $part:expr, $has_buffers:expr) => {
                RatedTerms::owed(lanes, $has_buffers, [&bank[$notches], counterparty], call, $part)
            };
        }
        let has_buffers = agreement.has_buffers();
        figures.mark(Figure::COLLATERAL);
        let mut rows = figures.fixed();
        macro_rules! write_collateral {
            ($has_buffers:expr, $least_notches:expr) => {
                for part in 0..BATCH / N {
                    let (open, owed, bound) = (
                        open.get(lanes, part) * lanes.splat(conditioning),
                        owed!(0, part, $has_buffers),
                        bank[0].bound.get(lanes, part),
                    );
                    rows[Figure::POSTED]
                        .set(part, rule::posted(Side::Bank, balance.get(lanes, part), zero).negated_product(open));
                    let least_notches: usize = $least_notches;
                    for notches in least_notches..NOTCHES + 1 {
                        let downgraded = bank[notches].bound.get(lanes, part);
                        let further = if $has_buffers {
                            rule::due(Side::Bank, owed!(notches, part, true), downgraded, zero)
                                - rule::due(Side::Bank, owed, bound, zero)
                        } else {
                            rule::further_due_from_bank(owed, [bound, downgraded])
                        };
                        rows[Figure::downgrade(notches)].set(part, further.negated_product(open));
                    }
                }
            };
        }
        // Most agreements have no buffers, and those loops are compiled apart.
        let empty = self.outline.empty_figures();
        let is_empty = |figure: Figure| empty.has(figure.at());
        const { assert!(NOTCHES == 3) };
        match [1, 2, 3].map(|notches| is_empty(Figure::downgrade(notches))) {
            all if has_buffers || cfg!(feature = "compact") => {
                write_collateral!(has_buffers, 1 + all.into_iter().take_while(|&is_empty| is_empty).count())
            }
            [false, ..] => write_collateral!(false, 1),
            [_, false, _] => write_collateral!(false, 2),
            [.., false] => write_collateral!(false, 3),
            _ => write_collateral!(false, NOTCHES + 1),
        }
        for figure in Figure::TERMINATIONS.without(empty) {
            let notches = figure - Figure::termination(0).at();
            let payments = &mut rows[Figure::termination(notches)];
            for part in 0..BATCH / N {
                let bounds = PerSide([bank[notches].bound.get(lanes, part), counterparty.bound.get(lanes, part)]);
                let balance = rule::required(owed!(notches, part, has_buffers), bounds);
                let payment = uncovered(lanes, Side::Counterparty, value.get(lanes, part), balance);
                let weight =
                    open.get(lanes, part) * lanes.splat(conditioning) * terminates[notches - 1].get(lanes, part);
                payments.set(part, payment.negated_product(weight));
            }
        }
    }
}

/// `call` is that of time zero.
pub(in crate::xva) fn outflows_today(
    agreement: &Agreement,
    today: PerSide<usize>,
    call: &Call,
    value: f64,
) -> Outflows {
    let (cpu, values, mut rows) = (Widest::best(), Row::splat(value), [Row::ZERO; Figure::FIXED + Downgrades::ROWS]);
    let call = CallInputs { value: &values, notional: call.notional, opening_balance: agreement.opening_balance() };
    let (mut ledger, mut rows) = (Ledger::zeroed(), &mut rows[..]);
    let (downgrades, mut figures) = (Downgrades::new(agreement, today, &mut rows), Figures::new(rows));
    ledger.open(cpu, agreement, today, &call);
    downgrades.write(Scalar, agreement, &call, [&values, &ledger.balance, &Row::ONE], 1.0, &mut figures);
    let amount = |figure: Figure| 0.0 - figures[figure].0[0];
    let by_notch = |figure: fn(usize) -> Figure| core::array::from_fn(|at| amount(figure(at + 1)));
    Outflows {
        owed: rule::posted(Side::Bank, value, 0.0),
        posted: amount(Figure::POSTED),
        collateral: by_notch(Figure::downgrade),
        termination: by_notch(Figure::termination),
    }
}
