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

static void every_field_of_the_credit_and_the_measures_comes_through(const rxva::Model &model) {
    const rxva::Vector dates = {0, 0.5, 1}, values = {1, 5e6, 2e7, -1, -3e6, 1e6}, ones(6, 1), year = {1}, schedule = {0, 0.7};
    const rxva::Vector small[] = {{0.01}, {0.02}, {0.03}, {0.04}, {0.05}, {0.06}, {0.07}}, pairs[] = {{0.1, 0.2}, {0.3, 0.4}, {5, 6}};
    const rxva::Model shifted = rxva::Model::calibrate(fitch());
    rxva::Csa csa = rxva::Csa::with_thresholds(vector_of(THRESHOLDS), vector_of(THRESHOLDS)), frozen = csa;
    csa.bank.termination_rating = csa.counterparty.termination_rating = B;
    csa.rounding = 1e3;
    const rxva::Csa plain = csa;
    rxva_csa c_csas[] = {plain.to_c(), frozen.to_c()}, &c_csa = c_csas[0];
    c_csa.bank_multipliers = rxva::view(csa.bank.multipliers = small[0]);
    c_csa.counterparty_multipliers = rxva::view(csa.counterparty.multipliers = small[1]);
    c_csa.bank_notional_shares = rxva::view(csa.bank.notional_shares = small[2]);
    c_csa.counterparty_notional_shares = rxva::view(csa.counterparty.notional_shares = small[3]);
    c_csa.bank_cure_period = csa.bank.cure_period = 0.1;
    c_csa.counterparty_cure_period = csa.counterparty.cure_period = 0.2;
    c_csa.bank_termination_cure_period = csa.bank.termination_cure_period = 0.3;
    c_csa.counterparty_termination_cure_period = csa.counterparty.termination_cure_period = 0.4;
    c_csa.notionals = rxva::view(csa.notionals = pairs[2]);
    c_csa.notional_dates = rxva::view(csa.notional_dates = schedule);
    c_csa.collateral_spread = csa.collateral_spread = 0.001;
    c_csa.transfers = csa.transfers = RXVA_TRANSFERS_ISDA;
    c_csas[1].frozen_triggers = frozen.frozen_triggers = true;

    rxva::Job job(dates, rxva::Party(model, F1_PLUS, 0.6), rxva::Party(model, F1_PLUS, 0.6), {csa, frozen});
    rxva_credit c_bank = rxva::Credit().to_c(), c_counterparty = c_bank;
    rxva::Credit &credit = job.counterparty.credit;
    c_bank.default_tenors = c_counterparty.default_tenors = rxva::view(job.bank.credit.default_tenors = credit.default_tenors = year);
    c_bank.default_probabilities = rxva::view(job.bank.credit.default_probabilities = small[4]);
    c_counterparty.default_probabilities = rxva::view(credit.default_probabilities = small[5]);
    c_counterparty.slope = credit.slope = 0.5;
    c_counterparty.levels = rxva::view(credit.levels = pairs[0]);
    c_counterparty.stress = credit.stress = RXVA_STRESS_DEFAULT;
    c_counterparty.driver = credit.driver = RXVA_DRIVER_CUBE;

    rxva_credit_shift c_shifts[] = {rxva::CreditShift().to_c(), rxva::CreditShift().to_c()};
    job.credit_shifts = {rxva::CreditShift(RXVA_PARTY_BANK, shifted), rxva::CreditShift()};
    c_shifts[0].party = RXVA_PARTY_BANK, c_shifts[0].model = shifted.get();
    c_shifts[1].default_probabilities = rxva::view(job.credit_shifts[1].default_probabilities = small[6]);
    c_shifts[1].levels = rxva::view(job.credit_shifts[1].levels = pairs[1]);

    rxva_funding c_funding = rxva::Funding().to_c();
    c_funding.borrowing_tenors = rxva::view(job.funding.borrowing_tenors = year);
    c_funding.borrowing_zero_rates = rxva::view(job.funding.borrowing_zero_rates = small[0]);
    c_funding.lending_spreads = rxva::view(job.funding.lending_spreads = small[1]);

    rxva_job c_job;
    rxva_job_defaults(&c_job, sizeof c_job);
    c_job.dates = rxva::view(dates);
    c_job.bank_model = c_job.counterparty_model = model.get();
    c_job.csas = c_csas, c_job.credit_shifts = c_shifts, c_job.csa_count = c_job.credit_shift_count = 2;
    c_job.bank_credit = &c_bank, c_job.counterparty_credit = &c_counterparty, c_job.funding = &c_funding;
    c_job.profiles = c_job.quantiles = c_job.termination_outflows = c_job.has_numeraire = true;
    job.profiles = job.quantiles = job.termination_outflows = job.has_numeraire = true;

    rxva::Block block(values, dates.size());
    block.numeraires = block.drivers = rxva::view(ones);
    rxva::Accumulator totals(job);
    totals.add_block(block);
    void *memories[2];
    rxva_accumulator *c_totals = new_accumulator(new_pricer(&c_job, &memories[0]), &memories[1]);
    TRY(rxva_accumulator_add(c_totals, &block, &error));
    rxva::Bytes saved = totals.save();
    TRY(rxva_accumulator_save(c_totals, saved.data(), saved.size(), &error));
    EXPECT(saved == totals.save() && totals.xva().cva > 0);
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

static void a_fit_starts_from_its_base() {
    rxva::Market market = fitch();
    const rxva::Options options(RXVA_CHANGE_NEAREST);
    const rxva::CdsTerms terms;
    const rxva::Model base = rxva::Model::calibrate(market, options);
    const rxva::Bytes shifted = rxva::Model::calibrate_shifted_from(base, market, options, terms, F2, 3).save();
    EXPECT(shifted == rxva::Model::calibrate_shifted(market, options, terms, F2, 3).save() && shifted != base.save());

    market.default_probabilities[PERIODS - 1] = 0.006;
    const rxva::Model scenario = rxva::Model::calibrate_from(base, market, options);
    EXPECT(std::fabs(scenario.transition(RXVA_MEASURE_RISK_NEUTRAL, 0, 1)[D] - 0.006) < 1e-8);
    EXPECT(thrown_by([&] { rxva::Model::calibrate_from(base, market); }).status == RXVA_ERROR_INCOMPATIBLE_SHIFT);
    EXPECT(thrown_by([&] { rxva::Model::calibrate_from(rxva::Model::load(shifted), market, options); }).status == RXVA_ERROR_NO_FIT);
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

    a_fit_starts_from_its_base();
    the_returned_status_is_the_one_thrown(model);
    every_field_of_a_job_comes_through(model);
    every_field_of_the_credit_and_the_measures_comes_through(model);
    totals_outlive_their_job_and_merge(rxva::Model::calibrate(market).save());

    market.matrices[STATES + 2] = -1;
    const rxva_error error = thrown_by([&] { rxva::Model::calibrate(market); });
    EXPECT(error.status == RXVA_ERROR_NEGATIVE_PROBABILITY && error.index == 0 && error.row == 1 && error.column == 2);
    EXPECT(thrown_by([] { rxva::expm({1, 2, 3}); }).status == RXVA_ERROR_LENGTH_MISMATCH);
    EXPECT(thrown_by([&] { rxva::Model::load(model.save()).fit(); }).status == RXVA_ERROR_NO_FIT);
}
