// rxva for C++11: owns the memory, takes vectors and throws rxva::Error. Units and fields are those of rxva.h.
// Copies of a Model or a Pricer share one immutable handle, and threads may share them.
#ifndef RXVA_HPP
#define RXVA_HPP

#include <cmath>
#include <limits>
#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

#include "rxva.h"

namespace rxva {

using Vector = std::vector<double>;
using Bytes = std::vector<unsigned char>;

// A failed call. what() gives the cause and the place in words, and detail() as numbers.
class Error : public std::runtime_error {
public:
    explicit Error(const rxva_error &detail)
        : std::runtime_error(detail.message[0] ? detail.message : rxva_status_message(detail.status)), detail_(detail) {}
    rxva_status status() const { return detail_.status; }
    const rxva_error &detail() const { return detail_; }

private:
    rxva_error detail_;
};

// For an rxva_array field. The vector must outlive the call that reads the field.
inline rxva_array view(const Vector &values) { return rxva_array_of(values.data(), values.size()); }
rxva_array view(const Vector &&) = delete;

namespace detail {

using Memory = std::shared_ptr<unsigned char>;

inline Memory allocate(size_t size) { return Memory(new unsigned char[size], std::default_delete<unsigned char[]>()); }

// Throws a status that comes with no place.
inline void check(rxva_status status) {
    if (status == RXVA_OK) return;
    rxva_error error = rxva_error();
    error.size = sizeof error;
    error.status = status;
    error.path = error.date = error.index = error.row = error.column = -1;
    error.years = -1;
    throw Error(error);
}

template <class Result> Result result() {
    Result value;
    check(rxva_result_defaults(&value, sizeof value));
    return value;
}

template <class Function, class... Arguments> void call(Function function, Arguments... arguments) {
    rxva_error error = result<rxva_error>();
    const rxva_status status = function(arguments..., &error);
    if (status != RXVA_OK && status == error.status) throw Error(error);
    // A library that is older than this header may not know the error's size, and then leaves it alone.
    check(status);
}

// Calls a function whose last arguments are an output and its capacity.
template <class Element, class Function, class... Arguments>
std::vector<Element> filled(size_t count, Function function, Arguments... arguments) {
    std::vector<Element> out(count);
    call(function, arguments..., out.data(), count);
    return out;
}

template <class Result, class Function, class... Arguments> Result fetched(Function function, Arguments... arguments) {
    Result value = result<Result>();
    call(function, arguments..., &value);
    return value;
}

inline Vector of_square(rxva_status (*function)(size_t, const double *, double *), Vector matrix) {
    const size_t order = static_cast<size_t>(std::sqrt(static_cast<double>(matrix.size())));
    check(order * order == matrix.size() ? function(order, matrix.data(), matrix.data()) : RXVA_ERROR_LENGTH_MISMATCH);
    return matrix;
}

}  // namespace detail

inline Vector expm(Vector matrix) { return detail::of_square(rxva_expm, std::move(matrix)); }
inline Vector logm(Vector matrix) { return detail::of_square(rxva_logm, std::move(matrix)); }

struct CdsTerms {
    explicit CdsTerms(double recovery_rate = 0.4) : recovery(recovery_rate) {}
    double recovery;
    Vector discount_tenors, zero_rates;
    rxva_accrual accrual = RXVA_ACCRUAL_YEAR_FRACTION;

