//! The flow of probability where the rates depend on the path, for a batch of paths at once.
//!
//! A first default is the integral over the spell of one party's density of default times the other's probability of
//! being live. Both are smooth, so each is written in a few Legendre polynomials, and the integral is then a short sum:
//! `Σ live(j) · density(j)`, where `live` holds the coefficients and `density` the moments.

use core::ops::Range;

use super::cohort::{Basis, Cohort, Flow, Stretch};
use super::event::Event;
use super::exact::Spell;
use super::rates::{Credit, Piece, Scope, last_date_by};
use super::series::{LaneSpell, MAX_MOMENTS, MAX_SIZE, Series, Start};
use super::stiff;
use crate::collateral::{PerSide, Side};
use crate::simd::row::{BATCH, Bits, PerLane, Row, take};
use crate::simd::{Lanes, Real, Vector, Widest, batch_kernel};

/// The numbers of moments in use, each with the product of the two spells' sizes up to which it is good to 1e-8.
const FEW: (usize, f64) = (3, 0.1);
const MANY: (usize, f64) = (MAX_MOMENTS, 6.0);
/// Few moments are used where they would serve under this much stress.
const HEADROOM: f64 = 100.0;

/// A party's probability of each rating on each date, where it is at hand.
#[derive(Clone, Copy)]
pub(in crate::xva) enum Known<'a> {
    Nothing,
    Shared(&'a [f64]),
    ByLane(&'a [Row]),
}

/// One party over the present spell. Each array holds a row for each rating or class, and within it for each moment.
struct Moments<'a> {
    /// From each rating at the start: the density of default, and of default or termination.
    defaults: &'a mut [Row],
    closures: &'a mut [Row],
    /// The spell and the number of moments that those are for, if they are the same in every lane.
    kept_for: Option<(Spell<'a>, usize)>,
    sizes: Row,
    /// By class.
    live: &'a mut [Row],
    density: &'a mut [Row],
}

pub(in crate::xva) struct Driven<'a> {
    cpu: Widest,
    credits: &'a PerSide<Credit<'a>>,
    /// A row for each step, or none for a party without a slope.
    factors: PerSide<&'a [Row]>,
    known: PerSide<Known<'a>>,
    series: Series<'a>,
    moments: PerSide<Moments<'a>>,
    /// The periods for which the number of moments was last chosen, and the product of their fastest rates.
    fastest: ([usize; 2], f64),
}

impl<'a> Driven<'a> {
    pub fn rows(ratings: PerSide<usize>) -> usize {
        let [bank, counterparty] = ratings.0;
        Series::rows(bank.max(counterparty)) + 4 * MAX_MOMENTS * (bank + counterparty)
    }

    pub fn new(
        cpu: Widest,
        credits: &'a PerSide<Credit<'a>>,
        factors: PerSide<&'a [Row]>,
        known: PerSide<Known<'a>>,
        rows: &mut &'a mut [Row],
    ) -> Self {
        let series = Series::new(credits[Side::Bank].ratings().max(credits[Side::Counterparty].ratings()), rows);
        let moments = PerSide::from_fn(|side| {
            let [defaults, closures, live, density] =
                [(); 4].map(|()| take(rows, MAX_MOMENTS * credits[side].ratings()));
            Moments { defaults, closures, kept_for: None, sizes: Row::ZERO, live, density }
        });
        Self { cpu, credits, factors, known, series, moments, fastest: ([usize::MAX; 2], 0.0) }
    }

    fn spell(&self, side: Side, piece: &Piece, scope: Scope, years: f64) -> LaneSpell<'a> {
        let credit = &self.credits[side];
        let factors = self.factors[side].get(piece.date.wrapping_sub(1));
        let factors = factors.map_or_else(|| PerLane::Same(credit.factor(piece.date)), PerLane::Each);
        LaneSpell { rates: credit.rates(piece.period), factors, scope, years }
    }

    /// Writes a party's `live` and `density`.
    fn weigh(&mut self, side: Side, spell: &LaneSpell<'a>, stretch: &Stretch<'_, Row>, count: usize) {
        let (cpu, series, moments, cohort) =
            (self.cpu, &mut self.series, &mut self.moments[side], stretch.cohorts[side]);
        if stretch.basis == Basis::LastRatings {
            series.expand(cpu, spell, Start::Distribution(cohort.vectors));
            series.write_moments(cpu, spell.scope, count, moments.defaults);
            (moments.kept_for, moments.sizes) = (None, series.sizes);
            return weigh_by_last_rating(cpu, spell, cohort, count, moments);
        }
        let terminates = spell.scope.end < cohort.ratings;
        let shared = matches!(spell.factors, PerLane::Same(_)).then(|| spell.in_lane(0));
        let is_kept = moments
            .kept_for
            .zip(shared)
            .is_some_and(|((kept, kept_count), shared)| kept_count == count && kept.is_like(&shared, stretch.to));
        if !is_kept {
            series.expand(cpu, spell, Start::Defaults);
            series.write_moments(cpu, spell.scope, count, moments.defaults);
            if terminates {
                series.expand(cpu, spell, Start::Closures);
                series.write_moments(cpu, spell.scope, count, moments.closures);
            }
            (moments.kept_for, moments.sizes) = (shared.map(|shared| (shared, count)), series.sizes);
        }
        weigh_by_call(cpu, cohort, spell.scope.end, count, moments);
    }
}

