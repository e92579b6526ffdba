//! Where ratings are summed out, each figure is a sum of terms: the probability of an event times an amount of a leg.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use crate::arena::{Carver, words};
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::row::{Bits, take};
use crate::xva::account::{Leg, NOTCHES, each_leg};
use crate::xva::credit::{Event, Occasion};
use crate::xva::grid::Interest;
use crate::xva::totals::{Figure, Layout};

/// An amount that a leg gives on a date.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Amount(pub u16);

impl Amount {
    /// Discounted, and times the loss given default.
    pub const fn loss(loser: Side) -> Self {
        Self(loser as u16)
    }

    /// Discounted.
    pub const fn exposure(loser: Side) -> Self {
        Self(2 + loser as u16)
    }

    pub const REAL_EXPOSURE: Self = Self(4);
    /// What the bank has posted after the date's call.
    pub const POSTED: Self = Self(5);
    /// What that call asks of it, whatever the opening balance.
    pub const CALLED: Self = Self(6);
    /// What it would pay on top of that if the set were terminated.
    pub const PAYMENT: Self = Self(7);

    pub const fn interest(interest: Interest) -> Self {
        Self(8 + interest as u16)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Term {
    pub figure: Figure,
    pub amount: Amount,
    pub leg: u16,
}

/// The terms of some figures, leg by leg, with a table of their weights if those do not depend on the path.
#[derive(Clone, Copy, Default)]
pub(in crate::xva) struct Plan<'a> {
    memory: &'a [f64],
    legs: u32,
    terms: u32,
    /// The amounts that the terms use.
    pub(super) amounts: Bits,
}

/// A plan whose weights are still to be written.
pub(in crate::xva) struct PlanMut<'a> {
    memory: &'a mut [f64],
    shape: Plan<'static>,
}

impl<'a> Plan<'a> {
    /// The lengths of the legs, the terms and their events, which follow the weights in memory.
    const fn tail(&self) -> [usize; 3] {
        [words::<Leg>(self.legs as usize), words::<Term>(self.len()), words::<Event>(self.len())]
    }

    /// The number of terms.
    pub const fn len(&self) -> usize {
        self.terms as usize
    }

    #[inline]
    fn parts(&self) -> [&'a [f64]; 4] {
        let ([legs, terms, events], mut rest) = (self.tail(), self.memory);
        [rest.len() - legs - terms - events, legs, terms, events].map(|len| rest.split_off(..len).unwrap_or_default())
    }

    pub fn weights(&self) -> &'a [f64] {
        self.parts()[0]
    }

    pub fn legs(&self) -> &'a [Leg] {
        cast_slice(self.parts()[1])
    }

    pub(super) fn terms(&self) -> &'a [Term] {
        cast_slice(self.parts()[2])
    }

    /// One for each term.
    pub fn events(&self) -> &'a [Event] {
        cast_slice(self.parts()[3])
    }
}

impl<'a> PlanMut<'a> {
    /// The plan of the total losses, or else of all that `measures` asks for besides. Each term gets room for this
    /// many `weights`.
    pub fn new(agreement: &Agreement, measures: Option<&Layout>, weights: usize, carver: &mut Carver<'a>) -> Self {
        let mut shape = Plan::default();
        each_term(agreement, measures, &mut |_, term, _| {
            (shape.legs, shape.terms) = (u32::from(term.leg) + 1, shape.terms + 1);
            shape.amounts.0 |= 1 << term.amount.0;
        });
        let (weights, tail) = (weights.saturating_mul(shape.len()), shape.tail());
        let memory = carver.take::<f64>(weights.saturating_add(tail.iter().sum()));
        if let Some(mut rest) = memory.get_mut(weights..).filter(|rest| !rest.is_empty()) {
            let ([legs, terms, events], mut at) = (tail.map(|len| take(&mut rest, len)), 0);
            each_term(agreement, measures, &mut |leg, term, event| {
                cast_slice_mut(legs)[usize::from(term.leg)] = *leg;
                (cast_slice_mut(terms)[at], cast_slice_mut(events)[at]) = (term, event);
                at += 1;
            });
        }
        Self { memory, shape }
    }

    pub const fn len(&self) -> usize {
        self.shape.len()
    }

