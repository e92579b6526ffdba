//! First defaults within a spell whose rates differ from lane to lane.
//!
//! A first default is the integral over the spell of one party's density of default times the other's probability of
//! being live. Both are smooth, so each is written in a few Legendre polynomials, and the integral is then a short sum:
//! `Σ live(j) · density(j)`, where `live` holds the coefficients and `density` the moments.

use super::cohort::{Basis, Cohort, Stretch};
use super::event::Event;
use super::exact::Spell;
use super::polynomial::Polynomials;
use super::series::{LaneSpell, MAX_MOMENTS, Series, Subject};
use crate::collateral::{PerSide, Side};
use crate::simd::row::{BATCH, Bits, Row, take, take_record};
use crate::simd::scalar::Scalar;
use crate::simd::{Lanes, Widest, batch_kernel};

/// The numbers of moments in use, each with the product of the two spells' sizes up to which it is good to 1e-7.
pub(super) const FEW: (usize, f64) = (2, 0.008);
pub(super) const MANY: (usize, f64) = (MAX_MOMENTS, 6.0);

/// One party over the present spell. Each array holds a row for each rating or class, and within it for each moment.
pub(super) struct Moments<'a> {
    /// From each rating at the start: the density of default, and of default or termination.
    pub defaults: &'a mut [Row],
    closures: &'a mut [Row],
    /// The spell and the number of moments that those are for, if they are the same in every lane.
    kept_for: Option<(Spell<'a>, usize)>,
    pub polynomials: Polynomials<'a>,
    pub sizes: &'a mut Row,
    /// No lane's size is above this.
    pub largest_size: f64,
    /// By class.
    live: &'a mut [Row],
    density: &'a mut [Row],
    /// The party has no slope, so that only the first lane of those two counts.
    is_shared: bool,
}

impl<'a> Moments<'a> {
    pub const fn rows(ratings: usize) -> usize {
        4 * MAX_MOMENTS * ratings + Polynomials::rows(ratings) + 1
    }

    #[inline(never)]
    pub fn new(ratings: usize, is_shared: bool, rows: &mut &'a mut [Row]) -> Self {
        let [defaults, closures, live, density] = [(); 4].map(|()| take(rows, MAX_MOMENTS * ratings));
        Self {
            defaults,
            closures,
            kept_for: None,
            polynomials: Polynomials::new(ratings, rows),
            sizes: take_record(rows),
            largest_size: f64::INFINITY,
            live,
            density,
            is_shared,
        }
    }

    /// Writes `live` and `density`, with `count` moments.
    pub fn weigh(
        &mut self,
        cpu: Widest,
        series: &mut Series<'_>,
        spell: &LaneSpell<'a>,
        stretch: &Stretch<'_, Row>,
        side: Side,
        count: usize,
    ) {
        let cohort = stretch.cohorts[side];
        if stretch.basis == Basis::LastRatings {
            series.write_moments(cpu, spell, Subject::Distribution(cohort.vectors), count, self.defaults, self.sizes);
            (self.kept_for, self.largest_size) = (None, f64::INFINITY);
            return weigh_by_last_rating(cpu, spell, cohort, count, self);
        }
        self.write_densities(cpu, series, spell, count);
        weigh_by_call(cpu, cohort, spell.scope.end, count, self);
    }

    /// Writes the moments from each rating at the start, unless it has them already.
    #[cfg_attr(feature = "compact", inline(never))]
    #[cfg_attr(not(feature = "compact"), inline(always))]
    pub fn write_densities(&mut self, cpu: Widest, series: &mut Series<'_>, spell: &LaneSpell<'a>, count: usize) {
        if !self
            .kept_for
            .as_ref()
            .is_some_and(|(kept, kept_count)| *kept_count == count && kept.is_like(&spell.in_lane(0), 0.0))
        {
            self.write_new_densities(cpu, series, spell, count);
        }
    }