    Vector default_probabilities(const Vector &tenors, Vector spreads) const {
        return convert(rxva_cds_default_probabilities, tenors, std::move(spreads));
    }
    Vector par_spreads(const Vector &tenors, Vector probabilities) const {
        return convert(rxva_cds_par_spreads, tenors, std::move(probabilities));
    }
    rxva_cds_terms to_c() const {
        rxva_cds_terms terms;
        detail::check(rxva_cds_terms_defaults(&terms, sizeof terms));
        terms.recovery = recovery;
        terms.discount_tenors = view(discount_tenors);
        terms.zero_rates = view(zero_rates);
        terms.accrual = accrual;
        return terms;
    }

private:
    template <class Function> Vector convert(Function function, const Vector &tenors, Vector curve) const {
        const rxva_cds_terms terms = to_c();
        detail::check(curve.size() == tenors.size() ? RXVA_OK : RXVA_ERROR_LENGTH_MISMATCH);
        detail::call(function, &terms, view(tenors), curve.data(), curve.data());
        return curve;
    }
};

struct Market {
    size_t states = 0;
    Vector matrix_tenors, matrices, default_tenors, default_probabilities;

    rxva_market to_c() const {
        rxva_market market;
        detail::check(rxva_market_defaults(&market, sizeof market));
        market.states = states;
        market.matrix_tenors = view(matrix_tenors);
        market.matrices = view(matrices);
        market.default_tenors = view(default_tenors);
        market.default_probabilities = view(default_probabilities);
        return market;
    }
};

struct Options : rxva_options {
    explicit Options(rxva_change_of_measure change = RXVA_CHANGE_EXPONENTIAL) {
        detail::check(rxva_options_defaults(this, sizeof(rxva_options), change));
    }
    static Options paper(rxva_change_of_measure change = RXVA_CHANGE_EXPONENTIAL) {
        Options options;
        detail::check(rxva_options_paper(&options, sizeof(rxva_options), change));
        return options;
    }
};

class Model {
public:
    // A fit that misses the market does not throw: check fit().outcome.
    static Model calibrate(const Market &market, const rxva_options &options = Options()) {
        return calibrated(nullptr, market.to_c(), options);
    }
    // The same after a move in one rating's par spread at one tenor, for Job::shifts.
    static Model calibrate_shifted(const Market &market, const rxva_options &options, const CdsTerms &terms,
                                   size_t rating, size_t tenor, double size = 1e-4) {
        return shifted(nullptr, market, options, terms, rating, tenor, size);
    }
    // These two start from the solution of `base`, which has the same matrices, tenors and options. That is quicker.
    static Model calibrate_from(const Model &base, const Market &market, const rxva_options &options = Options()) {
        return calibrated(&base, market.to_c(), options);
    }
    static Model calibrate_shifted_from(const Model &base, const Market &market, const rxva_options &options,
                                        const CdsTerms &terms, size_t rating, size_t tenor, double size = 1e-4) {
        return shifted(&base, market, options, terms, rating, tenor, size);
    }
    static Model from_generators(size_t states, const Vector &period_ends, const Vector &historical,
                                 const Vector &risk_neutral) {
        size_t size;
        detail::call(rxva_model_size, states, period_ends.size(), &size);
        Model model(size);
        detail::call(rxva_model_from_generators, states, view(period_ends), view(historical), view(risk_neutral),
                     model.memory_.get(), size, &model.handle_);
        return model;
    }
    static Model load(const Bytes &bytes) {
        size_t size;
        detail::call(rxva_model_load_size, bytes.data(), bytes.size(), &size);
        Model model(size);
        detail::call(rxva_model_load, bytes.data(), bytes.size(), model.memory_.get(), size, &model.handle_);
        return model;
    }

