// The integrated CVA and DVA beside a plain loop, and beside reading the cube once. Weights are ready on both sides.
#include "eigen.hpp"

#include "bench.hpp"

using Matrix = Eigen::Matrix<double, STATES, STATES, Eigen::RowMajor>;
constexpr size_t PATHS = 10000;
constexpr int LEVELS = 3;
constexpr double LEVEL[LEVELS] = {10e6, 5e6, 0};

// By step and threshold: LGD times the probability that the defaulter has that threshold at the step's start and
// is first to default within it.
struct Weights {
    double of[DATES][LEVELS] = {};

    Weights(const rxva_model *model, int defaulter, int survivor) {
        Matrix reached = Matrix::Identity();
        for (int step = 1; step < DATES; step++) {
            Matrix since = Matrix::Identity();
            for (int period = 0; period < PERIODS; period++) {
                const double start = std::max((step - 1) / 365.0, period ? TENORS[period - 1] : 0);
                const double years = std::min(step / 365.0, TENORS[period]) - start;
                if (years <= 0) continue;
                Matrix rates;
                TRY(rxva_model_generator(model, RXVA_MEASURE_RISK_NEUTRAL, period, rates.data(), STATES * STATES, &error));
                for (double node : {0.5 - std::sqrt(1 / 12.0), 0.5 + std::sqrt(1 / 12.0)}) {
                    const Matrix moved = since * Matrix((node * years * rates).exp());
                    const double survives = 1 - reached.row(survivor).dot(moved.col(D));
                    for (int rating = 0; rating < RATINGS; rating++) {
                        const int level = std::find(LEVEL, LEVEL + LEVELS, THRESHOLDS[rating]) - LEVEL;
                        of[step][level] += 0.6 * years / 2 * survives * reached(defaulter, rating) * moved.row(rating).dot(rates.col(D));
                    }
                }
                since *= Matrix((years * rates).exp());
            }
            reached *= since;
        }
    }
};

static std::pair<double, double> plain_loop(const double *values, const Weights &counterparty, const Weights &bank) {
    double cva = 0, dva = 0;
    for (size_t path = 0; path < PATHS; path++, values += DATES) {
        for (int step = 1; step < DATES; step++) {
            const double value = values[step], called = values[step - 1];
            double loss = 0, gain = 0;
            for (int level = 0; level < LEVELS; level++) {
                loss += counterparty.of[step][level] * std::max(value - std::max(called - LEVEL[level], 0.0), 0.0);
                gain += bank.of[step][level] * std::max(-value - std::max(-called - LEVEL[level], 0.0), 0.0);
            }
            cva += loss;
            dva += gain;
        }
    }
    return {cva / PATHS, dva / PATHS};
}

void compare_pricing(const rxva_model *model) {
    double dates[DATES];
    rxva_csa csas[AGREEMENTS];
    rxva_job job = paper_job(model, dates, csas);
    job.csas = &csas[TRIGGERS];
    job.csa_count = 1;
    rxva::Vector values(PATHS * DATES);
    const rxva_block block = portfolio_block(job.dates, 0, PATHS, values.data());
    void *memories[2];
    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &memories[0]), &memories[1]);
    auto ours = [&] { EXPECT(rxva_accumulator_add(totals, &block, nullptr) == RXVA_OK); };

    const Weights counterparty(model, F2, F1_PLUS), bank(model, F1_PLUS, F2);
    std::pair<double, double> theirs;
    const char *work = "CVA and DVA, triggers, 10,000 x 366";
    report(work, "Plain loop", race(ours, [&] { keep(values), theirs = plain_loop(values.data(), counterparty, bank), keep(theirs); }));
    const rxva_xva xva = xva_of(totals, 0);
    EXPECT(std::fabs(xva.cva / theirs.first - 1) < 1e-9 && std::fabs(xva.dva / theirs.second - 1) < 1e-9);

    double sum;
    auto add_up = [&] { keep(values), sum = Eigen::Map<Eigen::VectorXd>(values.data(), values.size()).sum(), keep(sum); };
    // Rounds of several passes let the sum keep as much of the cube in the cache as it can.
    report(work, "Vectorised sum", race(ours, add_up, 0.008));
    free(memories[0]);
    free(memories[1]);
}
