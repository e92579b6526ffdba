// Pricing on two threads, on more paths, and to a given accuracy.
#include <fstream>
#include <thread>

#include "bench.hpp"

constexpr size_t BLOCK = 100;

namespace {
// The paper's triggers on its portfolio.
class Totals {
public:
    Totals(const rxva_model *model, rxva_estimator estimator) {
        rxva_csa csas[AGREEMENTS];
        rxva_job job = paper_job(model, dates, csas);
        job.csas = &csas[TRIGGERS];
        job.csa_count = 1;
        job.estimator = estimator;
        handle = new_accumulator(new_pricer(&job, &memories[0]), &memories[1]);
    }
    ~Totals() { free(memories[0]), free(memories[1]); }

    // Draws the paths block by block, as an engine would.
    void stream(uint64_t first, uint64_t end) {
        for (; first < end; first += BLOCK) add(portfolio_block(ARRAY(dates), first, BLOCK, values.data()));
    }
    void add(const rxva_block &block) { TRY(rxva_accumulator_add(handle, &block, &error)); }

    double dates[DATES];
    rxva_accumulator *handle;

private:
    void *memories[2];
    rxva::Vector values = rxva::Vector(BLOCK * DATES);
};
}  // namespace

static long resident_pages() {
    long total, resident;
    std::ifstream("/proc/self/statm") >> total >> resident;
    return resident;
}

template <class First, class Second> static void side_by_side(First first, Second second) {
    std::thread other(second);
    first();
    other.join();
}

static void more_paths(Totals &totals) {
    totals.stream(0, 10000);
    resident_pages();
    const long pages = resident_pages();
    const Times times = race([&] { totals.stream(0, 10000); }, [&] { totals.stream(0, 100000); });
    const long more_pages = resident_pages() - pages;
    std::printf("Drawing and pricing 10,000 paths takes %s, and 100,000 take %.1f times as long and %ld more pages.\n",
                duration(times.ours).c_str(), times.theirs / times.ours, more_pages);
}

static void two_threads(Totals &first, Totals &second) {
    constexpr size_t HALF = 20000;
    Times times = race([&] { side_by_side([&] { first.stream(0, HALF); }, [&] { second.stream(HALF, 2 * HALF); }); },
                       [&] { first.stream(0, 2 * HALF); });
    std::printf("Two threads draw and price %.2f times as fast as one, ", times.theirs / times.ours);
    rxva::Vector values(2 * HALF * DATES);
    const rxva_block low = portfolio_block(ARRAY(first.dates), 0, HALF, &values[0]);
    const rxva_block high = portfolio_block(ARRAY(first.dates), HALF, HALF, &values[HALF * DATES]);
    times = race([&] { side_by_side([&] { first.add(low); }, [&] { second.add(high); }); }, [&] { first.add(low), first.add(high); });
    std::printf("and price a ready cube %.2f times as fast.\n", times.theirs / times.ours);
}

static void one_percent(const rxva_model *model, rxva_estimator estimator, const char *name) {
    uint64_t paths = 0;
    auto run = [&] {
        Totals totals(model, estimator);
        rxva_xva xva;
        do {
            totals.stream(paths, paths + BLOCK);
            paths += BLOCK;
            xva = xva_of(totals.handle, 0);
        } while (!(xva.cva_se < 0.01 * xva.cva));
    };
    const double seconds = seconds_for(run, 1);
    std::printf("The %s estimator reaches a 1%% standard error in CVA after %llu paths and %s, drawing included.\n", name,
                static_cast<unsigned long long>(paths), duration(seconds).c_str());
}

void measure_pricing_at_scale(const rxva_model *model) {
    Totals first(model, RXVA_ESTIMATOR_INTEGRATED), second(model, RXVA_ESTIMATOR_INTEGRATED);
    std::printf("\n");
    more_paths(first);
    two_threads(first, second);
    one_percent(model, RXVA_ESTIMATOR_INTEGRATED, "integrated");
    one_percent(model, RXVA_ESTIMATOR_SIMULATED, "simulated");
}