    Bytes save() const { return detail::filled<unsigned char>(rxva_model_saved_length(get()), rxva_model_save, get()); }
    size_t states() const { return rxva_model_states(get()); }
    Vector period_ends() const {
        const rxva_array ends = rxva_model_period_ends(get());
        return Vector(ends.values, ends.values + ends.count);
    }
    Vector generator(rxva_measure measure, size_t period) const {
        return detail::filled<double>(states() * states(), rxva_model_generator, get(), measure, period);
    }
    Vector transition(rxva_measure measure, double from, double to) const {
        return detail::filled<double>(states() * states(), rxva_model_transition, get(), measure, from, to);
    }
    Vector pre_default(rxva_measure measure, double horizon) const {
        return detail::filled<double>((states() - 1) * (states() - 1), rxva_model_pre_default, get(), measure, horizon);
    }
    rxva_fit fit() const {
        detail::check(fit_.size != 0 ? RXVA_OK : RXVA_ERROR_NO_FIT);
        return fit_;
    }
    // The arrays in these two last as long as the model.
    rxva_period_fit period_fit(size_t period) const {
        return detail::fetched<rxva_period_fit>(rxva_model_period_fit, get(), period);
    }
    rxva_matrix_fit matrix_fit(size_t matrix) const {
        return detail::fetched<rxva_matrix_fit>(rxva_model_matrix_fit, get(), matrix);
    }
    const rxva_model *get() const { return memory_ ? handle_ : nullptr; }

private:
    explicit Model(size_t size) : memory_(detail::allocate(size)), handle_(nullptr), fit_() {}
    static Model calibrated(const Model *base, const rxva_market &market, const rxva_options &options) {
        size_t size;
        detail::call(rxva_calibrate_size, &market, &options, &size);
        Model model(size);
        void *memory = model.memory_.get();
        model.fit_ = base ? detail::fetched<rxva_fit>(rxva_calibrate_from, base->get(), &market, &options, memory, size, &model.handle_)
                          : detail::fetched<rxva_fit>(rxva_calibrate, &market, &options, memory, size, &model.handle_);
        return model;
    }
    static Model shifted(const Model *base, const Market &market, const rxva_options &options, const CdsTerms &terms,
                         size_t rating, size_t tenor, double size) {
        const rxva_cds_terms shift_terms = terms.to_c();
        rxva_market moved = market.to_c();
        moved.shift_terms = &shift_terms;
        moved.shift_rating = rating;
        moved.shift_tenor = tenor;
        moved.shift_size = size;
        return calibrated(base, moved, options);
    }
    detail::Memory memory_;
    const rxva_model *handle_;
    rxva_fit fit_;
};

// Set measure, method and stream as in C.
class Simulation : public rxva_simulation {
public:
    Simulation(const Model &of, double until, uint64_t with_seed) : owner_(of) {
        detail::check(rxva_simulation_defaults(this, sizeof(rxva_simulation)));
        model = owner_.get();
        horizon = until;
        seed = with_seed;
    }
    std::vector<rxva_jump> jumps(size_t start, uint64_t first_path, size_t paths) const {
        size_t count;
        detail::call(rxva_simulation_jump_capacity, this, paths, &count);
        std::vector<rxva_jump> out(count);
        detail::call(rxva_simulation_jumps, this, start, first_path, paths, out.data(), out.size(), &count);
        out.resize(count);
        return out;
    }
    std::vector<uint8_t> grid(size_t start, uint64_t first_path, size_t paths, const Vector &dates) const {
        return detail::filled<uint8_t>(paths * dates.size(), rxva_simulation_grid, this, start, first_path, paths, view(dates));
    }

private:
    Model owner_;
};

struct PartyTerms {
    Vector thresholds, minimum_transfers, independent_amounts;
    int termination_rating = -1;
    Vector multipliers = {}, notional_shares = {};
    double cure_period = 0, termination_cure_period = 0;
};

// The default is perfect collateral.
struct Csa {
    PartyTerms bank, counterparty;
    double rounding = 0, call_interval = 0, opening_balance = 0;
    bool has_opening_balance = false, rehypothecation = false;
    Vector notionals = {}, notional_dates = {};
    double collateral_spread = 0;
    rxva_transfers transfers = RXVA_TRANSFERS_NET;
    bool frozen_triggers = false;

