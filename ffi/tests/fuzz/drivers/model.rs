//! Every way to make a model, and every question that it answers.

use std::ptr::{null, null_mut};

use rxva_ffi::*;

use super::{Input, array, c, defaults, finite_or_untouched, result};

pub struct Model {
    pub handle: *const rxva_model,
    _memory: Vec<u8>,
}

fn build(
    size: impl FnOnce(&mut usize) -> rxva_status,
    make: impl FnOnce(*mut std::ffi::c_void, usize, &mut *const rxva_model) -> rxva_status,
) -> Option<Model> {
    let (mut bytes, mut handle) = (0, null());
    (size(&mut bytes) == RXVA_OK).then_some(())?;
    let mut memory = vec![0xff; bytes];
    (make(memory.as_mut_ptr().cast(), bytes, &mut handle) == RXVA_OK).then_some(Model { handle, _memory: memory })
}

pub fn load(bytes: &[u8]) -> Option<Model> {
    let (pointer, length, mut error): (_, _, rxva_error) = (bytes.as_ptr().cast(), bytes.len(), result());
    build(
        |size| c!(rxva_model_load_size(pointer, length, size, null_mut())),
        |memory, size, model| c!(rxva_model_load(pointer, length, memory, size, model, &mut error)),
    )
}

pub fn from_generators(input: &mut Input, states: usize, ends: &[f64]) -> Option<Model> {
    let rates: Vec<f64> = ends.iter().flat_map(|_| input.matrix(states, 0.0)).collect();
    build(
        |size| c!(rxva_model_size(states, ends.len(), size, null_mut())),
        |memory, size, model| {
            c!(rxva_model_from_generators(
                states,
                array(ends),
                array(&rates),
                array(&rates),
                memory,
                size,
                model,
                null_mut()
            ))
        },
    )
}

pub fn calibrate(input: &mut Input) -> Option<Model> {
    let states = input.states();
    let most = if states > 8 { 1 } else { 3 };
    let (matrix_count, tenor_count) = (1 + input.below(most), 1 + input.below(most));
    let (matrix_tenors, tenors) = (input.rising(matrix_count, 1.0), input.rising(tenor_count, 1.0));
    let change = input.below(4) as i32;
    let mut options: rxva_options = super::filled(|options, size| c!(rxva_options_defaults(options, size, change)));
    (options.withdrawals, options.frozen_generator, options.always_joint) = (input.flag(), input.flag(), input.flag());
    options.repair = input.below(if states > 9 { 3 } else { 4 }) as i32;
    options.max_iterations = 25;
    for value in [
        &mut options.min_rate,
        &mut options.max_rate,
        &mut options.min_h,
        &mut options.max_h,
        &mut options.initial_h,
        &mut options.tolerance,
    ] {
        *value = input.number(*value);
    }
    options.ordering_weight = if states < 8 && input.flag() == 1 { input.number(1.0) } else { 0.0 };
    let weighted = input.flag() as usize;
    let weights = [input.numbers(weighted * states * states, 1.0), input.numbers(weighted * (states - 1), 1.0)];
    (options.rate_weights, options.default_weights) = (array(&weights[0]), array(&weights[1]));

    let (mut market, terms): (rxva_market, rxva_cds_terms) =
        (defaults(rxva_market_defaults), defaults(rxva_cds_terms_defaults));
    if input.flag() == 1 {
        (market.shift_terms, market.shift_size) = (&terms, input.number(1e-4));
        (market.shift_rating, market.shift_tenor) = (input.below(states), input.below(tenor_count + 1));
    }
    let probabilities: Vec<f64> = (1..states).flat_map(|_| input.rising(tenor_count, 0.02)).collect();
    let matrices: Vec<f64> = (0..matrix_count).flat_map(|_| input.matrix(states, 1.0)).collect();
    (market.states, market.matrix_tenors, market.matrices) = (states, array(&matrix_tenors), array(&matrices));
    (market.default_tenors, market.default_probabilities) = (array(&tenors), array(&probabilities));
    let (mut fit, mut error): (rxva_fit, rxva_error) = (result(), result());
    let model = build(
        |size| c!(rxva_calibrate_size(&market, &options, size, null_mut())),
        |memory, size, model| c!(rxva_calibrate(&market, &options, memory, size, model, &mut fit, &mut error)),
    )?;

    let (mut period, mut matrix): (rxva_period_fit, rxva_matrix_fit) = (result(), result());
    for index in 0..matrix_count + tenor_count {
        c!(rxva_model_period_fit(model.handle, index, &mut period, null_mut()));
        c!(rxva_model_matrix_fit(model.handle, index, &mut matrix, null_mut()));
        assert!([fit.outcome, period.outcome, matrix.outcome].iter().all(|&outcome| outcome >= RXVA_OUTCOME_CONVERGED));
        let numbers = [
            period.objective,
            period.historical_error,
            period.risk_neutral_error,
            matrix.distance,
            matrix.negative_rate_removed,
        ];
        let h = c!(std::slice::from_raw_parts(period.h.values, period.h.count));
        assert!(numbers.iter().chain(h).all(|value| value.is_finite()), "{numbers:?} {h:?}");
    }
    if input.chooses() {
        // Other default probabilities, from the first fit's solution.
        let others: Vec<f64> = probabilities.iter().map(|probability| probability * 1.01).collect();
        market.default_probabilities = array(&others);
        let refit = build(
            |size| c!(rxva_calibrate_size(&market, &options, size, null_mut())),
            |memory, size, refit| {
                c!(rxva_calibrate_from(model.handle, &market, &options, memory, size, refit, &mut fit, &mut error))
            },
        );
        return refit.or(Some(model));
    }
    Some(model)
}

