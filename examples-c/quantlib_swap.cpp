// A five-year swap under Hull-White, with default curves from QuantLib's CDS bootstrap, priced under rating triggers.
// It fails unless the uncollateralised CVA equals a sum over QuantLib's own curves.
#include <ql/math/interpolations/backwardflatinterpolation.hpp>
#include <ql/math/randomnumbers/rngtraits.hpp>
#include <ql/models/shortrate/onefactormodels/hullwhite.hpp>
#include <ql/processes/hullwhiteprocess.hpp>
#include <ql/termstructures/credit/defaultprobabilityhelpers.hpp>
#include <ql/termstructures/credit/piecewisedefaultcurve.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/calendars/nullcalendar.hpp>
#include <ql/time/daycounters/actual360.hpp>
#include <ql/time/daycounters/actual365fixed.hpp>

#include <cstdio>

#include "rxva.hpp"

namespace ql = QuantLib;
using DefaultCurve = ql::PiecewiseDefaultCurve<ql::HazardRate, ql::BackwardFlat>;

constexpr double NOTIONAL = 100e6, RATE = 0.03, RECOVERY = 0.4, REVERSION = 0.05, VOLATILITY = 0.01;
constexpr double MATURITY = 5, STEP = 0.25;
constexpr size_t STEPS = 20, PATHS = 5000;
enum Rating { A, BBB, BB, RATINGS };

static ql::ext::shared_ptr<DefaultCurve> bootstrap(const rxva::Vector &spreads, const ql::Handle<ql::YieldTermStructure> &rates) {
    std::vector<ql::ext::shared_ptr<ql::DefaultProbabilityHelper>> quotes;
    for (size_t k = 0; k < spreads.size(); k++) {
        quotes.push_back(ql::ext::make_shared<ql::SpreadCdsHelper>(
            spreads[k], ql::Period(2 * k + 1, ql::Years), 0, ql::NullCalendar(), ql::Quarterly, ql::Unadjusted,
            ql::DateGeneration::Forward, ql::Actual360(), RECOVERY, rates));
    }
    return ql::ext::make_shared<DefaultCurve>(rates->referenceDate(), quotes, ql::Actual365Fixed());
}

// The value of paying fixed at par, just after each quarterly reset, times the path's discount factor over today's.
// Paths are drawn under the measure of the bond that matures with the swap, so that factor is exact.
static rxva::Vector swap_values(const ql::Handle<ql::YieldTermStructure> &rates) {
    const ql::HullWhite model(rates, REVERSION, VOLATILITY);
    ql::HullWhiteForwardProcess process(rates, REVERSION, VOLATILITY);
    process.setForwardMeasureTime(MATURITY);
    auto normals = ql::PseudoRandom::make_sequence_generator(STEPS, 42);
    const double coupon = std::exp(RATE * STEP) - 1;
    rxva::Vector values;
    for (size_t path = 0; path < PATHS; path++) {
        const rxva::Vector &draws = normals.nextSequence().value;
        double rate = process.x0();
        for (size_t date = 0; date <= STEPS; date++) {
            const double time = date * STEP, last_bond = model.discountBond(time, MATURITY, rate);
            double value = 1 - last_bond;
            for (size_t later = date + 1; later <= STEPS; later++) value -= coupon * model.discountBond(time, later * STEP, rate);
            values.push_back(NOTIONAL * value * rates->discount(MATURITY) / last_bond);
            if (date < STEPS) rate = process.evolve(time, rate, STEP, draws[date]);
        }
    }
    return values;
}

int main() {
    const ql::Date today(15, ql::January, 2025);
    ql::Settings::instance().evaluationDate() = today;
    const ql::Handle<ql::YieldTermStructure> rates(ql::ext::make_shared<ql::FlatForward>(today, RATE, ql::Actual365Fixed()));
    const ql::ext::shared_ptr<DefaultCurve> curves[RATINGS] = {
        bootstrap({0.0025, 0.004, 0.006}, rates), bootstrap({0.005, 0.008, 0.011}, rates), bootstrap({0.015, 0.022, 0.028}, rates)};

    rxva::Vector dates(1, 0.0);
    rxva::Market market;
    market.states = RATINGS + 1;
    market.matrix_tenors = {1};
    market.matrices = {0.92, 0.05, 0.004, 0.0005, 0.035, 0.89, 0.04, 0.002, 0.002, 0.05, 0.85, 0.02, 0, 0, 0, 1};
    // A tenor on every exposure date makes the model's default curve QuantLib's on all of them.
    for (size_t date = 1; date <= STEPS; date++) market.default_tenors.push_back(date * STEP);
    dates.insert(dates.end(), market.default_tenors.begin(), market.default_tenors.end());
    for (const auto &curve : curves) {
        for (double tenor : market.default_tenors) market.default_probabilities.push_back(curve->defaultProbability(tenor, true));
    }
    const rxva::Model model = rxva::Model::calibrate(market, rxva::Options(RXVA_CHANGE_NEAREST));

    const rxva::Csa triggers = rxva::Csa::with_thresholds({}, {5e6, 2e6, 0});
    rxva::Job job(dates, rxva::Party::default_free(), rxva::Party(model, A, 1 - RECOVERY), {rxva::Csa::uncollateralised(), triggers});
    job.values_are_discounted = true;
    job.discount_tenors = {1};
    job.zero_rates = {RATE};
    const rxva::Vector values = swap_values(rates);
    rxva::Accumulator totals(job);
    totals.add(values);

    double expected = 0;
    for (size_t at = 0; at < values.size(); at++) {
        const size_t date = at % dates.size();
        if (date > 0) {
            const double defaults = curves[A]->defaultProbability(dates[date - 1], dates[date], true);
            expected += (1 - RECOVERY) * defaults * std::max(values[at], 0.0) / PATHS;
        }
    }
    std::printf("CVA with no collateral    %10.2f (s.e. %.2f)\n", totals.xva(0).cva, totals.xva(0).cva_se);
    std::printf("  from QuantLib's curves  %10.2f\n", expected);
    std::printf("CVA with rating triggers  %10.2f (s.e. %.2f)\n", totals.xva(1).cva, totals.xva(1).cva_se);
    return std::fabs(totals.xva(0).cva / expected - 1) < 1e-9 ? 0 : 1;
}
