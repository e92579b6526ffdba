/*
 * rxva: rating-migration chains, and counterparty risk under rating triggers.
 * cbindgen writes this file from ffi/src. Do not edit it; run `make header`.
 *
 * Units    Times are in years, probabilities are fractions, rates are per year and matrices are row-major.
 *          States run from the best rating, 0, to the worst, and then default.
 * Errors   A call returns RXVA_OK or a status. If `error` is not null, a failed call also says where. Outputs are
 *          written only on success, except where a function says so.
 *          A fit that misses the market is not a failed call: see rxva_fit.
 * Structs  One that starts with `size` may grow. Fill it with its defaults function, passing its sizeof, and then
 *          set fields. Results and rxva_error share rxva_result_defaults.
 * Memory   The library never allocates. Ask a *_size function for the bytes that a handle needs and supply them,
 *          at any alignment. The handle lives there: do not move or write the memory, and free it to be done.
 *          A call that is given the memory again ends the handle, even if it fails. That memory and outputs need
 *          not be initialised. Inputs are not kept after a call.
 * Overlap  Outputs must not overlap inputs or each other, except where a function says so.
 * Threads  Any number of threads may share a const handle. An accumulator has one writer at a time.
 */

#ifndef RXVA_H
#define RXVA_H

#include <stddef.h>
#include <stdint.h>

// Most states in a scale, default included. A small build takes fewer: see `rxva_max_states`.
#define RXVA_MAX_STATES 24

// Most periods in a model, and most tenors in a curve.
#define RXVA_MAX_PERIODS 48

// Most jumps on one rating path.
#define RXVA_MAX_JUMPS 100000

// Exact sums over the paths fed so far. Any split and order of the paths gives the same bits. Its pricer must outlive it.
typedef struct rxva_accumulator rxva_accumulator;

// Rating chains under each measure: a generator per period, of which the last goes on for ever.
typedef struct rxva_model rxva_model;

// A job compiled into tables. It keeps its own copy of the job and of the models.
typedef struct rxva_pricer rxva_pricer;

// `RXVA_OK`, or one of `RXVA_ERROR_*`. Later releases may add codes.
typedef int32_t rxva_status;

// Numbers that a call reads. `values` may be null if `count` is zero.
typedef struct rxva_array {
    // The first number.
    const double *values;
    // How many there are.
    size_t count;
} rxva_array;

// How a CDS premium accrues: `RXVA_ACCRUAL_*`.
typedef int32_t rxva_accrual;

// What links par spreads to default probabilities. Premiums are quarterly, and what has accrued is paid on default.
typedef struct rxva_cds_terms {
    // Set by `rxva_cds_terms_defaults`.
    size_t size;
    // The share of the notional that is recovered. The default is 0.4.
    double recovery;
    // The discount curve's tenors; none for no discounting.
    struct rxva_array discount_tenors;
    // Its continuously compounded zero rates. Forward rates are flat between tenors.
    struct rxva_array zero_rates;
    // The default is plain year fractions.
    rxva_accrual accrual;
} rxva_cds_terms;

// What a model is calibrated to. Tenors increase.
typedef struct rxva_market {
    // Set by `rxva_market_defaults`.
    size_t size;
    // The number of states, default included.
    size_t states;
    // The tenors of the agency's matrices.
    struct rxva_array matrix_tenors;
    // A states x states matrix per tenor. What a row lacks of one has been withdrawn.
    struct rxva_array matrices;
    // The tenors of the default probabilities.
    struct rxva_array default_tenors;
    // Risk-neutral cumulative default probabilities: a row per rating but default, a column per tenor.
    struct rxva_array default_probabilities;
    // If not null, one par spread moves under these terms before the fit, to make a model for an `rxva_shift`.
    const struct rxva_cds_terms *shift_terms;
    // The rating whose spread moves.
    size_t shift_rating;
    // The index, in `default_tenors`, of the spread that moves.
    size_t shift_tenor;
    // The move. The default is a basis point, 1e-4, over which a fit can be far from linear. For a derivative per basis
    // point, price moves of 1e-5 and -1e-5, and take five times the difference.
    double shift_size;
} rxva_market;

// Where the issuers whose rating was withdrawn are taken to have gone: `RXVA_WITHDRAWALS_*`.
typedef int32_t rxva_withdrawals;

// Where a call failed. Positions count from zero, and are -1 where they do not apply.
typedef struct rxva_error {
    // Set by `rxva_result_defaults`. An error whose size is not set is left alone.
    size_t size;
    // What the call returned.
    rxva_status status;
    // Which matrix, tenor, period, CSA or shift.
    int32_t index;
    // The row, which is a rating.
    int32_t row;
    // The column.
    int32_t column;
    // The date's index on the grid.
    int64_t date;
    // The path's index.
    int64_t path;
    // The tenor, or -1.
    double years;
    // The limit that was passed or the length that is needed, or zero.
    double limit;
    // The name of the argument or field at fault.
    char input[48];
    // All of the above in one line.
    char message[208];
} rxva_error;

// How the risk-neutral rates Q follow from the historical ones A: `RXVA_CHANGE_*`.
typedef int32_t rxva_change_of_measure;

// How a logarithm with negative rates is made a generator: `RXVA_REPAIR_*`.
typedef int32_t rxva_repair;

// The choices of a calibration. Weights, bounds and freezing apply to the exponential and JLT changes of measure.
typedef struct rxva_options {
    // Set by `rxva_options_defaults` or `rxva_options_paper`.
    size_t size;
    // The change of measure.
    rxva_change_of_measure change_of_measure;
    // Where withdrawn ratings go.
    rxva_withdrawals withdrawals;
    // How a logarithm is made a generator.
    rxva_repair repair;
    // Not zero keeps the historical rates as extracted, and fits only h.
    int32_t frozen_generator;
    // The least historical rate. It is what lets a top rating reach its default probability.
    double min_rate;
    // The greatest historical rate.
    double max_rate;
    // The least h.
    double min_h;
    // The greatest h.
    double max_h;
    // The h that each period starts from. Zero starts each rating where its own default rate matches the market.
    double initial_h;
    // states x states weights on the moves of the historical rates; none for ones. Infinity freezes a rate.
    struct rxva_array rate_weights;
    // A weight per rating but default on the errors in default probability; none for ones.
    struct rxva_array default_weights;
    // The weight on rates that make a rating riskier than a worse one; zero for no penalty.
    double ordering_weight;
    // The largest error in a default probability that still counts as repricing it.
    double tolerance;
    // The most iterations for one period, or for the joint fit.
    uint32_t max_iterations;
    // Not zero makes `RXVA_CHANGE_NEAREST` fit all periods at once even where it could go period by period.
    int32_t always_joint;
} rxva_options;

