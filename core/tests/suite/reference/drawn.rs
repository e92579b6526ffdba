//! A path's figures along one pair of rating paths, drawn from version 1 of the random stream.

use rand_core::Rng;
use rand_pcg::Pcg64Mcg;

use super::contract::{Contract, balance_of};
use super::credit::{Credit, knots};
use super::{BANK, COUNTERPARTY, Figures};

fn uniforms(seed: u64, side: usize, path: u64) -> impl FnMut() -> f64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |word: u64| {
        let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        word ^ word >> 31
    };
    let tagged = mix(seed.wrapping_add(GOLDEN)).wrapping_add(GOLDEN.wrapping_mul([4, 2][side]));
    let high = mix(mix(tagged).wrapping_add(path.wrapping_mul(GOLDEN)));
    let mut generator =
        Pcg64Mcg::new(u128::from(high) << 64 | u128::from(high.rotate_left(32) ^ mix(tagged.wrapping_add(GOLDEN))));
    move || (generator.next_u64() >> 11) as f64 / (1u64 << 53) as f64
}

/// A party's ratings up to the last date. They go on past its default.
struct RatingPath {
    /// Each rating, with the time from which it is held.
    ratings: Vec<(f64, usize)>,
    default_time: f64,
}

/// When a rate, integrated from `from`, reaches `amount`. It is infinite if that is after the last knot.
fn passage(knots: &[f64], mut amount: f64, rate: impl Fn(f64) -> f64) -> f64 {
    for times in knots.windows(2) {
        let rate = rate(0.5 * (times[0] + times[1]));
        if rate * (times[1] - times[0]) > amount {
            return times[0] + amount / rate;
        }
        amount -= rate * (times[1] - times[0]);
    }
    f64::INFINITY
}

impl RatingPath {
    /// A stressed party's default has a draw of its own. Any other's is one more state to jump to.
    fn draw(credit: &Credit, horizon: f64, mut uniform: impl FnMut() -> f64) -> Self {
        let (default, states) = (credit.ratings(), credit.ratings() + usize::from(!credit.is_stressed()));
        let until_default = credit.is_stressed().then(|| -(1.0 - uniform()).ln());
        let mut path = Self { ratings: vec![(0.0, credit.party.rating)], default_time: f64::INFINITY };
        let mut time = 0.0;
        loop {
            let (from, wait) = (path.at(time), -(1.0 - uniform()).ln());
            time = passage(&knots(time, horizon, credit.changes()), wait, |time| {
                credit.rates(time, from)[..states].iter().sum()
            });
            if time.is_infinite() {
                break;
            }
            let rates = &credit.rates(time, from)[..states];
            let share = uniform() * rates.iter().sum::<f64>();
            match (0..states).find(|&to| rates[..=to].iter().sum::<f64>() > share).unwrap() {
                to if to == default => path.default_time = path.default_time.min(time),
                to => path.ratings.push((time, to)),
            }
        }
        if let Some(amount) = until_default {
            let knots = knots(0.0, horizon, credit.changes().chain(path.jump_times()));
            path.default_time = passage(&knots, amount, |time| credit.rates(time, path.at(time))[default]);
        }
        path
    }

    fn jump_times(&self) -> impl Iterator<Item = f64> {
        self.ratings.iter().map(|&(time, _)| time)
    }

    fn at(&self, time: f64) -> usize {
        self.ratings.iter().rfind(|&&(since, _)| since <= time.max(0.0)).unwrap().1
    }

    fn best_within(&self, from: f64, to: f64) -> usize {
        let later = self.ratings.iter().filter(|&&(since, _)| from < since && since <= to);
        later.map(|&(_, rating)| rating).fold(self.at(from), usize::min)
    }

    /// When it has first been at `rating` or worse for `years` without a break.
    fn termination_time(&self, rating: usize, years: f64) -> f64 {
        let ends = self.jump_times().filter(|&since| self.best_within(since, since + years) >= rating);
        ends.map(|since| since + years).fold(f64::INFINITY, f64::min)
    }
}