fn carry_over(cpu: Widest, series: &mut Series<'_>, spell: &LaneSpell<'_>, vectors: &mut [Row], which: Bits) {
    let ratings = spell.rates.states - 1;
    for vector in which {
        let vector = &mut vectors[vector * ratings..][..ratings];
        series.expand(cpu, spell, Start::Distribution(vector));
        series.write_end(cpu, spell.scope, vector);
    }
    for lane in stiff_lanes(cpu, [&series.sizes, &Row::ZERO], 0.0).into_iter().filter(|_| !which.is_empty()) {
        stiff::carry(spell, lane, vectors, which);
    }
}

/// Carries the probabilities of all of a party's ratings through the step up to `date`.
pub(in crate::xva) fn carry_through_step(
    cpu: Widest,
    series: &mut Series<'_>,
    credit: &Credit<'_>,
    date: usize,
    factors: &Row,
    vector: &mut [Row],
) {
    for (period, years) in credit.chain.pieces(credit.dates[date - 1], credit.dates[date]) {
        let (factors, scope) = (PerLane::Each(factors), Scope::best(credit.ratings()));
        carry_over(
            cpu,
            series,
            &LaneSpell { rates: credit.rates(period), factors, scope, years },
            vector,
            Bits::only(0),
        );
    }
}

impl Flow<Row> for Driven<'_> {
    fn carry(&mut self, side: Side, vectors: &mut [Row], which: Bits, times: Range<f64>, scope: Scope) {
        for (piece, years) in self.credits[side].pieces(times.start, times.end) {
            let spell = self.spell(side, &piece, scope, years);
            carry_over(self.cpu, &mut self.series, &spell, vectors, which);
        }
    }

    fn recall(&self, side: Side, times: Range<f64>, vector: &mut [Row]) -> Option<f64> {
        let dates = self.credits[side].dates;
        let date = Some(last_date_by(dates, times.end)).filter(|&date| dates[date] > times.start)?;
        let ratings = date * vector.len()..(date + 1) * vector.len();
        match self.known[side] {
            Known::Nothing => return None,
            Known::Shared(table) => spread(self.cpu, &table[ratings], vector),
            Known::ByLane(table) => vector.copy_from_slice(&table[ratings]),
        }
        Some(dates[date])
    }

    fn add_defaults(&mut self, stretch: &Stretch<'_, Row>, events: &[Event], weights: &mut [Row]) {
        let (years, pieces) =
            (stretch.to - stretch.from, PerSide::from_fn(|side| self.credits[side].piece_at(stretch.from)));
        let spells = PerSide::from_fn(|side| self.spell(side, &pieces[side], stretch.scopes[side], years));
        let periods = pieces.0.map(|piece| piece.period);
        if self.fastest.0 != periods {
            self.fastest = (periods, spells.0.iter().map(|spell| spell.rates.fastest(1.0)).product());
        }
        let (count, largest_product) = if HEADROOM * years * years * self.fastest.1 <= FEW.1 { FEW } else { MANY };
        for side in Side::BOTH {
            self.weigh(side, &spells[side], stretch, count);
        }
        let [bank, counterparty] = &self.moments.0;
        let stiff = stiff_lanes(self.cpu, [&bank.sizes, &counterparty.sizes], largest_product);
        let mut smooth = Row::ONE;
        for lane in stiff {
            smooth.0[lane] = 0.0;
            stiff::add_defaults(&spells, lane, stretch, events, weights);
        }
        let classes = PerSide::from_fn(|side| stretch.cohorts[side].classes);
        add_first_defaults(self.cpu, &self.moments, classes, count, &smooth, events, weights);
    }
}

batch_kernel! {
    fn spread(lanes, numbers: &[f64], rows: &mut [Row]) {
        for (row, &number) in rows.iter_mut().zip(numbers) {
            for part in 0..BATCH / N {
                row.set(part, lanes.splat(number));
            }
        }
    }
}

batch_kernel! {
    /// The sum of some rows.
    pub(in crate::xva) fn totals_of(lanes, rows: &[Row]) -> Row {
        let mut total = Row::ZERO;
        for row in rows {
            for part in 0..BATCH / N {
                total.add(lanes, part, row.get(lanes, part));
            }
        }
        total
    }
}

batch_kernel! {
    fn stiff_lanes(lanes, sizes: [&Row; 2], largest_product: f64) -> Bits {
        let mut stiff = Bits::NONE;
        for part in 0..BATCH / N {
            let (a, b) = (sizes[0].get(lanes, part), sizes[1].get(lanes, part));
            stiff.add_part::<N>(part, lanes.splat(MAX_SIZE).less_bits(a.greater(b)) | lanes.splat(largest_product).less_bits(a * b));
        }
        stiff
    }
}

