// The jobs that are timed against the baseline.
#include "jobs.hpp"

#include "../peers/desk.hpp"
#include "netting_set.hpp"

namespace {

// Under a slope the series is cut off at 1e-7.
constexpr double EXACT = 1e-10, UNDER_A_SLOPE = 1e-6;

void add_whole_sets(std::vector<TimedJob> &jobs) {
    const rxva::Model model = historical_model();
    auto add = [&](const std::string &name, double must, double aim, NettingSet set) {
        const double tolerance = set.job.counterparty.credit.slope == 0 ? EXACT : UNDER_A_SLOPE;
        jobs.push_back({name, must, aim, tolerance, [set]() mutable { return set.price(); }});
    };
    auto set = [&](size_t paths) { return NettingSet(model, calendar_dates(), paths); };
    auto cured = [&](int steps, size_t paths) { return NettingSet(model, even_dates(steps, 10), paths).with_cure_periods(); };
    add("The annex, 2,000 paths", 2.5, 6, set(2000).with_annex());
    add("The annex, 256 paths", 3, 8, set(256).with_annex());
    add("The annex with profiles and PFE, 2,000 paths", 2, 4, set(2000).with_annex().with_profiles(true));
    add("Thresholds only, 2,000 paths", 5, 15, set(2000));
    add("Cure periods, weekly to 10 years, 256 paths", 10, 50, cured(520, 256));
    add("The annex with wrong-way risk, 2,000 paths", 2, 5, set(2000).with_annex().with_wrong_way_risk(30e6));
    add("Thresholds, wrong-way risk, profiles, 256 paths", 3, 8, set(256).with_wrong_way_risk(30e6).with_profiles(false));
    add("The annex with stiff defaults, 256 paths", 15, 40, set(256).with_annex().with_stiff_defaults());
    add("Growth: the annex, 20,000 paths", 0, 0, set(20000).with_annex());
    add("Growth: cure periods, 5,200 steps", 0, 0, cured(5200, 256));
    add("Growth: cure periods and a slope, 520 steps", 0, 0, cured(520, 32).with_wrong_way_risk(30e6));
    add("Growth: cure periods and a slope, 5,200 steps", 0, 0, cured(5200, 32).with_wrong_way_risk(30e6));
}

// These are compiled beforehand. They may be slower than the baseline, by so much.
void add_daily_jobs(std::vector<TimedJob> &jobs) {
    static void *memory;
    static const rxva_model *model = paper_model(&memory);
    static const Cubes cubes;
    auto add = [&](const std::string &name, double slower, double tolerance, void (Deal::*change)()) {
        const auto deal = std::make_shared<Deal>(model, cubes);
        if (change) (*deal.*change)();
        jobs.push_back({name, 1 / slower, 0, tolerance, [deal] { return deal->price(), rxva::Vector{xva_of(deal->totals, 0).cva}; }});
    };
    add("Daily for a year: thresholds", 1.5, EXACT, nullptr);
    add("Daily for a year: wrong-way risk", 2, UNDER_A_SLOPE, &Deal::with_wrong_way_risk);
    add("Daily for a year: the desk job", 1.15, EXACT, &Deal::as_desk_job);
}

}  // namespace

extern "C" __attribute__((visibility("default"))) void list_jobs(std::vector<TimedJob> *jobs) {
    add_whole_sets(*jobs);
    add_daily_jobs(*jobs);
}
