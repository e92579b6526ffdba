// The C++ wrapper gives the C interface's bits, owns its memory and throws with the place.
#include "rxva.hpp"

#include "test.h"

template <size_t N> static rxva::Vector vector_of(const double (&values)[N]) { return rxva::Vector(values, values + N); }

template <class Work> static rxva_error thrown_by(Work work) {
    try {
        work();
    } catch (const rxva::Error &error) {
        EXPECT(strlen(error.what()) > 0);
        return error.detail();
    }
    return rxva_error();
}

static rxva::Market fitch() {
    rxva::Market market;
    market.states = STATES;
    market.matrix_tenors = market.default_tenors = vector_of(TENORS);
    market.matrices = vector_of(MATRICES);
    market.default_probabilities = vector_of(DEFAULT_PROBABILITIES);
    return market;
}

// Saved totals carry a digest of the whole job, so they merge only if every field came through.
static void every_field_of_a_job_comes_through(const rxva::Model &model) {
    const rxva::Vector dates = {0, 0.5, 1}, values = {1, 5e6, 2e7, -1, -3e6, 1e6}, amounts[] = {{1}, {2}, {3}, {4}, {5}, {6}, {0.05}};
    const rxva::Model shifted = rxva::Model::calibrate_shifted(fitch(), rxva::Options::paper(), rxva::CdsTerms(), F2, 3);
    rxva::Csa csa = rxva::Csa::with_thresholds(amounts[0], amounts[1]);
    rxva_csa c_csa;
    rxva_csa_defaults(&c_csa, sizeof c_csa);
    c_csa.bank_thresholds = rxva::view(amounts[0]);
    c_csa.counterparty_thresholds = rxva::view(amounts[1]);
    c_csa.bank_minimum_transfers = rxva::view(csa.bank.minimum_transfers = amounts[2]);
    c_csa.counterparty_minimum_transfers = rxva::view(csa.counterparty.minimum_transfers = amounts[3]);
    c_csa.bank_independent_amounts = rxva::view(csa.bank.independent_amounts = amounts[4]);
    c_csa.counterparty_independent_amounts = rxva::view(csa.counterparty.independent_amounts = amounts[5]);
    c_csa.bank_termination_rating = csa.bank.termination_rating = B;
    c_csa.counterparty_termination_rating = csa.counterparty.termination_rating = C;
    c_csa.rounding = csa.rounding = 7;
    c_csa.call_interval = csa.call_interval = 0.9;
    c_csa.opening_balance = csa.opening_balance = 8;
    c_csa.has_opening_balance = c_csa.rehypothecation = csa.has_opening_balance = csa.rehypothecation = true;

    rxva::Job job(dates, rxva::Party(model, F1, 0.5), rxva::Party(model, F2, 0.7), {csa});
    const rxva_shift shift = {shifted.get(), RXVA_PARTY_COUNTERPARTY};
    rxva_job c_job;
    rxva_job_defaults(&c_job, sizeof c_job);
    job.shifts.emplace_back(RXVA_PARTY_COUNTERPARTY, shifted);
    c_job.dates = rxva::view(dates);
    c_job.bank_model = c_job.counterparty_model = model.get();
    c_job.bank_rating = F1, c_job.bank_loss_given_default = 0.5;
    c_job.counterparty_rating = F2, c_job.counterparty_loss_given_default = 0.7;
    c_job.csas = &c_csa, c_job.shifts = &shift, c_job.csa_count = c_job.shift_count = 1;
    c_job.discount_tenors = rxva::view(job.discount_tenors = amounts[0]);
    c_job.zero_rates = rxva::view(job.zero_rates = amounts[6]);
    c_job.margin_period_of_risk = job.margin_period_of_risk = 0.1;
    c_job.seed = job.seed = 9;
    c_job.has_margin_period_of_risk = c_job.values_are_discounted = c_job.profiles = true;
    job.has_margin_period_of_risk = job.values_are_discounted = job.profiles = true;

    rxva::Accumulator totals(job);
    totals.add(values, values);
    void *memories[2];
    rxva_accumulator *c_totals = new_accumulator(new_pricer(&c_job, &memories[0]), &memories[1]);
    const rxva::Bytes saved = totals.save();
    TRY(rxva_accumulator_merge_saved(c_totals, saved.data(), saved.size(), &error));
    EXPECT(xva_of(c_totals, 0).cva == totals.xva().cva && totals.sensitivity(0, 0).cva > 0);
    EXPECT(totals.profile(0, RXVA_PROFILE_CVA).size() == 3 && totals.cva_by_rating(0).size() == RATINGS);
    EXPECT(totals.trace(0, 0, values, values)[0].collateral == 8);
    free(memories[0]);
    free(memories[1]);
}

