//! The CDS bootstrap.

use rxva_core::ErrorKind;
use rxva_core::market::{Accrual, CdsTerms, DiscountCurve};

use crate::support::{Random, assert_close, flat, json, largest_gap};

fn probabilities(terms: &CdsTerms, tenors: &[f64], basis_points: &[f64]) -> rxva_core::Result<Vec<f64>> {
    let spreads: Vec<f64> = basis_points.iter().map(|spread| spread / 1e4).collect();
    let (mut probabilities, mut back) = (spreads.clone(), spreads.clone());
    terms.default_probabilities(tenors, &spreads, &mut probabilities)?;
    terms.par_spreads(tenors, &probabilities, &mut back).unwrap();
    assert!(largest_gap(&back, &spreads) < 1e-12);
    Ok(probabilities)
}

#[test]
fn it_matches_quantlib() {
    for case in json("cds.json").as_array().unwrap() {
        let (mut terms, rate) = (CdsTerms::new(case["recovery"].as_f64().unwrap()), flat(&case["flat_rate"]));
        terms.discount = DiscountCurve::new(&[1.0], &rate).unwrap();
        let actual = probabilities(&terms, &flat(&case["years"]), &flat(&case["spreads_bp"])).unwrap();
        actual
            .iter()
            .zip(flat(&case["default_probabilities"]))
            .for_each(|(&actual, expected)| assert_close(actual, expected, 2e-4));
    }
}

#[test]
fn act_360_pays_five_more_days_a_year() {
    let mut terms = CdsTerms::new(0.4);
    terms.accrual = Accrual::Act360;
    assert_close(probabilities(&terms, &[5.0], &[60.0]).unwrap()[0], -(-0.05f64 * 365.0 / 360.0).exp_m1(), 1e-13);
}

#[test]
fn a_distressed_name_has_hazard_rates_above_one() {
    let (terms, tenors, mut hazards) = (CdsTerms::new(0.6), [0.5, 1.0, 2.0, 3.0], [0.0; 4]);
    probabilities(&terms, &tenors, &[1200.0, 1800.0, 2450.0, 2800.0]).unwrap();
    terms.hazard_rates(&tenors, &[0.12, 0.18, 0.245, 0.28], &mut hazards).unwrap();
    assert_close(hazards[0], 0.3, 1e-13);
    assert!(hazards[3] > 1.0);
}

#[test]
fn impossible_curves_name_their_tenor() {
    let terms = CdsTerms::new(0.4);
    let error = probabilities(&terms, &[1.0, 2.0, 3.0, 5.0, 7.0], &[800.0, 550.0, 400.0, 250.0, 100.0]).unwrap_err();
    assert_eq!((error.kind, error.index, error.years), (ErrorKind::NegativeHazard, Some(4), Some(7.0)));
    let error = probabilities(&terms, &[1.0, 2.0], &[100.0, 9000.0]).unwrap_err();
    assert_eq!((error.kind, error.years), (ErrorKind::UnreachableSpread, Some(2.0)));
    let error = terms.par_spreads(&[1.0, 2.0], &[0.02, 0.01], &mut [0.0; 2]).unwrap_err();
    assert_eq!((error.kind, error.years), (ErrorKind::FallingDefaultProbability, Some(2.0)));
}

/// Both legs by the midpoint rule, on a curve whose tenors fall between the coupons.
#[test]
fn it_matches_quadrature_on_a_sloped_discount_curve() {
    let mut random = Random::new(5);
    for _ in 0..10 {
        let rates = [(); 3].map(|()| random.between(-0.01, 0.08));
        let mut terms = CdsTerms::new(random.between(0.0, 0.8));
        terms.discount = DiscountCurve::new(&[0.4, 1.3, 2.0], &rates).unwrap();
        let (early, late) = (random.log_between(1e-3, 1.0), random.log_between(1e-3, 1.0));
        let survival = |time: f64| (-early * time.min(1.0) - late * (time - 1.0).max(0.0)).exp();
        let (mut protection, mut annuity) = (0.0, 0.0);
        for step in 0..30_000 {
            let [start, middle, end] = [0.0, 0.5, 1.0].map(|part| (f64::from(step) + part) / 1e4);
            let defaults = (survival(start) - survival(end)) * terms.discount.factor(middle);
            protection += (1.0 - terms.recovery) * defaults;
            annuity += middle % 0.25 * defaults
                + 0.25 * f64::from(step % 2500 == 2499) * survival(end) * terms.discount.factor(end);
        }
        let mut spreads = [0.0; 2];
        terms.par_spreads(&[1.0, 3.0], &[1.0 - survival(1.0), 1.0 - survival(3.0)], &mut spreads).unwrap();
        assert_close(spreads[1], protection / annuity, 1e-7);
        assert_close(terms.discount.factor(1.3), (-1.3 * rates[1]).exp(), 1e-15);
    }
}