// How a fit ended: `RXVA_OUTCOME_*`. Any of them leaves a valid model.
typedef int32_t rxva_outcome;

// A calibration as a whole.
typedef struct rxva_fit {
    // Set by `rxva_result_defaults`.
    size_t size;
    // The worst outcome of any period or matrix.
    rxva_outcome outcome;
    // Not zero if all periods were fitted at once.
    int32_t joint;
    // The period whose default probability is furthest from the market's.
    size_t worst_period;
    // The rating of that default probability.
    size_t worst_rating;
    // It in the model less it in the market.
    double worst_error;
} rxva_fit;

// The fit of one period. Errors are those at its end. The arrays lie in the model's memory.
typedef struct rxva_period_fit {
    // Set by `rxva_result_defaults`.
    size_t size;
    // The period's end.
    double end;
    // How the fit ended.
    rxva_outcome outcome;
    // The solver's iterations; after a joint fit, those of the whole fit.
    uint32_t iterations;
    // The objective. For `RXVA_CHANGE_NEAREST` it is the period's share of the distance from P.
    double objective;
    // h for each state; ones where the change of measure has no h.
    struct rxva_array h;
    // The market's default probability for each rating but default.
    struct rxva_array market_default_probabilities;
    // The mean absolute error of the P matrix.
    double historical_error;
    // The mean absolute error in default probability under Q.
    double risk_neutral_error;
    // The rating whose default probability is furthest from the market's.
    size_t worst_rating;
    // It in the model less it in the market.
    double worst_error;
    // Bit i is set if rating i's h is at `min_h`.
    uint32_t h_at_min;
    // Bit i is set if rating i's h is at `max_h`.
    uint32_t h_at_max;
    // How many historical rates are at `min_rate`.
    uint32_t rates_at_min;
    // How many historical rates are at `max_rate`.
    uint32_t rates_at_max;
    // Under P, the largest rate by which a rating is riskier than the next worse one; zero if none is.
    double historical_disorder;
    // That rating.
    size_t historical_disorder_rating;
    // The same under Q.
    double risk_neutral_disorder;
    // That rating.
    size_t risk_neutral_disorder_rating;
} rxva_period_fit;

// How one agency matrix became a generator. The array lies in the model's memory.
typedef struct rxva_matrix_fit {
    // Set by `rxva_result_defaults`.
    size_t size;
    // The matrix's tenor.
    double tenor;
    // The mass withdrawn from each rating but default.
    struct rxva_array withdrawn;
    // The repair that was used: least squares, whatever was asked for, if any period had no real logarithm.
    rxva_repair repair;
    // Not zero if this period had no real logarithm.
    int32_t no_logarithm;
    // The total of the logarithm's negative rates.
    double negative_rate_removed;
    // The mean absolute error of the extracted chain against the adjusted matrix.
    double mean_error;
    // The largest absolute error.
    double max_error;
    // The Frobenius norm of the errors.
    double distance;
    // How its least-squares fit ended; converged for the other repairs.
    rxva_outcome outcome;
} rxva_matrix_fit;

// Which of a model's chains: `RXVA_MEASURE_*`.
typedef int32_t rxva_measure;

// How waiting times are drawn: `RXVA_METHOD_*`. Both are exact; a seed gives different paths under each.
typedef int32_t rxva_method;

// One side of the netting set: `RXVA_PARTY_*`.
typedef int32_t rxva_party;

// Which paths to draw. A path depends on these and its index, never on which others are drawn.
typedef struct rxva_simulation {
    // Set by `rxva_simulation_defaults`.
    size_t size;
    // The model.
    const struct rxva_model *model;
    // The default is one year. A longer horizon extends the same paths.
    double horizon;
    // The seed.
    uint64_t seed;
    // The default is Q.
    rxva_measure measure;
    // The default is time-dependent.
    rxva_method method;
    // Whose random stream to use; the two are independent. The default is the counterparty's.
    rxva_party stream;
} rxva_simulation;

// A change of rating.
typedef struct rxva_jump {
    // The path's index.
    uint64_t path;
    // When.
    double time;
    // The state left.
    uint32_t from;
    // The state entered.
    uint32_t to;
} rxva_jump;

// One Brownian motion of an `rxva_portfolio`.
typedef struct rxva_portfolio_term {
    // The volatility, in currency units per square root of a year.
    double sigma;
    // The last time at which the term counts.
    double lifetime;
} rxva_portfolio_term;

// The benchmark of Kamm's paper: V(t) = initial_value + the sum of sigma W(t) over the terms with t <= lifetime.
typedef struct rxva_portfolio {
    // Set by `rxva_portfolio_defaults`.
    size_t size;
    // V(0).
    double initial_value;
    // The terms.
    const struct rxva_portfolio_term *terms;
    // How many there are.
    size_t term_count;
    // It may be the seed of the ratings; the paths are independent of them.
    uint64_t seed;
    // How long before each date the lagged values are taken.
    double lag;
} rxva_portfolio;

// Which of a party's rates are multiplied: `RXVA_STRESS_*`.
typedef int32_t rxva_stress;

// What a party's rates depend on: `RXVA_DRIVER_*`.
typedef int32_t rxva_driver;

// How a party departs from its model. In step j its stressed rates are multiplied by exp(level(j) + slope x driver),
// with the driver on the date that ends the step. The levels make its survival match its own curve, or else its model.
typedef struct rxva_credit {
    // Set by `rxva_credit_defaults`.
    size_t size;
    // The tenors of the party's own curve; none if it has no such curve.
    struct rxva_array default_tenors;
    // Its cumulative default probabilities. The hazard rate is flat between tenors, and the last goes on.
    struct rxva_array default_probabilities;
    // ln(F) / A multiplies the rates by F for each A that the driver rises. Zero for independence.
    double slope;
    // With a slope, a level per step from `rxva_job_fit_levels`. Without one, none.
    struct rxva_array levels;
    // The default is downgrades. It serves the own curve too.
    rxva_stress stress;
    // The default is the exposure.
    rxva_driver driver;
} rxva_credit;

// How minimum transfers and rounding apply: `RXVA_TRANSFERS_*`.
typedef int32_t rxva_transfers;

