//! What the readers promise about any input that they accept. The fuzz targets share these checks.

use rxva_desk::input::{
    self, CubeFile, DatesRun, DecimalMark, MatrixUnit, Options, PdUnit, RatingCurves, Scale, Source, SpreadUnit,
    TimeUnit,
};

/// Half of all lengths get the defaults, and the others a mix of flags.
fn options_for(bytes: &[u8]) -> Options {
    let choice = bytes.len() / 2;
    if bytes.len().is_multiple_of(2) {
        return Options::default();
    }
    Options {
        matrix_unit: [Some(MatrixUnit::Percent), Some(MatrixUnit::Fraction), Some(MatrixUnit::Counts)][choice % 3],
        pd_unit: [Some(PdUnit::Percent), Some(PdUnit::Fraction)][choice % 2],
        spread_unit: [Some(SpreadUnit::Percent), None][choice % 2],
        decimal: [Some(DecimalMark::Comma), Some(DecimalMark::Point), None, None, None][choice % 5],
        as_of: choice.is_multiple_of(3).then(|| "2016-02-05".parse().unwrap()),
        tenor_unit: [None, None, Some(TimeUnit::Months), None, Some(TimeUnit::Days)][choice % 5],
        cube_time_unit: [None, Some(TimeUnit::Days), None][choice % 3],
        cube_layout: [None, None, Some(DatesRun::Down), None, Some(DatesRun::Across)][choice % 5],
        dates: choice.is_multiple_of(4).then(|| Source::bytes("file", "0,0.5,1")),
        default_states: choice.is_multiple_of(11).then(|| "B".to_owned()).into_iter().collect(),
        merge_empty_grades: choice.is_multiple_of(2),
        netting_set: choice.is_multiple_of(7).then(|| "A".to_owned()),
        ..Options::default()
    }
}

/// Returns how many readers accepted the bytes.
pub fn check_tables(bytes: &[u8]) -> usize {
    let (source, options) = (Source::bytes("file", bytes), options_for(bytes));
    let source = match bytes.len() % 13 {
        0 => source.with_sheet("2"),
        1 => source.with_sheet("A"),
        _ => source,
    };
    let scale = Scale::new("scale", ["A", "B", "D"].map(String::from).into()).unwrap();
    let history =
        input::read_matrix(&Source::bytes("history", "%,A,B,D\nA,90,9.5,0.5\nB,5,92,3"), &Options::default()).unwrap();
    // Any text is a table of text, so it does not count.
    accepted(&input::read_text_table(&source, &options, &["rating", "bank"]).and_then(|table| {
        (0..table.rows()).try_for_each(|row| {
            table.check_row(row).and(table.number(row, 1)).map(|number| assert!(number.is_finite()))
        })
    }));
    let outcomes = [
        input::read_own_probabilities(&source, &options, Some(&|years| 0.01 * years)).map(|curve| {
            assert!(
                curve.ratings.len() == 1 && curve.values.is_sorted() && curve.values.iter().all(|&value| value < 1.0)
            );
            check_curves(curve, &scale);
        }),
        input::read_own_spreads(&source, &options).map(|spreads| {
            assert!(
                spreads.maturities.is_none_or(|dates| dates.len() == spreads.curves.tenors.len() && dates.is_sorted())
            );
            check_curves(spreads.curves, &scale);
        }),
        input::read_funding(&source, &options).map(|funding| {
            assert!(funding.borrowing.iter().chain(&funding.lending).all(|spread| spread.abs() <= 1.0));
            assert!(funding.aligned_to(&scale).ok().is_none_or(|funding| funding.lending.len() == 2));
        }),
        input::read_matrix(&source, &options).map(|matrix| {
            let states = matrix.scale.labels().len();
            assert_eq!(matrix.values.len(), states * states);
            for row in matrix.values.chunks(states) {
                assert!(row.iter().all(|value| (0.0..=1.0).contains(value)), "{row:?}");
                assert!((f64::MIN_POSITIVE..1.01 + 1e-12).contains(&row.iter().sum()), "{row:?}");
            }
            assert_eq!(matrix.values.last(), Some(&1.0));
            assert_eq!(matrix.clone().aligned_to(&matrix.scale).unwrap().values, matrix.values);
            assert!(matrix.aligned_to(&scale).ok().is_none_or(|matrix| matrix.values.len() == 9));
        }),
        input::read_generator(&source, &options).map(|generator| {
            let states = generator.scale.labels().len();
            assert_eq!(generator.values.len(), states * states);
            for (index, rate) in generator.values.iter().enumerate() {
                assert!(rate.is_finite() && if index % (states + 1) == 0 { *rate <= 0.0 } else { *rate >= 0.0 });
            }
        }),
        input::read_default_probabilities_beside(&source, &options, &history, 1.0).map(|curves| {
            assert!(
                curves
                    .values
                    .chunks(curves.tenors.len())
                    .all(|curve| curve.is_sorted() && curve[curve.len() - 1] < 1.0)
            );
            check_curves(curves, &scale);
        }),
        input::read_spreads(&source, &options).map(|curves| check_curves(curves, &scale)),
        input::read_thresholds(&source, &options).map(|thresholds| {
            assert_eq!([thresholds.bank.len(), thresholds.counterparty.len()], [thresholds.ratings.len(); 2]);
            assert!(thresholds.bank.iter().chain(&thresholds.counterparty).all(|&amount| amount >= 0.0));
            assert!(thresholds.aligned_to(&scale).ok().is_none_or(|thresholds| thresholds.bank.len() == 2));
        }),
        input::read_portfolio(&source, &options).map(|portfolio| {
            assert!(!portfolio.sigmas.is_empty() && portfolio.sigmas.len() == portfolio.lifetimes.len());
            assert!(portfolio.sigmas.iter().all(|sigma| sigma.is_finite()));
            assert!(portfolio.lifetimes.iter().all(|years| (0.0..=1000.0).contains(years)));
        }),
        input::read_discount_curve(&source, &options).map(|curve| {
            assert!(curve.tenors[0] > 0.0 && rise(&curve.tenors) && curve.values.len() == curve.tenors.len());
            assert!(curve.values.iter().all(|value| value.is_finite()));
        }),
    ];
    outcomes.into_iter().filter(accepted).count()
}

