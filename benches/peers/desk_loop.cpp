// The desk job beside a plain loop with the same outputs: prices, eight profiles and the CVA by rating.
// The loop draws its own migrations, so the two agree within their noise.
#include <random>

#include "desk.hpp"

namespace {

struct Outputs {
    double sums[5] = {}, profiles[8][DATES] = {}, by_rating[RATINGS] = {};
};

struct Change {
    double time;
    int rating, period;
};

// Every migration and every start of a period, and then the end of time.
void draw_migrations(const Generators &rates, int rating, std::mt19937_64 &random, std::vector<Change> &changes) {
    std::uniform_real_distribution<double> uniform;
    double time = 0;
    changes.clear();
    for (int period = 0; period < PERIODS;) {
        changes.push_back({time, rating, period});
        const double *row = rates.of[period][rating], migration = -row[rating] - row[D];
        time -= std::log(1 - uniform(random)) / migration;
        if (!(time < TENORS[period])) {
            time = TENORS[period++];
            continue;
        }
        const int from = rating;
        double share = uniform(random) * migration;
        for (int to = 0; to < RATINGS && share >= 0; to++) {
            if (to != from) rating = to, share -= row[to];
        }
    }
    changes.push_back({INFINITY, rating, PERIODS - 1});
}

void plain_loop(const Generators &rates, const Cubes &cubes, Outputs &out) {
    std::mt19937_64 random;
    std::vector<Change> changes[2];
    out = {};
    for (size_t path = 0; path < DESK_PATHS; path++) {
        const double *values = &cubes.values[path * DATES], *lagged = &cubes.lagged[path * DATES];
        draw_migrations(rates, F1_PLUS, random, changes[0]);
        draw_migrations(rates, F2, random, changes[1]);
        const Change *now[] = {changes[0].data(), changes[1].data()}, *at_call[] = {now[0], now[1]};
        double balance = 0, alive = 1, time = 0, cva = 0, dva = 0;
        for (int date = 1; date < DATES; date++) {
            const double end = cubes.dates[date], call_time = end - MARGIN_PERIOD, called = call_time > 1e-9 ? lagged[date] : values[0];
            for (const Change *&change : at_call) {
                while (change[1].time <= call_time) change++;
            }
            const int bank = at_call[0]->rating, counterparty = at_call[1]->rating;
            auto posted_at = [&](int rating) { return std::max(-called - THRESHOLDS[std::min(rating, RATINGS - 1)], 0.0); };
            const double required = std::max(called - THRESHOLDS[counterparty], 0.0) - posted_at(bank);
            if (std::fabs(required - balance) >= MINIMUM_TRANSFER) {
                balance = std::copysign(std::ceil(std::fabs(required) / ROUNDING) * ROUNDING, required);
            }
            double defaults[2] = {};
            while (time < end) {
                const double until = std::min({end, now[0][1].time, now[1][1].time});
                const double hazards[] = {rates.of[now[0]->period][now[0]->rating][D], rates.of[now[1]->period][now[1]->rating][D]};
                const double fall = -alive * std::expm1(-(hazards[0] + hazards[1]) * (until - time));
                for (int party = 0; party < 2; party++) {
                    defaults[party] += fall * hazards[party] / (hazards[0] + hazards[1]);
                    if (now[party][1].time <= until) now[party]++;
                }
                alive -= fall;
                time = until;
            }
            const double exposure = std::max(values[date] - std::max(balance, 0.0), 0.0);
            const double others_exposure = std::max(-values[date] - std::max(-balance, 0.0), 0.0);
            const double loss = 0.6 * defaults[1] * exposure, gain = 0.6 * defaults[0] * others_exposure;
            const double figures[] = {loss, gain, alive * exposure, alive * others_exposure, alive * std::max(-balance, 0.0)};
            for (int row = 0; row < 5; row++) out.profiles[row][date] += figures[row];
            for (int notches = 1; notches <= 3; notches++) out.profiles[4 + notches][date] += alive * (posted_at(bank + notches) - posted_at(bank));
            out.by_rating[counterparty] += loss;
            cva += loss;
            dva += gain;
        }
        const double moments[] = {cva, dva, cva * cva, dva * dva, (dva - cva) * (dva - cva)};
        for (int at = 0; at < 5; at++) out.sums[at] += moments[at];
    }
}

}  // namespace

void compare_desk_job(const rxva_model *model, const Cubes &cubes) {
    const Generators rates(model);
    Deal deal(model, cubes);
    Outputs theirs;
    deal.as_desk_job();
    report("The desk job, 4,000 x 366", "Plain loop", race([&] { deal.price(); }, [&] { plain_loop(rates, cubes, theirs), keep(theirs); }));

    const rxva_xva xva = xva_of(deal.totals, 0);
    EXPECT(std::fabs(xva.cva * DESK_PATHS / theirs.sums[0] - 1) < 0.1 && std::fabs(xva.dva * DESK_PATHS / theirs.sums[1] - 1) < 0.1);
    // The loop's profiles are not yet divided by the survival, which is about 99%.
    for (rxva_profile kind = RXVA_PROFILE_POSITIVE_EXPOSURE; kind <= RXVA_PROFILE_POSTED_COLLATERAL; kind++) {
        double ours[DATES];
        TRY(rxva_accumulator_profile(deal.totals, 0, kind, ours, DATES, &error));
        EXPECT(std::fabs(ours[DATES / 2] * DESK_PATHS / theirs.profiles[kind - 1][DATES / 2] - 1) < 0.03);
    }
}
