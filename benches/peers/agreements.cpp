// What each kind of agreement costs, as a multiple of the job with thresholds alone, at 7 and at 18 states.
#include "desk.hpp"

namespace {

struct Row {
    const char *name;
    std::function<void(Deal &)> change;
};

void with_reuse_and_independent_amounts(Deal &deal) {
    deal.csa.rehypothecation = 1;
    deal.csa.bank_independent_amounts = deal.csa.counterparty_independent_amounts = deal.by_rating({0, 0, 0, 1e6, 1e6, 1e6});
}

std::vector<Row> rows(const Cubes &cubes) {
    static rxva_funding funding;
    return {
        {"Thresholds alone", [](Deal &) {}},
        {"Five different thresholds, none zero",
         [](Deal &deal) { deal.csa.bank_thresholds = deal.csa.counterparty_thresholds = deal.by_rating({20e6, 20e6, 10e6, 5e6, 2e6, 1e6}); }},
        {"A cube with a row per date",
         [&cubes](Deal &deal) {
             rxva::Vector by_date(cubes.values.size());
             for (size_t at = 0; at < by_date.size(); at++) by_date[at] = cubes.values[at % DESK_PATHS * DATES + at / DESK_PATHS];
             deal.block.values = deal.kept(by_date);
             deal.block.path_stride = 1;
             deal.block.date_stride = DESK_PATHS;
         }},
        {"An own curve", &Deal::with_own_curve},
        {"Rehypothecation", [](Deal &deal) { deal.csa.rehypothecation = 1; }},
        {"  and independent amounts by rating", with_reuse_and_independent_amounts},
        {"Minimum transfer, rounding, margin period", &Deal::with_transfers_and_margin_period},
        {"  and an own curve", [](Deal &deal) { deal.with_transfers_and_margin_period(), deal.with_own_curve(); }},
        {"Thresholds, with profiles", [](Deal &deal) { deal.job.profiles = 1; }},
        {"  and reuse and independent amounts", [](Deal &deal) { deal.job.profiles = 1, with_reuse_and_independent_amounts(deal); }},
        {"The desk job", &Deal::as_desk_job},
        {"  and reuse and independent amounts", [](Deal &deal) { deal.as_desk_job(), with_reuse_and_independent_amounts(deal); }},
        {"  and cure periods, funding and PFE",
         [](Deal &deal) {
             deal.as_desk_job();
             deal.csa.bank_cure_period = deal.csa.counterparty_cure_period = 30 / 365.0;
             rxva_funding_defaults(&funding, sizeof funding);
             funding.borrowing_spreads = deal.by_rating({0.003, 0.004, 0.005, 0.01, 0.02, 0.05});
             funding.lending_spreads = deal.kept({0.001});
             deal.job.funding = &funding;
             deal.job.quantiles = 1;
         }},
        {"  and wrong-way risk", [](Deal &deal) { deal.as_desk_job(), deal.with_wrong_way_risk(); }},
        {"Thresholds, with wrong-way risk", &Deal::with_wrong_way_risk},
    };
}

// The best time of each row, and last of the fit of the last row's levels. They take turns, for the same quiet moments.
rxva::Vector best_times(const rxva_model *model, const Cubes &cubes) {
    std::vector<std::unique_ptr<Deal>> deals;
    std::vector<std::function<void()>> works;
    for (const Row &row : rows(cubes)) {
        deals.push_back(std::make_unique<Deal>(model, cubes));
        row.change(*deals.back());
        works.push_back([deal = deals.back().get()] { deal->price(); });
    }
    works.push_back([&] { deals.back()->fit_levels(); });
    rxva::Vector best(works.size(), INFINITY);
    const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(10);
    while (std::chrono::steady_clock::now() < end) {
        for (size_t at = 0; at < works.size(); at++) {
            // A few passes in a row let each job have its own cube in the cache.
            for (int pass = 0; pass < 4; pass++) best[at] = std::min(best[at], seconds_for(works[at], 1));
        }
    }
    return best;
}

}  // namespace

void measure_agreements(const rxva_model *model) {
    static double matrix[18 * 18], curves[18 * PERIODS];
    const Cubes cubes;
    compare_desk_job(model, cubes);
    compare_wrong_way_risk(model, cubes);

    rxva_options options;
    void *memory;
    const rxva_market market = made_up_market(18, matrix, curves);
    rxva_options_defaults(&options, sizeof options, RXVA_CHANGE_NEAREST);
    const rxva::Vector times[] = {best_times(model, cubes), best_times(calibrate(&market, &options, &memory), cubes)};
    free(memory);
    std::printf("\n%-42s %19s %19s\n", "4,000 paths of 366 dates", "7 states", "18 states");
    const std::vector<Row> names = rows(cubes);
    for (size_t at = 0; at < times[0].size(); at++) {
        std::printf("%-42s", at < names.size() ? names[at].name : "  the fit of its levels");
        for (const rxva::Vector &best : times) std::printf(" %10s %7.2fx", duration(best[at]).c_str(), best[at] / best[0]);
        std::printf("\n");
    }
}