static void totals_outlive_their_job_and_merge(const rxva::Bytes &saved) {
    auto fresh = [&] {
        const rxva::Party party(rxva::Model::load(saved), F2, 0.6);
        return rxva::Accumulator(rxva::Job({0, 1}, rxva::Party::default_free(), party, {rxva::Csa::uncollateralised()}));
    };
    rxva::Accumulator first = fresh(), second = fresh();
    first.add({0, 1e6});
    second.add_from(1, {0, 3e6});
    first.merge(second);
    EXPECT(first.paths() == 2 && std::fabs(first.xva().cva / (0.6 * 2e6 * 0.01115) - 1) < 1e-9);
    EXPECT(thrown_by([&] { first.add({0, 1, 2}); }).status == RXVA_ERROR_LENGTH_MISMATCH);
    EXPECT(thrown_by([&] { first.add({0, 1, 0, NAN}); }).path == 3);
    const rxva::Accumulator moved = std::move(first);
    EXPECT(moved.paths() == 2 && thrown_by([&] { first.xva(); }).status == RXVA_ERROR_NULL_POINTER);
}

// A library older than the header refuses the header's larger rxva_error, and so returns a status but fills nothing.
static void the_returned_status_is_the_one_thrown(const rxva::Model &model) {
    const auto as_an_older_library = [](const rxva_model *of, rxva_error *error) {
        error->size += sizeof(double);
        return rxva_model_generator(of, 99, 0, nullptr, 0, error);
    };
    try {
        rxva::detail::call(as_an_older_library, model.get());
        EXPECT(!"thrown");
    } catch (const rxva::Error &error) {
        EXPECT(error.status() == RXVA_ERROR_UNKNOWN_OPTION && error.detail().path == -1);
        EXPECT(strcmp(error.what(), rxva_status_message(RXVA_ERROR_UNKNOWN_OPTION)) == 0);
    }
    struct Huge {
        size_t size;
        char more[5000];
    };
    EXPECT(thrown_by([] { rxva::detail::result<Huge>(); }).status == RXVA_ERROR_STRUCT_SIZE);
}

int main() {
    rxva::Market market = fitch();
    const rxva::Model model = rxva::Model::calibrate(market, rxva::Options::paper());
    EXPECT(model.fit().outcome == RXVA_OUTCOME_CONVERGED && model.period_ends() == market.matrix_tenors);
    EXPECT(std::fabs(model.period_fit(0).objective / 1.5128e-7 - 1) < 1e-3);
    EXPECT(std::fabs(model.matrix_fit(3).mean_error / 4.64e-4 - 1) < 1e-2);
    EXPECT(std::fabs(model.transition(RXVA_MEASURE_RISK_NEUTRAL, 0, 1)[D] - 0.00505) < 1e-9);
    EXPECT(std::fabs(model.pre_default(RXVA_MEASURE_RISK_NEUTRAL, 1)[0] - 0.004394) < 1e-6);
    const rxva::Vector generator = model.generator(RXVA_MEASURE_HISTORICAL, 0);
    EXPECT(std::fabs(rxva::logm(rxva::expm(generator))[1] - generator[1]) < 1e-14);
    EXPECT(std::fabs(rxva::CdsTerms().par_spreads({1}, rxva::CdsTerms().default_probabilities({1}, {0.01}))[0] - 0.01) < 1e-14);

    const rxva::Simulation paths(model, 1, 3);
    const rxva_jump last = paths.jumps(B, 0, 100).back();
    EXPECT(paths.grid(B, 0, 100, {1})[last.path] == last.to);

    the_returned_status_is_the_one_thrown(model);
    every_field_of_a_job_comes_through(model);
    totals_outlive_their_job_and_merge(rxva::Model::calibrate(market).save());

    market.matrices[STATES + 2] = -1;
    const rxva_error error = thrown_by([&] { rxva::Model::calibrate(market); });
    EXPECT(error.status == RXVA_ERROR_NEGATIVE_PROBABILITY && error.index == 0 && error.row == 1 && error.column == 2);
    EXPECT(thrown_by([] { rxva::expm({1, 2, 3}); }).status == RXVA_ERROR_LENGTH_MISMATCH);
    EXPECT(thrown_by([&] { rxva::Model::load(model.save()).fit(); }).status == RXVA_ERROR_NO_FIT);
}
