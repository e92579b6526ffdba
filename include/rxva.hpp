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
        return calibrated(market.to_c(), options);
    }
    // The same after a move in one rating's par spread at one tenor, for Job::shifts.
    static Model calibrate_shifted(const Market &market, const rxva_options &options, const CdsTerms &terms,
                                   size_t rating, size_t tenor, double size = 1e-4) {
        const rxva_cds_terms shift_terms = terms.to_c();
        rxva_market shifted = market.to_c();
        shifted.shift_terms = &shift_terms;
        shifted.shift_rating = rating;
        shifted.shift_tenor = tenor;
        shifted.shift_size = size;
        return calibrated(shifted, options);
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
    static Model calibrated(const rxva_market &market, const rxva_options &options) {
        size_t size;
        detail::call(rxva_calibrate_size, &market, &options, &size);
        Model model(size);
        model.fit_ = detail::fetched<rxva_fit>(rxva_calibrate, &market, &options, model.memory_.get(), size, &model.handle_);
        return model;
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
};

// The default is perfect collateral.
struct Csa {
    PartyTerms bank, counterparty;
    double rounding = 0, call_interval = 0, opening_balance = 0;
    bool has_opening_balance = false, rehypothecation = false;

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
        csa.counterparty_thresholds = view(counterparty.thresholds);
        csa.counterparty_minimum_transfers = view(counterparty.minimum_transfers);
        csa.counterparty_independent_amounts = view(counterparty.independent_amounts);
        csa.counterparty_termination_rating = counterparty.termination_rating;
        csa.rounding = rounding;
        csa.call_interval = call_interval;
        csa.opening_balance = opening_balance;
        csa.has_opening_balance = has_opening_balance;
        csa.rehypothecation = rehypothecation;
        return csa;
    }
};

struct Party {
    Party(Model of, size_t rating_today, double lgd) : model(std::move(of)), rating(rating_today), loss_given_default(lgd) {}
    // One rating that cannot default, for unilateral CVA.
    static Party default_free() { return Party(Model::from_generators(2, {1}, Vector(4), Vector(4)), 0, 0); }
    Model model;
    size_t rating;
    double loss_given_default;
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
};

class Pricer {
public:
    explicit Pricer(const Job &given) : dates_(given.dates.size()), ratings_(given.counterparty.model.states() - 1) {
        std::vector<rxva_csa> csas;
        std::vector<rxva_shift> shifts;
        for (const auto &csa : given.csas) csas.push_back(csa.to_c());
        for (const auto &shift : given.shifts) shifts.push_back(rxva_shift{shift.second.get(), shift.first});
        rxva_job job;
        detail::check(rxva_job_defaults(&job, sizeof job));
        job.dates = view(given.dates);
        job.bank_model = given.bank.model.get();
        job.bank_rating = given.bank.rating;
        job.bank_loss_given_default = given.bank.loss_given_default;
        job.counterparty_model = given.counterparty.model.get();
        job.counterparty_rating = given.counterparty.rating;
        job.counterparty_loss_given_default = given.counterparty.loss_given_default;
        job.csas = csas.data();
        job.csa_count = csas.size();
        job.shifts = shifts.data();
        job.shift_count = shifts.size();
        job.discount_tenors = view(given.discount_tenors);
        job.zero_rates = view(given.zero_rates);
        job.margin_period_of_risk = given.margin_period_of_risk;
        job.seed = given.seed;
        job.has_margin_period_of_risk = given.has_margin_period_of_risk;
        job.values_are_discounted = given.values_are_discounted;
        job.estimator = given.estimator;
        job.measure = given.measure;
        job.profiles = given.profiles;
        size_t size;
        detail::call(rxva_pricer_size, &job, &size);
        memory_ = detail::allocate(size);
        detail::call(rxva_pricer_new, &job, memory_.get(), size, &handle_);
    }
    const rxva_pricer *get() const { return memory_ ? handle_ : nullptr; }

private:
    friend class Accumulator;
    size_t dates_, ratings_;
    detail::Memory memory_;
    const rxva_pricer *handle_;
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
        return detail::filled<double>(pricer_.ratings_, rxva_accumulator_cva_by_rating, get(), csa);
    }
    std::vector<rxva_trace_point> trace(size_t csa, uint64_t path, const Vector &values, const Vector &lagged_values = Vector()) {
        const rxva_block block = rows(path, values, lagged_values);
        return detail::filled<rxva_trace_point>(pricer_.dates_, rxva_accumulator_trace, get(), csa, &block);
    }
    rxva_accumulator *get() const { return memory_ ? handle_ : nullptr; }

private:
    rxva_block rows(uint64_t first_path, const Vector &values, const Vector &lagged_values) const {
        rxva_block block;
        detail::check(rxva_block_defaults(&block, sizeof block));
        block.values = view(values);
        block.lagged_values = view(lagged_values);
        block.first_path = first_path;
        // Rounding up makes a last, partial row an error and not a silent loss.
        block.paths = (values.size() + pricer_.dates_ - 1) / pricer_.dates_;
        block.path_stride = pricer_.dates_;
        return block;
    }
    Pricer pricer_;
    std::unique_ptr<unsigned char[]> memory_;
    rxva_accumulator *handle_;
};

}  // namespace rxva

#endif
