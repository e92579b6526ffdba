/* A node that only loads a model and prices: one agreement with triggers, a minimum transfer and rounding, on monthly
 * dates for five years, a path at a time. It prints the memory that this takes. */
#include "../c/stack.h"

enum { MONTHS = 60, PATHS = 20 };

static unsigned char saved[8000];
static size_t saved_length, model_size, pricer_size, accumulator_size;

static void load_and_price(void) {
    static const double minimum_transfer[] = {250e3};
    static double dates[MONTHS + 1], values[MONTHS + 1];
    const rxva_model *model;
    const rxva_pricer *pricer;
    rxva_accumulator *totals;
    rxva_csa csa;
    rxva_job job;
    rxva_block block;
    TRY(rxva_model_load_size(saved, saved_length, &model_size, &error));
    TRY(rxva_model_load(saved, saved_length, allocate(model_size), model_size, &model, &error));

    rxva_csa_defaults(&csa, sizeof csa);
    csa.bank_thresholds = csa.counterparty_thresholds = ARRAY(THRESHOLDS);
    csa.bank_minimum_transfers = csa.counterparty_minimum_transfers = ARRAY(minimum_transfer);
    csa.rounding = 10e3;
    for (int month = 0; month <= MONTHS; month++) dates[month] = month / 12.0;
    rxva_job_defaults(&job, sizeof job);
    job.dates = ARRAY(dates);
    job.bank_model = job.counterparty_model = model;
    job.counterparty_rating = F2;
    job.csas = &csa;
    job.csa_count = 1;
    TRY(rxva_pricer_size(&job, &pricer_size, &error));
    TRY(rxva_pricer_new(&job, allocate(pricer_size), pricer_size, &pricer, &error));
    TRY(rxva_accumulator_size(pricer, &accumulator_size, &error));
    TRY(rxva_accumulator_new(pricer, allocate(accumulator_size), accumulator_size, &totals, &error));

    rxva_block_defaults(&block, sizeof block);
    block.values = ARRAY(values);
    block.paths = 1;
    for (; block.first_path < PATHS; block.first_path++) {
        for (int month = 0; month <= MONTHS; month++) values[month] = 1e4 * month * ((int)block.first_path - 8);
        TRY(rxva_accumulator_add(totals, &block, &error));
    }
    EXPECT(xva_of(totals, 0).cva > 0 && xva_of(totals, 0).dva > 0);
}

int main(void) {
    saved_length = read_file("tests/data/model-v1.bin", saved, sizeof saved);
    const size_t stack = stack_used_by(load_and_price, 64 * 1024);
    printf("in bytes: stack %lu, model %lu, pricer %lu, accumulator %lu\n", (unsigned long)stack,
           (unsigned long)model_size, (unsigned long)pricer_size, (unsigned long)accumulator_size);
    return 0;
}