/// Calls a function that is generic in the number of moments, so that they stay in registers.
macro_rules! with_moments {
    ($count:expr, $function:ident($($argument:expr),*)) => {
        if $count == FEW.0 { $function::<L, N, { FEW.0 }>($($argument),*) } else { $function::<L, N, { MANY.0 }>($($argument),*) }
    };
}

/// `Σ vector(rating) · moments(rating, j)` over some ratings, for each `j`.
#[inline(always)]
fn weighted<L: Lanes<N>, const N: usize, const M: usize>(
    lanes: L,
    part: usize,
    vector: &[Row],
    moments: &[[Row; M]],
) -> [L::Vector; M] {
    let mut sums = [lanes.splat(0.0); M];
    for (probability, moments) in vector.iter().zip(moments) {
        for j in 0..M {
            sums[j] = sums[j] + probability.get(lanes, part) * moments[j].get(lanes, part);
        }
    }
    sums
}

batch_kernel! {
    fn weigh_by_call(lanes, cohort: &Cohort<'_, Row>, live_ratings: usize, count: usize, moments: &mut Moments<'_>) {
        #[inline(always)]
        fn sized<L: Lanes<N>, const N: usize, const M: usize>(lanes: L, cohort: &Cohort<'_, Row>, live_ratings: usize, moments: &mut Moments<'_>) {
            for class in cohort.classes {
                let (vector, members) = cohort.class(class);
                let members = members.start.min(live_ratings)..members.end.min(live_ratings);
                let vector = &vector[members.clone()];
                let defaults = &moments.defaults.as_chunks::<M>().0[members.clone()];
                let closures = &moments.closures.as_chunks::<M>().0[members];
                let live = &mut moments.live.as_chunks_mut::<M>().0[class];
                let density = &mut moments.density.as_chunks_mut::<M>().0[class];
                for part in 0..BATCH / N {
                    let (zero, defaults) = (lanes.splat(0.0), weighted(lanes, part, vector, defaults));
                    let closures = if live_ratings < cohort.ratings { weighted(lanes, part, vector, closures) } else { defaults };
                    let mut mass = zero;
                    for probability in vector {
                        mass = mass + probability.get(lanes, part);
                    }
                    // Being live is the mass less the integral of the closures, and the integral of a Legendre
                    // polynomial is the difference of its two neighbours.
                    for j in 0..M {
                        let (before, after) = (closures[j.saturating_sub(1)], if j + 1 < M { closures[j + 1] } else { zero });
                        let change = lanes.splat(0.5) * (after - before);
                        live[j].set(part, if j == 0 { mass + change } else { change });
                        density[j].set(part, defaults[j]);
                    }
                }
            }
        }
        with_moments!(count, sized(lanes, cohort, live_ratings, moments));
    }
}

batch_kernel! {
    /// Here `moments.defaults` holds the moments of each rating's probability.
    fn weigh_by_last_rating(lanes, spell: &LaneSpell<'_>, cohort: &Cohort<'_, Row>, count: usize, moments: &mut Moments<'_>) {
        for class in cohort.classes {
            for (j, part) in (0..count).flat_map(|j| (0..BATCH / N).map(move |part| (j, part))) {
                let (mut live, mut density) = (lanes.splat(0.0), lanes.splat(0.0));
                for rating in class..cohort.end_of(class).min(spell.scope.end) {
                    let moment = moments.defaults[rating * count + j].get(lanes, part);
                    (live, density) = (live + moment, density + lanes.splat(spell.rates.default_rate(rating)) * moment);
                }
                moments.live[class * count + j].set(part, lanes.splat((2 * j + 1) as f64) * live);
                moments.density[class * count + j].set(part, lanes.splat(spell.years) * spell.factors.get(lanes, part) * density);
            }
        }
    }
}

batch_kernel! {
    /// `smooth` is one in the lanes to add to, and zero in the rest.
    fn add_first_defaults(
        lanes, moments: &PerSide<Moments<'_>>, classes: PerSide<Bits>, count: usize, smooth: &Row, events: &[Event], weights: &mut [Row]
    ) {
        #[inline(always)]
        fn total<L: Lanes<N>, const N: usize>(lanes: L, rows: &[Row], classes: Bits, count: usize, j: usize) -> [L::Vector; BATCH / 4] {
            let mut sums = [lanes.splat(0.0); BATCH / 4];
            for class in classes {
                let row = &rows[class * count + j];
                for part in 0..BATCH / N {
                    sums[part] = sums[part] + row.get(lanes, part);
                }
            }
            sums
        }
        for (event, weight) in events.iter().zip(weights) {
            let Some(defaulter) = event.occasion.defaulter() else { continue };
            let (survivor, mut sums) = (defaulter.other(), [lanes.splat(0.0); BATCH / 4]);
            for j in 0..count {
                let live = total(lanes, moments[survivor].live, event.ratings[survivor].and(classes[survivor]), count, j);
                let density = total(lanes, moments[defaulter].density, event.ratings[defaulter].and(classes[defaulter]), count, j);
                for part in 0..BATCH / N {
                    sums[part] = sums[part] + live[part] * density[part];
                }
            }
            for part in 0..BATCH / N {
                weight.add(lanes, part, smooth.get(lanes, part) * sums[part]);
            }
        }
    }
}
