// The standard error of a CVA under wrong-way risk, with the error of the fitted levels in it. For C++.
#ifndef FIT_ERROR_H
#define FIT_ERROR_H

#include <cmath>

#include "rxva.hpp"

// `job` has the counterparty's levels, fitted on `sample`, which has a row for each path. `totals` has priced those
// paths and any others. Each thirtieth of the sample is fitted and priced as a run of its own, and the spread of those
// runs gives the error. They need a few hundred paths each where the slope is steep.
inline double cva_error_with_fit(rxva::Job job, const rxva::Vector &sample, const rxva::Accumulator &totals,
                                 size_t csa = 0) {
    const size_t sections = 30, dates = job.dates.size(), fitted = sample.size() / dates;
    const double share_not_fitted = 1 - double(fitted) / double(totals.paths());
    job.profiles = job.quantiles = job.termination_outflows = false;
    const rxva::Pricer held(job);
    double sum = 0, squares = 0;
    for (size_t section = 0; section < sections; section++) {
        const size_t first = section * fitted / sections, end = (section + 1) * fitted / sections;
        const rxva::Vector rows(sample.data() + first * dates, sample.data() + end * dates);
        const rxva::Block block(rows, dates, first);
        rxva::Job refitted = job;
        refitted.fit_levels(RXVA_PARTY_COUNTERPARTY, block);
        rxva::Accumulator on_own_levels(refitted), on_held_levels(held);
        on_own_levels.add_block(block);
        on_held_levels.add_block(block);
        // The sample moves the price through the levels in full, but directly only by its share of the paths.
        const double effect = on_own_levels.xva(csa).cva - share_not_fitted * on_held_levels.xva(csa).cva;
        sum += effect;
        squares += effect * effect;
    }
    const double of_sample = (squares - sum * sum / sections) / (sections * (sections - 1));
    const double reported = totals.xva(csa).cva_se;
    return std::sqrt(of_sample + share_not_fitted * reported * reported);
}

#endif
