//! Where ratings are summed out: an agreement's tiers, and the events whose probabilities weigh them.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::account::{NOTCHES, RatedTerms, each_tier};
use super::credit::{Event, Occasion};
use super::grid::Interest;
use super::measures::loss::poster_for;
use super::totals::{Figure, Layout};
use crate::arena::{Carver, words};
use crate::collateral::{Agreement, PerSide, Side};
use crate::simd::row::{Bits, take};

/// One of the balances that the agreement can give. See [`each_tier`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tier {
    pub terms: PerSide<RatedTerms<f64>>,
    /// The place of the event, by occasion and by the party that posts.
    pub events: [PerSide<u32>; Occasion::NEVER.at()],
    /// For the CVA by rating: the counterparty's rating, if the tier stands for that alone.
    pub rating: u64,
}

/// Some pairs of ratings at which each downgrade of the bank changes the same terms.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Downgrade {
    /// By the notches, from none.
    pub bank: [RatedTerms<f64>; NOTCHES + 1],
    pub counterparty: RatedTerms<f64>,
    pub event: u32,
    /// The fewest notches that end the set.
    pub to_termination: u32,
}

/// How many of each kind of record a plan has.
#[derive(Clone, Copy, Default)]
struct Counts {
    /// The first tiers cover every rating, and the rest one each.
    whole_tiers: u32,
    tiers: u32,
    downgrades: u32,
    events: u32,
    classes: [Bits; 2],
}

/// The tiers, downgrades and events, and then a table of the events' weights if those do not depend on the path.
#[derive(Clone, Copy, Default)]
pub(super) struct Plan<'a> {
    memory: &'a [f64],
    counts: Counts,
}

impl Counts {
    const fn lens(&self) -> [usize; 3] {
        let downgrades = words::<Downgrade>(self.downgrades as usize);
        [words::<Tier>(self.tiers as usize), downgrades, words::<Event>(self.events as usize)]
    }
}

impl<'a> Plan<'a> {
    /// The plan of the total losses, or else of all that `measures` asks for besides. `fill` is given the plan and its
    /// table, which has this many `weights` for each event.
    #[inline(never)]
    pub fn new(
        agreement: &Agreement,
        measures: Option<&Layout>,
        weights: usize,
        carver: &mut Carver<'a>,
        fill: &mut dyn FnMut(&Plan<'_>, &mut [f64], &mut Carver<'a>),
    ) -> Self {
        let counts = Writer::new(agreement, [&mut [], &mut [], &mut []]).write(measures);
        let len: usize = counts.lens().iter().sum();
        let memory = carver.take::<f64>(weights.saturating_mul(counts.events as usize).saturating_add(len));
        let (records, table) = memory.split_at_mut(len.min(memory.len()));
        if !records.is_empty() {
            let rest = &mut &mut *records;
            Writer::new(agreement, counts.lens().map(|len| take(rest, len))).write(measures);
        }
        fill(&Plan { memory: records, counts }, table, carver);
        Self { memory, counts }
    }

    #[inline(always)]
    fn part(&self, at: usize) -> &'a [f64] {
        let lens = self.counts.lens();
        self.memory
            .get(lens[..at].iter().sum()..)
            .map_or(&[], |rest| lens.get(at).map_or(rest, |&len| &rest[..len.min(rest.len())]))
    }

    pub fn tiers(&self) -> &'a [Tier] {
        cast_slice(self.part(0))
    }

    pub const fn whole_tiers(&self) -> usize {
        self.counts.whole_tiers as usize
    }

    pub fn downgrades(&self) -> &'a [Downgrade] {
        cast_slice(self.part(1))
    }

    pub fn events(&self) -> &'a [Event] {
        cast_slice(self.part(2))
    }

    pub const fn event_count(&self) -> usize {
        self.counts.events as usize
    }

    pub const fn classes(&self) -> PerSide<Bits> {
        PerSide(self.counts.classes)
    }

    /// By shift, the base first, and then by date and event.
    pub fn weights(&self) -> &'a [f64] {
        self.part(3)
    }
}

/// Counts the records, and writes those that it has room for.
struct Writer<'w> {
    agreement: &'w Agreement,
    tiers: &'w mut [Tier],
    downgrades: &'w mut [Downgrade],
    events: &'w mut [Event],
    counts: Counts,
}

fn push<T>(records: &mut [T], count: &mut u32, record: T) {
    records.get_mut(*count as usize).into_iter().zip([record]).for_each(|(slot, record)| *slot = record);
    *count += 1;
}

