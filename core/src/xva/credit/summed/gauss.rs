//! Gauss and Legendre's rules of quadrature over `0..1`.

use super::super::flow::MAX_NODES;

pub(super) struct Rule {
    pub nodes: usize,
    /// After the nodes comes the end.
    shares: [f64; MAX_NODES + 1],
    weights: [f64; MAX_NODES],
    /// For each node, the weights of the integral up to it.
    pub partial_weights: [[f64; MAX_NODES]; MAX_NODES],
    /// The largest `x` for which it integrates `exp(−x · u)` to 1e-12, and to the 1e-7 that is kept under a slope.
    reach: [f64; 2],
}

pub(super) static RULES: [Rule; 3] = [
    Rule::new(3, &[(0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)], [0.11, 0.76]),
    Rule::new(
        5,
        &[
            (0.0, 0.568_888_888_888_888_9),
            (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
            (0.906_179_845_938_664, 0.236_926_885_056_189_1),
        ],
        [1.1, 3.4],
    ),
    Rule::new(
        MAX_NODES,
        &[
            (0.183_434_642_495_649_8, 0.362_683_783_378_362),
            (0.525_532_409_916_329, 0.313_706_645_877_887_3),
            (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
            (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
        ],
        [4.6, 9.0],
    ),
];

impl Rule {
    /// `upper_half` has the nodes in `0..1` of the rule over `−1..1`, with their weights, as tables give them.
    const fn new(nodes: usize, upper_half: &[(f64, f64)], reach: [f64; 2]) -> Self {
        let (mut shares, mut weights, mut at) = ([1.0; MAX_NODES + 1], [0.0; MAX_NODES], 0);
        while at < upper_half.len() {
            let ((node, weight), above, below) = (upper_half[at], nodes / 2 + at, (nodes - 1) / 2 - at);
            (shares[above], shares[below]) = (0.5 + 0.5 * node, 0.5 - 0.5 * node);
            (weights[above], weights[below]) = (0.5 * weight, 0.5 * weight);
            at += 1;
        }
        // The rule itself integrates each of Lagrange's polynomials up to each node.
        let (mut partial_weights, mut at) = ([[0.0; MAX_NODES]; MAX_NODES], 0);
        while at < nodes * nodes * nodes {
            let (end, own, node) = (at / nodes / nodes, at / nodes % nodes, at % nodes);
            let (mut term, mut other) = (shares[end] * weights[node], 0);
            while other < nodes {
                if other != own {
                    term *= (shares[end] * shares[node] - shares[other]) / (shares[own] - shares[other]);
                }
                other += 1;
            }
            partial_weights[end][own] += term;
            at += 1;
        }
        Self { nodes, shares, weights, partial_weights, reach }
    }

    /// The shortest rule that reaches `size`, or else the longest.
    pub fn for_size(size: f64, under_a_slope: bool) -> &'static Self {
        RULES.iter().find(|rule| size <= rule.reach(under_a_slope)).unwrap_or(&RULES[RULES.len() - 1])
    }

    pub const fn reach(&self, under_a_slope: bool) -> f64 {
        self.reach[under_a_slope as usize]
    }

    pub fn shares(&self) -> &[f64] {
        &self.shares[..self.nodes]
    }

    pub fn shares_and_end(&self) -> &[f64] {
        &self.shares[..=self.nodes]
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights[..self.nodes]
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_rule_integrates_a_decay_as_far_as_it_claims_and_a_square_up_to_each_node() {
        for rule in &super::RULES {
            let sum = |weights: &[f64], of: &dyn Fn(f64) -> f64| -> f64 {
                rule.shares().iter().zip(weights).map(|(&share, weight)| weight * of(share)).sum()
            };
            for (under_a_slope, tolerance) in [(false, 1e-12), (true, 1e-7)] {
                let x = rule.reach(under_a_slope);
                assert!((sum(rule.weights(), &|u| x * libm::exp(-x * u)) / -libm::expm1(-x) - 1.0).abs() < tolerance);
            }
            for (end, weights) in rule.shares().iter().zip(&rule.partial_weights) {
                assert!((sum(weights, &|u| 3.0 * u * u) - end * end * end).abs() < 1e-15);
            }
        }
    }
}
