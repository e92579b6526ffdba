/* Each kind of bad call has its own status and place, and leaves the outputs untouched. */
#include <math.h>

#include "refusal.h"

static const rxva_model *model;

static void matrix_functions(void) {
    double a[4] = {0, 1, 1, 0}, in_place[4] = {0, 1, 0, 0};
    REFUSED(NULL_POINTER, rxva_expm(2, NULL, out.numbers));
    REFUSED(NULL_POINTER, rxva_logm(2, a, NULL));
    REFUSED(NULL_POINTER, rxva_expm_frechet(2, a, NULL, out.numbers));
    REFUSED(MISALIGNED, rxva_expm(2, a, (double *)(void *)(out.bytes + 1)));
    REFUSED(EMPTY, rxva_expm(0, a, out.numbers));
    REFUSED(STATE_COUNT, rxva_expm(25, a, out.numbers));
    REFUSED(STATE_COUNT, rxva_logm(SIZE_MAX, a, out.numbers));
    REFUSED(NO_REAL_LOGARITHM, rxva_logm(2, a, out.numbers));
    a[0] = 1e4;
    REFUSED(OVERFLOW, rxva_expm(2, a, out.numbers));
    a[0] = NAN;
    REFUSED(NOT_A_NUMBER, rxva_expm(2, a, out.numbers));
    EXPECT(rxva_expm(2, in_place, in_place) == RXVA_OK && in_place[0] == 1 && in_place[1] == 1 && in_place[2] == 0);
    EXPECT(strcmp(rxva_status_message(RXVA_ERROR_NOT_A_NUMBER), "the value is NaN") == 0);
    EXPECT(strcmp(rxva_status_message(-1), "unknown status") == 0);
}

static rxva_status calibrate_with(const rxva_market *market, const rxva_options *options) {
    rxva_fit fit;
    rxva_result_defaults(&fit, sizeof fit);
    return rxva_calibrate(market, options, MEMORY, &out.model, &fit, &last);
}

static rxva_status calibrate_with_cell(size_t row, size_t column, double value) {
    double matrices[COUNT(MATRICES)];
    rxva_market market = fitch_market();
    rxva_options options;
    rxva_options_defaults(&options, sizeof options, RXVA_CHANGE_EXPONENTIAL);
    memcpy(matrices, MATRICES, sizeof matrices);
    matrices[(2 * STATES + row) * STATES + column] = value;
    market.matrices = ARRAY(matrices);
    return calibrate_with(&market, &options);
}

static void calibration(void) {
    static const double unsorted[] = {0.1, 0.5, 0.25, 1}, repeated[] = {0.1, 0.25, 0.25, 1};
    rxva_market market = fitch_market();
    rxva_options options;
    rxva_fit fit;
    size_t size;
    REFUSED(INFINITE, calibrate_with_cell(F2, F3, INFINITY));
    REFUSED(NEGATIVE_PROBABILITY, calibrate_with_cell(F2, F3, -0.01));
    REFUSED(ROW_SUM_TOO_LARGE, calibrate_with_cell(F2, F3, 0.2));
    REFUSED(DEFAULT_NOT_ABSORBING, calibrate_with_cell(D, C, 0.01));
    REFUSED(NOT_A_NUMBER, calibrate_with_cell(F2, F3, NAN));
    EXPECT(last.index == 2 && last.row == F2 && last.column == F3 && last.years == 0.5 && last.path == -1);
    EXPECT(strcmp(last.input, "matrices") == 0);
    EXPECT(strcmp(last.message, "matrices[2] at 0.5y, row 2, column 3: the value is NaN") == 0);

    REFUSED(UNKNOWN_OPTION, rxva_options_defaults((rxva_options *)&out, sizeof options, 4));
    REFUSED(STRUCT_SIZE, rxva_options_defaults((rxva_options *)&out, sizeof options + 8, RXVA_CHANGE_JLT));
    memset(&options, 0, sizeof options);
    REFUSED(STRUCT_SIZE, calibrate_with(&market, &options));
    rxva_options_defaults(&options, sizeof options, RXVA_CHANGE_EXPONENTIAL);
    REFUSED(NULL_POINTER, calibrate_with(NULL, &options));
    REFUSED(NULL_POINTER, rxva_calibrate(&market, &options, MEMORY, &out.model, NULL, &last));

    rxva_result_defaults(&fit, sizeof fit);
    TRY(rxva_calibrate_size(&market, &options, &size, &error));
    REFUSED(NULL_POINTER, rxva_calibrate(&market, &options, NULL, size, &out.model, &fit, &last));
    REFUSED(BUFFER_TOO_SMALL, rxva_calibrate(&market, &options, scratch.bytes, size - 1, &out.model, &fit, &last));
    EXPECT(last.limit == size);

    const rxva_model *base;
    TRY(rxva_calibrate(&market, &options, MEMORY, &base, &fit, &error));
    REFUSED(OVERLAP, rxva_calibrate_from(base, &market, &options, MEMORY, &out.model, &fit, &last));
    REFUSED(NULL_POINTER, rxva_calibrate_from(NULL, &market, &options, MEMORY, &out.model, &fit, &last));

    options.repair = -1;
    REFUSED(UNKNOWN_OPTION, calibrate_with(&market, &options));
    options.repair = RXVA_REPAIR_WEIGHTED;
    market.matrix_tenors = ARRAY(unsorted);
    REFUSED(UNSORTED_TENORS, calibrate_with(&market, &options));
    market.matrix_tenors = ARRAY(repeated);
    REFUSED(REPEATED_TENOR, calibrate_with(&market, &options));
    market.matrix_tenors = rxva_array_of(TENORS, 3);
    REFUSED(LENGTH_MISMATCH, calibrate_with(&market, &options));
    market.matrix_tenors.count = SIZE_MAX;
    REFUSED(LIMIT_EXCEEDED, calibrate_with(&market, &options));
}