// A credit support annex, in currency units. An array has a value per rating of its party, or one for all of them,
// or none for zero. With thresholds T alone, the balance is min(V + T(bank), 0) + max(V - T(counterparty), 0).
typedef struct rxva_csa {
    // Set by `rxva_csa_defaults`.
    size_t size;
    // How much the bank may owe before it posts collateral. Infinity means that it never posts.
    struct rxva_array bank_thresholds;
    // The bank delivers or returns nothing when less than this is due.
    struct rxva_array bank_minimum_transfers;
    // Added to what the bank owes, and taken from what it is owed, before thresholds apply.
    struct rxva_array bank_independent_amounts;
    // The counterparty's, likewise.
    struct rxva_array counterparty_thresholds;
    // The counterparty's, likewise.
    struct rxva_array counterparty_minimum_transfers;
    // The counterparty's, likewise.
    struct rxva_array counterparty_independent_amounts;
    // At this rating of the bank or a worse one, the netting set closes out without loss. -1 for never.
    int32_t bank_termination_rating;
    // The counterparty's, likewise.
    int32_t counterparty_termination_rating;
    // The balance is a multiple of this, with deliveries rounded up and returns down. Zero for none.
    double rounding;
    // Margin is called on the first date at or after each multiple of this many years. Zero for every date.
    double call_interval;
    // The balance at time zero, positive where the bank holds it.
    double opening_balance;
    // Zero ignores `opening_balance`, and lets a call at time zero set it.
    int32_t has_opening_balance;
    // Not zero lets the holder reuse collateral, so that what was posted beyond the debt is lost in its default too.
    int32_t rehypothecation;
    // What the bank owes is multiplied by this, before independent amounts and thresholds. None means one.
    struct rxva_array bank_multipliers;
    // This share of the notional is added to the bank's independent amount.
    struct rxva_array bank_notional_shares;
    // A downgrade changes the bank's terms only once it has lasted this many years. An upgrade does so at once.
    double bank_cure_period;
    // The netting set closes out once the bank has been at or below its termination rating for this many years.
    double bank_termination_cure_period;
    // The counterparty's, likewise.
    struct rxva_array counterparty_multipliers;
    // The counterparty's, likewise.
    struct rxva_array counterparty_notional_shares;
    // The counterparty's, likewise.
    double counterparty_cure_period;
    // The counterparty's, likewise.
    double counterparty_termination_cure_period;
    // What the notional shares are shares of: one amount, or one for each of `notional_dates`.
    struct rxva_array notionals;
    // Each notional holds from its date on. The first is zero. One notional needs none.
    struct rxva_array notional_dates;
    // What the holder pays a year on collateral, above the discount rate. It gives COLVA, and does not move the balance.
    double collateral_spread;
    // The default is net.
    rxva_transfers transfers;
    // Not zero holds each party's terms at today's rating, with no termination, while its credit still migrates.
    int32_t frozen_triggers;
} rxva_csa;

// The bank's funding rates. Each of the two is given as spreads or as a curve, not both; neither means no spread.
typedef struct rxva_funding {
    // Set by `rxva_funding_defaults`.
    size_t size;
    // What it pays a year above the discount rate (0.01 is 100 bp): a spread per rating of the bank, or one for all.
    struct rxva_array borrowing_spreads;
    // The tenors of its borrowing curve.
    struct rxva_array borrowing_tenors;
    // That curve's continuously compounded zero rates, which include the discount rate.
    struct rxva_array borrowing_zero_rates;
    // What it earns, likewise.
    struct rxva_array lending_spreads;
    // The tenors of its lending curve.
    struct rxva_array lending_tenors;
    // That curve's zero rates.
    struct rxva_array lending_zero_rates;
} rxva_funding;

// A change to any of one party's model, own curve and levels. What is left out stays as it is in the job.
typedef struct rxva_credit_shift {
    // Set by `rxva_credit_shift_defaults`.
    size_t size;
    // Another model with the same states and periods, or null.
    const struct rxva_model *model;
    // Other default probabilities at the tenors of the party's own curve, or none.
    struct rxva_array default_probabilities;
    // If the party has a slope, the levels of the shifted party, fitted on the same paths as the job's. Otherwise none.
    struct rxva_array levels;
    // Whose credit changes. The default is the counterparty's.
    rxva_party party;
} rxva_credit_shift;

// Another model for one party, with the same states and periods, whose effect is priced on the same paths.
// A party with a slope needs an `rxva_credit_shift`.
typedef struct rxva_shift {
    // Usually the party's market calibrated again with `shift_terms` set.
    const struct rxva_model *model;
    // Whose model it replaces.
    rxva_party party;
} rxva_shift;

// How the parties' ratings are averaged over: `RXVA_ESTIMATOR_*`.
typedef int32_t rxva_estimator;

// A netting set's dates, parties and agreements.
typedef struct rxva_job {
    // Set by `rxva_job_defaults`.
    size_t size;
    // The dates of the exposure paths. The first is zero.
    struct rxva_array dates;
    // The bank's model.
    const struct rxva_model *bank_model;
    // Its rating today.
    size_t bank_rating;
    // The share of an exposure that is lost in its default. The default is 0.6.
    double bank_loss_given_default;
    // The counterparty's model, which may be another, on another scale.
    const struct rxva_model *counterparty_model;
    // Its rating today.
    size_t counterparty_rating;
    // The default is 0.6.
    double counterparty_loss_given_default;
    // The agreements to price on the same paths.
    const struct rxva_csa *csas;
    // From 1 to 32.
    size_t csa_count;
    // The shifts for `rxva_accumulator_sensitivity`.
    const struct rxva_shift *shifts;
    // From 0 to 96, with the credit shifts.
    size_t shift_count;
    // The discount curve's tenors; none for no discounting.
    struct rxva_array discount_tenors;
    // Its continuously compounded zero rates.
    struct rxva_array zero_rates;
    // Each date's collateral comes from the lagged values and the ratings this many years earlier.
    double margin_period_of_risk;
    // The seed of the rating paths, where any are drawn.
    uint64_t seed;
    // Zero ignores `margin_period_of_risk`: a close-out then meets the previous date's balance.
    int32_t has_margin_period_of_risk;
    // Not zero if the paths are already discounted. The curve then only undoes that, for the thresholds and for the
    // results that are not discounted, such as PFE and effective EPE. With no curve and no numeraire they stay
    // discounted.
    int32_t values_are_discounted;
    // The default is integrated.
    rxva_estimator estimator;
    // The default is Q.
    rxva_measure measure;
    // Not zero also accumulates the profiles and the CVA by rating, which takes longer.
    int32_t profiles;
    // Not zero gives unilateral CVA: the bank has one rating and cannot default, and its other fields are not read.
    int32_t bank_is_default_free;
    // The bank's own curve and wrong-way risk; null if it follows its model.
    const struct rxva_credit *bank_credit;
    // The counterparty's, likewise.
    const struct rxva_credit *counterparty_credit;
    // More shifts, which are numbered on from `shift_count`.
    const struct rxva_credit_shift *credit_shifts;
    // How many there are.
    size_t credit_shift_count;
    // The rates for `rxva_accumulator_funding`, or null. An agreement's `collateral_spread` also turns it on.
    const struct rxva_funding *funding;
    // Not zero also accumulates what `rxva_accumulator_pfe` needs: 24 kB for each date and agreement.
    int32_t quantiles;
    // Not zero also accumulates the profiles of termination payments. It needs `profiles`.
    int32_t termination_outflows;
    // Not zero if the values are deflated and each block has `numeraires`, which then replace the discount factors.
    // `values_are_discounted` is ignored, and the discount curve serves only as the base of the funding rates.
    int32_t has_numeraire;
} rxva_job;

