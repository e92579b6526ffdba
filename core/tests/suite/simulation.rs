//! Rating paths and the benchmark portfolio.

use rxva_core::calibration::{ChangeOfMeasure, Options};
use rxva_core::chain::{Chain, Measure};
use rxva_core::simulation::{Jump, Method, Portfolio, PortfolioTerm, Simulator, Stream};
use rxva_core::{Bound, ErrorKind};

use crate::support::{Inputs, Random, flat, json, model, reference_model, transition};

const METHODS: [Method; 2] = [Method::TimeDependent, Method::PeriodByPeriod];
const PATHS: usize = 3_000_000;

/// The largest gap in standard errors. The extra three counts allow for the skew of rare cells.
fn worst_score(frequencies: &[f64], probabilities: &[f64], paths: usize) -> f64 {
    let score = |(frequency, p): (&f64, &f64)| {
        (frequency - p).abs() * paths as f64 / (paths as f64 * p * (1.0 - p) + 3.0).sqrt()
    };
    frequencies.iter().zip(probabilities).map(score).fold(0.0, f64::max)
}

fn frequencies(chain: Chain, horizon: f64, method: Method, paths: usize) -> Vec<f64> {
    let mut out = vec![0.0; chain.states().pow(2)];
    Simulator::new(chain, horizon, 7).unwrap().with_method(method).transition_frequencies(paths, &mut out).unwrap();
    out
}

fn jumps(simulator: &Simulator, start: usize, first_path: u64, paths: usize) -> Vec<Jump> {
    let mut out = vec![Jump::default(); simulator.jump_capacity(paths)];
    let count = simulator.jumps(start, first_path, paths, &mut out).unwrap();
    out[..count].to_vec()
}

#[test]
fn both_methods_agree_with_the_analytic_matrices_at_every_tenor() {
    let model = Inputs::fitch().calibrate(&Options::paper(ChangeOfMeasure::Exponential)).model();
    for chain in [Measure::Historical, Measure::RiskNeutral].map(|measure| model.chain(measure)) {
        for (method, &tenor) in
            METHODS.into_iter().flat_map(|method| model.period_ends().iter().map(move |tenor| (method, tenor)))
        {
            let score = worst_score(&frequencies(chain, tenor, method, PATHS), &transition(chain, 0.0, tenor), PATHS);
            assert!(score < 4.5, "{method:?} at {tenor}: {score}");
        }
    }
}

#[test]
fn that_test_catches_two_percent_in_any_ratings_main_rate() {
    let (truth, expected) = (reference_model(), json("fitch.json"));
    for (from, to) in [(0, 1), (1, 2), (2, 3), (3, 2), (4, 5), (5, 6)] {
        let mut rates = flat(&expected["computed"]["q_generators"]);
        for row in rates.chunks_mut(7).skip(from).step_by(7) {
            let error = 0.02 * row[to];
            (row[to], row[from]) = (row[to] + error, row[from] - error);
        }
        let wrong = model(7, truth.period_ends(), &rates);
        let drawn = frequencies(wrong.chain(Measure::RiskNeutral), 1.0, METHODS[from % 2], PATHS);
        let score = worst_score(&drawn, &transition(truth.chain(Measure::RiskNeutral), 0.0, 1.0), PATHS);
        assert!(score > 4.5, "{from} to {to}: {score}");
    }
}

#[test]
fn random_chains_with_zero_rates_and_absorbing_ratings_simulate_correctly() {
    let mut random = Random::new(8);
    for states in [2, 3, 7, 8, 9, 24] {
        let mut rates = [0.3, 2.0, 0.0, 0.5].map(|scale| random.generator(states, scale)).concat();
        rates.chunks_mut(states * states).for_each(|generator| generator[(states - 2) * states..].fill(0.0));
        let model = model(states, &[0.5, 1.0, 2.0, 2.5], &rates);
        let chain = model.chain(Measure::Historical);
        for (method, horizon) in
            METHODS.into_iter().flat_map(|method| [0.0, 0.7, 2.0, 4.0].map(|horizon| (method, horizon)))
        {
            let (drawn, exact) = (frequencies(chain, horizon, method, 20_000), transition(chain, 0.0, horizon));
            assert!(worst_score(&drawn, &exact, 20_000) < 4.5);
            assert_eq!(drawn[(states - 2) * (states + 1)], 1.0);
            for jump in jumps(&Simulator::new(chain, horizon, 1).unwrap().with_method(method), 0, 0, 2000) {
                let period = model.period_ends()[..3].partition_point(|&end| end <= jump.time);
                assert!(chain.generator(period).unwrap()[jump.from as usize * states + jump.to as usize] > 0.0);
            }
        }
    }
}