static void models(void) {
    static unsigned char saved[8000];
    const size_t length = rxva_model_saved_length(model);
    const rxva_model *copy;
    rxva_period_fit fit;
    rxva_result_defaults(&fit, sizeof fit);
    REFUSED(NULL_POINTER, rxva_model_transition(NULL, RXVA_MEASURE_HISTORICAL, 0, 1, out.numbers, 49, &last));
    REFUSED(UNKNOWN_OPTION, rxva_model_transition(model, 3, 0, 1, out.numbers, 49, &last));
    REFUSED(OUT_OF_RANGE, rxva_model_transition(model, RXVA_MEASURE_HISTORICAL, 2, 1, out.numbers, 49, &last));
    REFUSED(BUFFER_TOO_SMALL, rxva_model_transition(model, RXVA_MEASURE_HISTORICAL, 0, 1, out.numbers, 48, &last));
    REFUSED(BUFFER_TOO_SMALL, rxva_model_generator(model, RXVA_MEASURE_HISTORICAL, 0, out.numbers, 48, &last));
    REFUSED(BUFFER_TOO_SMALL, rxva_model_pre_default(model, RXVA_MEASURE_HISTORICAL, 1, out.numbers, 35, &last));
    REFUSED(BUFFER_TOO_SMALL, rxva_model_save(model, out.bytes, sizeof out.bytes, &last));
    REFUSED(OUT_OF_RANGE, rxva_model_period_fit(model, PERIODS, &fit, &last));

    TRY(rxva_model_save(model, saved, sizeof saved, &error));
    REFUSED(TRUNCATED, rxva_model_load(saved, length - 1, MEMORY, &out.model, &last));
    REFUSED(OVERLAP, rxva_model_load(memcpy(scratch.bytes, saved, length), length, MEMORY, &out.model, &last));
    saved[99] ^= 1;
    REFUSED(DAMAGED, rxva_model_load(saved, length, MEMORY, &out.model, &last));

    TRY(rxva_model_copy(model, scratch.bytes + 1, sizeof scratch - 1, &copy, &error));
    REFUSED(NO_FIT, rxva_model_period_fit(copy, 0, &fit, &last));
    REFUSED(OVERLAP, rxva_model_copy(copy, MEMORY, &out.model, &last));
    REFUSED(BAD_HANDLE, rxva_accumulator_size((const rxva_pricer *)copy, &out.size, &last));
    EXPECT(rxva_model_states(copy) == STATES && rxva_model_states(memcpy(scratch.bytes + 64000, copy, 20000)) == 0);
    REFUSED(NEGATIVE_RATE, rxva_model_from_generators(2, rxva_array_of(TENORS, 1), ARRAY(((double[]){1, -1, 0, 0})),
                                                      rxva_array_of(MATRICES, 4), scratch.bytes + 1, 9999, &out.model, &last));
    EXPECT(rxva_model_states(copy) == 0);
}

