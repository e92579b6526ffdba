/* Usage: footprint STATES STACK_KB. Runs the whole pipeline in static memory, on a thread with that much stack,
 * and prints what it used. */
#include <pthread.h>

#include "test.h"

enum { PATHS = 8, PAINT = 0xa5 };

static size_t states, stack_size, stack_used, calibration_size, model_size, pricer_size, accumulator_size;

static void *take(size_t size) {
    static unsigned char pool[32 << 20];
    static size_t used;
    EXPECT(size <= sizeof pool - used);
    used += size;
    return pool + used - size;
}

static const rxva_model *fit(rxva_change_of_measure change, rxva_repair repair) {
    static double matrix[RXVA_MAX_STATES * RXVA_MAX_STATES], curves[RXVA_MAX_STATES * PERIODS];
    const rxva_market market = states == STATES ? fitch_market() : made_up_market(states, matrix, curves);
    const rxva_model *model;
    rxva_options options;
    rxva_fit outcome;
    rxva_result_defaults(&outcome, sizeof outcome);
    rxva_options_defaults(&options, sizeof options, change);
    options.repair = repair;
    CHECK(rxva_calibrate_size(&market, &options, &calibration_size, &error));
    CHECK(rxva_calibrate(&market, &options, take(calibration_size), calibration_size, &model, &outcome, &error));
    return model;
}

static void price(const rxva_model *model, int every_term) {
    static double dates[DATES], values[PATHS * DATES];
    static rxva_csa csas[AGREEMENTS];
    rxva_job job = paper_job(model, dates, csas);
    rxva_block block = portfolio_block(job.dates, 0, PATHS, values);
    const rxva_pricer *pricer;
    rxva_accumulator *totals;
    if (states != STATES) {
        double *thresholds = (double *)(((uintptr_t)take(8 * states + 8) + 7) / 8 * 8);
        for (size_t rating = 0; rating < states; rating++) thresholds[rating] = THRESHOLDS[rating * RATINGS / states];
        csas[TRIGGERS].bank_thresholds = csas[TRIGGERS].counterparty_thresholds = rxva_array_of(thresholds, states);
    }
    if (every_term) {
        job.profiles = job.has_margin_period_of_risk = 1;
        job.margin_period_of_risk = 0.001;
        csas[PERFECT].rounding = 1e4;
        block.lagged_values = block.values;
    }
    CHECK(rxva_pricer_size(&job, &pricer_size, &error));
    CHECK(rxva_pricer_new(&job, take(pricer_size), pricer_size, &pricer, &error));
    CHECK(rxva_accumulator_size(pricer, &accumulator_size, &error));
    CHECK(rxva_accumulator_new(pricer, take(accumulator_size), accumulator_size, &totals, &error));
    CHECK(rxva_accumulator_add(totals, &block, &error));
    EXPECT(xva_of(totals, TRIGGERS).cva > 0);
}

__attribute__((noinline)) static void pipeline(void) {
    static double matrix[RXVA_MAX_STATES * RXVA_MAX_STATES];
    rxva_simulation simulation;
    EXPECT(rxva_self_test() == RXVA_OK);
    fit(RXVA_CHANGE_NEAREST, RXVA_REPAIR_LEAST_SQUARES);
    const rxva_model *model = fit(RXVA_CHANGE_EXPONENTIAL, RXVA_REPAIR_DIAGONAL);

    const size_t length = rxva_model_saved_length(model);
    void *bytes = take(length);
    CHECK(rxva_model_save(model, bytes, length, &error));
    CHECK(rxva_model_load_size(bytes, length, &model_size, &error));
    CHECK(rxva_model_load(bytes, length, take(model_size), model_size, &model, &error));

    rxva_simulation_defaults(&simulation, sizeof simulation);
    simulation.model = model;
    CHECK(rxva_simulation_transition(&simulation, 1000, matrix, COUNT(matrix), &error));
    CHECK(rxva_model_pre_default(model, RXVA_MEASURE_RISK_NEUTRAL, 30, matrix, COUNT(matrix), &error));
    CHECK(rxva_model_transition(model, RXVA_MEASURE_HISTORICAL, 0, 30, matrix, COUNT(matrix), &error));
    EXPECT(rxva_logm(states, matrix, matrix) == RXVA_OK);
    price(model, 1);
    price(model, 0);
}

/* Paints the free part of the stack, and afterwards looks for the deepest byte that changed. */
static void *measure(void *unused) {
    volatile unsigned char *const top = __builtin_frame_address(0);
    /* The thread's own records lie above, in the same mapping. */
    const size_t depth = stack_size - 6000;
    for (size_t at = 512; at < depth; at++) top[-(ptrdiff_t)at] = PAINT;
    pipeline();
    for (stack_used = depth - 1; top[-(ptrdiff_t)stack_used] == PAINT;) stack_used--;
    EXPECT(stack_used < depth - 1);
    return unused;
}

int main(int argc, char **argv) {
    pthread_attr_t attributes;
    pthread_t thread;
    EXPECT(argc == 3);
    states = atoi(argv[1]);
    stack_size = 1024 * atoi(argv[2]);
    EXPECT(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, stack_size) == 0);
    EXPECT(pthread_create(&thread, &attributes, measure, NULL) == 0 && pthread_join(thread, NULL) == 0);
    printf("%2zu states, in bytes: stack %zu, calibration %zu, model %zu, pricer %zu, accumulator %zu\n", states,
           stack_used, calibration_size, model_size, pricer_size, accumulator_size);
    return 0;
}
