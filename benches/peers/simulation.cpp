// One-year rating paths beside the textbook SSA. Both write every jump to a buffer.
#include <random>

#include "bench.hpp"

constexpr size_t PATHS = 10000;

struct Textbook {
    double rates[PERIODS][STATES][STATES];
    std::mt19937_64 engine;

    size_t jumps(uint32_t start, rxva_jump *out) {
        std::exponential_distribution<double> exponential;
        std::uniform_real_distribution<double> uniform;
        size_t count = 0;
        for (uint64_t path = 0; path < PATHS; path++) {
            uint32_t state = start;
            double time = 0;
            for (int period = 0; period < PERIODS && state != D; time = TENORS[period++]) {
                while (state != D) {
                    const double *row = rates[period][state], exit_rate = -row[state];
                    time += exponential(engine) / exit_rate;
                    if (time >= TENORS[period]) break;
                    double left = uniform(engine) * exit_rate;
                    uint32_t next = 0;
                    while (next < D && (next == state || (left -= row[next]) >= 0)) next++;
                    out[count++] = {path, time, state, next};
                    state = next;
                }
            }
        }
        return count;
    }
};

// The paths' last states must be within five standard errors of the exact matrix.
static void check(const rxva_jump *jumps, size_t count, uint32_t start, const double *exact) {
    double ends[STATES] = {};
    ends[start] = PATHS;
    for (size_t k = 0; k < count; k++) ends[jumps[k].from]--, ends[jumps[k].to]++;
    for (int state = 0; state < STATES; state++) {
        const double p = exact[start * STATES + state];
        EXPECT(std::fabs(ends[state] - PATHS * p) < 5 * std::sqrt(PATHS * p * (1 - p) + 1));
    }
}

void compare_simulation(const rxva_model *model) {
    Textbook textbook;
    double exact[STATES * STATES];
    rxva_simulation simulation;
    size_t capacity;
    for (size_t period = 0; period < PERIODS; period++) {
        TRY(rxva_model_generator(model, RXVA_MEASURE_RISK_NEUTRAL, period, textbook.rates[period][0], STATES * STATES, &error));
    }
    TRY(rxva_model_transition(model, RXVA_MEASURE_RISK_NEUTRAL, 0, 1, exact, COUNT(exact), &error));
    rxva_simulation_defaults(&simulation, sizeof simulation);
    simulation.model = model;
    TRY(rxva_simulation_jump_capacity(&simulation, PATHS, &capacity, &error));
    std::vector<rxva_jump> jumps(capacity);

    // Fresh paths each time, or the branch predictor would learn them.
    uint64_t first_path = 0;
    auto ours = [&](uint32_t start) {
        size_t count;
        EXPECT(rxva_simulation_jumps(&simulation, start, first_path += PATHS, PATHS, jumps.data(), capacity, &count, nullptr) == RXVA_OK);
        return count;
    };
    for (uint32_t start = 0; start < RATINGS; start++) {
        check(jumps.data(), ours(start), start, exact);
        check(jumps.data(), textbook.jumps(start, jumps.data()), start, exact);
    }
    const Times times = race([&] { for (uint32_t start = 0; start < RATINGS; start++) ours(start); },
                             [&] { for (uint32_t start = 0; start < RATINGS; start++) textbook.jumps(start, jumps.data()), keep(jumps); });
    report("One-year rating path under Q", "Textbook SSA", times, PATHS * RATINGS);
}
