//! One agreement's tables in a [`Pricer`](super::Pricer).
//!
//! Tables are rows with a value per date, padded to whole registers. Step `j` is the time between dates
//! `j − 1` and `j`.

use crate::arena::{Arena, words};
use crate::collateral::{Agreement, BANK, COUNTERPARTY};
use crate::limits::MAX_STATES;
use crate::simd::slices::padded;

const AGREEMENT_LEN: usize = padded(words::<Agreement>(1));

/// A party's ratings, grouped where the agreement treats them alike.
#[derive(Clone, Copy)]
pub(super) struct Classes {
    pub count: usize,
    class_of: [u8; MAX_STATES],
    first_rating: [u8; MAX_STATES],
}

impl Classes {
    const ONE: Self = Self { count: 1, class_of: [0; MAX_STATES], first_rating: [0; MAX_STATES] };

    fn new(agreement: &Agreement, party: usize) -> Self {
        let mut classes = Self::ONE;
        for rating in 1..agreement.ratings(party) {
            let class = (0..classes.count).find(|&class| agreement.same_triggers(party, classes.rating(class), rating));
            classes.class_of[rating] = class.unwrap_or(classes.count) as u8;
            if class.is_none() {
                classes.first_rating[classes.count] = rating as u8;
                classes.count += 1;
            }
        }
        classes
    }

    #[inline]
    pub const fn of(&self, rating: usize) -> usize {
        self.class_of[rating] as usize
    }

    /// A rating that stands for the class.
    pub const fn rating(&self, class: usize) -> usize {
        self.first_rating[class] as usize
    }
}

/// The terms of one party's loss: a leg per pair of classes, or per class of the defaulter where the agreement is separable.
#[derive(Clone, Copy)]
pub(super) struct Legs([Classes; 2]);

impl Legs {
    pub fn new(agreement: &Agreement, loser: usize) -> Self {
        Self([BANK, COUNTERPARTY].map(|party| {
            if party == loser && agreement.is_separable() { Classes::ONE } else { Classes::new(agreement, party) }
        }))
    }

    pub const fn count(&self) -> usize {
        self.0[BANK].count * self.0[COUNTERPARTY].count
    }

    #[inline]
    pub const fn of(&self, bank_rating: usize, counterparty_rating: usize) -> usize {
        self.0[BANK].of(bank_rating) * self.0[COUNTERPARTY].count + self.0[COUNTERPARTY].of(counterparty_rating)
    }

    pub const fn ratings(&self, leg: usize) -> [usize; 2] {
        let columns = self.0[COUNTERPARTY].count;
        [self.0[BANK].rating(leg / columns), self.0[COUNTERPARTY].rating(leg % columns)]
    }
}

/// The rows that profiles keep for each class of the bank and rating of the counterparty: each party's discounted loss weight.
pub(super) const PAIR_ROWS: usize = 2;
/// The rows that they keep for each of those classes or ratings alone, in the order of [`Marginal`].
pub(super) const MARGINAL_ROWS: usize = 5;

/// A probability given no default so far, by the rating at the call that set the balance.
#[derive(Clone, Copy)]
pub(super) enum Marginal {
    /// For the balance that a close-out on the date would meet.
    Facing = 0,
    /// For the balance after the date's call.
    Held = 1,
    /// The change in `Held` after a downgrade of one notch; two and three follow it.
    Downgraded = 2,
}

/// The sizes of one agreement's tables.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    stride: usize,
    /// These are zero where the agreement has memory, so that ratings cannot be summed out.
    legs: [usize; 2],
    weight_sets: usize,
    profile_classes: usize,
    profile_ratings: usize,
}

