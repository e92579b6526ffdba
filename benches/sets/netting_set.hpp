// A netting set as a bank has it: 18 states on a historical matrix, an own curve for each party, four threshold bands,
// a 14-day margin period and discounting.
#pragma once

#include <fstream>
#include <numeric>
#include <sstream>

#include "../peers/bench.hpp"

enum Rating { A_PLUS = 4, SINGLE_A = 5, BBB = 8, SINGLE_B = 14, RATING_COUNT = 17 };
constexpr double LOSS_GIVEN_DEFAULT = 0.6, TWO_WEEKS = 14 / 365.0;

// S&P's matrix where the public data is at hand. Otherwise one like it: most moves are by a notch, more are down than
// up, and the default rate runs from 0.01% to 32%.
inline rxva::Model historical_model() {
    rxva::Market market;
    market.states = RATING_COUNT + 1;
    market.matrix_tenors = {1};
    const char *folder = std::getenv("RXVA_PUBLIC_DATA");
    std::ifstream file(std::string(folder ? folder : "") + "/sp18/matrix-1y.csv");
    std::string line, cell;
    for (std::getline(file, line); std::getline(file, line);) {
        std::istringstream cells(line);
        for (std::getline(cells, cell, ','); std::getline(cells, cell, ',');) market.matrices.push_back(std::stod(cell) / 100);
    }
    if (market.matrices.empty()) {
        market.matrices.resize(market.states * market.states);
        for (int from = 0; from < RATING_COUNT; from++) {
            double *row = &market.matrices[from * market.states];
            row[RATING_COUNT] = from + 1 == RATING_COUNT ? 0.32 : 1e-4 * std::pow(1.52, from);
            for (int to = 0; to < RATING_COUNT; to++) {
                if (to != from) row[to] = (to > from ? 0.3 : 0.22) * std::pow(0.28, std::abs(to - from));
            }
            row[from] = 1 - std::accumulate(row, row + market.states, 0.0);
        }
        market.matrices.back() = 1;
    }
    return rxva::Model::calibrate(market, rxva::Options(RXVA_CHANGE_IDENTITY));
}

// Weekly for a month, monthly to two years, quarterly to twenty and yearly to thirty, less the first of those years.
inline rxva::Vector calendar_dates() {
    static const int days_in[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    rxva::Vector dates = {0, 7 / 365.0};
    for (int month = 1, day = 0; month <= 360; month++) {
        day += days_in[(month - 1) % 12] + (month % 48 == 14);
        if (month <= 24 || month % (month <= 240 ? 3 : 12) == 0) dates.push_back(day / 365.0);
    }
    dates.erase(dates.end() - 10);
    return dates;
}

inline rxva::Vector even_dates(int steps, double years) {
    rxva::Vector dates(steps + 1);
    for (int step = 0; step <= steps; step++) dates[step] = years * step / steps;
    return dates;
}

// A curve that starts at this spread and rises by half over ten years.
inline rxva::Credit own_curve(double spread) {
    rxva::Credit credit;
    credit.default_tenors = {1, 3, 5, 7, 10};
    for (double tenor : credit.default_tenors) {
        credit.default_probabilities.push_back(-std::expm1(-tenor * spread * (1 + tenor / 20) / LOSS_GIVEN_DEFAULT));
    }
    return credit;
}

// An amount for AA- or above, for the rest of A, for BBB and for the rest.
inline rxva::Vector by_band(double double_a, double single_a, double triple_b, double speculative) {
    rxva::Vector amounts(RATING_COUNT, speculative);
    std::fill_n(amounts.begin(), 10, triple_b);
    std::fill_n(amounts.begin(), 7, single_a);
    std::fill_n(amounts.begin(), 4, double_a);
    return amounts;
}

class NettingSet {
public:
    rxva::Job job;

    NettingSet(const rxva::Model &model, const rxva::Vector &dates, size_t paths)
        : job(dates, {model, A_PLUS, LOSS_GIVEN_DEFAULT}, {model, BBB, LOSS_GIVEN_DEFAULT}, {{}}),
          values_(paths * dates.size()),
          lagged_(values_) {
        static const rxva_portfolio_term trades[] = {{6e6, 5}, {5e6, 12}, {4e6, 20}, {3e6, 30}};
        rxva_portfolio portfolio;
        rxva_portfolio_defaults(&portfolio, sizeof portfolio);
        portfolio.terms = trades;
        portfolio.term_count = COUNT(trades);
        portfolio.lag = TWO_WEEKS;
        TRY(rxva_portfolio_sample(&portfolio, rxva::view(dates), 0, paths, values_.data(), lagged_.data(), values_.size(), &error));
        job.bank.credit = own_curve(0.006);
        job.counterparty.credit = own_curve(0.012);
        job.csas[0].bank.thresholds = job.csas[0].counterparty.thresholds = by_band(20e6, 10e6, 5e6, 0);
        job.has_margin_period_of_risk = true;
        job.margin_period_of_risk = TWO_WEEKS;
        job.discount_tenors = {1, 30};
        job.zero_rates = {0.03, 0.035};
    }

    // Minimum transfers, rounding, a termination rating and funding.
    NettingSet &with_annex() {
        for (rxva::PartyTerms *terms : {&job.csas[0].bank, &job.csas[0].counterparty}) {
            terms->minimum_transfers = by_band(5e5, 5e5, 2.5e5, 1e5);
            terms->termination_rating = SINGLE_B;
        }
        job.csas[0].rounding = 1e4;
        job.funding.borrowing_spreads = by_band(0.004, 0.006, 0.012, 0.03);
        job.funding.lending_spreads = {0.002};
        return *this;
    }

    NettingSet &with_profiles(bool with_pfe) {
        job.profiles = true;
        job.quantiles = with_pfe;
        return *this;
    }

    NettingSet &with_cure_periods() {
        job.csas[0].bank.cure_period = job.csas[0].counterparty.cure_period = 90 / 365.0;
        return *this;
    }

    // The counterparty's rates double for each `amount` that it owes.
    NettingSet &with_wrong_way_risk(double amount) {
        job.counterparty.credit.slope = std::log(2.0) / amount;
        return *this;
    }

    // A good name on a wide curve needs default rates many times its rating's.
    NettingSet &with_stiff_defaults() {
        job.counterparty.rating = SINGLE_A;
        job.counterparty.credit = own_curve(0.025);
        job.counterparty.credit.stress = RXVA_STRESS_DEFAULT;
        return with_wrong_way_risk(20e6);
    }

    // Fits any levels, compiles, prices and reads the results.
    rxva::Vector price() {
        rxva::Block block(values_, job.dates.size());
        block.lagged_values = rxva::view(lagged_);
        if (job.counterparty.credit.slope != 0) job.fit_levels(RXVA_PARTY_COUNTERPARTY, block);
        rxva::Accumulator totals(job);
        totals.add_block(block);
        rxva::Vector figures = {totals.xva().cva, totals.xva().dva};
        if (!job.funding.empty()) figures.push_back(totals.funding().fca);
        if (job.profiles) figures.push_back(totals.profile(0, RXVA_PROFILE_POSITIVE_EXPOSURE)[40]);
        if (job.quantiles) figures.push_back(totals.pfe(0, 0.95).peak);
        return figures;
    }

private:
    rxva::Vector values_, lagged_;
};
