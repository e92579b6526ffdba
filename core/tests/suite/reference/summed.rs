//! A path's figures, summed over every pair of ratings. The balance must have no memory.

use super::contract::{Contract, balance_of};
use super::credit::{Credit, knots};
use super::{BANK, COUNTERPARTY, Figures};

/// One party under the agreement. It is live until it defaults or reaches its termination rating.
struct Rated<'a> {
    credit: &'a Credit<'a>,
    dates: &'a [f64],
    live_ratings: usize,
    /// The probability of being live at each rating, by date.
    live: Vec<Vec<f64>>,
}

impl Rated<'_> {
    /// By the best rating held in `window`, the probability of each rating at the later of its end and `until`, for a
    /// party that is live up to `until`. Only the `rating` at that time counts, if one is given.
    fn by_best_rating(&self, window: [f64; 2], until: f64, rating: Option<usize>) -> Vec<Vec<f64>> {
        let (credit, [first, last]) = (self.credit, window.map(|time| time.max(0.0)));
        let date = self.dates.iter().rposition(|&date| date <= first.min(until)).unwrap();
        let never_above = |best: usize| {
            let mut vector = self.live[date].clone();
            let times = knots(self.dates[date], last.max(until), [first, last, until]);
            for (at, &from) in times.iter().enumerate() {
                for (own, entry) in vector.iter_mut().enumerate() {
                    let is_other = from == until && rating.is_some_and(|rating| rating != own);
                    *entry = if is_other || from == first && own < best { 0.0 } else { *entry };
                }
                let Some(&to) = times.get(at + 1) else { break };
                let worst = if to <= until { self.live_ratings } else { credit.ratings() };
                vector = credit.carried(
                    &vector,
                    from,
                    to,
                    to <= until,
                    if first <= from && to <= last { best } else { 0 }..worst,
                );
            }
            vector
        };
        let all: Vec<_> = (0..=credit.ratings()).map(never_above).collect();
        all.windows(2).map(|pair| pair[0].iter().zip(&pair[1]).map(|(own, worse)| own - worse).collect()).collect()
    }
}

fn totals(vectors: Vec<Vec<f64>>) -> Vec<f64> {
    vectors.iter().map(|vector| vector.iter().sum()).collect()
}

/// Each pair of ratings with its probability, for independent parties.
fn pairs([bank, counterparty]: [Vec<f64>; 2]) -> Vec<([usize; 2], f64)> {
    let with = |(own, first): (usize, f64)| {
        counterparty.iter().enumerate().map(move |(other, second)| ([own, other], first * second))
    };
    bank.into_iter().enumerate().flat_map(with).collect()
}

/// Gauss and Legendre's rule in `0..1`. Newton's method finds the roots of the polynomial.
fn gauss_rule() -> [(f64, f64); 10] {
    std::array::from_fn(|node| {
        let (mut x, mut slope) = ((std::f64::consts::PI * (node as f64 + 0.75) / 10.5).cos(), 0.0);
        for _ in 0..8 {
            let next = |[before, last]: [f64; 2], k: f64| [last, ((2.0 * k - 1.0) * x * last - (k - 1.0) * before) / k];
            let [before, last] = (2..=10).map(f64::from).fold([1.0, x], next);
            slope = 10.0 * (x * last - before) / (x * x - 1.0);
            x -= last / slope;
        }
        (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
    })
}

pub fn price(c: &Contract, credits: &[Credit; 2]) -> Figures {
    let (mut figures, dates) = (Figures::new(c), c.job.dates);
    let parties = [BANK, COUNTERPARTY].map(|side| {
        let (credit, live_ratings) = (&credits[side], c.termination_rating(side));
        Rated { credit, dates, live_ratings, live: credit.by_date(live_ratings) }
    });
    let in_force = |side: usize, time: f64, until: f64, rating| {
        parties[side].by_best_rating([time - c.cure_period(side), time], until, rating)
    };
    let balance = |call, ratings| balance_of(c.call(call, ratings, [0.0; 2]));
    for (date, &end) in dates.iter().enumerate() {
        let (met, held) = (c.call_met_on(date), c.last_call(date));
        let open_by =
            |call| pairs([BANK, COUNTERPARTY].map(|side| totals(in_force(side, c.call_time(call), end, None))));
        for (ratings, chance) in open_by(met) {
            figures.expose(c, date, chance, balance(met, ratings));
        }
        for (ratings, chance) in open_by(held) {
            figures.posted[date] += chance * (-balance(held, ratings)).max(0.0);
        }
        let really_rated =
            parties.each_ref().map(|party| totals(party.by_best_rating([c.call_time(held); 2], end, None)));
        for (ratings, chance) in pairs(really_rated) {
            figures.downgrade(c, date, chance, ratings);
        }
        let Some(&start) = dates.get(date.wrapping_sub(1)) else { continue };

        let others = totals(in_force(COUNTERPARTY, c.call_time(met), start, None));
        for rating in 0..c.ratings(BANK) {
            for (ratings, chance) in
                pairs([totals(in_force(BANK, c.call_time(met), start, Some(rating))), others.clone()])
            {
                figures.fund(c, date, chance, rating, balance(met, ratings));
            }
        }

        // The integrand has a kink wherever a rate changes at either end of a cure period.
        let kinks = [BANK, COUNTERPARTY]
            .into_iter()
            .flat_map(|side| credits[side].changes().flat_map(move |time| [time, time + c.cure_period(side)]));
        for times in knots(start, end, kinks.chain([c.call_time(met)])).windows(2) {
            let middle = 0.5 * (times[0] + times[1]);
            let exits = |credit: &Credit| {
                (0..credit.ratings()).map(|from| credit.rates(middle, from).iter().sum()).fold(0.0, f64::max)
            };
            let panels = ((times[1] - times[0]) * credits.iter().map(exits).sum::<f64>() / 3.0).ceil().max(1.0);
            let width = (times[1] - times[0]) / panels;
            for (panel, (node, weight)) in (0..panels as u32).flat_map(|panel| gauss_rule().map(|node| (panel, node))) {
                let time = times[0] + (f64::from(panel) + node) * width;
                // A default that comes before the call meets the ratings of the moment.
                let live = [BANK, COUNTERPARTY].map(|side| in_force(side, c.call_time(met).min(time), time, None));
                for defaulter in [BANK, COUNTERPARTY] {
                    let hazards: Vec<f64> = (0..c.ratings(defaulter))
                        .map(|from| credits[defaulter].rates(middle, from)[c.ratings(defaulter)])
                        .collect();
                    let mut chances = live.clone().map(totals);
                    chances[defaulter] = live[defaulter]
                        .iter()
                        .map(|vector| vector.iter().zip(&hazards).map(|(a, b)| a * b).sum())
                        .collect();
                    for (ratings, density) in pairs(chances) {
                        figures.close_out(c, date, defaulter, width * weight * density, balance(met, ratings), ratings);
                    }
                }
            }
        }
    }
    figures
}
