//! Where ratings are summed out, each figure is a sum of terms: the probability of an event times an amount of a leg.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::arena::{Carver, words};
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::row::{Bits, take};
use crate::xva::account::{Leg, NOTCHES, each_leg};
use crate::xva::credit::{Event, Occasion};
use crate::xva::grid::Interest;
use crate::xva::totals::{Figure, Layout};

/// An amount that a leg gives on a date. A leg's terms come in the order of their amounts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Amount(usize);

impl Amount {
    /// The bank's exposure before discounting: for its mean, and for its histogram.
    pub const REAL_EXPOSURE: Self = Self(0);
    pub const QUANTILE: Self = Self(1);

    /// Discounted.
    pub const fn exposure(loser: Side) -> Self {
        Self(2 + 2 * loser as usize)
    }

    /// Discounted, and times the loss given default.
    pub const fn loss(loser: Side) -> Self {
        Self(3 + 2 * loser as usize)
    }

    pub const fn interest(interest: Interest) -> Self {
        Self(6 + interest as usize)
    }

    /// What the bank has posted after the date's call.
    pub const POSTED: Self = Self(9);
    /// What that call asks of it, whatever the opening balance.
    pub const CALLED: Self = Self(10);
    /// What it would pay on top of that if the set were terminated.
    pub const PAYMENT: Self = Self(11);
    const COUNT: usize = 12;
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::xva) struct PlannedLeg {
    pub leg: Leg,
    counts: [u16; Amount::COUNT],
}

impl PlannedLeg {
    /// The number of its terms that have this amount.
    #[inline(always)]
    pub(super) const fn count(&self, amount: Amount) -> usize {
        self.counts[amount.0] as usize
    }
}

/// What a term is added to.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Target {
    pub row: u16,
    /// The term is the first of a dated figure, and so replaces what the row holds.
    pub is_first: u16,
}

/// The terms of some figures, leg by leg, with a table of their weights if those do not depend on the path.
#[derive(Clone, Copy, Default)]
pub(in crate::xva) struct Plan<'a> {
    /// The weights, and then the legs, the events and the targets.
    memory: &'a [f64],
    legs: u32,
    terms: u32,
    /// The dated figures that have a term.
    pub(super) dated: Bits,
}

/// A plan whose weights are still to be written.
pub(in crate::xva) struct PlanMut<'a> {
    memory: &'a mut [f64],
    shape: Plan<'static>,
}

impl<'a> Plan<'a> {
    /// The lengths of what follows the weights.
    #[inline(always)]
    const fn tail(&self) -> [usize; 3] {
        [words::<PlannedLeg>(self.legs as usize), words::<Event>(self.len()), self.len().div_ceil(2)]
    }

    /// The number of terms.
    pub const fn len(&self) -> usize {
        self.terms as usize
    }

    #[inline(always)]
    fn parts(&self) -> [&'a [f64]; 4] {
        let ([legs, events, targets], memory) = (self.tail(), self.memory);
        let (weights, rest) = memory.split_at(memory.len() - legs - events - targets);
        [weights, &rest[..legs], &rest[legs..][..events], &rest[legs + events..]]
    }

    pub fn weights(&self) -> &'a [f64] {
        self.parts()[0]
    }

    pub fn legs(&self) -> &'a [PlannedLeg] {
        cast_slice(self.parts()[1])
    }

    /// One for each term.
    pub fn events(&self) -> &'a [Event] {
        cast_slice(self.parts()[2])
    }

    /// One for each term.
    pub(super) fn targets(&self) -> &'a [Target] {
        cast_slice(self.parts()[3])
    }
}

impl<'a> PlanMut<'a> {
    /// The plan of the total losses, or else of all that `measures` asks for besides. Each term gets room for this
    /// many `weights`.
    #[inline(never)]
    pub fn new(agreement: &Agreement, measures: Option<&Layout>, weights: usize, carver: &mut Carver<'a>) -> Self {
        let mut shape = Plan::default();
        shape.dated = each_term(agreement, measures, &mut |_, _| shape.terms += 1, &mut |_| shape.legs += 1);
        let (weights, tail) = (weights.saturating_mul(shape.len()), shape.tail());
        let memory = carver.take::<f64>(weights.saturating_add(tail.iter().sum()));
        if let Some(mut rest) = memory.get_mut(weights..).filter(|rest| !rest.is_empty()) {
            let [legs, events, targets] = tail.map(|len| take(&mut rest, len));
            let (mut legs, mut terms) =
                (cast_slice_mut(legs).iter_mut(), cast_slice_mut(targets).iter_mut().zip(cast_slice_mut(events)));
            let write_term =
                &mut |target, event| terms.next().into_iter().for_each(|slots| (*slots.0, *slots.1) = (target, event));
            each_term(agreement, measures, write_term, &mut |leg| legs.next().into_iter().for_each(|slot| *slot = leg));
        }
        Self { memory, shape }
    }

    pub const fn len(&self) -> usize {
        self.shape.len()
    }

