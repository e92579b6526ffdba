// Prices a counterparty on its own CDS curve, with and without wrong-way risk, on an agency matrix alone.
#include <cstdio>
#include <random>

#include "cds_dates.h"
#include "fit_error.h"
#include "rxva.hpp"

enum { AA, A, BBB, BB, DEFAULT, STATES };
enum { QUARTERS = 20, PATHS = 4000 };

// No default probabilities by rating are needed: the name's own curve sets the level of its risk.
static rxva::Model agency_model() {
    rxva::Market market;
    market.states = STATES;
    market.matrix_tenors = {1};
    market.matrices = {0.91,  0.08,  0.008, 0.0015, 0.0005,  // AA
                       0.02,  0.91,  0.06,  0.009,  0.001,   // A
                       0.002, 0.04,  0.90,  0.054,  0.004,   // BBB
                       0.001, 0.004, 0.06,  0.905,  0.03,    // BB
                       0,     0,     0,     0,      1};
    return rxva::Model::calibrate(market, rxva::Options(RXVA_CHANGE_IDENTITY));
}

static rxva::Credit own_curve() {
    rxva::CdsTerms terms(0.4);
    terms.accrual = RXVA_ACCRUAL_ACT_360;
    rxva::Credit credit;
    for (const int years : {1, 3, 5}) credit.default_tenors.push_back(standard_cds_years(2026, 9, 21, 12 * years));
    credit.default_probabilities = terms.default_probabilities(credit.default_tenors, {0.0015, 0.0025, 0.0035});
    return credit;
}

// A random walk of 5m a quarter stands for the engine's own paths.
static rxva::Vector exposure_paths() {
    std::mt19937 random;
    rxva::Vector values;
    for (int path = 0; path < PATHS; path++) {
        values.push_back(0);
        for (int step = 0; step < QUARTERS; step++) values.push_back(values.back() + (random() % 2 ? 5e6 : -5e6));
    }
    return values;
}

static void price(const char *name, const rxva::Job &job, const rxva::Vector &values) {
    rxva::Accumulator totals(job);
    totals.add(values);
    const double without = totals.xva(0).cva, with = totals.xva(1).cva;
    // The library's own error leaves out that of fitted levels.
    const bool is_fitted = job.counterparty.credit.slope != 0;
    const double error = is_fitted ? cva_error_with_fit(job, values, totals, 1) : totals.xva(1).cva_se;
    std::printf("%-24s %9.0f %9.0f %5.0f %5.0f%% %10.0f\n", name, without, with, error, 100 * (1 - with / without),
                totals.pfe(1, 0.95).peak);
}

int main() {
    const rxva::Model model = agency_model();
    const rxva::Vector thresholds = {50e6, 25e6, 5e6, 0}, values = exposure_paths();
    rxva::Vector dates;
    for (int quarter = 0; quarter <= QUARTERS; quarter++) dates.push_back(quarter / 4.0);
    const rxva::Block paths(values, dates.size());

    rxva::Job job(dates, rxva::Party(model, AA, 0.6), rxva::Party(model, A, 0.6),
                  {rxva::Csa::uncollateralised(), rxva::Csa::with_thresholds(thresholds, thresholds)});
    job.counterparty.credit = own_curve();
    job.quantiles = true;
    std::printf("%-24s %9s %9s %5s %6s %10s\n", "CVA", "no CSA", "triggers", "s.e.", "saved", "peak PFE");
    price("independent", job, values);

    // The rates double for each 20m that the bank is owed. The levels keep the name's survival on its curve.
    job.counterparty.credit.slope = std::log(2.0) / 20e6;
    job.fit_levels(RXVA_PARTY_COUNTERPARTY, paths);
    price("wrong-way", job, values);

    job.counterparty.credit.stress = RXVA_STRESS_DEFAULT;
    job.fit_levels(RXVA_PARTY_COUNTERPARTY, paths);
    price("wrong-way, default only", job, values);
}