// What a downgrade of the bank would cost in cash today. Element n is for n + 1 notches, and ignores cure periods.
typedef struct rxva_outflows {
    // Set by `rxva_result_defaults`.
    size_t size;
    // What the bank owes.
    double owed;
    // The collateral that it has posted.
    double posted;
    // The collateral that it would have to post or return.
    double collateral[3];
    // What it would pay on top, if the downgrade reached its termination rating.
    double termination[3];
} rxva_outflows;

// Some of the netting set's values to the bank, read in place. Path `first_path` + p has, on date d,
// `values[p * path_stride + d * date_stride]`.
typedef struct rxva_block {
    // Set by `rxva_block_defaults`.
    size_t size;
    // The values.
    struct rxva_array values;
    // The values one margin period of risk before each date, laid out alike; none if the job has no such period.
    struct rxva_array lagged_values;
    // The index of the first path. It picks the rating paths, so each path of a job needs its own index.
    uint64_t first_path;
    // The number of paths. A multiple of 32 is the fastest.
    size_t paths;
    // The distance between paths: the number of dates, for a row per path.
    size_t path_stride;
    // The distance between dates. The default is 1.
    size_t date_stride;
    // The numeraire, laid out like the values; none unless the job has set `has_numeraire`.
    struct rxva_array numeraires;
    // What moves the parties' rates, laid out like the values; none unless a party has a slope on `RXVA_DRIVER_CUBE`.
    struct rxva_array drivers;
} rxva_block;

// What one path adds under one agreement, as present values. Their means over the paths are the totals.
typedef struct rxva_path_xva {
    // The bank's expected loss on the path.
    double cva;
    // The counterparty's.
    double dva;
    // The funding cost; zero, like the next two, if the job has no funding measures.
    double fca;
    // The funding benefit.
    double fba;
    // The value of the spread on collateral.
    double colva;
} rxva_path_xva;

// Present values in currency units, with their Monte Carlo standard errors. V is the value at close-out and C the
// balance that it meets.
//
// Here and in every other result, the errors take the levels of wrong-way risk as given. Levels that were fitted on
// paths have an error of their own, so the true error can be half of that reported, or twice it. docs/c-api.md says how
// to measure it.
typedef struct rxva_xva {
    // Set by `rxva_result_defaults`.
    size_t size;
    // LGD x E[max(V - max(C, 0), 0), where the counterparty defaults first].
    double cva;
    // Its standard error.
    double cva_se;
    // The same from the counterparty's side, where the bank defaults first.
    double dva;
    // Its standard error.
    double dva_se;
    // dva - cva.
    double bva;
    // Its standard error.
    double bva_se;
} rxva_xva;

// The funding adjustments, as present values with their standard errors. Each sums over the steps that the netting
// set starts open.
typedef struct rxva_funding_xva {
    // Set by `rxva_result_defaults`.
    size_t size;
    // The cost of borrowing max(V - C, 0).
    double fca;
    // Its standard error.
    double fca_se;
    // The benefit of lending max(C - V, 0).
    double fba;
    // Its standard error.
    double fba_se;
    // fba - fca.
    double fva;
    // Its standard error.
    double fva_se;
    // What the collateral spread earns the bank; negative where the bank holds collateral and pays it.
    double colva;
    // Its standard error.
    double colva_se;
} rxva_funding_xva;

// A path on one date.
typedef struct rxva_trace_point {
    // The netting set's value to the bank, not discounted.
    double value;
    // The balance after the date's call, positive where the bank holds it.
    double collateral;
    // The bank's threshold at its rating, or at its last rating if it has defaulted.
    double bank_threshold;
    // The counterparty's.
    double counterparty_threshold;
    // The bank's state.
    uint32_t bank_rating;
    // The counterparty's state.
    uint32_t counterparty_rating;
    // One until a default or a termination closes the netting set out, and zero from then on.
    uint32_t open;
} rxva_trace_point;

// A result with a value per date: `RXVA_PROFILE_*`. Exposures and collateral are expected values given no default.
typedef int32_t rxva_profile;

// How far the levels move a party from its model.
typedef struct rxva_level_fit {
    // Set by `rxva_result_defaults`.
    size_t size;
    // The factor on the rates, averaged over the surviving paths, in the step where that is largest. Past about 5,
    // what triggers save depends much on the choice of stress.
    double largest_mean_factor;
    // The index of the date that ends that step.
    size_t date;
} rxva_level_fit;

// Success.
#define RXVA_OK 0

// A pointer is null.
#define RXVA_ERROR_NULL_POINTER 1

// A struct's `size` is not one that this library knows.
#define RXVA_ERROR_STRUCT_SIZE 2

// An integer is not one of its named choices.
#define RXVA_ERROR_UNKNOWN_OPTION 3

// A handle is of another kind, or its memory was moved or its start overwritten.
#define RXVA_ERROR_BAD_HANDLE 4

// A pointer is not aligned for its type.
#define RXVA_ERROR_MISALIGNED 5

// Memory that would be written holds something that the call reads.
#define RXVA_ERROR_OVERLAP 6

// A report was asked of a model that `rxva_calibrate` did not make.
#define RXVA_ERROR_NO_FIT 7

// An output or a workspace is shorter than the call needs.
#define RXVA_ERROR_BUFFER_TOO_SMALL 10

// An array's length does not fit the other inputs.
#define RXVA_ERROR_LENGTH_MISMATCH 11

// A required input is empty.
#define RXVA_ERROR_EMPTY 12

// A scale has fewer than 2 states, or more than this build supports.
#define RXVA_ERROR_STATE_COUNT 13

// There are more periods or tenors than `RXVA_MAX_PERIODS`.
#define RXVA_ERROR_TOO_MANY_PERIODS 14

// A count is past its stated limit.
#define RXVA_ERROR_LIMIT_EXCEEDED 15

// A value is NaN.
#define RXVA_ERROR_NOT_A_NUMBER 16

// A value is infinite.
#define RXVA_ERROR_INFINITE 17

// A value is outside its range.
#define RXVA_ERROR_OUT_OF_RANGE 18

// A probability is negative.
#define RXVA_ERROR_NEGATIVE_PROBABILITY 20

// A row of a transition matrix sums to more than 1.01.
#define RXVA_ERROR_ROW_SUM_TOO_LARGE 21

// A row of a transition matrix is all zero.
#define RXVA_ERROR_EMPTY_ROW 22

