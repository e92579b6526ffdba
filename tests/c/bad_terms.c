/* Each bad term, curve, slope or request of a job is refused with its place. */
#include <math.h>

#include "refusal.h"

enum { GRID = 3, PATHS = 2, FIRST_PATH = 40 };

static const rxva_model *model;
static const double GRID_DATES[GRID] = {0, 0.5, 1}, ONE[] = {1};
static double values[PATHS * GRID], other_cube[PATHS * GRID], levels[GRID - 1];
static rxva_csa csas[2];
static rxva_credit credit;
static rxva_funding funding;
static rxva_job job;
static rxva_block block;

/* A sound job and block, for each case to spoil. */
static void start(void) {
    for (int at = 0; at < PATHS * GRID; at++) values[at] = 1e6 * at, other_cube[at] = 1;
    rxva_csa_defaults(&csas[0], sizeof *csas);
    rxva_csa_defaults(&csas[1], sizeof *csas);
    rxva_credit_defaults(&credit, sizeof credit);
    rxva_funding_defaults(&funding, sizeof funding);
    rxva_job_defaults(&job, sizeof job);
    job.dates = ARRAY(GRID_DATES);
    job.bank_model = job.counterparty_model = model;
    job.counterparty_credit = &credit;
    job.csas = csas;
    job.csa_count = 2;
    rxva_block_defaults(&block, sizeof block);
    block.values = ARRAY(values);
    block.first_path = FIRST_PATH;
    block.paths = PATHS;
    block.path_stride = GRID;
}

static int is_at(const char *input, int index, int row) {
    const int found = strcmp(last.input, input) == 0 && last.index == index && last.row == row;
    if (!found) fprintf(stderr, "%s\n", last.message);
    return found;
}

#define BAD_JOB(change, cause, input, index, row)                \
    do {                                                         \
        start();                                                 \
        change;                                                  \
        REFUSED(cause, rxva_pricer_size(&job, &out.size, &last)); \
        EXPECT(is_at(input, index, row));                        \
    } while (0)

static void terms(void) {
    static const double third_is_zero[RATINGS] = {1, 1, 0, 1, 1, 1}, late[] = {0.5};
    BAD_JOB(csas[1].bank_cure_period = -1, OUT_OF_RANGE, "bank.cure_period", 1, -1);
    BAD_JOB(csas[0].counterparty_cure_period = NAN, NOT_A_NUMBER, "counterparty.cure_period", 0, -1);
    BAD_JOB(csas[1].counterparty_termination_cure_period = -1, OUT_OF_RANGE, "counterparty.termination_cure_period", 1, -1);
    BAD_JOB(csas[1].counterparty_multipliers = ARRAY(third_is_zero), OUT_OF_RANGE, "counterparty.multipliers", 1, 2);
    BAD_JOB(csas[1].bank_notional_shares = ARRAY(ONE), EMPTY, "notionals", 1, -1);
    BAD_JOB((csas[1].notionals = ARRAY(ONE), csas[1].notional_dates = ARRAY(late)), OUT_OF_RANGE, "notional_dates", 1, 0);
    BAD_JOB(csas[1].collateral_spread = 2, OUT_OF_RANGE, "collateral_spread", 1, -1);
    BAD_JOB(csas[1].notionals.count = 1, NULL_POINTER, "notionals", 1, -1);
    BAD_JOB(csas[1].size = 8, STRUCT_SIZE, "csas", 1, -1);
    BAD_JOB(csas[1].transfers = 2, UNKNOWN_OPTION, "transfers", 1, -1);
    EXPECT(strcmp(last.message, "transfers[1]: the value is not one of the named choices") == 0);
}

