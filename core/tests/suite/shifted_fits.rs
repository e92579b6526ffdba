//! Fits that start from a base.

use rxva_core::ErrorKind;
use rxva_core::calibration::{self, Calibration, ChangeOfMeasure, Options, Outcome};
use rxva_core::chain::Measure;
use rxva_core::generators::Repair;
use rxva_core::market::{CdsTerms, Market, SpreadShift};

use crate::support::{Inputs, Random, calibrate, largest_gap, transition};

const TERMS: CdsTerms = CdsTerms::new(0.4);
const TEN_YEARS: [f64; 6] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0];

fn calibrate_from(base: &Calibration, market: &Market, options: &Options) -> rxva_core::Result<Calibration<'static>> {
    let workspace = vec![f64::NAN; calibration::workspace_len(market, options)?].leak();
    calibration::calibrate_from(base, market, options, workspace)
}

fn with_shift(inputs: &Inputs, rating: usize, tenor: usize, size: f64) -> Market<'_> {
    let mut market = inputs.market();
    market.shift.insert(SpreadShift::new(rating, tenor, TERMS)).size = size;
    market
}

/// The same shift, made in the inputs themselves.
fn moved(inputs: &Inputs, rating: usize, tenor: usize, size: f64) -> Inputs {
    let (mut moved, tenors) = (inputs.clone(), &inputs.default_tenors);
    let curve = &mut moved.default_probabilities[rating * tenors.len()..][..tenors.len()];
    let mut spreads = vec![0.0; tenors.len()];
    TERMS.par_spreads(tenors, curve, &mut spreads).unwrap();
    spreads[tenor] += size;
    TERMS.default_probabilities(tenors, &spreads, curve).unwrap();
    moved
}

/// The risk-neutral transition matrices up to each period's end.
fn matrices(fit: &Calibration) -> Vec<f64> {
    let model = fit.model();
    model.period_ends().iter().flat_map(|&end| transition(model.chain(Measure::RiskNeutral), 0.0, end)).collect()
}

fn gap(one: &Calibration, other: &Calibration) -> f64 {
    largest_gap(&matrices(one), &matrices(other))
}

fn repricing_error(inputs: &Inputs, fit: &Calibration) -> f64 {
    inputs.repricing_error(fit.model().chain(Measure::RiskNeutral))
}

fn cases() -> Vec<(Inputs, Options<'static>)> {
    let changes = [ChangeOfMeasure::Exponential, ChangeOfMeasure::Jlt, ChangeOfMeasure::Nearest];
    let mut cases = Vec::from(changes.map(|change| (Inputs::fitch(), Options::new(change))));
    cases.push((Inputs::fitch(), Options::paper(ChangeOfMeasure::Exponential)));
    let mut joint = Options::new(ChangeOfMeasure::Nearest);
    joint.always_joint = true;
    cases.extend([3, 5, 8].map(|states| (Random::new(7).inputs(states, &TEN_YEARS, 1.1), joint)));
    cases
}

#[test]
fn a_shifted_fit_moves_as_a_fresh_fit_to_the_shifted_market_does() {
    for (case, (inputs, options)) in cases().iter().enumerate() {
        let base = inputs.calibrate(options);
        for tenor in 0..inputs.default_tenors.len() {
            let shifted = calibrate_from(&base, &with_shift(inputs, 1, tenor, 1e-4), options).unwrap();
            let fresh = moved(inputs, 1, tenor, 1e-4).calibrate(options);
            assert_eq!((shifted.outcome(), shifted.joint()), (fresh.outcome(), fresh.joint()));
            let share = gap(&shifted, &fresh) / gap(&base, &fresh);
            assert!(share < 0.01, "case {case}, tenor {tenor}: {share:e}");
        }
    }
}

#[test]
fn a_market_with_a_shift_gives_the_same_bits_with_or_without_its_base() {
    for (inputs, options) in cases().into_iter().chain([(Inputs::fitch(), Options::new(ChangeOfMeasure::Identity))]) {
        let (base, market) = (inputs.calibrate(&options), with_shift(&inputs, 1, 2, 1e-4));
        let (quick, alone) = (calibrate_from(&base, &market, &options).unwrap(), calibrate(&market, &options).unwrap());
        assert_eq!(format!("{quick:?}"), format!("{alone:?}"));
        let unmoved = calibrate_from(&base, &inputs.market(), &options).unwrap();
        assert_eq!(format!("{unmoved:?}"), format!("{base:?}"));
    }
}

#[test]
fn periods_before_the_shifted_tenor_do_not_move_unless_the_fit_is_joint() {
    for (inputs, options) in cases() {
        let fits =
            [inputs.market(), with_shift(&inputs, 1, 2, 1e-4)].map(|market| calibrate(&market, &options).unwrap());
        let same = |period| {
            let [base, shifted] =
                fits.map(|fit| fit.model().chain(Measure::RiskNeutral).generator(period).unwrap().to_vec());
            base == shifted
        };
        assert_eq!([0, 1, 2].map(same), [!options.always_joint, !options.always_joint, false]);
    }
}