// The last state can be left.
#define RXVA_ERROR_DEFAULT_NOT_ABSORBING 23

// A tenor or date comes before the previous one.
#define RXVA_ERROR_UNSORTED_TENORS 24

// A tenor or date is given twice.
#define RXVA_ERROR_REPEATED_TENOR 25

// A cumulative default probability falls with time.
#define RXVA_ERROR_FALLING_DEFAULT_PROBABILITY 26

// A par spread is so far below the previous ones that it needs a negative hazard rate.
#define RXVA_ERROR_NEGATIVE_HAZARD 27

// No hazard rate is high enough to give a par spread.
#define RXVA_ERROR_UNREACHABLE_SPREAD 28

// An off-diagonal rate of a generator is negative.
#define RXVA_ERROR_NEGATIVE_RATE 29

// A row of a generator does not sum to zero.
#define RXVA_ERROR_ROW_SUM_NOT_ZERO 30

// A shifted chain has other states, periods or possible migrations than its base.
#define RXVA_ERROR_INCOMPATIBLE_SHIFT 31

// A profile was asked of a job that did not accumulate them.
#define RXVA_ERROR_NO_PROFILES 32

// A measure was asked of a job that did not accumulate it.
#define RXVA_ERROR_NOT_REQUESTED 33

// No factor on a party's rates gives the survival probability that it is to have on a date.
#define RXVA_ERROR_UNREACHABLE_SURVIVAL 34

// A matrix is singular or has an eigenvalue on the negative real axis.
#define RXVA_ERROR_NO_REAL_LOGARITHM 40

// A result is too large to represent.
#define RXVA_ERROR_OVERFLOW 41

// A rating path has more than `RXVA_MAX_JUMPS` jumps.
#define RXVA_ERROR_TOO_MANY_JUMPS 42

// Saved bytes are not of the expected kind.
#define RXVA_ERROR_WRONG_FORMAT 50

// Saved bytes end early.
#define RXVA_ERROR_TRUNCATED 51

// Saved bytes fail their checksum.
#define RXVA_ERROR_DAMAGED 52

// Saved bytes come from a later format version.
#define RXVA_ERROR_NEWER_FORMAT 53

// Totals belong to another job.
#define RXVA_ERROR_DIFFERENT_JOB 54

// This machine does not reproduce the reference bits.
#define RXVA_ERROR_SELF_TEST_FAILED 60

// They moved like the others in their row.
#define RXVA_WITHDRAWALS_PRO_RATA 0

// They kept their rating.
#define RXVA_WITHDRAWALS_DIAGONAL 1

// A year pays one spread.
#define RXVA_ACCRUAL_YEAR_FRACTION 0

// A year pays 365/360 spreads, as in the market.
#define RXVA_ACCRUAL_ACT_360 1

// Negative rates become zero and the diagonal makes up for it (Kamm).
#define RXVA_REPAIR_DIAGONAL 0

// The row's other entries make up for it, in proportion (Israel, Rosenthal and Wei).
#define RXVA_REPAIR_WEIGHTED 1

// Each row becomes the nearest valid row (Kreinin and Sidelnikova).
#define RXVA_REPAIR_QUASI_OPTIMISATION 2

// The generator is fitted to the matrix. It needs no logarithm, so it is also the fallback.
#define RXVA_REPAIR_LEAST_SQUARES 3

// Q(i, j) = A(i, j) h(j) / h(i), as in Kamm's paper. It fits most curves to several years.
#define RXVA_CHANGE_EXPONENTIAL 0

// Q(i, j) = h(i) A(i, j), after Jarrow, Lando and Turnbull. It fits one period and seldom more.
#define RXVA_CHANGE_JLT 1

// The rates nearest to A that reprice every default probability. It fits any rising curves.
#define RXVA_CHANGE_NEAREST 2

// Q = A: only extracts the generators. Default probabilities are not read.
#define RXVA_CHANGE_IDENTITY 3

// Every default probability is repriced within the tolerance.
#define RXVA_OUTCOME_CONVERGED 0

// The solver ran out of iterations.
#define RXVA_OUTCOME_ITERATION_LIMIT 1

// The solver converged, but a default probability is not repriced within the tolerance.
#define RXVA_OUTCOME_MISSED_MARKET 2

// No step lowered the objective, though the fit is not at an optimum.
#define RXVA_OUTCOME_STALLED 3

// P, after calibration.
#define RXVA_MEASURE_HISTORICAL 0

// Q, which prices.
#define RXVA_MEASURE_RISK_NEUTRAL 1

// P as extracted from the agency's matrices, before calibration moved it.
#define RXVA_MEASURE_EXTRACTED 2

// The bank, whose values and balances these are.
#define RXVA_PARTY_BANK 0

// Its counterparty.
#define RXVA_PARTY_COUNTERPARTY 1

// One draw per jump, by inverting the integrated exit rate. It is the faster.
#define RXVA_METHOD_TIME_DEPENDENT 0

// A fresh draw in every period, as in Kamm's Algorithm 3.
#define RXVA_METHOD_PERIOD_BY_PERIOD 1

// Every rate to a worse state, default included.
#define RXVA_STRESS_DOWNGRADES 0

// Only the rates into default. Triggers then save less where the rates are raised, and more where they are lowered,
// as for a curve below the rating's. Price both stresses to find the higher CVA.
#define RXVA_STRESS_DEFAULT 1

// The netting set's value to the bank, not discounted.
#define RXVA_DRIVER_EXPOSURE 0

// The `drivers` of each block. If both parties use them, their ratings move together.
#define RXVA_DRIVER_CUBE 1

// There is one balance. Its whole change is tested against the payer's minimum, and the balance is rounded.
#define RXVA_TRANSFERS_NET 0

// Each party's holding is a balance of its own, as in ISDA's annex. A return and a delivery are tested separately,
// and the transfer is rounded: a delivery up, and a return down.
#define RXVA_TRANSFERS_ISDA 1

// Sums over them exactly. Where the balance has a memory, as under a minimum transfer, rounding or a termination cure
// period, it draws the migrations and integrates the default.
#define RXVA_ESTIMATOR_INTEGRATED 0

// Draws both rating paths and pays the loss where one defaults, as in Kamm's paper. It is far noisier.
#define RXVA_ESTIMATOR_SIMULATED 1

// `RXVA_ESTIMATOR_INTEGRATED` with a control variate, where that draws the migrations: the same agreement without the
// terms that have memory. Use it for good names, whose price a few drawn paths would otherwise carry.
#define RXVA_ESTIMATOR_CONTROLLED 2

// The CVA from defaults since the previous date. It sums to the CVA.
#define RXVA_PROFILE_CVA 0

// The DVA from defaults since the previous date.
#define RXVA_PROFILE_DVA 1

