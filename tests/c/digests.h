/* Hashes of everything that is promised to have the same bits everywhere. */
#ifndef DIGESTS_H
#define DIGESTS_H

#include "test.h"

static inline uint64_t model_digest(const rxva_model *model) {
    const size_t length = rxva_model_saved_length(model);
    void *bytes = allocate(length);
    uint64_t digest = HASH_START;
    TRY(rxva_model_save(model, bytes, length, &error));
    hash(&digest, bytes, length);
    free(bytes);
    return digest;
}

static inline uint64_t calibration_digest(const rxva_market *market, rxva_change_of_measure change, rxva_repair repair) {
    rxva_options options;
    void *memory;
    rxva_options_defaults(&options, sizeof options, change);
    options.repair = repair;
    options.always_joint = repair == RXVA_REPAIR_LEAST_SQUARES;
    const uint64_t digest = model_digest(calibrate(market, &options, &memory));
    free(memory);
    return digest;
}

static inline uint64_t paths_digest(const rxva_model *model, rxva_method method) {
    rxva_jump jumps[3000];
    rxva_simulation simulation;
    uint64_t digest = HASH_START;
    size_t count;
    rxva_simulation_defaults(&simulation, sizeof simulation);
    simulation.model = model;
    simulation.method = method;
    simulation.horizon = 2;
    simulation.seed = 2024;
    for (size_t start = 0; start < RATINGS; start++) {
        simulation.stream = start % 2;
        TRY(rxva_simulation_jumps(&simulation, start, UINT64_C(1) << 40, 1000, jumps, COUNT(jumps), &count, &error));
        hash(&digest, jumps, count * sizeof *jumps);
    }
    return digest;
}

/* The paper's job, or one with every other term on. */
static inline uint64_t xva_digest(const rxva_model *model, rxva_estimator estimator, int every_term) {
    enum { PATHS = 300 };
    static const double amount[] = {2e5}, tenor[] = {1}, rate[] = {0.03};
    double dates[DATES], profile[DATES], *values = (double *)allocate(PATHS * DATES * sizeof *values);
    rxva_csa csas[AGREEMENTS];
    rxva_job job = paper_job(model, dates, csas);
    rxva_block block = portfolio_block(job.dates, 0, PATHS, values);
    void *pricer_memory, *accumulator_memory;
    uint64_t digest = HASH_START;
    job.estimator = estimator;
    job.counterparty_rating = B;
    if (every_term) {
        csas[TRIGGERS].bank_independent_amounts = csas[PERFECT].counterparty_minimum_transfers = ARRAY(amount);
        csas[TRIGGERS].rehypothecation = csas[TRIGGERS].has_opening_balance = 1;
        csas[TRIGGERS].call_interval = 0.02;
        csas[UNCOLLATERALISED].counterparty_termination_rating = C;
        csas[PERFECT].rounding = 1e4;
        job.discount_tenors = ARRAY(tenor);
        job.zero_rates = ARRAY(rate);
        job.values_are_discounted = job.has_margin_period_of_risk = job.profiles = 1;
        job.margin_period_of_risk = 0.04;
        block.lagged_values = block.values;
    }
    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &pricer_memory), &accumulator_memory);
    TRY(rxva_accumulator_add(totals, &block, &error));
    for (size_t csa = 0; csa < AGREEMENTS; csa++) {
        const rxva_xva xva = xva_of(totals, csa);
        const double numbers[] = {xva.cva, xva.cva_se, xva.dva, xva.dva_se, xva.bva, xva.bva_se};
        hash(&digest, numbers, sizeof numbers);
        for (rxva_profile kind = 0; every_term && kind <= RXVA_PROFILE_THREE_NOTCH_DOWNGRADE; kind++) {
            TRY(rxva_accumulator_profile(totals, csa, kind, profile, DATES, &error));
            hash(&digest, profile, sizeof profile);
        }
    }
    /* A mean rounds away a last bit that differs on a few paths; the exact sums do not. */
    TRY(rxva_accumulator_save(totals, values, PATHS * DATES * sizeof *values, &error));
    hash(&digest, values, rxva_accumulator_saved_length(totals));
    free(accumulator_memory);
    free(pricer_memory);
    free(values);
    return digest;
}

enum { WEEKLY_DATES = 53, DESK_PATHS = 70 };

static inline void hash_saved(uint64_t *digest, const rxva_accumulator *totals) {
    const size_t length = rxva_accumulator_saved_length(totals);
    void *saved = allocate(length);
    TRY(rxva_accumulator_save(totals, saved, length, &error));
    hash(digest, saved, length);
    free(saved);
}

/* Hashes every result of the job's first agreement, and the exact sums. */
static inline uint64_t measures_digest(const rxva_job *job, const rxva_block *block) {
    static rxva_path_xva paths[DESK_PATHS];
    double row[WEEKLY_DATES], other_row[WEEKLY_DATES];
    rxva_funding_xva funding;
    void *pricer_memory, *accumulator_memory;
    uint64_t digest = HASH_START;
    rxva_accumulator *totals = new_accumulator(new_pricer(job, &pricer_memory), &accumulator_memory);
    TRY(rxva_accumulator_add_with_paths(totals, block, paths, COUNT(paths), &error));
    hash(&digest, paths, sizeof paths);

    const rxva_xva xva = xva_of(totals, 0);
    rxva_result_defaults(&funding, sizeof funding);
    TRY(rxva_accumulator_funding(totals, 0, &funding, &error));
    const double numbers[] = {xva.cva, xva.cva_se, xva.dva, funding.fca, funding.fba, funding.fva_se, funding.colva};
    EXPECT(xva.cva > 0 && funding.fca > 0 && funding.fba > 0 && funding.colva != 0);
    hash(&digest, numbers, sizeof numbers);
    for (rxva_profile kind = 0; kind <= RXVA_PROFILE_EFFECTIVE_EXPOSURE; kind++) {
        TRY(rxva_accumulator_profile(totals, 0, kind, row, WEEKLY_DATES, &error));
        hash(&digest, row, sizeof row);
    }
    TRY(rxva_accumulator_pfe(totals, 0, 0.95, row, WEEKLY_DATES, NULL, &error));
    hash(&digest, row, sizeof row);
    TRY(rxva_accumulator_survival(totals, RXVA_PARTY_COUNTERPARTY, row, other_row, WEEKLY_DATES, &error));
    hash(&digest, row, sizeof row);

    hash_saved(&digest, totals);
    free(accumulator_memory);
    free(pricer_memory);
    return digest;
}