    static Csa with_thresholds(Vector bank_thresholds, Vector counterparty_thresholds) {
        Csa csa;
        csa.bank.thresholds = std::move(bank_thresholds);
        csa.counterparty.thresholds = std::move(counterparty_thresholds);
        return csa;
    }
    static Csa uncollateralised() {
        const Vector never(1, std::numeric_limits<double>::infinity());
        return with_thresholds(never, never);
    }
    rxva_csa to_c() const {
        rxva_csa csa;
        detail::check(rxva_csa_defaults(&csa, sizeof csa));
        csa.bank_thresholds = view(bank.thresholds);
        csa.bank_minimum_transfers = view(bank.minimum_transfers);
        csa.bank_independent_amounts = view(bank.independent_amounts);
        csa.bank_termination_rating = bank.termination_rating;
        csa.bank_multipliers = view(bank.multipliers);
        csa.bank_notional_shares = view(bank.notional_shares);
        csa.bank_cure_period = bank.cure_period;
        csa.bank_termination_cure_period = bank.termination_cure_period;
        csa.counterparty_thresholds = view(counterparty.thresholds);
        csa.counterparty_minimum_transfers = view(counterparty.minimum_transfers);
        csa.counterparty_independent_amounts = view(counterparty.independent_amounts);
        csa.counterparty_termination_rating = counterparty.termination_rating;
        csa.counterparty_multipliers = view(counterparty.multipliers);
        csa.counterparty_notional_shares = view(counterparty.notional_shares);
        csa.counterparty_cure_period = counterparty.cure_period;
        csa.counterparty_termination_cure_period = counterparty.termination_cure_period;
        csa.rounding = rounding;
        csa.call_interval = call_interval;
        csa.opening_balance = opening_balance;
        csa.has_opening_balance = has_opening_balance;
        csa.rehypothecation = rehypothecation;
        csa.notionals = view(notionals);
        csa.notional_dates = view(notional_dates);
        csa.collateral_spread = collateral_spread;
        csa.transfers = transfers;
        csa.frozen_triggers = frozen_triggers;
        return csa;
    }
};

// A party's own curve and wrong-way risk. Job::fit_levels sets the levels.
struct Credit {
    Vector default_tenors, default_probabilities, levels;
    double slope = 0;
    rxva_stress stress = RXVA_STRESS_DOWNGRADES;
    rxva_driver driver = RXVA_DRIVER_EXPOSURE;

    rxva_credit to_c() const {
        rxva_credit credit;
        detail::check(rxva_credit_defaults(&credit, sizeof credit));
        credit.default_tenors = view(default_tenors);
        credit.default_probabilities = view(default_probabilities);
        credit.slope = slope;
        credit.levels = view(levels);
        credit.stress = stress;
        credit.driver = driver;
        return credit;
    }
};

struct Party {
    Party(Model of, size_t rating_today, double lgd) : model(std::move(of)), rating(rating_today), loss_given_default(lgd) {}
    // One rating that cannot default, for unilateral CVA.
    static Party default_free() { return Party(Model::from_generators(2, {1}, Vector(4), Vector(4)), 0, 0); }
    Model model;
    size_t rating;
    double loss_given_default;
    Credit credit;
};

// A change to any of a party's model, own curve and levels.
class CreditShift {
public:
    explicit CreditShift(rxva_party whose = RXVA_PARTY_COUNTERPARTY) : party(whose) {}
    CreditShift(rxva_party whose, const Model &model) : party(whose), model_(std::make_shared<const Model>(model)) {}
    rxva_party party;
    Vector default_probabilities, levels;

    rxva_credit_shift to_c() const {
        rxva_credit_shift shift;
        detail::check(rxva_credit_shift_defaults(&shift, sizeof shift));
        shift.party = party;
        shift.model = model_ ? model_->get() : nullptr;
        // C would take a model that was moved from for no change of model.
        detail::check(model_ && !shift.model ? RXVA_ERROR_NULL_POINTER : RXVA_OK);
        shift.default_probabilities = view(default_probabilities);
        shift.levels = view(levels);
        return shift;
    }

private:
    std::shared_ptr<const Model> model_;
};

// Setting any of these turns the funding measures on.
struct Funding {
    Vector borrowing_spreads, borrowing_tenors, borrowing_zero_rates, lending_spreads, lending_tenors, lending_zero_rates;

