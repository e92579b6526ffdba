// The recipe for the error of fitted levels, against a closed form over 200 samples.
#include "../../examples-c/fit_error.h"

#include <random>

#include "test.h"

static const double HAZARD = 1e-4, PI = 3.141592653589793;

// One step, to a standard normal value.
static rxva::Vector normal_paths(std::mt19937 &random, size_t paths) {
    rxva::Vector values;
    for (size_t path = 0; path < paths; path++) {
        const double radius = (random() + 0.5) / 4294967296.0, angle = random() / 4294967296.0;
        values.push_back(0);
        values.push_back(std::sqrt(-2 * std::log(radius)) * std::cos(2 * PI * angle));
    }
    return values;
}

static void intervals_cover(double slope, size_t fitted, size_t priced) {
    const rxva::Vector rates = {-HAZARD, HAZARD, 0, 0};
    const rxva::Model model = rxva::Model::from_generators(2, {1}, rates, rates);
    rxva::Job job({0, 1}, rxva::Party::default_free(), rxva::Party(model, 0, 1), {rxva::Csa::uncollateralised()});
    job.counterparty.credit.slope = slope;
    // Where defaults are rare, the value at a default is normal with the slope as its mean.
    const double density = std::exp(-slope * slope / 2) / std::sqrt(2 * PI);
    const double exact = HAZARD * (slope * std::erfc(-slope / std::sqrt(2.0)) / 2 + density);
    std::mt19937 random;
    int covered = 0, covered_without = 0;
    for (int run = 0; run < 200; run++) {
        const rxva::Vector values = normal_paths(random, priced), sample(values.begin(), values.begin() + 2 * fitted);
        job.fit_levels(RXVA_PARTY_COUNTERPARTY, rxva::Block(sample, 2));
        rxva::Accumulator totals(job);
        totals.add(values);
        const double miss = std::fabs(totals.xva().cva - exact);
        covered += miss < 1.96 * cva_error_with_fit(job, sample, totals);
        covered_without += miss < 1.96 * totals.xva().cva_se;
    }
    printf("slope %g, %zu of %zu paths: %d of 200, and %d without the fit\n",
           slope, fitted, priced, covered, covered_without);
    EXPECT(180 <= covered && covered <= 196);
    EXPECT(covered_without < 180 || 196 < covered_without);
}

int main() {
    intervals_cover(0.7, 1500, 1500);
    intervals_cover(-1, 1500, 1500);
    intervals_cover(0.7, 900, 18000);
}