static void simulation(void) {
    rxva_simulation paths;
    size_t count = 7;
    rxva_simulation_defaults(&paths, sizeof paths);
    REFUSED(NULL_POINTER, rxva_simulation_transition(&paths, 10, out.numbers, 49, &last));
    paths.model = model;
    REFUSED(BUFFER_TOO_SMALL, rxva_simulation_jumps(&paths, B, 0, 1000, out.jumps, COUNT(out.jumps), &count, &last));
    EXPECT(count == 7 && last.limit > COUNT(out.jumps));
    REFUSED(BUFFER_TOO_SMALL, rxva_simulation_grid(&paths, B, 0, 10, ARRAY(TENORS), out.bytes, 39, &last));
    REFUSED(OUT_OF_RANGE, rxva_simulation_grid(&paths, STATES, 0, 10, ARRAY(TENORS), out.bytes, 40, &last));
    REFUSED(OUT_OF_RANGE, rxva_simulation_grid(&paths, B, UINT64_MAX, 10, ARRAY(TENORS), out.bytes, 40, &last));
    REFUSED(LIMIT_EXCEEDED, rxva_simulation_transition(&paths, SIZE_MAX, out.numbers, 49, &last));
    paths.horizon = 1e300;
    REFUSED(OUT_OF_RANGE, rxva_simulation_pre_default(&paths, 10, out.numbers, 36, &last));
}

static void pricing(void) {
    static double values[3 * DATES];
    double dates[DATES];
    rxva_csa csas[AGREEMENTS];
    rxva_job job = paper_job(model, dates, csas);
    const rxva_pricer *pricer;
    void *memory;
    rxva_xva xva;
    TRY(rxva_pricer_new(&job, MEMORY, &pricer, &error));
    rxva_accumulator *totals = new_accumulator(pricer, &memory);
    rxva_block block = portfolio_block(job.dates, 10, 3, values);
    rxva_result_defaults(&xva, sizeof xva);
    REFUSED(EMPTY, rxva_accumulator_xva(totals, 0, &xva, &last));
    REFUSED(OVERLAP, rxva_accumulator_new(pricer, MEMORY, &out.accumulator, &last));
    REFUSED(OVERLAP, rxva_accumulator_merge(totals, totals, &last));
    REFUSED(NO_PROFILES, rxva_accumulator_profile(totals, 0, RXVA_PROFILE_CVA, out.numbers, DATES, &last));

    TRY(rxva_accumulator_add(totals, &block, &error));
    const double cva = xva_of(totals, TRIGGERS).cva;
    values[2 * DATES + 5] = NAN;
    REFUSED(NOT_A_NUMBER, rxva_accumulator_add(totals, &block, &last));
    EXPECT(last.path == 12 && last.date == 5 && rxva_accumulator_paths(totals) == 3 && xva_of(totals, TRIGGERS).cva == cva);
    block.paths = 4;
    REFUSED(LENGTH_MISMATCH, rxva_accumulator_add(totals, &block, &last));
    REFUSED(OUT_OF_RANGE, rxva_accumulator_xva(totals, AGREEMENTS, &xva, &last));

    job.csa_count = 2;
    TRY(rxva_pricer_new(&job, MEMORY, &pricer, &error));
    REFUSED(BAD_HANDLE, rxva_accumulator_xva(totals, 0, &xva, &last));
    csas[1].bank_termination_rating = -2;
    REFUSED(OUT_OF_RANGE, rxva_pricer_size(&job, &out.size, &last));
    EXPECT(last.index == 1 && strcmp(last.input, "bank.termination_rating") == 0);
    job.csa_count = 33;
    REFUSED(LIMIT_EXCEEDED, rxva_pricer_size(&job, &out.size, &last));
    job.csa_count = 1;
    TRY(rxva_model_copy(model, MEMORY, &job.bank_model, &error));
    REFUSED(OVERLAP, rxva_pricer_new(&job, MEMORY, &out.pricer, &last));
    free(memory);
}

int main(void) {
    void *memory;
    model = paper_model(&memory);
    matrix_functions();
    calibration();
    models();
    simulation();
    pricing();
    free(memory);
    return 0;
}
