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
    defaults: &'a mut [Row],
    closures: &'a mut [Row],
    /// The spell and the number of moments that those are for, if they are the same in every lane.
    kept_for: Option<(Spell<'a>, usize)>,
    polynomials: Polynomials<'a>,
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
        let is_like = |(kept, kept_count): &(Spell<'_>, usize)| {
            *kept_count == count && kept.is_like(&spell.in_lane(0), stretch.to)
        };
        if !self.kept_for.as_ref().is_some_and(is_like) {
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
            if spell.scope.end < cohort.ratings {
                series.write_moments(cpu, spell, Subject::Closures, count, self.closures, self.sizes);
            }
            if self.is_shared {
                (self.kept_for, self.largest_size) = (Some((spell.in_lane(0), count)), self.sizes.0[0]);
            }
        }
        weigh_by_call(cpu, cohort, spell.scope.end, count, self);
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

/// `Σ weight(row) · rows(row, j)` over some of the rows, for each `j` below `count`.
#[inline(always)]
fn weighted<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    (rows, count): (&[Row], usize),
    which: impl IntoIterator<Item = usize>,
    weights: Option<&[Row]>,
) -> [L::Vector; MAX_MOMENTS] {
    let mut sums = [lanes.splat(0.0); MAX_MOMENTS];
    for row in which {
        let moments = &rows[row * count..][..count];
        for j in 0..count {
            let moment = moments[j].get(lanes, part);
            sums[j] =
                sums[j] + if let Some(weights) = weights { weights[row].get(lanes, part) * moment } else { moment };
        }
    }
    sums
}

batch_kernel! {
    fn weigh_by_call(lanes, cohort: &Cohort<'_, Row>, live_ratings: usize, count: usize, moments: &mut Moments<'_>) {
        with_moments!(count, {
            if moments.is_shared && !cfg!(feature = "compact") {
                return weigh_part(Scalar, 0, cohort, live_ratings, count, moments);
            }
            for part in 0..BATCH / N {
                weigh_part(lanes, part, cohort, live_ratings, count, moments);
            }
        });
    }
}

#[inline(always)]
fn weigh_part<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    cohort: &Cohort<'_, Row>,
    live_ratings: usize,
    count: usize,
    moments: &mut Moments<'_>,
) {
    let zero = lanes.splat(0.0);
    for class in cohort.classes {
        let (vector, members) = cohort.class(class);
        let members = members.start..members.end.min(live_ratings);
        let defaults = weighted(lanes, part, (moments.defaults, count), members.clone(), Some(vector));
        let terminates = live_ratings < cohort.ratings;
        let closures = if terminates {
            weighted(lanes, part, (moments.closures, count), members.clone(), Some(vector))
        } else {
            defaults
        };
        let mass = weighted(lanes, part, (vector, 1), members, None)[0];
        let (live, density) =
            (&mut moments.live[class * count..][..count], &mut moments.density[class * count..][..count]);
        // Being live is the mass less the integral of the closures, and the integral of a Legendre polynomial is the
        // difference of its two neighbours.
        for j in 0..count {
            let (before, after) = (closures[j.saturating_sub(1)], if j + 1 < count { closures[j + 1] } else { zero });
            let change = lanes.splat(0.5) * (after - before);
            live[j].set(part, if j == 0 { mass + change } else { change });
            density[j].set(part, defaults[j]);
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

/// The sum of a party's `rows` over some classes.
#[inline(always)]
fn over_classes<L: Lanes<N>, const N: usize>(
    lanes: L,
    part: usize,
    rows: (&[Row], usize),
    is_shared: bool,
    classes: Bits,
) -> [L::Vector; MAX_MOMENTS] {
    if !is_shared || cfg!(feature = "compact") {
        return weighted(lanes, part, rows, classes, None);
    }
    let (first_lanes, mut sums) = (weighted(Scalar, 0, rows, classes, None), [lanes.splat(0.0); MAX_MOMENTS]);
    for j in 0..rows.1 {
        sums[j] = lanes.splat(first_lanes[j]);
    }
    sums
}

batch_kernel! {
    /// `smooth` is one in the lanes to add to, and zero in the rest, unless every lane is.
    pub(super) fn add_first_defaults(
        lanes, moments: &PerSide<Moments<'_>>, classes: PerSide<Bits>, count: usize, smooth: Option<&Row>, events: &[Event], weights: &mut [Row]
    ) {
        with_moments!(count, for part in 0..BATCH / N {
            // Events in a row mostly share the survivor's ratings.
            let (mut live_for, mut live) = (None, [lanes.splat(0.0); MAX_MOMENTS]);
            for (event, weight) in events.iter().zip(&mut *weights) {
                let Some(side) = event.occasion.defaulter() else { continue };
                let (defaulter, defaulting) = (&moments[side], event.ratings[side].and(classes[side]));
                let (survivor, surviving) = (&moments[side.other()], event.ratings[side.other()].and(classes[side.other()]));
                if live_for.replace((side, surviving.0)) != Some((side, surviving.0)) {
                    live = over_classes(lanes, part, (survivor.live, count), survivor.is_shared, surviving);
                }
                let density = over_classes(lanes, part, (defaulter.density, count), defaulter.is_shared, defaulting);
                let mut sum = live[0] * density[0];
                for j in 1..count {
                    sum = sum + live[j] * density[j];
                }
                weight.add(lanes, part, if let Some(smooth) = smooth { smooth.get(lanes, part) * sum } else { sum });
            }
        });
    }
}