    bool empty() const {
        return borrowing_spreads.empty() && borrowing_tenors.empty() && borrowing_zero_rates.empty() &&
               lending_spreads.empty() && lending_tenors.empty() && lending_zero_rates.empty();
    }
    rxva_funding to_c() const {
        rxva_funding funding;
        detail::check(rxva_funding_defaults(&funding, sizeof funding));
        funding.borrowing_spreads = view(borrowing_spreads);
        funding.borrowing_tenors = view(borrowing_tenors);
        funding.borrowing_zero_rates = view(borrowing_zero_rates);
        funding.lending_spreads = view(lending_spreads);
        funding.lending_tenors = view(lending_tenors);
        funding.lending_zero_rates = view(lending_zero_rates);
        return funding;
    }
};

// A view of paths with a row each. Set lagged_values, numeraires and drivers with view(), as in C.
struct Block : rxva_block {
    Block(const Vector &rows, size_t dates, uint64_t first = 0) {
        detail::check(dates != 0 ? rxva_block_defaults(this, sizeof(rxva_block)) : RXVA_ERROR_EMPTY);
        values = view(rows);
        first_path = first;
        // Rounding up makes a last, partial row an error and not a silent loss.
        paths = (rows.size() + dates - 1) / dates;
        path_stride = dates;
    }
    Block(const Vector &&, size_t, uint64_t = 0) = delete;
};

struct Job {
    Job(Vector grid, Party own, Party other, std::vector<Csa> agreements)
        : dates(std::move(grid)), bank(std::move(own)), counterparty(std::move(other)), csas(std::move(agreements)) {}
    Vector dates;
    Party bank, counterparty;
    std::vector<Csa> csas;
    std::vector<std::pair<rxva_party, Model>> shifts;
    Vector discount_tenors, zero_rates;
    double margin_period_of_risk = 0;
    uint64_t seed = 0;
    bool has_margin_period_of_risk = false, values_are_discounted = false, profiles = false;
    rxva_estimator estimator = RXVA_ESTIMATOR_INTEGRATED;
    rxva_measure measure = RXVA_MEASURE_RISK_NEUTRAL;
    // They are numbered on from the shifts.
    std::vector<CreditShift> credit_shifts;
    Funding funding;
    bool quantiles = false, termination_outflows = false, has_numeraire = false;

