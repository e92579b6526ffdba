/* A count or a size that would wrap around size_t is refused, on 32 bits as on 64. */
#include "digests.h"

/* Its square wraps to zero on 32 bits. */
enum { ROOT = 65536, MOST_DATES = 100000, MOST_CSAS = 32, MOST_SHIFTS = 96 };

static double dates[MOST_DATES], numbers[8];
static const rxva_model *model;

static void lengths_that_wrap(void) {
    rxva_simulation simulation;
    rxva_portfolio portfolio;
    rxva_jump jump;
    size_t count;
    rxva_simulation_defaults(&simulation, sizeof simulation);
    rxva_portfolio_defaults(&portfolio, sizeof portfolio);
    simulation.model = model;
    const rxva_array grid = rxva_array_of(dates, ROOT);
    EXPECT(rxva_simulation_grid(&simulation, B, 0, ROOT, grid, (uint8_t *)numbers, 8, NULL) == RXVA_ERROR_BUFFER_TOO_SMALL);
    EXPECT(rxva_portfolio_sample(&portfolio, grid, 0, ROOT, numbers, NULL, 8, NULL) == RXVA_ERROR_BUFFER_TOO_SMALL);

    /* In bytes, each of these counts wraps to less than one element. */
    EXPECT(rxva_simulation_transition(&simulation, 1, numbers, SIZE_MAX / sizeof(double) + 1, NULL) == RXVA_ERROR_LIMIT_EXCEEDED);
    EXPECT(rxva_simulation_jumps(&simulation, B, 0, 1, &jump, SIZE_MAX / sizeof jump + 1, &count, NULL) == RXVA_ERROR_LIMIT_EXCEEDED);

    simulation.horizon = 1000;
    TRY(rxva_simulation_jump_capacity(&simulation, 1000000000, &count, &error));
    EXPECT(count == SIZE_MAX || count > 1e11);
}

static void strides_that_wrap(void) {
    double days[DATES];
    rxva_csa csas[AGREEMENTS];
    rxva_job job = paper_job(model, days, csas);
    rxva_block block;
    rxva_error error;
    void *pricer_memory, *accumulator_memory;
    job.dates.count = 3;
    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &pricer_memory), &accumulator_memory);
    rxva_result_defaults(&error, sizeof error);
    rxva_block_defaults(&block, sizeof block);
    block.values = ARRAY(numbers);
    block.paths = 3;
    block.path_stride = SIZE_MAX / 2 + 1;
    EXPECT(rxva_accumulator_add(totals, &block, NULL) == RXVA_ERROR_LENGTH_MISMATCH);
    block.path_stride = 1;
    block.date_stride = SIZE_MAX / 2 + 1;
    EXPECT(rxva_accumulator_add(totals, &block, NULL) == RXVA_ERROR_LENGTH_MISMATCH);

    /* A path's index is no size_t, and keeps all of its bits. */
    block.date_stride = 1;
    block.first_path = UINT64_C(1) << 40;
    numbers[4] = 1e300;
    EXPECT(rxva_accumulator_add(totals, &block, &error) == RXVA_ERROR_OUT_OF_RANGE && error.path == (INT64_C(1) << 40) + 2);
    free(accumulator_memory);
    free(pricer_memory);
}

/* Each agreement takes the same memory, so the size for one and for two says what any number must take. */
static void the_largest_job(void) {
    static rxva_csa csas[MOST_CSAS];
    static rxva_shift shifts[MOST_SHIFTS];
    rxva_job job;
    size_t one, two, size;
    for (int k = 0; k < MOST_CSAS; k++) {
        rxva_csa_defaults(&csas[k], sizeof *csas);
        csas[k].bank_thresholds = csas[k].counterparty_thresholds = ARRAY(THRESHOLDS);
    }
    for (int k = 0; k < MOST_SHIFTS; k++) shifts[k] = (rxva_shift){model, RXVA_PARTY_COUNTERPARTY};
    rxva_job_defaults(&job, sizeof job);
    job.dates = ARRAY(dates);
    job.bank_model = job.counterparty_model = model;
    job.csas = csas;
    job.shifts = shifts;
    job.shift_count = MOST_SHIFTS;
    job.profiles = job.csa_count = 1;
    TRY(rxva_pricer_size(&job, &one, &error));
    job.csa_count = 2;
    TRY(rxva_pricer_size(&job, &two, &error));
    EXPECT(one + (MOST_CSAS - 1.0) * (two - one) > 4294967296.0);
    for (job.csa_count = 3; job.csa_count <= MOST_CSAS; job.csa_count++) {
        const double needed = one + (job.csa_count - 1.0) * (two - one);
        const rxva_status status = rxva_pricer_size(&job, &size, NULL);
        EXPECT(needed > PTRDIFF_MAX ? status == RXVA_ERROR_LIMIT_EXCEEDED : status == RXVA_OK && size == needed);
    }
}

static void expect_size(rxva_status status, const size_t *size, double at_least) {
    EXPECT(at_least > 4294967296.0);
    EXPECT(at_least > PTRDIFF_MAX ? status == RXVA_ERROR_LIMIT_EXCEEDED : status == RXVA_OK && *size >= at_least);
}

/* Quantiles take 24 kB for each date and agreement, and fitting levels takes a number for each rating and path. */
static void large_totals_and_workspaces(void) {
    enum { GRID = 6000, MOST_PATHS = 1000000000 };
    static rxva_csa csas[MOST_CSAS];
    rxva_credit credit;
    rxva_job job;
    void *memory;
    size_t size;
    for (int k = 0; k < MOST_CSAS; k++) {
        rxva_csa_defaults(&csas[k], sizeof *csas);
        csas[k].rounding = 1;
    }
    rxva_job_defaults(&job, sizeof job);
    job.dates = rxva_array_of(dates, GRID);
    job.bank_model = job.counterparty_model = model;
    job.csas = csas;
    job.csa_count = MOST_CSAS;
    job.quantiles = 1;
    expect_size(rxva_accumulator_size(new_pricer(&job, &memory), &size, NULL), &size, 24e3 * GRID * MOST_CSAS);
    free(memory);

    rxva_credit_defaults(&credit, sizeof credit);
    credit.slope = 1e-7;
    job.counterparty_credit = &credit;
    expect_size(rxva_job_fit_levels_size(&job, RXVA_PARTY_COUNTERPARTY, MOST_PATHS, &size, NULL), &size, 8.0 * RATINGS * MOST_PATHS);
}

/* Saved counts have 64 bits on every machine. */
static void a_saved_length_that_wraps(void) {
    enum { FIFTH_BYTE_OF_LENGTH = 20 };
    static unsigned char saved[8000];
    size_t size;
    const size_t length = read_file("tests/data/model-v1.bin", saved, sizeof saved);
    saved[FIFTH_BYTE_OF_LENGTH] = 1;
    EXPECT(rxva_model_load_size(saved, length, &size, NULL) == RXVA_ERROR_TRUNCATED);
}

int main(void) {
    void *memory;
    model = saved_model(&memory);
    for (int date = 0; date < MOST_DATES; date++) dates[date] = (double)date / MOST_DATES;
    lengths_that_wrap();
    strides_that_wrap();
    the_largest_job();
    large_totals_and_workspaces();
    a_saved_length_that_wraps();
    free(memory);
    return 0;
}