/// The best rating's last spread is lowered until the first period leaves the second no solution.
#[test]
fn nearest_keeps_its_method_across_the_edge_between_the_two() {
    let options = Options::new(ChangeOfMeasure::Nearest);
    let with_last = |probability: f64| Inputs {
        states: 3,
        matrix_tenors: vec![1.0],
        matrices: vec![0.85, 0.13, 0.001, 0.04, 0.88, 0.06, 0.0, 0.0, 1.0],
        default_tenors: vec![1.0, 3.0],
        default_probabilities: vec![0.01, probability, 0.07, 0.2],
    };
    let (mut joint, mut by_period) = (0.011, 0.1);
    for _ in 0..30 {
        let middle = 0.5 * (joint + by_period);
        *if with_last(middle).calibrate(&options).joint() { &mut joint } else { &mut by_period } = middle;
    }
    for (probability, size, is_joint) in [(by_period + 1e-6, -1e-6, false), (joint - 1e-6, 1e-6, true)] {
        let inputs = with_last(probability);
        let (base, crossed) = (inputs.calibrate(&options), moved(&inputs, 0, 1, size));
        let (shifted, fresh) =
            (calibrate(&with_shift(&inputs, 0, 1, size), &options).unwrap(), crossed.calibrate(&options));
        assert_eq!([base.joint(), shifted.joint(), fresh.joint()], [is_joint, is_joint, !is_joint]);
        assert!(shifted.outcome() == Outcome::Converged && repricing_error(&crossed, &shifted) < 1e-10);
        // The market moves by under 1e-5.
        assert!(
            gap(&base, &shifted) < 1e-3 && gap(&base, &fresh) > 1e-2,
            "{}, {}",
            gap(&base, &shifted),
            gap(&base, &fresh)
        );
    }
}

#[test]
fn nearest_reprices_shifts_of_any_size_and_other_curves_from_a_base() {
    let (mut random, options) = (Random::new(8), Options::new(ChangeOfMeasure::Nearest));
    for (case, size) in [1e-8, 1e-4, 1e-2, 5e-2].into_iter().cycle().take(24).enumerate() {
        let inputs = random.inputs(3 + case % 5, &TEN_YEARS, 1.3);
        let (base, rating) = (inputs.calibrate(&options), random.below(inputs.states - 1));
        let mut others = inputs.clone();
        others.default_probabilities = random.inputs(inputs.states, &TEN_YEARS, 1.3).default_probabilities;
        for (market, target) in
            [(with_shift(&inputs, rating, 5, size), &moved(&inputs, rating, 5, size)), (others.market(), &others)]
        {
            let fit = calibrate_from(&base, &market, &options).unwrap();
            assert_eq!((fit.outcome(), fit.joint()), (Outcome::Converged, base.joint()), "case {case}");
            assert!(repricing_error(target, &fit) < 1e-9, "case {case}");
        }
    }
}

/// The expected distance was reached from another start, under a slower schedule of weights.
#[test]
fn eighteen_states_reach_the_joint_optimum_and_shift_from_it() {
    let (inputs, options) = (Random::new(1).inputs(18, &TEN_YEARS, 1.3), Options::new(ChangeOfMeasure::Nearest));
    let base = inputs.calibrate(&options);
    assert!(base.joint() && (base.periods().map(|period| period.objective).sum::<f64>() - 1.886318).abs() < 1e-6);
    let shifted = calibrate_from(&base, &with_shift(&inputs, 4, 1, 1e-4), &options).unwrap();
    let fresh = moved(&inputs, 4, 1, 1e-4).calibrate(&options);
    assert!(gap(&shifted, &fresh) < 0.01 * gap(&base, &fresh));
    let [quick, slow] = [shifted, fresh].map(|fit| fit.periods().next().unwrap().iterations);
    assert!(3 * quick < slow, "{quick} against {slow}");
}

#[test]
fn a_base_of_other_inputs_is_refused() {
    let (inputs, options) = (Inputs::fitch(), Options::default());
    let [mut matrix, mut default_tenor, mut matrix_tenor] = [(); 3].map(|()| inputs.clone());
    (matrix.matrices[1], default_tenor.default_tenors[3], matrix_tenor.matrix_tenors[3]) = (0.005, 2.0, 2.0);
    let mut weighted = options;
    weighted.repair = Repair::Weighted;
    let (base, smaller) = (inputs.calibrate(&options), Random::new(0).inputs(4, &inputs.default_tenors, 1.1));
    let others = [&matrix, &default_tenor, &matrix_tenor, &smaller].map(|inputs| (inputs, options));
    for (inputs, options) in
        others.into_iter().chain([(&inputs, weighted), (&inputs, Options::new(ChangeOfMeasure::Jlt))])
    {
        let error = calibrate_from(&base, &inputs.market(), &options).unwrap_err();
        assert_eq!((error.kind, error.input), (ErrorKind::IncompatibleShift, "base"));
    }
}