/// Returns whether the bytes were accepted.
pub fn check_cube(bytes: &[u8]) -> bool {
    /// ORE's native cube may claim far more paths than it has bytes.
    const ENOUGH_PATHS: usize = 1000;
    let (source, options) = (Source::bytes("file", bytes), options_for(bytes));
    let opened = match bytes.len() % 3 {
        0 => CubeFile::open(&source, &options).and_then(|file| file.cube(file.netting_sets().last().copied())),
        _ => input::Cube::open(&source, &options),
    };
    let outcome = opened.and_then(|mut cube| {
        assert!(cube.dates().len() >= 2 && cube.dates()[0] == 0.0 && rise(cube.dates()));
        let (mut block, mut total) = (Vec::new(), 0);
        while let paths @ 1.. = cube.read_block(3, &mut block)? {
            assert_eq!(block.len(), paths * cube.dates().len());
            assert!(block.iter().all(|value| value.is_finite()));
            total += paths;
            if total > ENOUGH_PATHS {
                break;
            }
        }
        assert!(total > 0);
        Ok(())
    });
    accepted(&outcome)
}

fn accepted(outcome: &input::Result<()>) -> bool {
    if let Err(error) = outcome {
        let message = error.to_string();
        assert!(message.starts_with("file") && !message.contains(char::is_control), "{message:?}");
    }
    outcome.is_ok()
}

fn check_curves(curves: RatingCurves, scale: &Scale) {
    let tenors = curves.tenors.len();
    assert!(curves.tenors[0] > 0.0 && rise(&curves.tenors) && !curves.ratings.is_empty());
    assert_eq!(curves.values.len(), curves.ratings.len() * tenors);
    assert!(curves.values.iter().all(|value| (0.0..f64::INFINITY).contains(value)));
    assert!(curves.aligned_to(scale).ok().is_none_or(|curves| curves.values.len() == 2 * tenors));
}

fn rise(times: &[f64]) -> bool {
    times.is_sorted_by(|one, next| one < next) && times.iter().all(|time| time.is_finite())
}
