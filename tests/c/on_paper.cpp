// Each term and measure, through the wrapper and so through C, on a case that can be worked on paper.
#include "rxva.hpp"

#include "../../examples-c/cds_dates.h"
#include "test.h"

using rxva::Vector;

static bool close_to(double found, double expected, double tolerance = 1e-12) {
    const bool close = std::fabs(found - expected) <= tolerance * std::fabs(expected);
    if (!close) fprintf(stderr, "found %.17g, expected %.17g\n", found, expected);
    return close;
}

static rxva::Party party(size_t states, const Vector &generator) {
    return rxva::Party(rxva::Model::from_generators(states, {1}, generator, generator), 0, 0.6);
}

static const double HAZARD = 0.02;

// A bank that cannot default faces a counterparty with one rating.
static rxva::Job unilateral(const Vector &dates, const rxva::Csa &csa) {
    return rxva::Job(dates, rxva::Party::default_free(), party(2, {-HAZARD, HAZARD, 0, 0}), {csa});
}

static rxva::Accumulator priced(const rxva::Job &job, const Vector &values) {
    rxva::Accumulator totals(job);
    totals.add(values);
    return totals;
}

// The balance after each yearly call on one path, between parties that never move.
static Vector balances(const rxva::Csa &csa, const Vector &values) {
    Vector dates, out;
    while (dates.size() < values.size()) dates.push_back(static_cast<double>(dates.size()));
    rxva::Accumulator totals(rxva::Job(dates, rxva::Party::default_free(), rxva::Party::default_free(), {csa}));
    for (const rxva_trace_point &point : totals.trace(0, 0, values)) out.push_back(point.collateral);
    return out;
}

static void multipliers_buffers_and_transfers() {
    rxva::Csa csa;
    csa.bank.multipliers = {1.5};
    csa.counterparty.multipliers = {1.25};
    EXPECT(balances(csa, {100, -100}) == Vector({125, -150}));

    csa = rxva::Csa();
    csa.counterparty.notional_shares = {0.25};
    csa.notionals = {400, 80};
    csa.notional_dates = {0, 1.5};
    EXPECT(balances(csa, {10, 10, 10}) == Vector({110, 110, 30}));

    // From holding 6 to owing 3 is one move of 9, or a return of 6 and a delivery of 3 that is under the minimum.
    csa = rxva::Csa();
    csa.bank.minimum_transfers = csa.counterparty.minimum_transfers = {5};
    EXPECT(balances(csa, {0, 6, -3}) == Vector({0, 6, -3}));
    csa.transfers = RXVA_TRANSFERS_ISDA;
    EXPECT(balances(csa, {0, 6, -3}) == Vector({0, 6, 0}));
}

// The counterparty falls one notch at a rate of 2, for good, and then must post all of the 100 that it owes.
static void cure_periods_and_frozen_triggers() {
    const auto exposure = [](const rxva::Csa &csa) {
        rxva::Job job({0, 1, 2}, rxva::Party::default_free(), party(3, {-2, 2, 0, 0, 0, 0, 0, 0, 0}), {csa});
        job.profiles = true;
        return priced(job, Vector(3 * 4000, 100)).profile(0, RXVA_PROFILE_POSITIVE_EXPOSURE);
    };
    rxva::Csa csa = rxva::Csa::with_thresholds({}, {1000, 0});
    csa.counterparty.cure_period = 0.25;
    EXPECT(close_to(exposure(csa)[2], 100 * std::exp(-2 * 0.75)));
    csa.frozen_triggers = true;
    EXPECT(close_to(exposure(csa)[2], 100));

    // This one draws migrations, with a standard error of 2%. Without the cure it would be 13.5, not 36.8.
    csa = rxva::Csa::uncollateralised();
    csa.counterparty.termination_rating = 1;
    csa.counterparty.termination_cure_period = 0.5;
    EXPECT(close_to(exposure(csa)[1], 100 * std::exp(-2 * 0.5), 0.08));
}