// Their difference, DVA - CVA.
#define RXVA_PROFILE_BVA 2

// What the bank would lose in a close-out on the date, after collateral, discounted.
#define RXVA_PROFILE_POSITIVE_EXPOSURE 3

// What the counterparty would lose, as a positive amount.
#define RXVA_PROFILE_NEGATIVE_EXPOSURE 4

// The collateral that the bank has posted after the date's call, not discounted.
#define RXVA_PROFILE_POSTED_COLLATERAL 5

// The collateral that it would have to post or return if it were one notch lower at that call.
#define RXVA_PROFILE_ONE_NOTCH_DOWNGRADE 6

// The same for two notches. A downgrade stops at the worst rating short of default.
#define RXVA_PROFILE_TWO_NOTCH_DOWNGRADE 7

// The same for three notches.
#define RXVA_PROFILE_THREE_NOTCH_DOWNGRADE 8

// What the bank would pay on top of that collateral, if one notch reached its termination rating. The job must have
// set `termination_outflows`.
#define RXVA_PROFILE_ONE_NOTCH_TERMINATION 9

// The same for two notches.
#define RXVA_PROFILE_TWO_NOTCH_TERMINATION 10

// The same for three notches.
#define RXVA_PROFILE_THREE_NOTCH_TERMINATION 11

// Effective EE: the running maximum of the expected positive exposure, not discounted.
#define RXVA_PROFILE_EFFECTIVE_EXPOSURE 12

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The release, such as "0.1.0". The text is static.
const char *rxva_version(void);

// Most states that this build takes: 24, or 8 in a small build.
size_t rxva_max_states(void);

// Runs a small calibration, simulation and pricing, and succeeds if this machine gives the reference bits.
// It fails if the calling thread does not round to nearest, since the host's own inputs would then differ.
rxva_status rxva_self_test(void);

// A status in words, without the place. The text is static and never null.
const char *rxva_status_message(rxva_status status);

// Pairs a pointer with its count. Nothing is copied.
struct rxva_array rxva_array_of(const double *values, size_t count);

// Readies a result struct or an `rxva_error`: clears its `size` bytes and records the size.
rxva_status rxva_result_defaults(void *result, size_t size);

// out = exp(a), for n x n matrices with n from 1 to `rxva_max_states()`. `out` may be `a`.
rxva_status rxva_expm(size_t n, const double *a, double *out);

// out = the real principal logarithm of a, or `RXVA_ERROR_NO_REAL_LOGARITHM`. `out` may be `a`.
rxva_status rxva_logm(size_t n, const double *a, double *out);

// out = d/ds exp(a + s direction) at s = 0, the Frechet derivative.
rxva_status rxva_expm_frechet(size_t n, const double *a, const double *direction, double *out);

// Fills `market`, whose sizeof is `size`, with no data and no shift.
rxva_status rxva_market_defaults(struct rxva_market *market, size_t size);

// Checks an agency's states x states matrix and writes it with every row filled up to one. `out` may be `matrix`.
rxva_status rxva_adjust_withdrawals(size_t states,
                                    const double *matrix,
                                    rxva_withdrawals withdrawals,
                                    double *out,
                                    struct rxva_error *error);

// Fills `terms`, whose sizeof is `size`, with the defaults.
rxva_status rxva_cds_terms_defaults(struct rxva_cds_terms *terms, size_t size);

// Writes the flat hazard rate up to each tenor that reprices its par spread (0.01 is 100 bp). `out` may be the input.
rxva_status rxva_cds_hazard_rates(const struct rxva_cds_terms *terms,
                                  struct rxva_array tenors,
                                  const double *par_spreads,
                                  double *out,
                                  struct rxva_error *error);

// Writes 1 - exp(-integral of those hazard rates) at each tenor. `out` may be the input.
rxva_status rxva_cds_default_probabilities(const struct rxva_cds_terms *terms,
                                           struct rxva_array tenors,
                                           const double *par_spreads,
                                           double *out,
                                           struct rxva_error *error);

// Writes protection leg / risky annuity at each tenor: the reverse of the above. `out` may be the input.
rxva_status rxva_cds_par_spreads(const struct rxva_cds_terms *terms,
                                 struct rxva_array tenors,
                                 const double *default_probabilities,
                                 double *out,
                                 struct rxva_error *error);

// Fills `options`, whose sizeof is `size`, with the defaults for a change of measure. JLT's freeze the generator.
rxva_status rxva_options_defaults(struct rxva_options *options, size_t size, rxva_change_of_measure change);

// Fills `options` with the settings that reproduce Kamm's tables: for the exponential change, 0.01 <= h <= 2.
rxva_status rxva_options_paper(struct rxva_options *options, size_t size, rxva_change_of_measure change);

// The bytes that `rxva_calibrate` and `rxva_calibrate_from` need. They depend on the states, the tenors and the options alone.
rxva_status rxva_calibrate_size(const struct rxva_market *market,
                                const struct rxva_options *options,
                                size_t *size,
                                struct rxva_error *error);

// Calibrates a model in `memory`. Success does not mean that the market is repriced: check `fit->outcome`.
rxva_status rxva_calibrate(const struct rxva_market *market,
                           const struct rxva_options *options,
                           void *memory,
                           size_t size,
                           const struct rxva_model **model,
                           struct rxva_fit *fit,
                           struct rxva_error *error);

// The same, starting from the solution of `base`, which `rxva_calibrate` made of the same matrices, tenors and options.
// For a market with `shift_terms` it gives the bits that `rxva_calibrate` gives, without fitting the base again.
rxva_status rxva_calibrate_from(const struct rxva_model *base,
                                const struct rxva_market *market,
                                const struct rxva_options *options,
                                void *memory,
                                size_t size,
                                const struct rxva_model **model,
                                struct rxva_fit *fit,
                                struct rxva_error *error);

// The fit of one of `rxva_model_period_ends`. Only a model that `rxva_calibrate` made has one.
rxva_status rxva_model_period_fit(const struct rxva_model *model,
                                  size_t period,
                                  struct rxva_period_fit *fit,
                                  struct rxva_error *error);

// The extraction of one of the market's matrices. Only a model that `rxva_calibrate` made has one.
rxva_status rxva_model_matrix_fit(const struct rxva_model *model,
                                  size_t matrix,
                                  struct rxva_matrix_fit *fit,
                                  struct rxva_error *error);

// The bytes that `rxva_model_from_generators` and `rxva_model_copy` need.
rxva_status rxva_model_size(size_t states, size_t periods, size_t *size, struct rxva_error *error);

// Makes a model of the caller's own generators: a states x states matrix per period under each measure.
rxva_status rxva_model_from_generators(size_t states,
                                       struct rxva_array period_ends,
                                       struct rxva_array historical,
                                       struct rxva_array risk_neutral,
                                       void *memory,
                                       size_t size,
                                       const struct rxva_model **model,
                                       struct rxva_error *error);

