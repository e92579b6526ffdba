// What the driver asks of each build of the library. Each is linked into a shared object of its own.
#pragma once

#include <functional>
#include <string>
#include <vector>

struct TimedJob {
    std::string name;
    // How many times as fast as the baseline it must be, and should be. Zero for no target.
    double must, aim;
    // The share by which its figures may differ from the baseline's.
    double tolerance;
    // Does the whole job, and returns its figures.
    std::function<std::vector<double>()> run;
};

using ListJobs = void(std::vector<TimedJob> *);