    #[inline(never)]
    fn write_new_densities(&mut self, cpu: Widest, series: &mut Series<'_>, spell: &LaneSpell<'a>, count: usize) {
        self.largest_size = Polynomials::MAX_SIZE;
        let has_polynomials = count == FEW.0 && !self.is_shared;
        if !has_polynomials || self.polynomials.write(cpu, spell, self.defaults, self.sizes) {
            series.write_moments(cpu, spell, Subject::Defaults, count, self.defaults, self.sizes);
            self.largest_size = f64::INFINITY;
            if has_polynomials {
                // The other lanes get their polynomials back, so that no path's bits depend on its neighbours.
                self.polynomials.write(cpu, spell, self.defaults, self.sizes);
            }
        }
        if spell.scope.end < spell.rates.states - 1 {
            series.write_moments(cpu, spell, Subject::Closures, count, self.closures, self.sizes);
        }
        if self.is_shared {
            (self.kept_for, self.largest_size) = (Some((spell.in_lane(0), count)), self.sizes.0[0]);
        }
    }
}

/// Runs `$body` with `$count` a constant where that pays, so that the moments stay in registers.
macro_rules! with_moments {
    ($count:ident, $body:expr) => {
        if $count == FEW.0 && !cfg!(feature = "compact") {
            let $count = FEW.0;
            $body
        } else {
            let $count = if cfg!(feature = "compact") { $count.min(MAX_MOMENTS) } else { MANY.0 };
            $body
        }
    };
}

/// Being live is the mass at the start less the integral of the closures, and the integral of a Legendre polynomial is
/// the difference of its two neighbours.
#[inline(always)]
pub(super) fn live_coefficient<L: Lanes<N>, const N: usize>(
    lanes: L,
    mass: L::Vector,
    closures: &[L::Vector],
    j: usize,
) -> L::Vector {
    let after = if j + 1 < closures.len() { closures[j + 1] } else { lanes.splat(0.0) };
    let change = lanes.splat(0.5) * (after - closures[j.saturating_sub(1)]);
    if j == 0 { mass + change } else { change }
}

/// `Σ vector(rating) · moments(rating, j)` for each `j` below `count`, and `Σ vector(rating)`.
#[inline(always)]
fn weighted<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    vector: &[Row],
    moments: &[Row],
    count: usize,
) -> ([L::Vector; MAX_MOMENTS], L::Vector) {
    let (mut sums, mut mass) = ([lanes.splat(0.0); MAX_MOMENTS], lanes.splat(0.0));
    for (probability, moments) in vector.iter().zip(moments.chunks_exact(count)) {
        let probability = probability.get(lanes, part);
        mass = mass + probability;
        for j in 0..count {
            sums[j] = sums[j] + probability * moments[j].get(lanes, part);
        }
    }
    (sums, mass)
}

batch_kernel! {
    registers: [4, 4],
    fn weigh_by_call(lanes, cohort: &Cohort<'_, Row>, live_ratings: usize, count: usize, moments: &mut Moments<'_>) {
        with_moments!(count, {
            if moments.is_shared && !cfg!(feature = "compact") {
                return weigh_classes(Scalar, 1, cohort, live_ratings, count, moments);
            }
            weigh_classes(lanes, BATCH / N, cohort, live_ratings, count, moments);
        });
    }
}

#[inline(always)]
fn weigh_classes<L: Lanes<N>, const N: usize>(
    lanes: L,
    parts: usize,
    cohort: &Cohort<'_, Row>,
    live_ratings: usize,
    count: usize,
    moments: &mut Moments<'_>,
) {
    let terminates = live_ratings < cohort.ratings;
    for class in cohort.classes {
        let (vector, members) = cohort.class(class);
        let (first, vector) =
            (members.start * count, vector.get(members.start..members.end.min(live_ratings)).unwrap_or_default());
        let (live, density) =
            (&mut moments.live[class * count..][..count], &mut moments.density[class * count..][..count]);
        for part in 0..parts {
            let (mut closures, mut mass) = weighted(lanes, part, vector, &moments.defaults[first..], count);
            for j in 0..count {
                density[j].set(part, closures[j]);
            }
            if terminates {
                (closures, mass) = weighted(lanes, part, vector, &moments.closures[first..], count);
            }
            for j in 0..count {
                live[j].set(part, live_coefficient(lanes, mass, &closures[..count], j));
            }
        }
    }
}

