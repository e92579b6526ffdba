//! The C interface's numeric entry points.

use std::ptr::null_mut;

use super::pricing::Reached;
use super::{Input, array, c, calibrate, defaults, finite_or_untouched, from_generators, price, result};
use rxva_ffi::*;

fn matrix_functions(input: &mut Input) {
    let n = input.states();
    let a = match input.below(3) {
        0 => input.numbers(n * n, 0.3),
        total => input.matrix(n, total as f64 - 1.0),
    };
    let (cells, a, withdrawals) = (n * n, a.as_ptr(), input.flag());
    finite_or_untouched(cells, |out| c!(rxva_expm(n, a, out)));
    finite_or_untouched(cells, |out| c!(rxva_logm(n, a, out)));
    finite_or_untouched(cells, |out| c!(rxva_expm_frechet(n, a, a, out)));
    finite_or_untouched(cells, |out| c!(rxva_adjust_withdrawals(n, a, withdrawals, out, null_mut())));
}

fn cds(input: &mut Input) {
    let (mut terms, count, knots): (rxva_cds_terms, _, _) =
        (defaults(rxva_cds_terms_defaults), 1 + input.below(4), input.below(3));
    let (tenors, curve) = (input.rising(count, 1.0), input.rising(count, 0.01));
    let (knots, rates) = (input.rising(knots, 1.0), input.numbers(knots, 0.03));
    (terms.recovery, terms.accrual, terms.discount_tenors, terms.zero_rates) =
        (input.number(0.4), input.flag(), array(&knots), array(&rates));
    for convert in [rxva_cds_hazard_rates, rxva_cds_default_probabilities, rxva_cds_par_spreads] {
        finite_or_untouched(count, |out| c!(convert(&terms, array(&tenors), curve.as_ptr(), out, &mut result())));
    }
}

fn portfolio(input: &mut Input) {
    let mut terms = [(); 3].map(|()| rxva_portfolio_term { sigma: input.number(1.0), lifetime: input.number(1.0) });
    c!(rxva_portfolio_draw_terms(
        1,
        input.number(1.0),
        input.number(1.0),
        terms.as_mut_ptr(),
        input.below(4),
        null_mut()
    ));
    let mut portfolio: rxva_portfolio = defaults(rxva_portfolio_defaults);
    (portfolio.terms, portfolio.term_count) = (terms.as_ptr(), terms.len());
    (portfolio.initial_value, portfolio.lag) = (input.number(1.0), input.number(0.1));
    let (dates, first_path) = (input.rising(4, 0.3), input.number(1.0) as u64);
    finite_or_untouched(8, |values| {
        let mut status = RXVA_OK;
        finite_or_untouched(8, |lagged| {
            status = c!(rxva_portfolio_sample(&portfolio, array(&dates), first_path, 2, values, lagged, 8, null_mut()));
            status
        });
        status
    });
}

/// Half of the cases are tame, and must be priced.
pub fn pricing(bytes: &[u8]) -> Option<Reached> {
    let input = &mut Input::new(bytes);
    input.tame = input.chooses();
    let (rates, questions) = (&mut input.part(60), &mut input.part(10));
    let (states, periods) = ([rates.states(), rates.states()], 1 + rates.below(3));
    let ends = rates.rising(periods, 0.4);
    let mut model = |states, ends: &[f64]| {
        let model = from_generators(&mut rates.part(13), states, ends);
        assert!(model.is_some() || !input.tame);
        model
    };
    let [bank, shifted_bank] = [model(states[0], &ends[..1])?, model(states[0], &ends[..1])?];
    let [counterparty, shifted_counterparty] = [model(states[1], &ends)?, model(states[1], &ends)?];
    counterparty.exercise(questions);
    price(input, [&bank, &counterparty], [&shifted_bank, &shifted_counterparty]).map(|(_, reached)| reached)
}

/// Returns whether a model was calibrated or a job priced.
pub fn check(bytes: &[u8]) -> bool {
    let input = &mut Input::new(bytes);
    match input.below(8) {
        0 => matrix_functions(input),
        1 => cds(input),
        2 => portfolio(input),
        3 | 4 => return calibrate(input).inspect(|model| model.exercise(input)).is_some(),
        _ => return pricing(&bytes[1..]).is_some(),
    }
    false
}