/* Daily steps take ways of their own: a drawn step without events is worked out once, and under a slope a short step's
 * weights are made in one pass. This slope leaves some lanes too fast for that. */
static inline uint64_t daily_digest(const rxva_model *model, double slope) {
    enum { DAYS = 100, PATHS = 40 };
    static double values[PATHS * DAYS], levels[DAYS - 1];
    double dates[DATES];
    rxva_csa csas[AGREEMENTS];
    rxva_credit credit;
    void *pricer_memory, *accumulator_memory;
    rxva_job job = paper_job(model, dates, csas);
    uint64_t digest = HASH_START;
    job.dates.count = DAYS;
    job.profiles = 1;
    csas[PERFECT].rounding = 1e4;
    rxva_credit_defaults(&credit, sizeof credit);
    credit.slope = slope;
    credit.levels = rxva_array_of(levels, slope != 0 ? COUNT(levels) : 0);
    job.counterparty_credit = &credit;
    const rxva_block block = portfolio_block(job.dates, 0, PATHS, values);
    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &pricer_memory), &accumulator_memory);
    TRY(rxva_accumulator_add(totals, &block, &error));
    hash_saved(&digest, totals);
    free(accumulator_memory);
    free(pricer_memory);
    return digest;
}

enum desk_terms { DESK, WRONG_WAY_THRESHOLDS, WRONG_WAY_DESK };

/* The desk job has a minimum transfer, rounding, a margin period and cure periods, so its migrations are drawn. With
 * thresholds alone they are summed out. Each has profiles, funding and PFE. */
static inline uint64_t desk_digest(const rxva_model *model, rxva_estimator estimator, enum desk_terms terms) {
    static const double transfer[] = {5e5}, lending[] = {0.001}, own_curve[PERIODS] = {0.01, 0.03, 0.07, 0.15};
    static const double borrowing[RATINGS] = {0.003, 0.005, 0.011, 0.026, 0.05, 0.09};
    static double values[DESK_PATHS * WEEKLY_DATES], lagged[DESK_PATHS * WEEKLY_DATES];
    double dates[DATES], levels[WEEKLY_DATES - 1];
    rxva_csa csas[AGREEMENTS], *csa = &csas[TRIGGERS];
    rxva_credit credit;
    rxva_funding funding;
    rxva_job job = paper_job(model, dates, csas);
    uint64_t digest = HASH_START;
    for (int week = 0; week < WEEKLY_DATES; week++) dates[week] = week / 52.0;
    job.dates.count = WEEKLY_DATES;
    rxva_block block = portfolio_block(job.dates, 0, DESK_PATHS, values);
    rxva_funding_defaults(&funding, sizeof funding);
    funding.borrowing_spreads = ARRAY(borrowing);
    funding.lending_spreads = ARRAY(lending);
    csa->collateral_spread = 0.001;
    csa->bank_termination_rating = C;
    job.csas = csa;
    job.csa_count = 1;
    job.estimator = estimator;
    job.bank_rating = F3;
    job.counterparty_rating = B;
    job.funding = &funding;
    job.profiles = job.termination_outflows = job.quantiles = 1;
    if (terms != WRONG_WAY_THRESHOLDS) {
        csa->bank_minimum_transfers = csa->counterparty_minimum_transfers = ARRAY(transfer);
        csa->bank_cure_period = csa->counterparty_cure_period = 30 / 365.0;
        csa->rounding = 1e4;
        job.has_margin_period_of_risk = 1;
        job.margin_period_of_risk = 2 / 52.0;
        for (size_t at = 2; at < COUNT(values); at++) lagged[at] = values[at - 2];
        block.lagged_values = ARRAY(lagged);
    }
    if (terms != DESK) {
        rxva_credit_defaults(&credit, sizeof credit);
        credit.default_tenors = ARRAY(TENORS);
        credit.default_probabilities = ARRAY(own_curve);
        credit.slope = 5e-8;
        credit.levels = ARRAY(levels);
        job.counterparty_credit = &credit;
        fit_levels(&job, RXVA_PARTY_COUNTERPARTY, &block, levels);
        hash(&digest, levels, sizeof levels);
    }
    return digest ^ measures_digest(&job, &block);
}

/* The model of tests/data/model-v1.bin, whose paths may never change. */
static inline const rxva_model *saved_model(void **memory) {
    unsigned char bytes[8000];
    const rxva_model *model;
    size_t size;
    const size_t length = read_file("tests/data/model-v1.bin", bytes, sizeof bytes);
    TRY(rxva_model_load_size(bytes, length, &size, &error));
    *memory = allocate(size);
    TRY(rxva_model_load(bytes, length, *memory, size, &model, &error));
    return model;
}

#endif