batch_kernel! {
    /// Here `moments.defaults` holds the moments of each rating's probability.
    fn weigh_by_last_rating(lanes, spell: &LaneSpell<'_>, cohort: &Cohort<'_, Row>, count: usize, moments: &mut Moments<'_>) {
        for class in cohort.classes {
            for j in 0..count {
                for part in 0..BATCH / N {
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
}

/// Sums of a party's moments over some of its classes.
struct ClassSums<'r> {
    /// By class and moment.
    rows: &'r [Row],
    is_shared: bool,
}

impl ClassSums<'_> {
    /// A shared party's sums.
    #[inline(always)]
    fn numbers(&self, classes: Bits, count: usize) -> [f64; MAX_MOMENTS] {
        let mut sums = [0.0; MAX_MOMENTS];
        for class in classes {
            for j in 0..count {
                sums[j] += self.rows[class * count..][..count][j].0[0];
            }
        }
        sums
    }

    /// A driven party's sums. Those of several classes are written to `room`, unless it holds them already.
    #[inline(always)]
    fn rows<'s, L: Lanes<N>, const N: usize>(
        &'s self,
        lanes: L,
        classes: Bits,
        count: usize,
        room: &'s mut [Row],
        is_held: bool,
    ) -> &'s [Row] {
        if classes.0.is_power_of_two() {
            return &self.rows[classes.first() * count..][..count];
        }
        for j in 0..if is_held { 0 } else { count } {
            for part in 0..BATCH / N {
                let mut sum = lanes.splat(0.0);
                for class in classes {
                    sum = sum + self.rows[class * count + j].get(lanes, part);
                }
                room[j].set(part, sum);
            }
        }
        &room[..count]
    }
}

/// Rows for [`add_first_defaults`] to work in.
pub(super) type SumRoom = [[Row; MAX_MOMENTS]; 2];

/// The events of a stretch that are defaults, and how they are to be added.
#[derive(Clone, Copy)]
pub(super) struct FirstDefaults<'a> {
    pub events: &'a [Event],
    pub classes: PerSide<Bits>,
    pub count: usize,
    /// One in the lanes to add to, and zero in the rest, unless every lane is.
    pub smooth: Option<&'a Row>,
}

batch_kernel! {
    registers: [8, 4],
    pub(super) fn add_first_defaults(lanes, moments: &PerSide<Moments<'_>>, wanted: &FirstDefaults<'_>, room: &mut SumRoom, weights: &mut [Row]) {
        let (FirstDefaults { events, classes, count, smooth }, [live_room, density_room]) = (*wanted, room);
        // Events in a row mostly share the survivor's ratings.
        let mut live_for = None;
        with_moments!(count, for (event, weight) in events.iter().zip(weights) {
            let Some(side) = event.occasion.defaulter() else { continue };
            let (defaulting, surviving) = (event.ratings[side].and(classes[side]), event.ratings[side.other()].and(classes[side.other()]));
            let density = ClassSums { rows: moments[side].density, is_shared: moments[side].is_shared };
            let live = ClassSums { rows: moments[side.other()].live, is_shared: moments[side.other()].is_shared };
            macro_rules! add {
                (|$j:ident, $part:ident| $product:expr) => {
                    for $part in 0..BATCH / N {
                        let mut sum = lanes.splat(-0.0);
                        for $j in 0..count {
                            sum = sum + $product;
                        }
                        weight.add(lanes, $part, if let Some(smooth) = smooth { smooth.get(lanes, $part) * sum } else { sum });
                    }
                };
            }
            if live.is_shared && !cfg!(feature = "compact") {
                let (live, density) = (live.numbers(surviving, count), density.rows(lanes, defaulting, count, density_room, false));
                add!(|j, part| lanes.splat(live[j]) * density[j].get(lanes, part));
                continue;
            }
            let is_held = live_for.replace((side, surviving)) == Some((side, surviving));
            let live = live.rows(lanes, surviving, count, live_room, is_held);
            if density.is_shared && !cfg!(feature = "compact") {
                let density = density.numbers(defaulting, count);
                add!(|j, part| live[j].get(lanes, part) * lanes.splat(density[j]));
            } else {
                let density = density.rows(lanes, defaulting, count, density_room, false);
                add!(|j, part| live[j].get(lanes, part) * density[j].get(lanes, part));
            }
        });
    }
}
