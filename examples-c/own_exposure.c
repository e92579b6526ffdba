/* Prices an engine's own exposure paths, here an FX forward's, under a full CSA, with funding, PFE, downgrade
 * outflows and credit sensitivities. */
#include <math.h>

#include "fitch.h"

enum { MONTHS = 12, GRID = MONTHS + 1, PATHS = 20000, BLOCK = 800 };

static const double NOTIONAL = 100e6, VOLATILITY = 0.12, MARGIN_PERIOD = 10 / 250.0;
/* A fit can be far from linear over a basis point, so each spread moves up and down by a tenth of one. */
static const double SHIFT = 1e-5;
enum { SHIFTS = 2 * PERIODS };

/* Stands for the engine's own random numbers: a xorshift generator, and Box and Muller's transform. */
static double normal(void) {
    static uint64_t state = 88172645463325252u;
    double uniforms[2];
    for (int k = 0; k < 2; k++) {
        state ^= state << 13, state ^= state >> 7, state ^= state << 17;
        uniforms[k] = ((state >> 11) + 0.5) / 9007199254740992.0;
    }
    return sqrt(-2 * log(uniforms[0])) * cos(6.283185307179586 * uniforms[1]);
}

static double advance(double *forward, double years) {
    *forward *= exp(VOLATILITY * (sqrt(years) * normal() - 0.5 * VOLATILITY * years));
    return NOTIONAL * (*forward - 1);
}

/* Like many engines, this one keeps a row per date. The strides let the library read it in place. */
static void add_paths(rxva_accumulator *totals, uint64_t first_path) {
    static double values[GRID * BLOCK], lagged_values[GRID * BLOCK];
    rxva_block block;
    for (int path = 0; path < BLOCK; path++) {
        double forward = 1;
        for (int date = 1; date < GRID; date++) {
            lagged_values[date * BLOCK + path] = advance(&forward, 1.0 / MONTHS - MARGIN_PERIOD);
            values[date * BLOCK + path] = advance(&forward, MARGIN_PERIOD);
        }
    }
    rxva_block_defaults(&block, sizeof block);
    block.values = ARRAY(values);
    block.lagged_values = ARRAY(lagged_values);
    block.first_path = first_path;
    block.paths = BLOCK;
    block.path_stride = 1;
    block.date_stride = BLOCK;
    TRY(rxva_accumulator_add(totals, &block, &error));
}

static void print_results(const rxva_accumulator *totals) {
    const rxva_xva xva = xva_of(totals, 0);
    rxva_funding_xva funding;
    double exposure[GRID], pfe[GRID], posted[GRID], downgrade[GRID];
    rxva_result_defaults(&funding, sizeof funding);
    TRY(rxva_accumulator_funding(totals, 0, &funding, &error));
    printf("CVA %.0f (s.e. %.0f), DVA %.0f (s.e. %.0f), ", xva.cva, xva.cva_se, xva.dva, xva.dva_se);
    printf("FVA %.0f (s.e. %.0f)\n\n", funding.fva, funding.fva_se);

    TRY(rxva_accumulator_profile(totals, 0, RXVA_PROFILE_POSITIVE_EXPOSURE, exposure, GRID, &error));
    TRY(rxva_accumulator_pfe(totals, 0, 0.95, pfe, GRID, NULL, &error));
    TRY(rxva_accumulator_profile(totals, 0, RXVA_PROFILE_POSTED_COLLATERAL, posted, GRID, &error));
    TRY(rxva_accumulator_profile(totals, 0, RXVA_PROFILE_TWO_NOTCH_DOWNGRADE, downgrade, GRID, &error));
    printf("month  exposure   95%% PFE    posted  more after two notches\n");
    for (int date = 3; date < GRID; date += 3) {
        printf("%5d %9.0f %9.0f %9.0f %9.0f\n", date, exposure[date], pfe[date], posted[date], downgrade[date]);
    }

    printf("\nmonth  change in CVA for 1 bp on the spread of the counterparty's rating alone\n");
    for (size_t tenor = 0; tenor < PERIODS; tenor++) {
        rxva_xva up, down;
        rxva_result_defaults(&up, sizeof up);
        rxva_result_defaults(&down, sizeof down);
        TRY(rxva_accumulator_sensitivity(totals, 0, 2 * tenor, &up, &error));
        TRY(rxva_accumulator_sensitivity(totals, 0, 2 * tenor + 1, &down, &error));
        printf("%5.0f %9.2f\n", 12 * TENORS[tenor], (up.cva - down.cva) / (2 * SHIFT) * 1e-4);
    }
}

