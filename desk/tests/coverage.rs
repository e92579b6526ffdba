//! Standard errors under wrong-way risk, against a closed form over 200 seeds.

use std::f64::consts::{PI, SQRT_2};

use rayon::prelude::*;
use rxva_desk::Notes;
use rxva_desk::book::Tally;
use rxva_desk::input::{Options, Source};
use rxva_desk::model::{CdsConventions, RatingModel};
use rxva_desk::pricing::{Brownian, Deal, Exposure, Party, Prices, Request, WrongWay};

const HAZARD: f64 = 1e-4;
const DATES: [f64; 3] = [0.0, 0.5, 1.0];

/// The name has its own curve, whose one spread is the hazard rate, and its rates rise by `slope` in the logarithm for
/// each standard deviation of the last value.
fn deal(slope: f64) -> Deal {
    let (options, notes, mut cds) = (Options::default(), &mut Notes::default(), CdsConventions::default());
    let model = RatingModel::import(&[(1.0, Source::bytes("rates", "rating,A,D\nA,-0.1,0.1"))], &[], &options, notes);
    let mut name = Party::counterparty(model.unwrap(), "A", 1.0).unwrap();
    cds.recovery = 0.0;
    name.read_spreads(&Source::bytes("quotes", format!("bp,1y\nname,{}", 1e4 * HAZARD)), &cds, &options, notes)
        .unwrap();
    name.wrong_way = Some(WrongWay::new(slope.exp(), 1.0).unwrap());
    let mut deal = Deal::new(Party::default_free_bank(name.model().clone(), None).unwrap(), name);
    deal.baselines = false;
    deal
}

/// Where defaults are rare, the value at one at time t is normal with a mean of slope · t and a variance of t.
fn exact_cva(slope: f64) -> f64 {
    let exposure = |years: f64| {
        let mean = slope * years.sqrt();
        years.sqrt() * (mean * libm::erfc(-mean / SQRT_2) / 2.0 + (-mean * mean / 2.0).exp() / (2.0 * PI).sqrt())
    };
    0.5 * HAZARD * (exposure(0.5) + exposure(1.0))
}

fn price(deal: &Deal, seed: u64, paths: u64, request: &Request<'_>) -> Prices {
    let notes = &mut Notes::default();
    let portfolio = Brownian::read(&Source::bytes("terms", "sigma,lifetime\n1,1"), &Options::default(), seed, notes);
    deal.price(Exposure::simulated(portfolio.unwrap(), DATES.to_vec(), paths).unwrap(), request, notes).unwrap()
}

/// `estimate` gives a value and its standard error from a seed.
#[track_caller]
fn assert_covers(exact: f64, estimate: impl Fn(u64) -> [f64; 2] + Sync) {
    let runs = (0..200u32).into_par_iter().map(|seed| estimate(seed.into()));
    let covered = runs.filter(|[value, error]| (value - exact).abs() < 1.96 * error).count();
    println!("{covered} of 200");
    assert!((180..=196).contains(&covered), "{covered} of 200 intervals cover {exact}");
}

fn assert_cva_is_covered(slope: f64, paths: u64) {
    let deal = deal(slope);
    assert_covers(exact_cva(slope), |seed| {
        let xva = price(&deal, seed, paths, &Request::default()).by_agreement[0].xva;
        [xva.cva, xva.cva_se]
    });
}

#[test]
fn intervals_cover_the_price_where_the_fit_adds_noise_and_where_it_cancels_it() {
    assert_cva_is_covered(-1.4, 200);
    assert_cva_is_covered(0.7, 1000);
}

#[test]
fn intervals_cover_a_sensitivity() {
    let (deal, mut request) = (deal(1.0), Request::default());
    request.sensitivities = true;
    // A basis point doubles the hazard rate, and so the CVA.
    assert_covers(exact_cva(1.0), |seed| {
        let change = price(&deal, seed, 200, &request).by_agreement[0].sensitivities[0].change;
        [change.cva, change.cva_se]
    });
}

#[test]
fn intervals_cover_a_books_total() {
    let sets = [("steep", 1.0, 200), ("independent", 0.0, 100), ("right way", -0.7, 150)];
    let deals = sets.map(|(_, slope, _)| deal(slope));
    assert_covers(sets.iter().map(|&(_, slope, _)| exact_cva(slope)).sum(), |seed| {
        let (mut tally, mut request) = (Tally::new(deals[0].bank()), Request::default());
        request.by_path = true;
        for ((name, _, paths), deal) in sets.into_iter().zip(&deals) {
            tally.add(name, deal, &price(deal, seed, paths, &request)).unwrap();
        }
        let xva = tally.finish(&mut Notes::default()).total.measures.xva;
        [xva.cva, xva.cva_se]
    });
}

/// With one step and rare defaults the CVA is a ratio of two means, whose variance the delta method gives.
#[test]
fn paths_past_the_sample_leave_the_error_of_its_levels() {
    let (slope, fitted, priced) = (0.7f64, 20_000.0, 200_000.0);
    // The weight is w = exp(slope · V − slope² / 2), and the loss is x = w · max(V, 0).
    let above = |mean: f64| [libm::erfc(-mean / SQRT_2) / 2.0, (-mean * mean / 2.0).exp() / (2.0 * PI).sqrt()];
    let ([p1, d1], [p2, d2], ww) = (above(slope), above(2.0 * slope), (slope * slope).exp());
    let (x, xw) = (slope * p1 + d1, ww * (2.0 * slope * p2 + d2));
    let xx = ww * ((1.0 + 4.0 * slope * slope) * p2 + 2.0 * slope * d2);
    let variance = (xx - x * x - 2.0 * x * (xw - x)) / priced + x * x * (ww - 1.0) / fitted;

    let errors = (0..6).map(|seed| {
        let notes = &mut Notes::default();
        let portfolio =
            Brownian::read(&Source::bytes("terms", "sigma,lifetime\n1,1"), &Options::default(), seed, notes);
        let exposure = Exposure::simulated(portfolio.unwrap(), vec![0.0, 1.0], priced as u64).unwrap();
        deal(slope).price(exposure, &Request::default(), notes).unwrap().by_agreement[0].xva.cva_se
    });
    // Each error is good to about 13%. Without the fit they would be 0.8 of the truth.
    let ratio = errors.sum::<f64>() / 6.0 / (HAZARD * variance.sqrt());
    assert!((0.88..1.12).contains(&ratio), "{ratio}");
}