static void funding_and_each_path() {
    rxva::Csa paid_interest;
    paid_interest.collateral_spread = 0.005;
    rxva::Job job = unilateral({0, 1}, rxva::Csa::uncollateralised());
    job.csas.push_back(paid_interest);
    job.funding.borrowing_spreads = {0.01};
    job.funding.lending_tenors = {1};
    job.funding.lending_zero_rates = {0.002};
    const Vector values = {40, 100, 40, -60};
    rxva::Accumulator totals(job);
    const std::vector<rxva_path_xva> paths = totals.add_with_paths(rxva::Block(values, 2));
    const rxva_funding_xva funding = totals.funding(0);
    EXPECT(close_to(funding.fca, 50 * std::expm1(0.01)) && close_to(funding.fca_se, funding.fca));
    EXPECT(close_to(funding.fba, 30 * std::expm1(0.002)) && close_to(funding.fba_se, funding.fba));
    EXPECT(close_to(funding.fva, funding.fba - funding.fca) && close_to(funding.fva_se, funding.fba + funding.fca));
    EXPECT(close_to(totals.funding(1).colva, -40 * std::expm1(0.005)) && funding.colva == 0);

    EXPECT(paths.size() == 4 && close_to(paths[0].cva, -60 * std::expm1(-HAZARD)) && paths[2].cva == 0);
    EXPECT(close_to(paths[1].fca, 60 * std::expm1(0.01)) && close_to(paths[3].fba, 100 * std::expm1(0.002)));
    EXPECT(close_to(paths[3].colva, -40 * std::expm1(0.005)) && paths[0].dva == 0);
}

// Path k of 100 is worth k after half a year, and half of that after a year.
static void peak_and_effective_exposure() {
    rxva::Job job = unilateral({0, 0.5, 1}, rxva::Csa::uncollateralised());
    job.profiles = job.quantiles = true;
    Vector values;
    for (double k = 1; k <= 100; k++) values.insert(values.end(), {0, k, k / 2});
    const rxva::Accumulator totals = priced(job, values);
    const rxva::Pfe pfe = totals.pfe(0, 0.95);
    EXPECT(close_to(pfe.peak, 95, 0.005) && pfe.by_date[1] == pfe.peak && close_to(pfe.by_date[2], 47.5, 0.005));
    EXPECT(close_to(totals.profile(0, RXVA_PROFILE_EFFECTIVE_EXPOSURE)[2], 50.5) && close_to(totals.effective_epe(), 50.5));
}

// The bank owes 46. Its threshold of 30 falls to 10 one notch down, and two notches down the netting set ends.
static void outflows() {
    rxva::Csa csa = rxva::Csa::with_thresholds({30, 10, 10, 4}, {});
    csa.bank.termination_rating = 2;
    rxva::Job job({0, 1}, party(5, Vector(25)), rxva::Party::default_free(), {csa});
    job.profiles = job.termination_outflows = true;
    const rxva::Accumulator totals = priced(job, {-46, -46});
    const rxva_outflows today = totals.pricer().outflows_today(0, -46);
    EXPECT(today.owed == 46 && today.posted == 16);
    EXPECT(Vector(today.collateral, today.collateral + 3) == Vector({20, 20, 26}));
    EXPECT(Vector(today.termination, today.termination + 3) == Vector({0, 10, 4}));
    EXPECT(totals.profile(0, RXVA_PROFILE_ONE_NOTCH_TERMINATION)[1] == 0);
    EXPECT(totals.profile(0, RXVA_PROFILE_TWO_NOTCH_TERMINATION)[1] == 10);
    EXPECT(totals.profile(0, RXVA_PROFILE_THREE_NOTCH_TERMINATION)[1] == 4);
}

// A deflated 50 is a real 100. The bank holds 30 of that, and the other 70 are worth 35 today.
static void numeraire() {
    rxva::Job job = unilateral({0, 1}, rxva::Csa());
    job.has_numeraire = true;
    const Vector values = {30, 50}, numeraires = {1, 2};
    rxva::Block block(values, 2);
    block.numeraires = rxva::view(numeraires);
    rxva::Accumulator totals(job);
    totals.add_block(block);
    EXPECT(close_to(totals.xva().cva, -0.6 * 35 * std::expm1(-HAZARD)) && totals.trace_block(0, block)[1].value == 100);
}