static void print_outflows(const rxva_pricer *pricer, double value) {
    rxva_outflows outflows;
    rxva_result_defaults(&outflows, sizeof outflows);
    TRY(rxva_pricer_outflows_today(pricer, 0, value, &outflows, &error));
    printf("\nIf the bank owed %.0f today, it would have posted %.0f.\n", outflows.owed, outflows.posted);
    printf("notches  more collateral  termination\n");
    for (int k = 0; k < 3; k++) printf("%7d %16.0f %12.0f\n", k + 1, outflows.collateral[k], outflows.termination[k]);
}

int main(void) {
    static const double minimum_transfer[] = {250e3}, rate_tenor[] = {1}, zero_rate[] = {0.03};
    static const double borrowing[RATINGS] = {0.003, 0.005, 0.011, 0.026, 0.05, 0.09}, lending[] = {0.001};
    void *memories[SHIFTS + 3];
    double dates[GRID];
    rxva_market market = fitch_market();
    rxva_options options;
    rxva_cds_terms cds;
    rxva_shift shifts[SHIFTS];
    rxva_csa csa;
    rxva_funding funding;
    rxva_job job;

    rxva_options_defaults(&options, sizeof options, RXVA_CHANGE_NEAREST);
    const rxva_model *model = calibrate(&market, &options, &memories[SHIFTS]);
    rxva_cds_terms_defaults(&cds, sizeof cds);
    market.shift_terms = &cds;
    market.shift_rating = F2;
    for (size_t shift = 0; shift < SHIFTS; shift++) {
        market.shift_tenor = shift / 2;
        market.shift_size = shift % 2 == 0 ? SHIFT : -SHIFT;
        shifts[shift].model = calibrate_from(model, &market, &options, &memories[shift]);
        shifts[shift].party = RXVA_PARTY_COUNTERPARTY;
    }

    rxva_csa_defaults(&csa, sizeof csa);
    csa.bank_thresholds = csa.counterparty_thresholds = ARRAY(THRESHOLDS);
    csa.bank_minimum_transfers = csa.counterparty_minimum_transfers = ARRAY(minimum_transfer);
    csa.rounding = 10e3;
    csa.bank_cure_period = csa.counterparty_cure_period = 30 / 365.0;
    csa.bank_termination_rating = B;
    csa.counterparty_termination_rating = C;

    rxva_funding_defaults(&funding, sizeof funding);
    funding.borrowing_spreads = ARRAY(borrowing);
    funding.lending_spreads = ARRAY(lending);

    for (int date = 0; date < GRID; date++) dates[date] = (double)date / MONTHS;
    rxva_job_defaults(&job, sizeof job);
    job.dates = ARRAY(dates);
    job.bank_model = job.counterparty_model = model;
    job.bank_rating = F1;
    job.counterparty_rating = F2;
    job.csas = &csa;
    job.csa_count = 1;
    job.shifts = shifts;
    job.shift_count = SHIFTS;
    job.discount_tenors = ARRAY(rate_tenor);
    job.zero_rates = ARRAY(zero_rate);
    job.has_margin_period_of_risk = 1;
    job.margin_period_of_risk = MARGIN_PERIOD;
    job.funding = &funding;
    job.profiles = job.quantiles = 1;

    const rxva_pricer *pricer = new_pricer(&job, &memories[SHIFTS + 1]);
    rxva_accumulator *totals = new_accumulator(pricer, &memories[SHIFTS + 2]);
    for (uint64_t first = 0; first < PATHS; first += BLOCK) add_paths(totals, first);
    print_results(totals);
    print_outflows(pricer, -20e6);

    for (size_t k = 0; k < COUNT(memories); k++) free(memories[k]);
    return 0;
}
