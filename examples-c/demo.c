/* The whole of Kamm's paper: calibration, rating paths, the pre-default distribution, and XVA. */
#include <math.h>

#include "fitch.h"

enum { RATING_PATHS = 100000, EXPOSURE_PATHS = 100000, BLOCK = 200 };

static const char *const NAMES[STATES] = {"F1+", "F1", "F2", "F3", "B", "C", "D"};

static void print_percent(const char *title, const double *matrix, int columns) {
    printf("\n%s\n    ", title);
    for (int j = 0; j < columns; j++) printf("%9s", NAMES[j]);
    for (int i = 0; i < RATINGS; i++) {
        printf("\n%-4s", NAMES[i]);
        for (int j = 0; j < columns; j++) printf("%9.3f", 100 * matrix[i * columns + j]);
    }
    printf("\n");
}

static double largest_gap(const double *a, const double *b, int count) {
    double gap = 0;
    for (int k = 0; k < count; k++) gap = fmax(gap, fabs(a[k] - b[k]));
    return gap;
}

static void print_fit(const rxva_model *model) {
    printf("Calibration to Fitch's matrices and CDS-implied default probabilities\n");
    printf("months  iterations   objective  error in P  error in Q  h\n");
    for (size_t period = 0; period < PERIODS; period++) {
        rxva_period_fit fit;
        rxva_result_defaults(&fit, sizeof fit);
        CHECK(rxva_model_period_fit(model, period, &fit, &error));
        printf("%6.0f  %10u  %10.4e  %10.2e  %10.2e ", 12 * fit.end, (unsigned)fit.iterations, fit.objective,
               fit.historical_error, fit.risk_neutral_error);
        for (int i = 0; i < RATINGS; i++) printf(" %.3f", fit.h.values[i]);
        printf("\n");
    }
}

static void print_measure(const rxva_model *model, rxva_measure measure, const char *name) {
    double exact[STATES * STATES], simulated[STATES * STATES];
    char title[100];
    rxva_simulation simulation;
    rxva_simulation_defaults(&simulation, sizeof simulation);
    simulation.model = model;
    simulation.measure = measure;

    CHECK(rxva_model_transition(model, measure, 0, 1, exact, COUNT(exact), &error));
    CHECK(rxva_simulation_transition(&simulation, RATING_PATHS, simulated, COUNT(simulated), &error));
    snprintf(title, sizeof title, "One-year transition matrix under %s, in percent", name);
    print_percent(title, exact, STATES);
    printf("%d simulated paths a rating come within %.3f points.\n", RATING_PATHS,
           100 * largest_gap(exact, simulated, STATES * STATES));

    CHECK(rxva_model_pre_default(model, measure, 1, exact, COUNT(exact), &error));
    CHECK(rxva_simulation_pre_default(&simulation, RATING_PATHS, simulated, COUNT(simulated), &error));
    snprintf(title, sizeof title, "Default within a year under %s, by first and last rating, in percent", name);
    print_percent(title, exact, RATINGS);
    printf("The same paths come within %.3f points.\n", 100 * largest_gap(exact, simulated, RATINGS * RATINGS));
}

static void print_paths(const rxva_model *model) {
    enum { PATHS = 6 };
    rxva_jump jumps[200];
    size_t count, next = 0;
    rxva_simulation simulation;
    rxva_simulation_defaults(&simulation, sizeof simulation);
    simulation.model = model;
    CHECK(rxva_simulation_jumps(&simulation, F3, 0, PATHS, jumps, COUNT(jumps), &count, &error));
    printf("\nThe first rating paths from F3 under Q\n");
    for (unsigned path = 0; path < PATHS; path++) {
        printf("%u   F3", path);
        for (; next < count && jumps[next].path == path; next++) {
            printf(", %s on day %.0f", NAMES[jumps[next].to], ceil(365 * jumps[next].time));
        }
        printf("\n");
    }
}

static void print_xva(const rxva_model *model, rxva_estimator estimator, const char *name) {
    static const char *const agreements[AGREEMENTS] = {"no collateral", "rating triggers", "perfect collateral"};
    static double values[BLOCK * DATES];
    double dates[DATES];
    rxva_csa csas[AGREEMENTS];
    void *pricer_memory, *accumulator_memory;
    rxva_job job = paper_job(model, dates, csas);
    job.estimator = estimator;
    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &pricer_memory), &accumulator_memory);
    for (uint64_t first = 0; first < EXPOSURE_PATHS; first += BLOCK) {
        const rxva_block block = portfolio_block(job.dates, first, BLOCK, values);
        CHECK(rxva_accumulator_add(totals, &block, &error));
    }

    printf("\nAn F1+ bank facing an F2 counterparty: %d paths, %s estimator\n", EXPOSURE_PATHS, name);
    printf("%-18s %8s %6s %8s %6s %8s %6s\n", "", "CVA", "s.e.", "DVA", "s.e.", "BVA", "s.e.");
    for (size_t csa = 0; csa < AGREEMENTS; csa++) {
        const rxva_xva xva = xva_of(totals, csa);
        printf("%-18s %8.0f %6.0f %8.0f %6.0f %8.0f %6.0f\n", agreements[csa], xva.cva, xva.cva_se, xva.dva,
               xva.dva_se, xva.bva, xva.bva_se);
    }
    free(accumulator_memory);
    free(pricer_memory);
}

int main(void) {
    void *memory;
    const rxva_model *model = paper_model(&memory);
    print_fit(model);
    print_measure(model, RXVA_MEASURE_HISTORICAL, "P");
    print_measure(model, RXVA_MEASURE_RISK_NEUTRAL, "Q");
    print_paths(model);
    print_xva(model, RXVA_ESTIMATOR_SIMULATED, "the paper's simulated");
    print_xva(model, RXVA_ESTIMATOR_INTEGRATED, "the integrated");
    free(memory);
    return 0;
}