static void curves_and_rates(void) {
    static const double falling[] = {0.01, 0.02, 0.015, 0.03}, too_high[] = {3};
    rxva_credit_shift shift;
    rxva_credit_shift_defaults(&shift, sizeof shift);
    BAD_JOB((credit.default_tenors = ARRAY(TENORS), credit.default_probabilities = ARRAY(falling)),
            FALLING_DEFAULT_PROBABILITY, "counterparty.curve.default_probabilities", 2, -1);
    BAD_JOB(credit.slope = INFINITY, INFINITE, "counterparty.slope", -1, -1);
    BAD_JOB(credit.slope = 1e-7, LENGTH_MISMATCH, "counterparty.levels", -1, -1);
    BAD_JOB(credit.levels = ARRAY(levels), LENGTH_MISMATCH, "counterparty.levels", -1, -1);
    BAD_JOB(credit.stress = 2, UNKNOWN_OPTION, "stress", -1, -1);
    BAD_JOB(credit.driver = -1, UNKNOWN_OPTION, "driver", -1, -1);
    BAD_JOB(credit.size = 0, STRUCT_SIZE, "counterparty_credit", -1, -1);
    BAD_JOB((job.credit_shifts = &shift, job.credit_shift_count = SIZE_MAX), LIMIT_EXCEEDED, "shifts", -1, -1);
    BAD_JOB((job.credit_shifts = &shift, job.credit_shift_count = 1, shift.party = 2), UNKNOWN_OPTION, "party", 0, -1);
    BAD_JOB((job.funding = &funding, funding.lending_tenors = ARRAY(ONE), funding.lending_zero_rates = ARRAY(too_high)),
            OUT_OF_RANGE, "lending_zero_rates", 0, -1);
    BAD_JOB((job.funding = &funding, funding.borrowing_tenors = funding.borrowing_zero_rates = funding.borrowing_spreads = ARRAY(ONE)),
            LENGTH_MISMATCH, "borrowing_spreads", -1, -1);
    BAD_JOB(job.termination_outflows = 1, NO_PROFILES, "termination_outflows", -1, -1);
}

static void shifts(void) {
    rxva_shift two[] = {{NULL, RXVA_PARTY_BANK}, {NULL, RXVA_PARTY_BANK}};
    BAD_JOB((job.shifts = two, job.shift_count = 2, two[0].model = model), NULL_POINTER, "shifts", 1, -1);
    BAD_JOB((job.shifts = two, job.shift_count = 2, two[1].model = model, two[1].party = 2), UNKNOWN_OPTION, "shifts", 1, -1);
}

static rxva_status fit(size_t capacity) {
    return rxva_job_fit_levels(&job, RXVA_PARTY_COUNTERPARTY, &block, MEMORY, out.numbers, capacity, NULL, &last);
}

static void fitting(void) {
    static const double never[4] = {0}, half[] = {0.5};
    void *memory = allocate(9999);
    start();
    credit.slope = 1e-7;
    REFUSED(BUFFER_TOO_SMALL, fit(GRID - 2));
    REFUSED(BUFFER_TOO_SMALL, rxva_job_fit_levels(&job, RXVA_PARTY_COUNTERPARTY, &block, scratch.bytes, 8, out.numbers, GRID, NULL, &last));
    REFUSED(UNKNOWN_OPTION, rxva_job_fit_levels_size(&job, 2, PATHS, &out.size, &last));
    values[GRID + 2] = NAN;
    REFUSED(NOT_A_NUMBER, fit(GRID));
    EXPECT(last.path == FIRST_PATH + 1 && last.date == 2);
    TRY(rxva_model_copy(model, MEMORY, &job.counterparty_model, &error));
    REFUSED(OVERLAP, fit(GRID));

    start();
    TRY(rxva_model_from_generators(2, ARRAY(ONE), ARRAY(never), ARRAY(never), memory, 9999, &job.counterparty_model, &error));
    credit.default_tenors = ARRAY(ONE);
    credit.default_probabilities = ARRAY(half);
    credit.slope = 1e-7;
    REFUSED(UNREACHABLE_SURVIVAL, fit(GRID));
    EXPECT(last.date == 1);
    free(memory);
}