    /// The table of weights, and the event of each term.
    pub fn table(&mut self) -> (&mut [f64], &[Event]) {
        let tail = self.shape.tail();
        let (weights, rest) = self.memory.split_at_mut(self.memory.len() - tail.iter().sum::<usize>());
        (weights, cast_slice(&rest[tail[0] + tail[1]..]))
    }

    pub fn finish(self) -> Plan<'a> {
        Plan { memory: self.memory, ..self.shape }
    }
}

/// Legs are numbered as they come, leaving out those with no term.
fn each_term(agreement: &Agreement, measures: Option<&Layout>, visit: &mut dyn FnMut(&Leg, Term, Event)) {
    let live = PerSide::from_fn(|side| Bits::below(agreement.terms[side].live_ratings()));
    let mut number = 0;
    each_leg(agreement, &mut |leg| {
        let mut is_used = false;
        terms_of_leg(agreement, measures, leg, &mut |figure, amount, event| {
            // A funded step may end at ratings that have terminated, but nothing else happens there.
            let is_funded = Interest::ALL.into_iter().any(|interest| event.occasion == Occasion::funded(interest));
            let banks = Bits(event.ratings[Side::Bank].0 | event.less.0).and(live[Side::Bank]);
            if is_funded
                || !(banks.is_empty() || event.ratings[Side::Counterparty].and(live[Side::Counterparty]).is_empty())
            {
                visit(leg, Term { figure, amount, leg: number }, event);
                is_used = true;
            }
        });
        number += u16::from(is_used);
    });
}

fn terms_of_leg(
    agreement: &Agreement,
    measures: Option<&Layout>,
    leg: &Leg,
    add: &mut dyn FnMut(Figure, Amount, Event),
) {
    let on = |occasion| Event { occasion, ratings: leg.ratings, less: Bits::NONE };
    // What a party has posted is at risk only if the holder may reuse it.
    let losers = Side::BOTH.into_iter().filter(|&loser| loser != leg.poster() || agreement.has_rehypothecation());
    let Some(layout) = measures else {
        return losers.for_each(|loser| {
            add(Figure::total_loss(loser), Amount::loss(loser), on(Occasion::default_of(loser.other())))
        });
    };
    let has_profiles = !layout.profiles.is_empty();
    for loser in losers {
        let default = on(Occasion::default_of(loser.other()));
        if has_profiles {
            add(Figure::loss(loser), Amount::loss(loser), default);
            add(Figure::exposure(loser), Amount::exposure(loser), on(Occasion::FACING));
        }
        if loser == Side::Bank {
            for rating in leg.ratings[Side::Counterparty].and(Bits::below(layout.ratings)) {
                let ratings = PerSide([leg.ratings[Side::Bank], Bits::only(rating)]);
                add(Figure::cva_at(rating), Amount::loss(loser), Event { ratings, ..default });
            }
            for (figure, is_wanted) in
                [(Figure::REAL_EXPOSURE, layout.has(Figure::REAL_EXPOSURE)), (Figure::QUANTILE, layout.quantiles)]
            {
                if is_wanted {
                    add(figure, Amount::REAL_EXPOSURE, on(Occasion::FACING));
                }
            }
        }
    }
    for interest in Interest::ALL {
        if layout.funding && (interest != Interest::Collateral || agreement.collateral_spread != 0.0) {
            add(Figure::funding(interest), Amount::interest(interest), on(Occasion::funded(interest)));
        }
    }
    let (bank, [own, others]) = (&agreement.terms[Side::Bank], leg.ratings.0);
    let posts = has_profiles && leg.poster() == Side::Bank;
    if posts {
        add(Figure::POSTED, Amount::POSTED, on(Occasion::HELD));
    }
    for notches in 1..=NOTCHES {
        let rated = |banks, less| Event { occasion: Occasion::RATED, ratings: PerSide([banks, others]), less };
        let arriving = Bits::such_that(bank.ratings(), &|rating| own.has(bank.downgraded(rating, notches)));
        if posts {
            add(Figure::downgrade(notches), Amount::CALLED, rated(arriving.without(own), own.without(arriving)));
        }
        if layout.has(Figure::termination(notches)) {
            let terminated =
                Bits::such_that(bank.ratings(), &|rating| bank.downgraded(rating, notches) >= bank.live_ratings());
            add(Figure::termination(notches), Amount::PAYMENT, rated(arriving.and(terminated), Bits::NONE));
        }
    }
}
