// The cube and the terms on which agreements are timed.
#pragma once

#include <array>
#include <memory>

#include "bench.hpp"

constexpr size_t DESK_PATHS = 4000;
constexpr double MARGIN_PERIOD = 10 / 365.0, MINIMUM_TRANSFER = 5e5, ROUNDING = 1e4;
// The counterparty's rates double for each 20 million that it owes.
const double SLOPE = std::log(2.0) / 20e6;

// The example portfolio, daily for a year, with its values a margin period earlier.
struct Cubes {
    rxva::Vector dates, values, lagged;

    Cubes() : dates(DATES), values(DESK_PATHS * DATES), lagged(values) {
        rxva_portfolio portfolio;
        for (int day = 0; day < DATES; day++) dates[day] = day / 365.0;
        rxva_portfolio_defaults(&portfolio, sizeof portfolio);
        portfolio.terms = TERMS;
        portfolio.term_count = COUNT(TERMS);
        portfolio.lag = MARGIN_PERIOD;
        TRY(rxva_portfolio_sample(&portfolio, rxva_array_of(dates.data(), DATES), 0, DESK_PATHS, values.data(), lagged.data(), values.size(), &error));
    }
};

// A job with the paper's thresholds, to which terms are added before it is compiled.
class Deal {
public:
    rxva_csa csa;
    rxva_job job;
    rxva_block block;
    rxva_accumulator *totals = nullptr;

    Deal(const rxva_model *model, const Cubes &cubes) : cubes_(cubes), ratings_(rxva_model_states(model) - 1) {
        rxva_csa_defaults(&csa, sizeof csa);
        csa.bank_thresholds = csa.counterparty_thresholds = by_rating({10e6, 10e6, 10e6, 5e6, 5e6, 0});
        rxva_job_defaults(&job, sizeof job);
        job.dates = rxva_array_of(cubes.dates.data(), DATES);
        job.bank_model = job.counterparty_model = model;
        job.counterparty_rating = F2 * ratings_ / RATINGS;
        job.csas = &csa;
        job.csa_count = 1;
        rxva_block_defaults(&block, sizeof block);
        block.values = rxva_array_of(cubes.values.data(), cubes.values.size());
        block.paths = DESK_PATHS;
        block.path_stride = DATES;
        rxva_credit_defaults(&credit_, sizeof credit_);
    }

    Deal(const Deal &) = delete;

    ~Deal() {
        for (void *memory : memories_) free(memory);
    }

    // Spreads six amounts over the scale's ratings.
    rxva_array by_rating(const rxva::Vector &six) {
        rxva::Vector spread(ratings_);
        for (size_t rating = 0; rating < ratings_; rating++) spread[rating] = six[rating * RATINGS / ratings_];
        return kept(spread);
    }

    rxva_array kept(const rxva::Vector &values) {
        kept_.push_back(values);
        return rxva_array_of(kept_.back().data(), values.size());
    }

    void with_transfers_and_margin_period() {
        csa.bank_minimum_transfers = csa.counterparty_minimum_transfers = kept({MINIMUM_TRANSFER});
        csa.rounding = ROUNDING;
        job.has_margin_period_of_risk = 1;
        job.margin_period_of_risk = MARGIN_PERIOD;
        block.lagged_values = rxva_array_of(cubes_.lagged.data(), cubes_.lagged.size());
    }

    void as_desk_job() {
        with_transfers_and_margin_period();
        job.profiles = 1;
    }

    void with_own_curve() {
        credit_.default_tenors = kept({1});
        credit_.default_probabilities = kept({0.02});
        job.counterparty_credit = &credit_;
    }

    void with_wrong_way_risk() {
        size_t size;
        credit_.slope = SLOPE;
        job.counterparty_credit = &credit_;
        TRY(rxva_job_fit_levels_size(&job, RXVA_PARTY_COUNTERPARTY, DESK_PATHS, &size, &error));
        fitting_.resize(size);
        levels.resize(DATES - 1);
        fit_levels();
        credit_.levels = rxva_array_of(levels.data(), levels.size());
    }

    void fit_levels() {
        rxva_level_fit fit;
        rxva_result_defaults(&fit, sizeof fit);
        TRY(rxva_job_fit_levels(&job, RXVA_PARTY_COUNTERPARTY, &block, fitting_.data(), fitting_.size(), levels.data(), levels.size(), &fit, &error));
    }

    // Adds the cube to the totals, compiling the job first if need be.
    void price() {
        if (!totals) totals = new_accumulator(new_pricer(&job, &memories_[0]), &memories_[1]);
        EXPECT(rxva_accumulator_add(totals, &block, nullptr) == RXVA_OK);
    }

    rxva::Vector levels;

private:
    const Cubes &cubes_;
    size_t ratings_;
    rxva_credit credit_;
    std::vector<rxva::Vector> kept_;
    std::vector<char> fitting_;
    void *memories_[2] = {};
};

// The risk-neutral generator of each period.
struct Generators {
    double of[PERIODS][STATES][STATES];

    explicit Generators(const rxva_model *model) {
        for (int period = 0; period < PERIODS; period++) {
            TRY(rxva_model_generator(model, RXVA_MEASURE_RISK_NEUTRAL, period, of[period][0], STATES * STATES, &error));
        }
    }
};

void compare_desk_job(const rxva_model *model, const Cubes &cubes);
void compare_wrong_way_risk(const rxva_model *model, const Cubes &cubes);
