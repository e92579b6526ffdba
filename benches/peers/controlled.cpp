// What the controlled estimator costs beside the default one, on whole netting sets.
#include "../sets/netting_set.hpp"

void measure_controlled() {
    const rxva::Model model = historical_model();
    auto annex = [&](size_t paths) { return NettingSet(model, calendar_dates(), paths).with_annex(); };
    const std::pair<const char *, NettingSet> sets[] = {
        {"The annex, 2,000 paths", annex(2000)},
        {"The annex, 256 paths", annex(256)},
        {"The annex with profiles and PFE, 2,000 paths", annex(2000).with_profiles(true)},
        {"The annex with wrong-way risk, 2,000 paths", annex(2000).with_wrong_way_risk(30e6)},
    };
    std::printf("\n%-48s %10s %10s %6s\n", "Job, on one thread", "controlled", "integrated", "ratio");
    for (auto [name, integrated] : sets) {
        NettingSet controlled = integrated;
        controlled.job.estimator = RXVA_ESTIMATOR_CONTROLLED;
        const Times times = race([&] { controlled.price(); }, [&, &set = integrated] { set.price(); });
        std::printf("%-48s %10s %10s %5.2fx\n", name, duration(times.ours).c_str(), duration(times.theirs).c_str(),
                    times.ours / times.theirs);
    }
}
