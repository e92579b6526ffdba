/* Usage: footprint STATES STACK_KB. Runs the whole pipeline on a thread with that much stack, and prints what it used.
 * On a machine with no operating system it takes no arguments, and runs on 7 states and 64 KB.
 * With WRONG_WAY defined it also fits levels, and prices with them, funding and PFE. */
#ifdef __linux__
#include <pthread.h>
#endif

#include "stack.h"

enum { PATHS = 8 };

static size_t states = STATES, stack_size = 64 * 1024;
static size_t calibration_size, model_size, pricer_size, accumulator_size;

static const rxva_model *fit(rxva_change_of_measure change, rxva_repair repair) {
    static double matrix[RXVA_MAX_STATES * RXVA_MAX_STATES], curves[RXVA_MAX_STATES * PERIODS];
    const rxva_market market = states == STATES ? fitch_market() : made_up_market(states, matrix, curves);
    const rxva_model *model;
    rxva_options options;
    rxva_fit outcome;
    rxva_result_defaults(&outcome, sizeof outcome);
    rxva_options_defaults(&options, sizeof options, change);
    options.repair = repair;
    TRY(rxva_calibrate_size(&market, &options, &calibration_size, &error));
    TRY(rxva_calibrate(&market, &options, allocate(calibration_size), calibration_size, &model, &outcome, &error));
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
        double *thresholds = allocate(states * sizeof *thresholds);
        for (size_t rating = 0; rating < states; rating++) thresholds[rating] = THRESHOLDS[rating * RATINGS / states];
        csas[TRIGGERS].bank_thresholds = csas[TRIGGERS].counterparty_thresholds = rxva_array_of(thresholds, states);
    }
    if (every_term) {
        job.profiles = job.has_margin_period_of_risk = 1;
        job.margin_period_of_risk = 0.001;
        csas[PERFECT].rounding = 1e4;
        block.lagged_values = block.values;
    }
    TRY(rxva_pricer_size(&job, &pricer_size, &error));
    TRY(rxva_pricer_new(&job, allocate(pricer_size), pricer_size, &pricer, &error));
    TRY(rxva_accumulator_size(pricer, &accumulator_size, &error));
    TRY(rxva_accumulator_new(pricer, allocate(accumulator_size), accumulator_size, &totals, &error));
    TRY(rxva_accumulator_add(totals, &block, &error));
    EXPECT(xva_of(totals, TRIGGERS).cva > 0);
}

#ifdef WRONG_WAY
/* A slope this steep also takes the route for rates that are too large for a series. */
static void price_wrong_way(const rxva_model *model) {
    enum { GRID = 5 };
    static const double dates[GRID] = {0, 0.25, 0.5, 0.75, 1}, own_curve[PERIODS] = {0.1, 0.3, 0.5, 0.7}, spread[] = {0.01};
    static double values[PATHS * GRID], levels[GRID - 1];
    static rxva_csa csas[2];
    static rxva_credit credit;
    static rxva_funding funding;
    static rxva_job job;
    void *memory;
    rxva_credit_defaults(&credit, sizeof credit);
    credit.default_tenors = ARRAY(TENORS);
    credit.default_probabilities = ARRAY(own_curve);
    credit.slope = 1e-6;
    credit.levels = ARRAY(levels);
    rxva_funding_defaults(&funding, sizeof funding);
    funding.borrowing_spreads = ARRAY(spread);
    for (size_t k = 0; k < COUNT(csas); k++) {
        rxva_csa_defaults(&csas[k], sizeof *csas);
        csas[k].counterparty_termination_rating = RATINGS - 1;
        csas[k].counterparty_cure_period = 0.1;
        csas[k].rounding = 1e4 * k;
    }
    rxva_job_defaults(&job, sizeof job);
    job.dates = ARRAY(dates);
    job.bank_model = job.counterparty_model = model;
    job.counterparty_credit = &credit;
    job.funding = &funding;
    job.csas = csas;
    job.csa_count = COUNT(csas);
    job.profiles = job.quantiles = 1;
    const rxva_block block = portfolio_block(job.dates, 0, PATHS, values);
    fit_levels(&job, RXVA_PARTY_COUNTERPARTY, &block, levels);
    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &memory), &memory);
    TRY(rxva_accumulator_add(totals, &block, &error));
    TRY(rxva_accumulator_pfe(totals, 0, 0.95, values, GRID, NULL, &error));
    EXPECT(xva_of(totals, 0).cva > 0);

    /* Without the slope, a curve this steep takes matrix exponentials while the job is compiled. */
    static const double steep_curve[PERIODS] = {0.5, 0.9, 0.99, 0.9999};
    credit.default_probabilities = ARRAY(steep_curve);
    credit.slope = 0;
    credit.levels = rxva_array_of(NULL, 0);
    new_pricer(&job, &memory);
}
#endif

static void pipeline(void) {
    static double matrix[RXVA_MAX_STATES * RXVA_MAX_STATES];
    rxva_simulation simulation;
    EXPECT(rxva_self_test() == RXVA_OK);
    fit(RXVA_CHANGE_NEAREST, RXVA_REPAIR_LEAST_SQUARES);
    const rxva_model *model = fit(RXVA_CHANGE_EXPONENTIAL, RXVA_REPAIR_DIAGONAL);

    const size_t length = rxva_model_saved_length(model);
    void *bytes = allocate(length);
    TRY(rxva_model_save(model, bytes, length, &error));
    TRY(rxva_model_load_size(bytes, length, &model_size, &error));
    TRY(rxva_model_load(bytes, length, allocate(model_size), model_size, &model, &error));

    rxva_simulation_defaults(&simulation, sizeof simulation);
    simulation.model = model;
    TRY(rxva_simulation_transition(&simulation, 1000, matrix, COUNT(matrix), &error));
    TRY(rxva_model_pre_default(model, RXVA_MEASURE_RISK_NEUTRAL, 30, matrix, COUNT(matrix), &error));
    TRY(rxva_model_transition(model, RXVA_MEASURE_HISTORICAL, 0, 30, matrix, COUNT(matrix), &error));
    EXPECT(rxva_logm(states, matrix, matrix) == RXVA_OK);
#ifdef WRONG_WAY
    price_wrong_way(model);
#endif
    price(model, 1);
    price(model, 0);
}

static void *measure(void *unused) {
    /* A thread's own records lie at the top of its stack. */
    const size_t stack = stack_used_by(pipeline, stack_size - 6000);
    printf("%2lu states, in bytes: stack %lu, calibration %lu, model %lu, pricer %lu, accumulator %lu\n",
           (unsigned long)states, (unsigned long)stack, (unsigned long)calibration_size, (unsigned long)model_size,
           (unsigned long)pricer_size, (unsigned long)accumulator_size);
    return unused;
}

#ifdef __linux__
int main(int argc, char **argv) {
    pthread_attr_t attributes;
    pthread_t thread;
    EXPECT(argc == 3);
    states = atoi(argv[1]);
    stack_size = 1024 * atoi(argv[2]);
    EXPECT(pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, stack_size) == 0);
    EXPECT(pthread_create(&thread, &attributes, measure, NULL) == 0 && pthread_join(thread, NULL) == 0);
    return 0;
}
#else
int main(void) { return measure(NULL) != NULL; }
#endif