#[test]
fn the_simulated_pre_default_distribution_agrees_with_the_exact_one() {
    let model = Inputs::fitch().calibrate(&Options::paper(ChangeOfMeasure::Exponential)).model();
    for chain in [Measure::Historical, Measure::RiskNeutral].map(|measure| model.chain(measure)) {
        let (mut drawn, mut exact) = ([0.0; 36], [0.0; 36]);
        Simulator::new(chain, 1.0, 9).unwrap().pre_default_frequencies(PATHS, &mut drawn).unwrap();
        chain.pre_default(1.0, &mut exact).unwrap();
        assert!(worst_score(&drawn, &exact, PATHS) < 4.5);
    }
}

#[test]
fn a_path_depends_on_neither_the_others_nor_the_horizon() {
    let model = reference_model();
    for method in METHODS {
        let simulator =
            |horizon| Simulator::new(model.chain(Measure::RiskNeutral), horizon, 10).unwrap().with_method(method);
        let all = jumps(&simulator(5.0), 3, 100, 700);
        assert_eq!(all, (100..800).flat_map(|path| jumps(&simulator(5.0), 3, path, 1)).collect::<Vec<_>>());
        assert_eq!(
            jumps(&simulator(0.3), 3, 100, 700),
            all.iter().filter(|jump| jump.time <= 0.3).copied().collect::<Vec<_>>()
        );
    }
}

#[test]
fn batches_give_the_paths_of_single_walks_at_any_rate() {
    let mut random = Random::new(11);
    for case in 0..60 {
        let (states, rate) = (2 + random.below(10), random.log_between(0.01, 15.0));
        let mut rates = [random.generator(states, rate), random.generator(states, rate)].concat();
        if case % 3 == 0 {
            // Every path jumps as often as the fastest could, so that some batches overflow.
            rates = [[-rate, rate, 0.0, rate, -rate, 0.0, 0.0, 0.0, 0.0]; 2].concat();
        }
        let model = model((rates.len() / 2).isqrt(), &[0.4, 1.0], &rates);
        let simulator = Simulator::new(model.chain(Measure::RiskNeutral), 1.0, case).unwrap();
        let (first, paths) = (random.below(1000) as u64, 1000 + random.below(500));
        let singly: Vec<_> = (first..first + paths as u64).flat_map(|path| jumps(&simulator, 0, path, 1)).collect();
        assert_eq!(jumps(&simulator, 0, first, paths), singly, "case {case}");
    }
}

#[test]
fn seeds_streams_and_neighbouring_paths_are_independent() {
    let model = model(2, &[1.0], &[-std::f64::consts::LN_2, std::f64::consts::LN_2, 0.0, 0.0]);
    let defaults = |seed, stream, first_path| {
        let (simulator, mut states) =
            (Simulator::new(model.chain(Measure::Historical), 1.0, seed).unwrap(), vec![0; PATHS]);
        simulator.with_stream(stream).grid(0, first_path, PATHS, &[1.0], &mut states).unwrap();
        states
    };
    let base = defaults(0, Stream::Counterparty, 0);
    for other in
        [defaults(1, Stream::Counterparty, 0), defaults(0, Stream::Bank, 0), defaults(0, Stream::Counterparty, 1)]
    {
        let both = base.iter().zip(&other).filter(|&(&a, &b)| a + b == 2).count();
        assert!(worst_score(&[both as f64 / PATHS as f64], &[0.25], PATHS) < 4.5);
    }
}