impl<'w> Writer<'w> {
    fn new(agreement: &'w Agreement, [tiers, downgrades, events]: [&'w mut [f64]; 3]) -> Self {
        let counts = Counts { classes: [Bits::only(0); 2], ..Counts::default() };
        Self {
            agreement,
            tiers: cast_slice_mut(tiers),
            downgrades: cast_slice_mut(downgrades),
            events: cast_slice_mut(events),
            counts,
        }
    }

    fn write(mut self, measures: Option<&Layout>) -> Counts {
        let agreement = self.agreement;
        push(self.events, &mut self.counts.events, Event::new(Occasion::NEVER, PerSide([Bits::NONE; 2])));
        let (has_profiles, has_quantiles, has_funding) = measures
            .map_or((false, false, false), |layout| (!layout.profiles.is_empty(), layout.quantiles, layout.funding));
        // For each occasion, the parties whose posting its amounts go by.
        let mut posters = [PerSide([false; 2]); Occasion::NEVER.at()];
        for (loser, poster) in Side::BOTH.into_iter().flat_map(|loser| Side::BOTH.map(|poster| (loser, poster))) {
            if poster_for(agreement, loser).is_none_or(|only| only == poster) {
                posters[Occasion::default_of(loser.other()).at()][poster] = measures.is_none() || has_profiles;
                posters[Occasion::FACING.at()][poster] |= has_profiles || has_quantiles && loser == Side::Bank;
            }
        }
        posters[Occasion::HELD.at()][Side::Bank] = has_profiles;
        for interest in Interest::ALL {
            let is_wanted = has_funding && (interest != Interest::Collateral || agreement.collateral_spread != 0.0);
            posters[Occasion::funded(interest).at()] = PerSide([is_wanted; 2]);
        }
        let all = PerSide::from_fn(|side| Bits::below(agreement.terms[side].ratings()));
        self.write_tiers(all, &posters);
        self.counts.whole_tiers = self.counts.tiers;
        if let Some(layout) = measures.filter(|_| has_profiles) {
            let (mut of_cva, default) = ([PerSide([false; 2]); _], Occasion::default_of(Side::Counterparty).at());
            of_cva[default] = posters[default];
            (0..layout.ratings)
                .for_each(|rating| self.write_tiers(PerSide([all[Side::Bank], Bits::only(rating)]), &of_cva));
            self.write_downgrades(layout.has(Figure::termination(1)));
        }
        self.counts
    }

    /// The event's place, which is zero if it cannot happen.
    fn event(&mut self, occasion: Occasion, ratings: PerSide<Bits>) -> u32 {
        // A funded step may end at ratings that have terminated, but nothing else happens there.
        let is_funded = occasion.interest().is_some();
        let (event, terms) = (Event::new(occasion, ratings), &self.agreement.terms);
        let reached =
            |side: Side| Bits::below(if is_funded { terms[side].ratings() } else { terms[side].live_ratings() });
        if Side::BOTH.iter().any(|&side| ratings[side].and(reached(side)).is_empty()) {
            return 0;
        }
        for (classes, side) in self.counts.classes.iter_mut().zip(Side::BOTH) {
            *classes = classes.or(event.edges(side)).and(Bits::below(terms[side].ratings()));
        }
        push(self.events, &mut self.counts.events, event);
        self.counts.events - 1
    }

    fn write_tiers(&mut self, ratings: PerSide<Bits>, posters: &[PerSide<bool>; Occasion::NEVER.at()]) {
        each_tier(self.agreement, ratings, &mut |terms, by_poster| {
            let events = Occasion::ALL.map(|occasion| {
                PerSide::from_fn(|poster| {
                    if posters[occasion.at()][poster] { self.event(occasion, by_poster[poster]) } else { 0 }
                })
            });
            if events.iter().any(|events| events.0 != [0; 2]) {
                push(
                    self.tiers,
                    &mut self.counts.tiers,
                    Tier { terms, events, rating: ratings[Side::Counterparty].first() as u64 },
                );
            }
        });
    }

    fn write_downgrades(&mut self, with_payments: bool) {
        let (agreement, [bank, counterparty]) = (self.agreement, &self.agreement.terms.0);
        let lower = |rating| -> [_; NOTCHES + 1] { core::array::from_fn(|notches| bank.downgraded(rating, notches)) };
        let to_termination = |rating| lower(rating).partition_point(|&own| !with_payments || own < bank.live_ratings());
        let same = |a, b| bank.at(a).asks_as_much_as(bank.at(b));
        let is_alike = |a, b| {
            lower(a).into_iter().zip(lower(b)).all(|(a, b)| same(a, b)) && to_termination(a) == to_termination(b)
        };
        for banks in Bits::below(bank.live_ratings()).groups(&is_alike) {
            let (rating, terminates) = (banks.first(), to_termination(banks.first()) <= NOTCHES);
            if !terminates && lower(rating).into_iter().all(|own| same(rating, own)) {
                continue;
            }
            // While only the bank's threshold moves, what the counterparty has posted stays as it is.
            let by_threshold =
                terminates || lower(rating).into_iter().any(|own| bank.at(own).buffers != bank.at(rating).buffers);
            let is_alike = |a, b| {
                let [a, b] = [a, b].map(|rating| counterparty.at(rating));
                if by_threshold { a.asks_as_much_as(b) } else { a.buffers == b.buffers }
            };
            for others in Bits::below(counterparty.live_ratings()).groups(&is_alike) {
                let downgrade = Downgrade {
                    bank: lower(rating).map(|own| RatedTerms::new(agreement, Side::Bank, own)),
                    counterparty: RatedTerms::new(agreement, Side::Counterparty, others.first()),
                    event: self.event(Occasion::RATED, PerSide([banks, others])),
                    to_termination: to_termination(rating) as u32,
                };
                push(self.downgrades, &mut self.counts.downgrades, downgrade);
            }
        }
    }
}
