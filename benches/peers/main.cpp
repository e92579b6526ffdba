// Runs the shipped C interface beside each peer on the same inputs, and stops if their answers differ.
// Arguments choose among matrix, calibration, simulation, pricing, agreements, controlled and scale.
#include "bench.hpp"

int main(int argc, char **argv) {
    auto wanted = [&](const std::string &name) { return argc == 1 || std::count(argv + 1, argv + argc, name) > 0; };
    void *memory;
    const rxva_model *model = paper_model(&memory);
    std::printf("%-42s %-22s %9s %9s %8s\n", "Work, on one thread", "Peer", "rxva", "peer", "speed-up");
    if (wanted("matrix")) compare_matrix_functions(model);
    if (wanted("calibration")) compare_calibration();
    if (wanted("simulation")) compare_simulation(model);
    if (wanted("pricing")) compare_pricing(model);
    if (wanted("agreements")) measure_agreements(model);
    if (wanted("controlled")) measure_controlled();
    if (wanted("scale")) measure_pricing_at_scale(model);
    free(memory);
}