/// The ratings are drawn from `drawn`, and weighted by their likelihood under `priced`. Defaults are drawn too if they
/// `are_drawn`, and otherwise integrated.
pub fn price(c: &Contract, drawn: &[Credit; 2], priced: &[Credit; 2], path: u64, are_drawn: bool) -> Figures {
    let (mut figures, dates, sides) = (Figures::new(c), c.job.dates, [BANK, COUNTERPARTY]);
    let paths =
        sides.map(|side| RatingPath::draw(&drawn[side], dates[dates.len() - 1], uniforms(c.job.seed, side, path)));
    let rated = |time: f64| sides.map(|side| paths[side].at(time));
    let in_force = |time: f64| sides.map(|side| paths[side].best_within(time - c.cure_period(side), time));
    let endings = sides
        .map(|side| paths[side].termination_time(c.termination_rating(side), c.terms(side).termination_cure_period));
    let defaults = sides.map(|side| if are_drawn { paths[side].default_time } else { f64::INFINITY });
    let changes: Vec<f64> = (sides.into_iter())
        .flat_map(|side| {
            paths[side]
                .jump_times()
                .flat_map(move |time| [time, time + c.cure_period(side)])
                .chain(drawn[side].changes())
        })
        .chain(endings.into_iter().chain(defaults))
        .collect();

    let mut posted: Vec<[f64; 2]> = Vec::new();
    let mut open = f64::from(!endings.contains(&0.0));
    for (date, &end) in dates.iter().enumerate() {
        let (before, met) = (*posted.last().unwrap_or(&[0.0; 2]), c.call_met_on(date));
        posted.push(if c.last_call(date) == date { c.call(date, in_force(c.call_time(date)), before) } else { before });
        if let Some(&start) = dates.get(date.wrapping_sub(1)) {
            figures.fund(c, date, open, rated(start)[BANK], balance_of(posted[met]));
            for times in knots(start, end, changes.iter().copied().chain([c.call_time(met)])).windows(2) {
                let (middle, years) = (0.5 * (times[0] + times[1]), times[1] - times[0]);
                // A default that comes before the call meets a call on the ratings of the moment.
                let ratings = in_force(c.call_time(met).min(middle));
                let balance =
                    balance_of(if middle < c.call_time(met) { c.call(met, ratings, before) } else { posted[met] });
                let rates = |credits: &[Credit; 2]| sides.map(|side| credits[side].rates(middle, rated(middle)[side]));
                let (mut priced_rates, mut drawn_rates) = (rates(priced), rates(drawn));
                let hazards = priced_rates.each_mut().map(|rates| rates.pop().unwrap() * f64::from(!are_drawn));
                drawn_rates.iter_mut().for_each(|rates| rates.truncate(rates.len() - 1));
                // The weight falls by default, and by the likelihood ratio of not migrating.
                let decay = hazards[0]
                    + hazards[1]
                    + (priced_rates.concat().iter().sum::<f64>() - drawn_rates.concat().iter().sum::<f64>());
                let open_years = if decay == 0.0 { years } else { -(-decay * years).exp_m1() / decay };
                for side in sides {
                    let chance = open * (hazards[side] * open_years + f64::from(defaults[side] == times[1]));
                    figures.close_out(c, date, side, chance, balance, ratings);
                }
                open *=
                    (-decay * years).exp() * f64::from(!endings.contains(&times[1]) && !defaults.contains(&times[1]));
                for side in sides.into_iter().filter(|&side| rated(times[1])[side] != rated(middle)[side]) {
                    open *= priced_rates[side][rated(times[1])[side]] / drawn_rates[side][rated(times[1])[side]];
                }
            }
        }
        figures.expose(c, date, open, balance_of(posted[met]));
        figures.posted[date] = open * (-balance_of(posted[date])).max(0.0);
        figures.downgrade(c, date, open, rated(c.call_time(c.last_call(date))));
    }
    figures
}