impl Model {
    pub fn states(&self) -> usize {
        c!(rxva_model_states(self.handle))
    }

    fn saved(&self) -> Vec<u8> {
        let mut bytes = vec![0; c!(rxva_model_saved_length(self.handle))];
        assert_eq!(c!(rxva_model_save(self.handle, bytes.as_mut_ptr().cast(), bytes.len(), null_mut())), RXVA_OK);
        bytes
    }

    pub fn exercise(&self, input: &mut Input) {
        assert_eq!(load(&self.saved()).expect("a saved model loads").saved(), self.saved());
        let (model, states, measure) = (self.handle, self.states(), input.below(3) as i32);
        let (cells, live_cells, times) = (states * states, (states - 1) * (states - 1), input.rising(2, 1.0));
        let matrix = finite_or_untouched(cells, |out| {
            c!(rxva_model_transition(model, measure, times[0], times[1], out, cells, null_mut()))
        });
        for row in matrix.iter().flat_map(|matrix| matrix.chunks(states)) {
            // Rounding grows with the rates, whose limit is 1e9.
            assert!((row.iter().sum::<f64>() - 1.0).abs() < 1e-6 * times[1].max(1.0), "{row:?}");
        }
        finite_or_untouched(live_cells, |out| {
            c!(rxva_model_pre_default(model, measure, times[1], out, live_cells, null_mut()))
        });

        let mut paths: rxva_simulation = defaults(rxva_simulation_defaults);
        (paths.model, paths.measure, paths.horizon, paths.method) = (model, measure, times[1], input.flag());
        paths.seed = input.below(256) as u64;
        finite_or_untouched(cells, |out| c!(rxva_simulation_transition(&paths, 2, out, cells, null_mut())));
        let (mut jumps, mut count) = ([rxva_jump { path: 0, time: 0.0, from: 0, to: 0 }; 200], 0);
        let (start, first_path) = (input.below(states + 1), input.number(1.0) as u64);
        c!(rxva_simulation_jumps(
            &paths,
            start,
            first_path,
            5,
            jumps.as_mut_ptr(),
            jumps.len(),
            &mut count,
            null_mut()
        ));
        assert!(jumps[..count].iter().all(|jump| (0.0..=times[1]).contains(&jump.time) && jump.from != jump.to));
        c!(rxva_simulation_grid(&paths, start, first_path, 3, array(&times), [0; 6].as_mut_ptr(), 6, null_mut()));
    }
}