    // Fits a party's levels on a sample of paths and, if it has a slope, keeps them in its credit.levels.
    rxva_level_fit fit_levels(rxva_party party, const rxva_block &sample);
};

namespace detail {

// A job as C sees it, with the structs that it points to.
class JobView {
public:
    explicit JobView(const Job &given)
        : bank_credit_(given.bank.credit.to_c()),
          counterparty_credit_(given.counterparty.credit.to_c()),
          funding_(given.funding.to_c()) {
        for (const auto &csa : given.csas) csas_.push_back(csa.to_c());
        for (const auto &shift : given.shifts) shifts_.push_back(rxva_shift{shift.second.get(), shift.first});
        for (const auto &shift : given.credit_shifts) credit_shifts_.push_back(shift.to_c());
        check(rxva_job_defaults(&job_, sizeof job_));
        job_.dates = view(given.dates);
        job_.bank_model = given.bank.model.get();
        job_.bank_rating = given.bank.rating;
        job_.bank_loss_given_default = given.bank.loss_given_default;
        job_.bank_credit = &bank_credit_;
        job_.counterparty_model = given.counterparty.model.get();
        job_.counterparty_rating = given.counterparty.rating;
        job_.counterparty_loss_given_default = given.counterparty.loss_given_default;
        job_.counterparty_credit = &counterparty_credit_;
        job_.csas = csas_.data();
        job_.csa_count = csas_.size();
        job_.shifts = shifts_.data();
        job_.shift_count = shifts_.size();
        job_.credit_shifts = credit_shifts_.data();
        job_.credit_shift_count = credit_shifts_.size();
        job_.funding = given.funding.empty() ? nullptr : &funding_;
        job_.discount_tenors = view(given.discount_tenors);
        job_.zero_rates = view(given.zero_rates);
        job_.margin_period_of_risk = given.margin_period_of_risk;
        job_.seed = given.seed;
        job_.has_margin_period_of_risk = given.has_margin_period_of_risk;
        job_.values_are_discounted = given.values_are_discounted;
        job_.has_numeraire = given.has_numeraire;
        job_.estimator = given.estimator;
        job_.measure = given.measure;
        job_.profiles = given.profiles;
        job_.quantiles = given.quantiles;
        job_.termination_outflows = given.termination_outflows;
    }
    JobView(const JobView &) = delete;
    JobView &operator=(const JobView &) = delete;
    const rxva_job *get() const { return &job_; }

private:
    rxva_credit bank_credit_, counterparty_credit_;
    rxva_funding funding_;
    std::vector<rxva_csa> csas_;
    std::vector<rxva_shift> shifts_;
    std::vector<rxva_credit_shift> credit_shifts_;
    rxva_job job_;
};

}  // namespace detail

inline rxva_level_fit Job::fit_levels(rxva_party party, const rxva_block &sample) {
    const detail::JobView job(*this);
    size_t size;
    detail::call(rxva_job_fit_levels_size, job.get(), party, sample.paths, &size);
    const detail::Memory workspace = detail::allocate(size);
    Vector levels(dates.size() - 1);
    const rxva_level_fit fit = detail::fetched<rxva_level_fit>(rxva_job_fit_levels, job.get(), party, &sample,
                                                               workspace.get(), size, levels.data(), levels.size());
    Credit &credit = (party == RXVA_PARTY_BANK ? bank : counterparty).credit;
    credit.levels = credit.slope != 0 ? levels : Vector();
    return fit;
}

class Pricer {
public:
    explicit Pricer(const Job &given)
        : dates_(given.dates.size()),
          csas_(given.csas.size()),
          bank_states_(given.bank.model.states()),
          counterparty_states_(given.counterparty.model.states()) {
        const detail::JobView job(given);
        size_t size;
        detail::call(rxva_pricer_size, job.get(), &size);
        memory_ = detail::allocate(size);
        detail::call(rxva_pricer_new, job.get(), memory_.get(), size, &handle_);
    }
    rxva_outflows outflows_today(size_t csa, double value) const {
        return detail::fetched<rxva_outflows>(rxva_pricer_outflows_today, get(), csa, value);
    }
    const rxva_pricer *get() const { return memory_ ? handle_ : nullptr; }

private:
    friend class Accumulator;
    size_t dates_, csas_, bank_states_, counterparty_states_;
    detail::Memory memory_;
    const rxva_pricer *handle_;
};

struct Pfe {
    Vector by_date;
    double peak;
};

// A party's probability of surviving to each date: over the priced paths, and as its levels aim at.
struct Survival {
    Vector priced, target;
};

// One thread's totals. It can be moved but not copied.
class Accumulator {
public:
    explicit Accumulator(const Job &job) : Accumulator(Pricer(job)) {}
    explicit Accumulator(const Pricer &pricer) : pricer_(pricer) {
        size_t size;
        detail::call(rxva_accumulator_size, pricer_.get(), &size);
        memory_.reset(new unsigned char[size]);
        detail::call(rxva_accumulator_new, pricer_.get(), memory_.get(), size, &handle_);
    }

