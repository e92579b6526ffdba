//! One party's transition rates on one exposure path, and the probabilities that follow from them.

use rxva_core::xva::{Driver, Party, Stress};

pub struct Credit<'a> {
    pub party: Party<'a>,
    dates: &'a [f64],
    /// What the stressed rates are multiplied by in each step.
    factors: Vec<f64>,
}

/// The times from `from` to `to` at which something changes, with both ends.
pub fn knots(from: f64, to: f64, changes: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut knots: Vec<f64> = changes.into_iter().filter(|&time| from < time && time < to).chain([from, to]).collect();
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    knots
}

impl<'a> Credit<'a> {
    /// `values` and `drivers` are the path's, by date.
    pub fn new(party: Party<'a>, dates: &'a [f64], values: &[f64], drivers: &[f64]) -> Self {
        let mut credit = Self { party, dates, factors: vec![1.0; dates.len() - 1] };
        if party.slope != 0.0 {
            let drivers = if party.driver == Driver::Cube { drivers } else { values };
            credit.factors =
                party.levels.iter().zip(&drivers[1..]).map(|(level, x)| (level + party.slope * x).exp()).collect();
        } else if party.curve.is_some() {
            credit.meet_own_curve();
        }
        credit
    }

    /// Finds each step's factor by bisection.
    fn meet_own_curve(&mut self) {
        let curve = self.party.curve.unwrap();
        let hazards = curve.default_probabilities.iter().map(|probability| -(1.0 - probability).ln());
        let points: Vec<(f64, f64)> =
            [(0.0, 0.0)].into_iter().chain(curve.tenors.iter().copied().zip(hazards)).collect();
        let mut probabilities = self.today();
        for (step, times) in self.dates.windows(2).enumerate() {
            let ends = points.windows(2).find(|ends| ends[1].0 >= times[1]).unwrap_or(&points[points.len() - 2..]);
            let hazard = ends[0].1 + (ends[1].1 - ends[0].1) * (times[1] - ends[0].0) / (ends[1].0 - ends[0].0);
            let (mut low, mut high) = (0.0, f64::INFINITY);
            for _ in 0..64 {
                self.factors[step] = if high.is_finite() { 0.5 * (low + high) } else { 2.0 * low + 1.0 };
                let survival: f64 =
                    self.carried(&probabilities, times[0], times[1], true, 0..self.ratings()).iter().sum();
                *(if survival > (-hazard).exp() { &mut low } else { &mut high }) = self.factors[step];
            }
            probabilities = self.carried(&probabilities, times[0], times[1], true, 0..self.ratings());
        }
    }

    pub fn is_stressed(&self) -> bool {
        self.party.slope != 0.0 || self.party.curve.is_some()
    }

    /// The number of states less default, and so default's own index.
    pub fn ratings(&self) -> usize {
        self.party.chain.states() - 1
    }

    pub fn today(&self) -> Vec<f64> {
        (0..self.ratings()).map(|rating| f64::from(rating == self.party.rating)).collect()
    }

    /// The times at which a rate can change.
    pub fn changes(&self) -> impl Iterator<Item = f64> {
        self.dates.iter().chain(self.party.chain.period_ends()).copied()
    }

    /// The rates out of a rating at `time`, which is none of those. That to the rating itself is zero.
    pub fn rates(&self, time: f64, from: usize) -> Vec<f64> {
        let (ends, states) = (self.party.chain.period_ends(), self.ratings() + 1);
        let period = ends.iter().position(|&end| time < end).unwrap_or(ends.len() - 1);
        let factor = self.factors[self.dates[1..].iter().position(|&date| time <= date).unwrap()];
        let row = &self.party.chain.generator(period).unwrap()[from * states..][..states];
        let is_stressed = |to| if self.party.stress == Stress::Default { to == self.ratings() } else { to > from };
        (0..states)
            .map(|to| if to == from { 0.0 } else { row[to] * if is_stressed(to) { factor } else { 1.0 } })
            .collect()
    }

    /// The probability of each rating at `to`, given those at `from`, of never leaving the `allowed` ones. Without
    /// `defaults` the ratings move as though none could happen.
    pub fn carried(
        &self,
        start: &[f64],
        from: f64,
        to: f64,
        defaults: bool,
        allowed: std::ops::Range<usize>,
    ) -> Vec<f64> {
        let ratings = self.ratings();
        let mut vector: Vec<f64> = (0..ratings).map(|at| if allowed.contains(&at) { start[at] } else { 0.0 }).collect();
        for times in knots(from, to, self.changes()).windows(2) {
            let rates: Vec<_> = (0..ratings).map(|from| self.rates(0.5 * (times[0] + times[1]), from)).collect();
            let exits: Vec<f64> = rates.iter().map(|row| row[..ratings + usize::from(defaults)].iter().sum()).collect();
            // Taylor's series for the exponential, in steps so short that its terms only fall.
            let steps = (2.0 * (times[1] - times[0]) * exits.iter().copied().fold(1e-9, f64::max)).ceil();
            for _ in 0..steps as usize {
                let (mut term, mut order) = (vector.clone(), 0.0);
                while term.iter().any(|entry| entry.abs() > 1e-20) {
                    order += 1.0;
                    let inflow = |to: usize| (0..ratings).map(|from| term[from] * rates[from][to]).sum::<f64>();
                    let change = |at| if allowed.contains(&at) { inflow(at) - term[at] * exits[at] } else { 0.0 };
                    term = (0..ratings).map(|at| change(at) * (times[1] - times[0]) / steps / order).collect();
                    vector.iter_mut().zip(&term).for_each(|(sum, term)| *sum += term);
                }
            }
        }
        vector
    }

    /// The probability of each rating on each date, of never leaving the best `count`.
    pub fn by_date(&self, count: usize) -> Vec<Vec<f64>> {
        let mut vectors = vec![self.carried(&self.today(), 0.0, 0.0, true, 0..count)];
        for times in self.dates.windows(2) {
            vectors.push(self.carried(vectors.last().unwrap(), times[0], times[1], true, 0..count));
        }
        vectors
    }
}