static void paths(void) {
    void *pricer_memory, *memory;
    start();
    job.has_numeraire = 1;
    credit.slope = 1e-7;
    credit.levels = ARRAY(levels);
    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &pricer_memory), &memory);
    REFUSED(LENGTH_MISMATCH, rxva_accumulator_add(totals, &block, &last));
    EXPECT(is_at("numeraires", -1, -1));
    block.numeraires = ARRAY(other_cube);
    REFUSED(BUFFER_TOO_SMALL, rxva_accumulator_add_with_paths(totals, &block, out.paths, 2 * PATHS - 1, &last));
    other_cube[GRID + 1] = 0;
    REFUSED(OUT_OF_RANGE, rxva_accumulator_add(totals, &block, &last));
    EXPECT(is_at("numeraires", -1, -1) && last.path == FIRST_PATH + 1 && last.date == 1);
    other_cube[GRID + 1] = 1;
    values[GRID + 2] = 1e15;
    EXPECT(rxva_accumulator_add_with_paths(totals, &block, out.paths, 2 * PATHS, &last) == RXVA_ERROR_OVERFLOW);
    EXPECT(last.path == FIRST_PATH + 1 && last.date == 2 && rxva_accumulator_paths(totals) == 0);
    REFUSED(OVERFLOW, rxva_accumulator_ratings_on(totals, 2, RXVA_PARTY_COUNTERPARTY, &block, out.numbers, 99, &last));
    free(memory);
    free(pricer_memory);
}

static void requests(int with_measures) {
    void *pricer_memory, *memory;
    rxva_funding_xva result;
    rxva_outflows outflows;
    rxva_result_defaults(&result, sizeof result);
    rxva_result_defaults(&outflows, sizeof outflows);
    start();
    job.profiles = job.quantiles = with_measures;
    const rxva_pricer *pricer = new_pricer(&job, &pricer_memory);
    rxva_accumulator *totals = new_accumulator(pricer, &memory);
    TRY(rxva_accumulator_add(totals, &block, &error));
    REFUSED(NOT_REQUESTED, rxva_accumulator_funding(totals, 0, &result, &last));
    REFUSED(NOT_A_NUMBER, rxva_pricer_outflows_today(pricer, 0, NAN, &outflows, &last));
    REFUSED(OUT_OF_RANGE, rxva_pricer_outflows_today(pricer, 2, 0, &outflows, &last));
    REFUSED(BUFFER_TOO_SMALL, rxva_accumulator_survival(totals, RXVA_PARTY_BANK, out.numbers, out.numbers + 9, GRID - 1, &last));
    REFUSED(OUT_OF_RANGE, rxva_accumulator_ratings_on(totals, GRID, RXVA_PARTY_BANK, &block, out.numbers, 99, &last));
    if (with_measures) {
        REFUSED(OUT_OF_RANGE, rxva_accumulator_pfe(totals, 0, 95, out.numbers, GRID, out.numbers + 9, &last));
        EXPECT(is_at("level", -1, -1) && last.limit == 1);
        REFUSED(NOT_REQUESTED, rxva_accumulator_profile(totals, 0, RXVA_PROFILE_ONE_NOTCH_TERMINATION, out.numbers, GRID, &last));
    } else {
        REFUSED(NOT_REQUESTED, rxva_accumulator_pfe(totals, 0, 0.95, out.numbers, GRID, NULL, &last));
        REFUSED(NO_PROFILES, rxva_accumulator_effective_epe(totals, 0, out.numbers, &last));
    }
    free(memory);
    free(pricer_memory);
}

int main(void) {
    void *memory;
    model = paper_model(&memory);
    terms();
    curves_and_rates();
    shifts();
    fitting();
    paths();
    requests(0);
    requests(1);
    free(memory);
    return 0;
}