// Copies a model, without its fit, so that a calibration's far larger memory can be reused.
rxva_status rxva_model_copy(const struct rxva_model *model,
                            void *memory,
                            size_t size,
                            const struct rxva_model **copy,
                            struct rxva_error *error);

// The number of bytes that `rxva_model_save` writes; zero for a bad handle.
size_t rxva_model_saved_length(const struct rxva_model *model);

// Writes a model in a versioned, checksummed form that every machine and every later release reads alike.
rxva_status rxva_model_save(const struct rxva_model *model, void *bytes, size_t capacity, struct rxva_error *error);

// The bytes of memory that `rxva_model_load` needs.
rxva_status rxva_model_load_size(const void *bytes, size_t length, size_t *size, struct rxva_error *error);

// Reads and checks a saved model. `length` is its exact length.
rxva_status rxva_model_load(const void *bytes,
                            size_t length,
                            void *memory,
                            size_t size,
                            const struct rxva_model **model,
                            struct rxva_error *error);

// The number of states, default included; zero for a bad handle.
size_t rxva_model_states(const struct rxva_model *model);

// The end of each period, in the model's memory; none for a bad handle.
struct rxva_array rxva_model_period_ends(const struct rxva_model *model);

// Writes a period's generator: states x states rates.
rxva_status rxva_model_generator(const struct rxva_model *model,
                                 rxva_measure measure,
                                 size_t period,
                                 double *out,
                                 size_t capacity,
                                 struct rxva_error *error);

// Writes the states x states transition matrix between two times: the product of exp(generator x overlap).
rxva_status rxva_model_transition(const struct rxva_model *model,
                                  rxva_measure measure,
                                  double from,
                                  double to,
                                  double *out,
                                  size_t capacity,
                                  struct rxva_error *error);

// Writes the probability of default within `horizon`, by starting rating i and last rating j before default:
// the integral of P(i to j by s) x Q(j, default) at s, in (states - 1) x (states - 1) values.
rxva_status rxva_model_pre_default(const struct rxva_model *model,
                                   rxva_measure measure,
                                   double horizon,
                                   double *out,
                                   size_t capacity,
                                   struct rxva_error *error);

// Fills `simulation`, whose sizeof is `size`, with the defaults.
rxva_status rxva_simulation_defaults(struct rxva_simulation *simulation, size_t size);

// A number of jumps that `paths` paths exceed with a probability under 1e-30. With a shorter buffer,
// `rxva_simulation_jumps` has to count first and takes twice as long.
rxva_status rxva_simulation_jump_capacity(const struct rxva_simulation *simulation,
                                          size_t paths,
                                          size_t *capacity,
                                          struct rxva_error *error);

// Writes the jumps of `paths` paths from `first_path` on, which start in state `start`, in order of path and time.
// If they do not fit, nothing is written and `error->limit` is their number.
rxva_status rxva_simulation_jumps(const struct rxva_simulation *simulation,
                                  size_t start,
                                  uint64_t first_path,
                                  size_t paths,
                                  struct rxva_jump *jumps,
                                  size_t capacity,
                                  size_t *count,
                                  struct rxva_error *error);

// Writes each path's state on each date: a row per path. The dates increase and lie within the horizon.
rxva_status rxva_simulation_grid(const struct rxva_simulation *simulation,
                                 size_t start,
                                 uint64_t first_path,
                                 size_t paths,
                                 struct rxva_array dates,
                                 uint8_t *states,
                                 size_t capacity,
                                 struct rxva_error *error);

// Estimates `rxva_model_transition` up to the horizon. Rating i uses `paths` paths from i x `paths` on.
rxva_status rxva_simulation_transition(const struct rxva_simulation *simulation,
                                       size_t paths,
                                       double *out,
                                       size_t capacity,
                                       struct rxva_error *error);

// Estimates `rxva_model_pre_default` from the same paths.
rxva_status rxva_simulation_pre_default(const struct rxva_simulation *simulation,
                                        size_t paths,
                                        double *out,
                                        size_t capacity,
                                        struct rxva_error *error);

// Fills `portfolio`, whose sizeof is `size`, with no terms.
rxva_status rxva_portfolio_defaults(struct rxva_portfolio *portfolio, size_t size);

// Draws terms as the paper does: sigma = `scale` x a standard normal, and lifetimes uniform up to `horizon`,
// which is the first term's.
rxva_status rxva_portfolio_draw_terms(uint64_t seed,
                                      double scale,
                                      double horizon,
                                      struct rxva_portfolio_term *terms,
                                      size_t count,
                                      struct rxva_error *error);

// Writes the values of `paths` paths from `first_path` on: a row per path, a column per date. `lagged_values` may be
// null; if not, it has the same capacity and gets the values at each date less `lag`.
rxva_status rxva_portfolio_sample(const struct rxva_portfolio *portfolio,
                                  struct rxva_array dates,
                                  uint64_t first_path,
                                  size_t paths,
                                  double *values,
                                  double *lagged_values,
                                  size_t capacity,
                                  struct rxva_error *error);

// Fills `credit`, whose sizeof is `size`, with no curve and no slope.
rxva_status rxva_credit_defaults(struct rxva_credit *credit, size_t size);

// Fills `csa`, whose sizeof is `size`, with perfect collateral: both parties post all that they owe, on every date.
rxva_status rxva_csa_defaults(struct rxva_csa *csa, size_t size);

// Fills `csa` with no collateral: both thresholds are infinite.
rxva_status rxva_csa_uncollateralised(struct rxva_csa *csa, size_t size);

// Fills `funding`, whose sizeof is `size`, with no spreads.
rxva_status rxva_funding_defaults(struct rxva_funding *funding, size_t size);

// Fills `shift`, whose sizeof is `size`, with no change.
rxva_status rxva_credit_shift_defaults(struct rxva_credit_shift *shift, size_t size);

// Fills `job`, whose sizeof is `size`, with the defaults. Dates, models and agreements are still to be set.
rxva_status rxva_job_defaults(struct rxva_job *job, size_t size);

// Checks a job, and gives the bytes that `rxva_pricer_new` needs.
rxva_status rxva_pricer_size(const struct rxva_job *job, size_t *size, struct rxva_error *error);

// Compiles a job in `memory`.
rxva_status rxva_pricer_new(const struct rxva_job *job,
                            void *memory,
                            size_t size,
                            const struct rxva_pricer **pricer,
                            struct rxva_error *error);

// Today's outflows under the job's agreement number `csa`, if the netting set is worth `value` to the bank.
rxva_status rxva_pricer_outflows_today(const struct rxva_pricer *pricer,
                                       size_t csa,
                                       double value,
                                       struct rxva_outflows *outflows,
                                       struct rxva_error *error);