    // A row per path. The paths are numbered on from paths(), which suits one accumulator that sees them all.
    void add(const Vector &values, const Vector &lagged_values = Vector()) { add_from(paths(), values, lagged_values); }
    // For a share of the paths, which must keep their numbers.
    void add_from(uint64_t first_path, const Vector &values, const Vector &lagged_values = Vector()) {
        add_block(rows(first_path, values, lagged_values));
    }
    void add_block(const rxva_block &block) { detail::call(rxva_accumulator_add, get(), &block); }
    // Also returns what path p adds under agreement c, at p * (the number of agreements) + c.
    std::vector<rxva_path_xva> add_with_paths(const rxva_block &block) {
        return detail::filled<rxva_path_xva>(block.paths * pricer_.csas_, rxva_accumulator_add_with_paths, get(), &block);
    }
    void merge(const Accumulator &other) { detail::call(rxva_accumulator_merge, get(), other.get()); }
    void merge_saved(const Bytes &bytes) { detail::call(rxva_accumulator_merge_saved, get(), bytes.data(), bytes.size()); }
    Bytes save() const {
        return detail::filled<unsigned char>(rxva_accumulator_saved_length(get()), rxva_accumulator_save, get());
    }

    uint64_t paths() const { return rxva_accumulator_paths(get()); }
    rxva_xva xva(size_t csa = 0) const { return detail::fetched<rxva_xva>(rxva_accumulator_xva, get(), csa); }
    rxva_xva sensitivity(size_t csa, size_t shift) const {
        return detail::fetched<rxva_xva>(rxva_accumulator_sensitivity, get(), csa, shift);
    }
    Vector profile(size_t csa, rxva_profile kind) const {
        return detail::filled<double>(pricer_.dates_, rxva_accumulator_profile, get(), csa, kind);
    }
    Vector cva_by_rating(size_t csa) const {
        return detail::filled<double>(pricer_.counterparty_states_ - 1, rxva_accumulator_cva_by_rating, get(), csa);
    }
    rxva_funding_xva funding(size_t csa = 0) const {
        return detail::fetched<rxva_funding_xva>(rxva_accumulator_funding, get(), csa);
    }
    Pfe pfe(size_t csa, double level) const {
        Pfe out = {Vector(pricer_.dates_), 0};
        detail::call(rxva_accumulator_pfe, get(), csa, level, out.by_date.data(), pricer_.dates_, &out.peak);
        return out;
    }
    double effective_epe(size_t csa = 0) const {
        double out;
        detail::call(rxva_accumulator_effective_epe, get(), csa, &out);
        return out;
    }
    Survival survival(rxva_party party) const {
        Survival out = {Vector(pricer_.dates_), Vector(pricer_.dates_)};
        detail::call(rxva_accumulator_survival, get(), party, out.priced.data(), out.target.data(), pricer_.dates_);
        return out;
    }
    Vector ratings_on(size_t date, rxva_party party, const rxva_block &block) {
        const size_t states = party == RXVA_PARTY_BANK ? pricer_.bank_states_ : pricer_.counterparty_states_;
        return detail::filled<double>(block.paths * states, rxva_accumulator_ratings_on, get(), date, party, &block);
    }
    std::vector<rxva_trace_point> trace(size_t csa, uint64_t path, const Vector &values, const Vector &lagged_values = Vector()) {
        return trace_block(csa, rows(path, values, lagged_values));
    }
    std::vector<rxva_trace_point> trace_block(size_t csa, const rxva_block &block) {
        return detail::filled<rxva_trace_point>(pricer_.dates_, rxva_accumulator_trace, get(), csa, &block);
    }
    const Pricer &pricer() const { return pricer_; }
    rxva_accumulator *get() const { return memory_ ? handle_ : nullptr; }

private:
    Block rows(uint64_t first_path, const Vector &values, const Vector &lagged_values) const {
        Block block(values, pricer_.dates_, first_path);
        block.lagged_values = view(lagged_values);
        return block;
    }
    Pricer pricer_;
    std::unique_ptr<unsigned char[]> memory_;
    rxva_accumulator *handle_;
};

}  // namespace rxva

#endif