/// One agreement's tables, read-only or still being filled.
pub(super) struct Tables<T> {
    /// The last date, up to each date, on which margin was called.
    pub last_calls: T,
    /// By loser and leg: three numbers, those of [`Triggers`](crate::collateral::rule::Triggers).
    pub triggers: [T; 2],
    /// By loser, then the base and each shift's difference from it, leg and step: the discounted probability of
    /// the loss times the loss given default. Step 1 comes first.
    pub weights: [T; 2],
    /// By class of the bank and rating of the counterparty.
    pub pairs: T,
    /// By party and then its class or rating.
    pub marginals: [T; 2],
}

impl Shape {
    pub fn new(agreement: &Agreement, stride: usize, shifts: usize, profiles: bool) -> Self {
        let exact = usize::from(!agreement.has_memory());
        let profiled = exact * usize::from(profiles);
        Self {
            stride,
            legs: [BANK, COUNTERPARTY].map(|loser| exact * Legs::new(agreement, loser).count()),
            weight_sets: 1 + shifts,
            profile_classes: profiled * bank_classes(agreement).count,
            profile_ratings: profiled * agreement.ratings(COUNTERPARTY),
        }
    }

    /// Saturates, so that a job too large for the address space asks for memory that nobody has.
    pub fn len(&self) -> usize {
        let mut total = AGREEMENT_LEN;
        self.split(|len| total = total.saturating_add(len));
        total.checked_next_multiple_of(4).unwrap_or(usize::MAX)
    }

    fn split<T>(&self, mut take: impl FnMut(usize) -> T) -> Tables<T> {
        let rows = |count: usize| count.saturating_mul(self.stride);
        Tables {
            last_calls: take(self.stride),
            weights: self.legs.map(|legs| take(rows(self.weight_sets * legs))),
            pairs: take(rows(PAIR_ROWS * self.profile_classes * self.profile_ratings)),
            marginals: [self.profile_classes, self.profile_ratings].map(|count| take(rows(MARGINAL_ROWS * count))),
            // These come last, since they alone do not fill whole registers.
            triggers: self.legs.map(|legs| take(3 * legs)),
        }
    }

    pub fn allocate<'a>(&self, agreement: &Agreement, arena: &mut Arena<'a>) -> Tables<&'a mut [f64]> {
        Arena::new(arena.take(AGREEMENT_LEN)).take_as(1)[0] = *agreement;
        self.split(|len| arena.take(len))
    }

    /// Views what [`Shape::allocate`] laid out.
    #[inline]
    pub fn view<'a>(&self, memory: &'a [f64], dates: usize) -> Case<'a> {
        let (agreement, mut rest) = memory.split_at(AGREEMENT_LEN);
        let tables = self.split(|len| rest.split_off(..len).unwrap_or_default());
        let agreement: &Agreement = &bytemuck::cast_slice(&agreement[..words::<Agreement>(1)])[0];
        let opening_dates =
            agreement.opening_balance().map_or(0, |_| tables.last_calls[..dates].partition_point(|&call| call == 0.0));
        let bank_classes = if self.profile_classes > 0 { bank_classes(agreement) } else { Classes::ONE };
        Case {
            agreement,
            bank_classes,
            triggers: tables.triggers.map(|numbers| numbers.as_chunks().0),
            opening_dates,
            tables,
        }
    }
}

pub(super) struct Case<'a> {
    pub agreement: &'a Agreement,
    pub tables: Tables<&'a [f64]>,
    /// By loser and leg.
    pub triggers: [&'a [[f64; 3]]; 2],
    /// For profiles.
    pub bank_classes: Classes,
    /// The opening balance stands on this many dates.
    pub opening_dates: usize,
}

impl Case<'_> {
    pub fn is_exact(&self) -> bool {
        !self.triggers[BANK].is_empty()
    }
}

impl<T: AsRef<[f64]>> Tables<T> {
    #[inline]
    pub fn last_call(&self, date: usize) -> usize {
        self.last_calls.as_ref()[date] as u32 as usize
    }
}

pub(super) fn bank_classes(agreement: &Agreement) -> Classes {
    Classes::new(agreement, BANK)
}