static void own_curve_and_its_shift() {
    rxva::Job job = unilateral({0, 1}, rxva::Csa::uncollateralised());
    job.counterparty.credit.default_tenors = {1};
    job.counterparty.credit.default_probabilities = {0.05};
    job.credit_shifts.emplace_back();
    job.credit_shifts[0].default_probabilities = {0.06};
    const rxva::Accumulator totals = priced(job, {0, 100});
    EXPECT(close_to(totals.xva().cva, 3, 1e-9) && close_to(totals.sensitivity(0, 0).cva, 0.6, 1e-9));

    const Vector none;
    const rxva_level_fit fit = job.fit_levels(RXVA_PARTY_COUNTERPARTY, rxva::Block(none, 2));
    EXPECT(close_to(fit.largest_mean_factor, -std::log(0.95) / HAZARD, 1e-9) && fit.date == 1);
    EXPECT(job.counterparty.credit.levels.empty());
}

// The second path's hazard rate is twice the first's. If they survive with x and x^2, the mean 0.855 needs x = 0.9.
static void wrong_way_risk(rxva_driver driver) {
    const Vector values = {0, 100, 0, 300}, drivers = {0, 5, 0, 6};
    rxva::Job job = unilateral({0, 1}, rxva::Csa::uncollateralised());
    rxva::Block block(values, 2);
    rxva::Credit &credit = job.counterparty.credit;
    credit.default_tenors = {1};
    credit.default_probabilities = {0.145};
    credit.driver = driver;
    credit.slope = std::log(2.0) / (driver == RXVA_DRIVER_CUBE ? 1 : 200);
    if (driver == RXVA_DRIVER_CUBE) block.drivers = rxva::view(drivers);
    job.fit_levels(RXVA_PARTY_COUNTERPARTY, block);

    rxva::Accumulator totals(job);
    totals.add_block(block);
    EXPECT(close_to(totals.xva().cva, 0.6 * (100 * 0.1 + 300 * 0.19) / 2, 1e-8));
    const rxva::Survival survival = totals.survival(RXVA_PARTY_COUNTERPARTY);
    EXPECT(close_to(survival.priced[1], 0.855, 1e-9) && close_to(survival.target[1], 0.855));
    const Vector states = totals.ratings_on(1, RXVA_PARTY_COUNTERPARTY, block);
    EXPECT(states.size() == 4 && close_to(states[0], 0.9, 1e-8) && close_to(states[3], 0.19, 1e-8));
}

// The expected values are those of QuantLib 1.44's ISDA engine.
static void standard_cds_dates() {
    // Contracts roll on 20 March: a year's protection ends on 20 December before, and on 20 June from then on.
    EXPECT(standard_cds_years(2027, 3, 19, 12) == 277 / 365.0 && standard_cds_years(2027, 3, 20, 12) == 459 / 365.0);
    EXPECT(standard_cds_years(2026, 9, 19, 6) == 93 / 365.0 && standard_cds_years(2026, 9, 20, 6) == 274 / 365.0);
    rxva::CdsTerms terms(0.4);
    terms.accrual = RXVA_ACCRUAL_ACT_360;
    terms.discount_tenors = {1};
    terms.zero_rates = {0.035};
    rxva::Job job = unilateral({0, 1, 4}, rxva::Csa::uncollateralised());
    rxva::Credit &credit = job.counterparty.credit;
    for (const int months : {6, 12, 24, 36, 60, 84}) credit.default_tenors.push_back(standard_cds_years(2026, 12, 18, months));
    credit.default_probabilities = terms.default_probabilities(credit.default_tenors, {0.012, 0.016, 0.023, 0.029, 0.039, 0.044});
    const Vector survival = priced(job, {0, 0, 0}).survival(RXVA_PARTY_COUNTERPARTY).priced;
    EXPECT(close_to(1 - survival[1], 0.026628563824094842, 1e-3) && close_to(1 - survival[2], 0.22036933213126797, 1e-3));
}

int main() {
    multipliers_buffers_and_transfers();
    cure_periods_and_frozen_triggers();
    funding_and_each_path();
    peak_and_effective_exposure();
    outflows();
    numeraire();
    own_curve_and_its_shift();
    wrong_way_risk(RXVA_DRIVER_EXPOSURE);
    wrong_way_risk(RXVA_DRIVER_CUBE);
    standard_cds_dates();
}
