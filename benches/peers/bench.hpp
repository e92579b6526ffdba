// Timing and reporting for the comparison with peers.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <functional>

#include "../../tests/c/test.h"
#include "rxva.hpp"

// Keeps the compiler from dropping or hoisting the work that wrote `value`.
template <class T> inline void keep(T &value) { asm volatile("" : : "r"(&value) : "memory"); }

template <class Work> double seconds_for(Work &work, long repeats) {
    const auto start = std::chrono::steady_clock::now();
    for (long k = 0; k < repeats; k++) work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / repeats;
}

struct Times {
    double ours, theirs;
};

// The best time of each over alternating rounds, since other load on the machine only ever adds time. Short rounds
// give both sides the same quiet moments.
template <class Ours, class Theirs> Times race(Ours ours, Theirs theirs, double round_seconds = 0.0005) {
    auto repeats_for = [&](auto &work) {
        long repeats = 1;
        for (work(); seconds_for(work, repeats) * repeats < round_seconds;) repeats *= 2;
        return repeats;
    };
    const long our_repeats = repeats_for(ours), their_repeats = repeats_for(theirs);
    const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(4);
    Times best = {INFINITY, INFINITY};
    do {
        best.ours = std::min(best.ours, seconds_for(ours, our_repeats));
        best.theirs = std::min(best.theirs, seconds_for(theirs, their_repeats));
    } while (std::chrono::steady_clock::now() < end);
    return best;
}

inline std::string duration(double seconds) {
    const char *units[] = {"s", "ms", "us", "ns"};
    int unit = 0;
    for (; seconds < 1 && unit < 3; unit++) seconds *= 1000;
    char text[32];
    std::snprintf(text, sizeof text, "%.3g %s", seconds, units[unit]);
    return text;
}

inline void report(const std::string &work, const char *peer, Times times, double each = 1) {
    std::printf("%-42s %-22s %9s %9s %7.2fx\n", work.c_str(), peer, duration(times.ours / each).c_str(),
                duration(times.theirs / each).c_str(), times.theirs / times.ours);
    std::fflush(stdout);
}

void compare_matrix_functions(const rxva_model *model);
void compare_calibration();
void compare_simulation(const rxva_model *model);
void compare_pricing(const rxva_model *model);
void measure_agreements(const rxva_model *model);
void measure_controlled();
void measure_pricing_at_scale(const rxva_model *model);
