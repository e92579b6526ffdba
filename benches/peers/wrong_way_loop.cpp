// Wrong-way risk under thresholds beside a plain loop of the same sums, to the same accuracy.
#include "desk.hpp"

namespace {

using Ratings = std::array<double, RATINGS>;
constexpr double YEARS = 1 / 365.0;

// One party over one step, by its rating at the start: the first two Legendre moments of the density of its default,
// and the first two coefficients of its probability of being alive.
struct Weights {
    double density[RATINGS][2], alive[RATINGS][2];
};

// Carries `ratings` through a step in which downgrades and default are `factor` times as likely.
Weights step(const double (&rates)[STATES][STATES], double factor, Ratings &ratings) {
    double generator[RATINGS][RATINGS], fastest = 0;
    Ratings forward = ratings, back;
    Weights weights;
    for (int i = 0; i < RATINGS; i++) {
        double exit = back[i] = YEARS * factor * rates[i][D];
        for (int j = 0; j < RATINGS; j++) exit += generator[i][j] = j == i ? 0 : YEARS * (j > i ? factor : 1) * rates[i][j];
        generator[i][i] = -exit;
        fastest = std::max(fastest, exit);
        weights.density[i][0] = back[i];
        weights.density[i][1] = 0;
    }
    const Ratings start = ratings;
    double bound = 1;
    for (int k = 1; bound > 1e-7; k++) {
        Ratings next_forward = {}, next_back = {};
        for (int i = 0; i < RATINGS; i++) {
            for (int j = 0; j < RATINGS; j++) next_forward[j] += forward[i] * generator[i][j], next_back[i] += generator[i][j] * back[j];
        }
        const double inverse = 1.0 / k, first = 1.0 / (k + 1), second = first * k / (k + 2);
        for (int i = 0; i < RATINGS; i++) {
            ratings[i] += forward[i] = inverse * next_forward[i];
            back[i] = inverse * next_back[i];
            weights.density[i][0] += first * back[i];
            weights.density[i][1] += second * back[i];
        }
        bound *= 2 * fastest * first;
    }
    for (int i = 0; i < RATINGS; i++) {
        for (double &moment : weights.density[i]) moment *= start[i];
        weights.alive[i][0] = start[i] - (weights.density[i][0] - weights.density[i][1]) / 2;
        weights.alive[i][1] = -weights.density[i][0] / 2;
    }
    return weights;
}

// What does not depend on the path is ready beforehand.
struct Step {
    // A step that a period's end cuts takes the mean of the two generators.
    double rates[STATES][STATES] = {};
    Weights bank;
    double bank_alive[2] = {};
};

std::vector<Step> steps_of(const Generators &generators) {
    std::vector<Step> steps(DATES);
    Ratings bank = {1};
    for (int date = 1; date < DATES; date++) {
        Step &own = steps[date];
        for (int period = 0; period < PERIODS; period++) {
            const double share = (std::min(date * YEARS, TENORS[period]) - std::max((date - 1) * YEARS, period ? TENORS[period - 1] : 0)) / YEARS;
            for (int cell = 0; cell < STATES * STATES && share > 0; cell++) {
                own.rates[cell / STATES][cell % STATES] += share * generators.of[period][cell / STATES][cell % STATES];
            }
        }
        own.bank = step(own.rates, 1, bank);
        for (const auto &alive : own.bank.alive) own.bank_alive[0] += alive[0], own.bank_alive[1] += alive[1];
    }
    return steps;
}

std::pair<double, double> plain_loop(const std::vector<Step> &steps, const rxva::Vector &levels, const double *values) {
    double cva = 0, dva = 0;
    for (size_t path = 0; path < DESK_PATHS; path++, values += DATES) {
        Ratings ratings = {};
        ratings[F2] = 1;
        for (int date = 1; date < DATES; date++) {
            const Step &own = steps[date];
            const double value = values[date], called = values[date - 1];
            const Weights weights = step(own.rates, std::exp(levels[date - 1] + SLOPE * value), ratings);
            double alive[2] = {};
            for (const auto &moments : weights.alive) alive[0] += moments[0], alive[1] += moments[1];
            for (int i = 0; i < RATINGS; i++) {
                const double loss = own.bank_alive[0] * weights.density[i][0] + own.bank_alive[1] * weights.density[i][1];
                const double gain = alive[0] * own.bank.density[i][0] + alive[1] * own.bank.density[i][1];
                cva += loss * std::max(value - std::max(called - THRESHOLDS[i], 0.0), 0.0);
                dva += gain * std::max(-value - std::max(-called - THRESHOLDS[i], 0.0), 0.0);
            }
        }
    }
    return {0.6 * cva / DESK_PATHS, 0.6 * dva / DESK_PATHS};
}

}  // namespace

void compare_wrong_way_risk(const rxva_model *model, const Cubes &cubes) {
    const std::vector<Step> steps = steps_of(Generators(model));
    Deal deal(model, cubes);
    std::pair<double, double> theirs;
    deal.with_wrong_way_risk();
    auto plain = [&] { theirs = plain_loop(steps, deal.levels, cubes.values.data()), keep(theirs); };
    report("Wrong-way risk, triggers, 4,000 x 366", "Plain loop", race([&] { deal.price(); }, plain));
    const rxva_xva xva = xva_of(deal.totals, 0);
    EXPECT(std::fabs(xva.cva / theirs.first - 1) < 1e-5 && std::fabs(xva.dva / theirs.second - 1) < 1e-5);
}