// Fills `block`, whose sizeof is `size`, with no paths.
rxva_status rxva_block_defaults(struct rxva_block *block, size_t size);

// The bytes that `rxva_accumulator_new` needs. They do not depend on the number of paths.
rxva_status rxva_accumulator_size(const struct rxva_pricer *pricer, size_t *size, struct rxva_error *error);

// Starts totals at zero in `memory`. Give each thread its own.
rxva_status rxva_accumulator_new(const struct rxva_pricer *pricer,
                                 void *memory,
                                 size_t size,
                                 struct rxva_accumulator **accumulator,
                                 struct rxva_error *error);

// Prices a block of paths under every agreement. After an error the totals are as they were before the call.
rxva_status rxva_accumulator_add(struct rxva_accumulator *accumulator,
                                 const struct rxva_block *block,
                                 struct rxva_error *error);

// The same, and also writes what the block's path p adds under agreement c to `paths[p * csa_count + c]`.
// Summed path by path over netting sets that share their scenarios, these give the standard error of a total.
// Unlike other outputs, `paths` may have been written to after an error.
rxva_status rxva_accumulator_add_with_paths(struct rxva_accumulator *accumulator,
                                            const struct rxva_block *block,
                                            struct rxva_path_xva *paths,
                                            size_t capacity,
                                            struct rxva_error *error);

// Adds the totals of other paths of the same job.
rxva_status rxva_accumulator_merge(struct rxva_accumulator *accumulator,
                                   const struct rxva_accumulator *other,
                                   struct rxva_error *error);

// The number of bytes that `rxva_accumulator_save` writes, the same throughout a job; zero for a bad handle.
size_t rxva_accumulator_saved_length(const struct rxva_accumulator *accumulator);

// Writes the totals in a versioned, checksummed form that every machine reads alike.
rxva_status rxva_accumulator_save(const struct rxva_accumulator *accumulator,
                                  void *bytes,
                                  size_t capacity,
                                  struct rxva_error *error);

// Adds totals that `rxva_accumulator_save` wrote for the same job, on this machine or another.
rxva_status rxva_accumulator_merge_saved(struct rxva_accumulator *accumulator,
                                         const void *bytes,
                                         size_t length,
                                         struct rxva_error *error);

// The number of paths so far; zero for a bad handle.
uint64_t rxva_accumulator_paths(const struct rxva_accumulator *accumulator);

// CVA, DVA and BVA under the job's agreement number `csa`.
rxva_status rxva_accumulator_xva(const struct rxva_accumulator *accumulator,
                                 size_t csa,
                                 struct rxva_xva *xva,
                                 struct rxva_error *error);

// Their change under the job's shift number `shift`, path by path, with no rating noise between the two prices.
rxva_status rxva_accumulator_sensitivity(const struct rxva_accumulator *accumulator,
                                         size_t csa,
                                         size_t shift,
                                         struct rxva_xva *change,
                                         struct rxva_error *error);

// FCA, FBA, FVA and COLVA. The job must have `funding`, or an agreement with a `collateral_spread`.
rxva_status rxva_accumulator_funding(const struct rxva_accumulator *accumulator,
                                     size_t csa,
                                     struct rxva_funding_xva *funding,
                                     struct rxva_error *error);

// Writes a point per date for the first path of `block`, as the simulated estimator sees it. The totals do not change.
rxva_status rxva_accumulator_trace(struct rxva_accumulator *accumulator,
                                   size_t csa,
                                   const struct rxva_block *block,
                                   struct rxva_trace_point *points,
                                   size_t capacity,
                                   struct rxva_error *error);

// Writes a value per date. The job must have set `profiles`.
rxva_status rxva_accumulator_profile(const struct rxva_accumulator *accumulator,
                                     size_t csa,
                                     rxva_profile profile,
                                     double *out,
                                     size_t capacity,
                                     struct rxva_error *error);

// Writes the CVA by the counterparty's rating that set the last call before its default: a value per rating but default.
// The job must have set `profiles`.
rxva_status rxva_accumulator_cva_by_rating(const struct rxva_accumulator *accumulator,
                                           size_t csa,
                                           double *out,
                                           size_t capacity,
                                           struct rxva_error *error);

// Effective EPE: the time average of effective EE over the first year, or up to the last date on which either party
// has any exposure if that is sooner. The job must have set `profiles`.
rxva_status rxva_accumulator_effective_epe(const struct rxva_accumulator *accumulator,
                                           size_t csa,
                                           double *effective_epe,
                                           struct rxva_error *error);

// Writes the PFE on each date: the quantile at `level` (0.95 is 95%) of the positive exposure, not discounted, within
// 0.5%. `peak` gets the largest, and may be null. The job must have set `quantiles`.
rxva_status rxva_accumulator_pfe(const struct rxva_accumulator *accumulator,
                                 size_t csa,
                                 double level,
                                 double *out,
                                 size_t capacity,
                                 double *peak,
                                 struct rxva_error *error);

// The bytes of workspace that `rxva_job_fit_levels` needs for a block of `paths` paths.
rxva_status rxva_job_fit_levels_size(const struct rxva_job *job,
                                     rxva_party party,
                                     size_t paths,
                                     size_t *size,
                                     struct rxva_error *error);

// Writes a party's levels, one for each date but the first, so that its survival averaged over the block's paths is
// its target on every date. It reads no agreements, shifts, levels or lagged values, so `levels` may be the array that
// the job already points to. `memory` is free again afterwards, and `fit` may be null.
// A party with no slope needs no levels. For it the block may have no paths, and the call serves to get `fit`.
rxva_status rxva_job_fit_levels(const struct rxva_job *job,
                                rxva_party party,
                                const struct rxva_block *block,
                                void *memory,
                                size_t size,
                                double *levels,
                                size_t capacity,
                                struct rxva_level_fit *fit,
                                struct rxva_error *error);

// Writes a party's probability of surviving to each date: averaged over the paths so far, and as its levels aim at.
// They differ where the levels were fitted on other paths. Each of the two arrays has `capacity` values.
rxva_status rxva_accumulator_survival(const struct rxva_accumulator *accumulator,
                                      rxva_party party,
                                      double *priced,
                                      double *target,
                                      size_t capacity,
                                      struct rxva_error *error);

// Writes a row for each path of `block`: the probability of each of a party's states, default last, on the date
// whose index is `date`. The totals do not change. After an error in a path, earlier rows may have been written.
rxva_status rxva_accumulator_ratings_on(struct rxva_accumulator *accumulator,
                                        size_t date,
                                        rxva_party party,
                                        const struct rxva_block *block,
                                        double *out,
                                        size_t capacity,
                                        struct rxva_error *error);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RXVA_H */
