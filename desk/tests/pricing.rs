//! The pricing API as another program calls it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use rxva_desk::input::{Options, Source};
use rxva_desk::model::RatingModel;
use rxva_desk::pricing::{Deal, Exposure, Levels, Party, Prices, Progress, Request, Totals, Values};
use rxva_desk::{ErrorKind, Level, Notes, even_dates};

const PATHS: usize = 700;
const DATES: usize = 400;

/// Its minimum transfer makes the ratings drawn, so that a path's index matters.
fn deal() -> Deal {
    let (options, notes) = (Options::default(), &mut Notes::default());
    let rates = Source::bytes("rates", "rating,A,B,D\nA,-0.6,0.5,0.1\nB,0.2,-0.5,0.3");
    let model = RatingModel::import(&[(1.0, rates)], &[], &options, notes).unwrap();
    let mut deal =
        Deal::new(Party::bank(model.clone(), "A", 0.6).unwrap(), Party::counterparty(model, "A", 0.6).unwrap());
    let terms = "threshold = { A = 30, B = 0 }\nminimum_transfer = 5";
    deal.add_csa(&Source::bytes("csa", format!("[bank]\n{terms}\n[counterparty]\n{terms}")), &options, notes).unwrap();
    deal
}

fn rows() -> Vec<f64> {
    (0..PATHS * DATES).map(|cell| (cell * cell % 20_011) as f64 / 100.0 - 100.0).collect()
}

fn cube(values: &[f64], strides: [isize; 2]) -> Values<'_> {
    Values::in_memory("cube", &even_dates(1.0, DATES - 1), values, values.len() / DATES, strides).unwrap()
}

fn by_row(values: &[f64]) -> Exposure<'_> {
    Exposure::of(cube(values, [DATES as isize, 1]))
}

fn with_profiles() -> Request<'static> {
    let mut request = Request::default();
    (request.profiles, request.by_path) = (true, true);
    request
}

fn price(deal: &Deal, exposure: Exposure<'_>) -> Prices {
    deal.price(exposure, &with_profiles(), &mut Notes::default()).unwrap()
}

#[test]
fn every_layout_of_a_cube_gives_the_same_bits() {
    let (mut deal, rows) = (deal(), rows());
    let columns: Vec<f64> = (0..rows.len()).map(|cell| rows[cell % PATHS * DATES + cell / PATHS]).collect();
    let reversed: Vec<f64> = rows.iter().rev().copied().collect();
    let line = |numbers: &[f64]| numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    let text: String = [line(&even_dates(1.0, DATES - 1))].into_iter().chain(rows.chunks(DATES).map(line)).collect();
    let layouts = || {
        [
            cube(&rows, [DATES as isize, 1]),
            cube(&columns, [1, PATHS as isize]),
            cube(&reversed, [-(DATES as isize), -1]),
            Values::read(&Source::bytes("cube", &text), &Options::default()).unwrap(),
        ]
    };
    let plain = layouts().map(|values| price(&deal, Exposure::of(values)).by_agreement);
    assert!(plain.iter().all(|prices| *prices == plain[0]));

    deal.margin_period = Some(0.001);
    let lagged = layouts().map(|values| price(&deal, by_row(&rows).with_lagged(values).unwrap()).by_agreement);
    assert!(lagged.iter().all(|prices| *prices == lagged[0]) && lagged[0] != plain[0]);
}

#[test]
fn saved_parts_merge_to_the_whole_and_no_path_counts_twice() {
    let (deal, rows, request, notes) = (deal(), rows(), with_profiles(), &mut Notes::default());
    let mut part = |first: usize, end: usize| {
        let exposure = by_row(&rows[first * DATES..end * DATES]).starting_at(first as u64);
        Totals::from_bytes(&deal.totals(exposure, &request, notes).unwrap().to_bytes().unwrap()).unwrap()
    };
    let parts = [part(333, PATHS), part(0, 333), part(300, 340)];
    let merged = deal.prices_of(&parts[..2], &request, notes).unwrap();
    assert_eq!(merged, price(&deal, by_row(&rows)));
    assert_eq!(serde_json::from_str::<Prices>(&serde_json::to_string(&merged).unwrap()).unwrap(), merged);
    assert!(deal.prices_of(&parts, &request, notes).unwrap_err().to_string().contains("index 300"));

    let mut other = deal.clone();
    other.seed = 1;
    assert!(other.prices_of(&parts[..2], &request, notes).is_err());
}

