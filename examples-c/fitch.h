/* Fitch's short-term transition matrices and the default probabilities of Kamm's paper, with a netting set to price. */
#ifndef FITCH_H
#define FITCH_H

#include "example.h"

enum { F1_PLUS, F1, F2, F3, B, C, D, STATES, RATINGS = D, PERIODS = 4 };

static const double TENORS[PERIODS] = {1.0 / 12, 0.25, 0.5, 1};

static const double MATRICES[PERIODS * STATES * STATES] = {
    /* 1m */
    0.9884, 0.0061, 0.0002, 0, 0, 0, 0,
    0.0026, 0.9874, 0.0062, 0.0003, 0, 0, 0,
    0.0003, 0.0028, 0.9861, 0.0051, 0.0009, 0, 0,
    0.0001, 0.0004, 0.0072, 0.9768, 0.008, 0.0002, 0.0001,
    0, 0, 0.0004, 0.0034, 0.9838, 0.0036, 0.0003,
    0, 0, 0, 0, 0.0283, 0.9335, 0.0187,
    0, 0, 0, 0, 0, 0, 1,
    /* 3m */
    0.9655, 0.0179, 0.0008, 0.0002, 0, 0, 0,
    0.0075, 0.9623, 0.0179, 0.0009, 0.0003, 0, 0.0001,
    0.0009, 0.0083, 0.9587, 0.0147, 0.003, 0.0001, 0.0002,
    0.0004, 0.0012, 0.0217, 0.9314, 0.0228, 0.0004, 0.0002,
    0, 0.0001, 0.0013, 0.0103, 0.9517, 0.01, 0.0014,
    0, 0, 0, 0, 0.0852, 0.8147, 0.0476,
    0, 0, 0, 0, 0, 0, 1,
    /* 6m */
    0.9319, 0.0346, 0.002, 0.0004, 0.0001, 0, 0.0002,
    0.0147, 0.9261, 0.0341, 0.0021, 0.0009, 0, 0.0002,
    0.0016, 0.0165, 0.919, 0.0273, 0.0062, 0.0004, 0.0003,
    0.0008, 0.0022, 0.0421, 0.8676, 0.0414, 0.0008, 0.0006,
    0, 0.0002, 0.0025, 0.0206, 0.9046, 0.0174, 0.0038,
    0, 0, 0, 0, 0.1687, 0.6614, 0.0758,
    0, 0, 0, 0, 0, 0, 1,
    /* 12m */
    0.8695, 0.0635, 0.0055, 0.0009, 0.0004, 0, 0.0005,
    0.0272, 0.8585, 0.062, 0.005, 0.0029, 0, 0.0005,
    0.0026, 0.0318, 0.8442, 0.0466, 0.0137, 0.001, 0.0009,
    0.0019, 0.004, 0.0825, 0.7527, 0.0654, 0.0019, 0.0023,
    0, 0.0003, 0.0046, 0.0404, 0.8189, 0.0278, 0.0095,
    0, 0, 0, 0, 0.3188, 0.424, 0.1044,
    0, 0, 0, 0, 0, 0, 1,
};

static const double DEFAULT_PROBABILITIES[RATINGS * PERIODS] = {
    0.00042, 0.00127, 0.00253, 0.00505,
    0.00062, 0.00186, 0.00371, 0.00741,
    0.00093, 0.0028, 0.00559, 0.01115,
    0.00314, 0.00939, 0.0187, 0.03704,
    0.00754, 0.02245, 0.0444, 0.08682,
    0.01378, 0.04077, 0.07987, 0.15336,
};

static const double THRESHOLDS[RATINGS] = {10e6, 10e6, 10e6, 5e6, 5e6, 0};

static const rxva_portfolio_term TERMS[] = {
    {3.46e6, 1.0}, {8.22e6, 0.7248}, {3.3e6, 0.5412}, {-13.03e6, 0.2769}, {9.05e6, 0.1607},
    {4.46e6, 0.9699}, {-5.37e6, 0.5161}, {5.81e6, 0.1159}, {3.65e6, 0.6235}, {2.94e6, 0.7767},
    {0.28e6, 0.613}, {5.47e6, 0.9173}, {-7.36e6, 0.0396}, {-1.63e6, 0.5286}, {-4.82e6, 0.4593},
    {5.99e6, 0.0623}, {0.4e6, 0.6413}, {-2.92e6, 0.8526}, {-7.82e6, 0.5929}, {-2.57e6, 0.2601},
    {0.08e6, 0.8399}, {-2.76e6, 0.5095}, {12.94e6, 0.5109}, {10.07e6, 0.753}, {-27.11e6, 0.1479},
};

static inline rxva_market fitch_market(void) {
    rxva_market market;
    rxva_market_defaults(&market, sizeof market);
    market.states = STATES;
    market.matrix_tenors = market.default_tenors = ARRAY(TENORS);
    market.matrices = ARRAY(MATRICES);
    market.default_probabilities = ARRAY(DEFAULT_PROBABILITIES);
    return market;
}

static inline const rxva_model *paper_model(void **memory) {
    const rxva_market market = fitch_market();
    rxva_options options;
    rxva_options_paper(&options, sizeof options, RXVA_CHANGE_EXPONENTIAL);
    return calibrate(&market, &options, memory);
}

enum { UNCOLLATERALISED, TRIGGERS, PERFECT, AGREEMENTS };
enum { DATES = 366 };

/* An F1+ bank faces an F2 counterparty for a year of daily margin calls. The job points into `dates` and `csas`. */
static inline rxva_job paper_job(const rxva_model *model, double dates[DATES], rxva_csa csas[AGREEMENTS]) {
    rxva_job job;
    for (int day = 0; day < DATES; day++) dates[day] = day / 365.0;
    rxva_csa_uncollateralised(&csas[UNCOLLATERALISED], sizeof *csas);
    rxva_csa_defaults(&csas[TRIGGERS], sizeof *csas);
    csas[TRIGGERS].bank_thresholds = csas[TRIGGERS].counterparty_thresholds = ARRAY(THRESHOLDS);
    rxva_csa_defaults(&csas[PERFECT], sizeof *csas);

    rxva_job_defaults(&job, sizeof job);
    job.dates = rxva_array_of(dates, DATES);
    job.bank_model = job.counterparty_model = model;
    job.bank_rating = F1_PLUS;
    job.counterparty_rating = F2;
    job.csas = csas;
    job.csa_count = AGREEMENTS;
    return job;
}

/* Draws `paths` paths of the portfolio into `values`, which holds a row of `dates.count` for each. */
static inline rxva_block portfolio_block(rxva_array dates, uint64_t first_path, size_t paths, double *values) {
    rxva_portfolio portfolio;
    rxva_block block;
    rxva_portfolio_defaults(&portfolio, sizeof portfolio);
    portfolio.terms = TERMS;
    portfolio.term_count = COUNT(TERMS);
    CHECK(rxva_portfolio_sample(&portfolio, dates, first_path, paths, values, NULL, paths * dates.count, &error));

    rxva_block_defaults(&block, sizeof block);
    block.values = rxva_array_of(values, paths * dates.count);
    block.first_path = first_path;
    block.paths = paths;
    block.path_stride = dates.count;
    return block;
}

#endif