#[test]
fn the_grid_shows_the_jumps() {
    let (model, dates) = (reference_model(), [0.0, 0.1, 0.5, 2.0]);
    let (simulator, mut grid) = (Simulator::new(model.chain(Measure::RiskNeutral), 2.0, 11).unwrap(), [9; 2000]);
    simulator.grid(4, 5, 500, &dates, &mut grid).unwrap();
    let events = jumps(&simulator, 4, 5, 500);
    for (cell, &state) in grid.iter().enumerate() {
        let last = events.iter().rfind(|jump| jump.path == 5 + cell as u64 / 4 && jump.time <= dates[cell % 4]);
        assert_eq!(u32::from(state), last.map_or(4, |jump| jump.to));
    }
}

#[test]
fn a_short_buffer_is_an_error_that_gives_the_length() {
    let model = reference_model();
    let simulator = Simulator::new(model.chain(Measure::RiskNeutral), 1.0, 12).unwrap();
    let all = jumps(&simulator, 5, 0, 100);
    let mut out = vec![Jump::default(); all.len()];
    let error = simulator.jumps(5, 0, 100, &mut out[1..]).unwrap_err();
    assert_eq!((error.kind, error.bound), (ErrorKind::BufferTooSmall, Some(Bound::AtLeast(all.len() as f64))));
    assert_eq!(out, vec![Jump::default(); all.len()]);
    assert_eq!((simulator.jumps(5, 0, 100, &mut out), out), (Ok(all.len()), all));
}

#[test]
fn huge_rates_end_in_an_error() {
    let model = model(3, &[1.0], &[-1e9, 1e9, 0.0, 1e9, -1e9, 0.0, 0.0, 0.0, 0.0]);
    for method in METHODS {
        let simulator = Simulator::new(model.chain(Measure::Historical), 1000.0, 0).unwrap().with_method(method);
        let mut out = [7.0; 9];
        assert_eq!(
            simulator.transition_frequencies(1_000_000_000, &mut out).unwrap_err().kind,
            ErrorKind::TooManyJumps
        );
        assert_eq!(out, [7.0; 9]);
    }
}

#[test]
fn the_portfolio_has_the_covariances_of_its_terms() {
    let terms = [(1.0, 1.0), (-2.0, 0.5), (3.0, 0.3)].map(|(sigma, lifetime)| PortfolioTerm { sigma, lifetime });
    let (dates, paths) = ([0.0, 0.25, 0.5, 0.75], 100_000);
    let (mut values, mut lagged) = (vec![0.0; 4 * paths], vec![0.0; 4 * paths]);
    Portfolio::new(5.0, &terms, 13).unwrap().sample_with_lag(&dates, 0.1, 0, paths, &mut values, &mut lagged).unwrap();
    let columns: Vec<(f64, Vec<f64>)> = [(&values, 0.0), (&lagged, 0.1)]
        .into_iter()
        .flat_map(|(cube, lag)| {
            (1..4)
                .map(move |date| (dates[date] - lag, cube[date..].iter().step_by(4).map(|value| value - 5.0).collect()))
        })
        .collect();
    let covariance = |s: f64, t: f64| {
        terms.iter().filter(|term| s.max(t) <= term.lifetime).map(|term| term.sigma.powi(2) * s.min(t)).sum::<f64>()
    };
    for ((s, first), (t, second)) in columns.iter().flat_map(|first| columns.iter().map(move |second| (first, second)))
    {
        let drawn = first.iter().zip(second).map(|(a, b)| a * b).sum::<f64>() / paths as f64;
        let error = (2.0 * covariance(*s, *s) * covariance(*t, *t) / paths as f64).sqrt();
        assert!((drawn - covariance(*s, *t)).abs() < 4.5 * error, "{s} and {t}");
    }
}

#[test]
fn drawn_terms_have_the_papers_distributions() {
    let mut terms = vec![PortfolioTerm::default(); 10_000];
    PortfolioTerm::draw(14, 3.0, 2.0, &mut terms).unwrap();
    let mean = |of: fn(&PortfolioTerm) -> f64| terms.iter().map(of).sum::<f64>() / 1e4;
    assert_eq!(terms[0].lifetime, 2.0);
    assert!((mean(|term| term.lifetime) - 1.0).abs() < 0.025 && mean(|term| term.sigma).abs() < 0.13);
    assert!((mean(|term| term.sigma.powi(2)) - 9.0).abs() < 0.55);
    assert!((mean(|term| term.sigma.powi(4)) - 243.0).abs() < 35.0);
}
