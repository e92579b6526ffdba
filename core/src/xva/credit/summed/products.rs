//! The parties are independent on each path, so an event's probability is a product of one number from each.

use super::super::event::{Event, Occasion};
use super::super::flow::MAX_SHARES;
use super::entries::Part;
use crate::collateral::{PerSide, Side};
use crate::simd::row::{BATCH, Bits};
use crate::simd::scalar::Scalar;
use crate::simd::{Lanes, Real, Widest, batch_kernel};

/// One party at the nodes of a rule of quadrature.
#[derive(Clone, Copy)]
pub(super) struct AtNodes<'a> {
    pub width: usize,
    pub classes: Bits,
    /// By class and node: the probability of being live, and the density of default.
    pub live: &'a [f64],
    pub density: &'a [f64],
}

/// The events, with an entry of this width for the weight of each.
pub(super) struct Wanted<'w> {
    pub events: &'w [Event],
    pub weights: &'w mut [f64],
    pub width: usize,
}

/// What is to be added to the events of some occasions.
pub(super) struct Products<'p> {
    pub parties: PerSide<AtNodes<'p>>,
    pub occasions: &'p [Occasion],
    /// The weight of each node, and the time that those are shares of.
    pub node_weights: &'p [f64],
    pub years: f64,
}

impl Products<'_> {
    pub fn add_to(&self, wanted: &mut Wanted<'_>) {
        batch_kernel! {
            fn add_to_rows(lanes, products: &Products<'_>, events: &[Event], weights: &mut [f64]) {
                for part in 0..BATCH / N {
                    products.add_to_part(Part { lanes, part, parts: BATCH / N }, events, weights);
                }
            }
        }
        if wanted.width == 1 {
            self.add_to_lane(wanted, 0)
        } else {
            add_to_rows(Widest::best(), self, wanted.events, wanted.weights)
        }
    }

    /// For parties that have single numbers.
    #[inline(never)]
    pub fn add_to_lane(&self, wanted: &mut Wanted<'_>, lane: usize) {
        self.add_to_part(Part { lanes: Scalar, part: lane, parts: wanted.width }, wanted.events, wanted.weights);
    }

    #[inline(always)]
    fn add_to_part<L: Lanes<N>, const N: usize>(&self, part: Part<L, N>, events: &[Event], weights: &mut [f64]) {
        let (lanes, nodes) = (part.lanes, self.node_weights.len().min(MAX_SHARES));
        for &occasion in self.occasions {
            // An occasion's events mostly differ in one party's ratings alone, so the other's part is kept.
            let varied = occasion.defaulter().unwrap_or(Side::Counterparty);
            let (own, other) = (&self.parties[varied], &self.parties[varied.other()]);
            let by_class = if occasion.defaulter().is_some() { own.density } else { own.live };
            let (mut kept, mut kept_for) = ([lanes.splat(0.0); MAX_SHARES], Bits::NONE);
            for (at, event) in events.iter().enumerate() {
                if event.occasion != occasion {
                    continue;
                }
                if core::mem::replace(&mut kept_for, event.ratings[varied.other()]) != kept_for {
                    for node in 0..nodes {
                        let live = other.sum(part, other.live, kept_for, nodes, node);
                        kept[node] = lanes.splat(self.years * self.node_weights[node]) * live;
                    }
                }
                let mut sum = part.get(weights, at);
                for node in 0..nodes {
                    sum = sum + kept[node] * own.sum(part, by_class, event.ratings[varied], nodes, node);
                }
                // Rounding can leave a probability just below zero.
                part.set(weights, at, sum.greater(lanes.splat(0.0)));
            }
        }
    }
}

impl AtNodes<'_> {
    /// One node's numbers, summed over the classes of some ratings.
    #[inline(always)]
    fn sum<L: Lanes<N>, const N: usize>(
        &self,
        part: Part<L, N>,
        by_class: &[f64],
        ratings: Bits,
        nodes: usize,
        node: usize,
    ) -> L::Vector {
        let (classes, mut shared) = (ratings.and(self.classes), 0.0);
        if self.width == 1 {
            classes.into_iter().for_each(|class| shared += by_class[class * nodes + node]);
            return part.lanes.splat(shared);
        }
        let mut sum = part.get(by_class, classes.first() * nodes + node);
        for class in classes.without(Bits::only(classes.first())) {
            sum = sum + part.get(by_class, class * nodes + node);
        }
        sum
    }
}