    /// The table of weights, and the event of each term.
    pub fn table(&mut self) -> (&mut [f64], &[Event]) {
        let [legs, events, targets] = self.shape.tail();
        let (weights, rest) = self.memory.split_at_mut(self.memory.len() - legs - events - targets);
        (weights, cast_slice(&rest[legs..][..events]))
    }

    pub fn finish(self) -> Plan<'a> {
        Plan { memory: self.memory, ..self.shape }
    }
}

/// Visits each leg's terms, and then the leg, unless it has none. Returns the dated figures that have a term.
fn each_term(
    agreement: &Agreement,
    measures: Option<&Layout>,
    visit_term: &mut dyn FnMut(Target, Event),
    visit_leg: &mut dyn FnMut(PlannedLeg),
) -> Bits {
    let mut dated = Bits::NONE;
    let live = PerSide::from_fn(|side| Bits::below(agreement.terms[side].live_ratings()));
    each_leg(agreement, &mut |&leg| {
        let mut counts = [0; Amount::COUNT];
        for wanted in (0..Amount::COUNT).map(Amount) {
            terms_of_leg(agreement, measures, &leg, &mut |figure, amount, &event| {
                // A funded step may end at ratings that have terminated, but nothing else happens there.
                let is_funded = Interest::ALL.map(Amount::interest).contains(&wanted);
                let banks = Bits(event.ratings[Side::Bank].0 | event.less.0).and(live[Side::Bank]);
                if amount == wanted
                    && (is_funded
                        || !(banks.is_empty()
                            || event.ratings[Side::Counterparty].and(live[Side::Counterparty]).is_empty()))
                {
                    let row = figure.at();
                    let is_first = row < Figure::DATED && wanted != Amount::QUANTILE && !dated.has(row);
                    if is_first {
                        dated.set(row, true);
                    }
                    visit_term(Target { row: row as u16, is_first: is_first.into() }, event);
                    counts[wanted.0] += 1;
                }
            });
        }
        if counts != [0; Amount::COUNT] {
            visit_leg(PlannedLeg { leg, counts });
        }
    });
    dated
}

#[inline(never)]
fn terms_of_leg(
    agreement: &Agreement,
    measures: Option<&Layout>,
    leg: &Leg,
    add: &mut dyn FnMut(Figure, Amount, &Event),
) {
    let on = |occasion| Event { occasion, ratings: leg.ratings, less: Bits::NONE };
    // What a party has posted is at risk only if the holder may reuse it.
    let losers = Side::BOTH.into_iter().filter(|&loser| loser != leg.poster() || agreement.has_rehypothecation());
    let Some(layout) = measures else {
        return losers.for_each(|loser| {
            add(Figure::total_loss(loser), Amount::loss(loser), &on(Occasion::default_of(loser.other())))
        });
    };
    let has_profiles = !layout.profiles.is_empty();
    for loser in losers {
        let default = on(Occasion::default_of(loser.other()));
        if has_profiles {
            add(Figure::loss(loser), Amount::loss(loser), &default);
            add(Figure::exposure(loser), Amount::exposure(loser), &on(Occasion::FACING));
        }
        if loser == Side::Bank {
            for rating in leg.ratings[Side::Counterparty].and(Bits::below(layout.ratings)) {
                let ratings = PerSide([leg.ratings[Side::Bank], Bits::only(rating)]);
                add(Figure::cva_at(rating), Amount::loss(loser), &Event { ratings, ..default });
            }
            if layout.has(Figure::REAL_EXPOSURE) {
                add(Figure::REAL_EXPOSURE, Amount::REAL_EXPOSURE, &on(Occasion::FACING));
            }
            if layout.quantiles {
                add(Figure::REAL_EXPOSURE, Amount::QUANTILE, &on(Occasion::FACING));
            }
        }
    }
    for interest in Interest::ALL {
        if layout.funding && (interest != Interest::Collateral || agreement.collateral_spread != 0.0) {
            add(Figure::funding(interest), Amount::interest(interest), &on(Occasion::funded(interest)));
        }
    }
    let (bank, [own, others]) = (&agreement.terms[Side::Bank], leg.ratings.0);
    let posts = has_profiles && leg.poster() == Side::Bank;
    if posts {
        add(Figure::POSTED, Amount::POSTED, &on(Occasion::HELD));
    }
    for notches in 1..=NOTCHES {
        let rated = |banks, less| Event { occasion: Occasion::RATED, ratings: PerSide([banks, others]), less };
        let arriving = Bits::such_that(bank.ratings(), &|rating| own.has(bank.downgraded(rating, notches)));
        if posts {
            add(Figure::downgrade(notches), Amount::CALLED, &rated(arriving.without(own), own.without(arriving)));
        }
        if layout.has(Figure::termination(notches)) {
            let terminated =
                Bits::such_that(bank.ratings(), &|rating| bank.downgraded(rating, notches) >= bank.live_ratings());
            add(Figure::termination(notches), Amount::PAYMENT, &rated(arriving.and(terminated), Bits::NONE));
        }
    }
}