#[test]
fn a_watcher_stops_the_run() {
    let watcher =
        |progress: Progress| if progress.paths > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let mut request = Request::default();
    request.watcher = Some(&watcher);
    let error = deal().price(by_row(&rows()), &request, &mut Notes::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn a_watcher_stops_a_fit_of_levels_between_two_dates() {
    let (plain, calls) = (deal(), AtomicUsize::new(0));
    let mut counterparty = plain.counterparty().clone();
    counterparty.wrong_way = Some("2@100".parse().unwrap());
    // Reading the paths asks far fewer times than this, and the fit once for each of its dates.
    let watcher = |_| {
        if calls.fetch_add(1, Ordering::Relaxed) < DATES / 2 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let mut request = Request::default();
    request.watcher = Some(&watcher);
    let fitted =
        Deal::new(plain.bank().clone(), counterparty).fit_levels(by_row(&rows()), &request, &mut Notes::default());
    assert_eq!(
        (fitted.err().map(|error| error.kind()), calls.into_inner()),
        (Some(ErrorKind::Cancelled), DATES / 2 + 1)
    );
}

#[test]
fn a_watcher_that_stops_a_reports_variant_stops_the_report() {
    let (plain, calls) = (deal(), AtomicUsize::new(0));
    let mut counterparty = plain.counterparty().clone();
    counterparty.wrong_way = Some("2@100".parse().unwrap());
    // The deal's own fit asks once a date, so this falls within the next fit. It says to stop only once.
    let watcher = |_| {
        if calls.fetch_add(1, Ordering::Relaxed) == 3 * DATES / 2 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let mut request = Request::default();
    request.watcher = Some(&watcher);
    let deal = Deal::new(plain.bank().clone(), counterparty);
    let valued = rxva_desk::report::of_deal(&deal, by_row(&rows()), &request, None, &mut Notes::default());
    assert_eq!(valued.err().map(|error| error.kind()), Some(ErrorKind::Cancelled));
}

#[test]
fn a_lone_letter_on_a_moodys_scale_is_the_middle_notch_with_a_warning() {
    let (options, rates) = (Options::default(), "rating,B1,B2,B3,D\nB1,-2,1,0,1\nB2,0,-2,1,1\nB3,0,0,-1,1");
    let model =
        RatingModel::import(&[(1.0, Source::bytes("rates", rates))], &[], &options, &mut Notes::default()).unwrap();
    let priced = |trigger: &str| {
        let [bank, name] = [Party::bank(model.clone(), "B1", 0.6), Party::counterparty(model.clone(), "B1", 0.6)];
        let (mut deal, mut notes) = (Deal::new(bank.unwrap(), name.unwrap()), Notes::default());
        let csa = format!("[bank]\nthreshold = 5\n[counterparty]\nthreshold = 5\ntermination_rating = '{trigger}'");
        deal.add_csa(&Source::bytes("csa", csa), &options, &mut notes).unwrap();
        let warned =
            notes.take().iter().any(|note| note.level == Level::Warning && note.message.to_string().contains("line 5"));
        deal.baselines = false;
        (price(&deal, by_row(&rows())).by_agreement[0].xva.cva, warned)
    };
    assert_eq!(priced("B"), (priced("B2").0, true));
    assert!(!priced("B2").1 && priced("B3").0 > priced("B2").0);
}

#[test]
fn memory_that_is_too_short_for_its_strides_is_refused() {
    for strides in [[3, 1], [-3, 1], [isize::MAX, isize::MIN]] {
        assert!(Values::in_memory("cube", &[0.0, 1.0], &[0.0; 4], 2, strides).is_err());
    }
}

#[test]
fn parts_under_wrong_way_risk_share_levels_that_are_fitted_first() {
    let (plain, rows, notes) = (deal(), rows(), &mut Notes::default());
    let mut counterparty = plain.counterparty().clone();
    counterparty.wrong_way = Some("2@100".parse().unwrap());
    let mut deal = Deal::new(plain.bank().clone(), counterparty);
    let mut request = Request::default();
    request.pfe = &[0.95];
    let whole = deal.price(by_row(&rows), &request, notes).unwrap();
    assert!(deal.totals(by_row(&rows), &request, notes).unwrap_err().to_string().contains("--levels"));

    let levels = deal.fit_levels(by_row(&rows), &request, notes).unwrap();
    assert_eq!(whole.levels.as_ref(), Some(&levels));
    deal.levels = Some(Levels::read(&Source::bytes("levels", levels.to_json().unwrap())).unwrap());
    let given = deal.price(by_row(&rows), &request, notes).unwrap();
    let values = |prices: &Prices| prices.by_agreement.iter().map(|price| price.xva.bva).collect::<Vec<_>>();
    assert_eq!((values(&given), &given.survival), (values(&whole), &whole.survival));
    let (first, rest) = rows.split_at(100 * DATES);
    let parts = [by_row(first), by_row(rest).starting_at(100)].map(|part| deal.totals(part, &request, notes).unwrap());
    let merged = deal.prices_of(&parts, &request, notes).unwrap();
    assert_eq!((merged.by_agreement, merged.survival), (given.by_agreement, given.survival));
}

#[test]
fn the_paths_own_prices_average_to_the_total_without_the_baselines_too() {
    let (mut deal, rows, mut request) = (deal(), rows(), Request::default());
    request.by_path = true;
    let all = deal.price(by_row(&rows), &request, &mut Notes::default()).unwrap().by_agreement;
    for price in &all {
        assert_eq!(price.by_path.len(), PATHS);
        let mean = price.by_path.iter().map(|path| path.cva).sum::<f64>() / PATHS as f64;
        assert!((mean / price.xva.cva - 1.0).abs() < 1e-12);
    }
    (deal.baselines, request.threads) = (false, Some(1));
    assert_eq!(deal.price(by_row(&rows), &request, &mut Notes::default()).unwrap().by_agreement, all[1..2]);
}

#[test]
fn totals_of_the_first_version_still_merge() {
    let (deal, rows) = (deal(), rows());
    let saved = Totals::from_bytes(include_bytes!("totals-v1.bin")).unwrap();
    let (request, notes) = (Request::default(), &mut Notes::default());
    let rest = deal.totals(by_row(&rows[100 * DATES..]).starting_at(100), &request, notes).unwrap();
    let merged = deal.prices_of(&[saved, rest], &request, notes).unwrap();
    assert!((merged.by_agreement[1].xva.cva / price(&deal, by_row(&rows)).by_agreement[1].xva.cva - 1.0).abs() < 1e-10);
}

#[test]
fn totals_of_the_first_release_give_its_one_sided_sensitivities() {
    let (model, notes) = (include_str!("../../cli/tests/command/model-v1.json"), &mut Notes::default());
    let model = RatingModel::read(&Source::bytes("model", model), notes).unwrap();
    let deal =
        Deal::new(Party::bank(model.clone(), "IG", 0.6).unwrap(), Party::counterparty(model, "HY", 0.6).unwrap());
    let mut request = Request::default();
    request.sensitivities = true;
    let warns = |notes: &mut Notes| {
        notes.take().iter().any(|note| note.level == Level::Warning && note.message.to_string().contains("one-sided"))
    };
    let old = [include_bytes!("totals-v1-refitted-0.bin"), include_bytes!("totals-v1-refitted-1.bin")]
        .map(|bytes| Totals::from_bytes(bytes).unwrap());
    let price = &deal.prices_of(&old, &request, notes).unwrap().by_agreement[0];
    assert!(warns(notes));
    let changes = price.sensitivities.iter().map(|sensitivity| &sensitivity.change);
    let found: Vec<_> = [&price.xva].into_iter().chain(changes).map(|figure| [figure.cva, figure.dva]).collect();
    let expected = [
        [6.017965506173621, 0.5920554887552559],
        [-0.0648395424316488, 0.0018087854261872385],
        [0.0689870070337919, -0.0018571788471479847],
        [-0.050228897151319396, 0.16767619577505546],
        [0.014370587659492395, -0.04490637092665101],
    ];
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.as_flattened().iter().zip(expected.as_flattened()) {
        assert!((found / expected - 1.0).abs() < 1e-10, "{found} is not {expected}");
    }

    let cube = Values::in_memory("cube", &even_dates(5.0, 5), &[1.0; 6], 1, [6, 1]).unwrap();
    let new = [deal.totals(Exposure::of(cube).starting_at(2), &request, notes).unwrap()];
    deal.prices_of(&new, &request, notes).unwrap();
    assert!(!warns(notes));
    let mixed = deal.prices_of(&[old.as_slice(), &new].concat(), &request, notes).unwrap_err();
    assert!(mixed.to_string().contains("price the earlier parts again"), "{mixed}");
}

#[test]
fn dates_in_days_and_a_header_among_the_paths_are_warned_of() {
    let warnings = |dates: &[f64], values: &[f64]| {
        let (cube, mut notes) = (Values::in_memory("cube", dates, values, 2, [3, 1]).unwrap(), Notes::default());
        let plain = Deal::new(deal().bank().clone(), deal().counterparty().clone());
        plain.price(Exposure::of(cube), &Request::default(), &mut notes).unwrap();
        let warnings = notes.take().into_iter().filter(|note| note.level == Level::Warning);
        warnings.map(|note| note.message.to_string()).collect::<String>()
    };
    let (years, paths) = ([0.0, 0.5, 1.0], [0.0, 4.0, 9.0, 0.0, -3.0, -5.0]);
    assert_eq!(warnings(&years, &paths), "");
    assert!(warnings(&[0.0, 182.0, 365.0], &paths).contains("run to 365 years"));
    assert!(warnings(&years, &[&years, &paths[..3]].concat()).contains("first path equals its dates"));
}
