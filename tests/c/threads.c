/* Threads share a loaded model and a pricer, and their merged totals have one thread's bits. */
#include <pthread.h>

#include "digests.h"

enum { THREADS = 4, PATHS = 50 };

static const rxva_model *model;
static const rxva_pricer *pricer;
static double dates[DATES];

struct share {
    uint64_t first_path, digest;
    rxva_accumulator *totals;
    void *memory;
};

static void *ask_model(void *argument) {
    struct share *share = argument;
    double matrix[STATES * STATES];
    CHECK(rxva_model_transition(model, RXVA_MEASURE_RISK_NEUTRAL, 0, 5, matrix, COUNT(matrix), &error));
    share->digest = paths_digest(model, RXVA_METHOD_TIME_DEPENDENT);
    hash(&share->digest, matrix, sizeof matrix);
    return NULL;
}

static void *price(void *argument) {
    struct share *share = argument;
    double values[PATHS * DATES];
    const rxva_block block = portfolio_block(ARRAY(dates), share->first_path, PATHS, values);
    CHECK(rxva_accumulator_add(share->totals, &block, &error));
    return NULL;
}

static void on_threads(void *(*work)(void *), struct share *shares) {
    pthread_t threads[THREADS];
    for (int k = 0; k < THREADS; k++) EXPECT(pthread_create(&threads[k], NULL, work, &shares[k]) == 0);
    for (int k = 0; k < THREADS; k++) pthread_join(threads[k], NULL);
}

int main(void) {
    struct share shares[THREADS], alone;
    rxva_csa csas[AGREEMENTS];
    void *model_memory, *pricer_memory;
    model = saved_model(&model_memory);
    on_threads(ask_model, shares);
    ask_model(&alone);

    const rxva_job job = paper_job(model, dates, csas);
    csas[TRIGGERS].rounding = 1e5;
    pricer = new_pricer(&job, &pricer_memory);
    alone.totals = new_accumulator(pricer, &alone.memory);
    for (int k = 0; k < THREADS; k++) {
        EXPECT(shares[k].digest == alone.digest);
        shares[k].totals = new_accumulator(pricer, &shares[k].memory);
        shares[k].first_path = alone.first_path = k * PATHS;
        price(&alone);
    }
    on_threads(price, shares);
    for (int k = 1; k < THREADS; k++) CHECK(rxva_accumulator_merge(shares[0].totals, shares[k].totals, &error));
    const rxva_xva merged = xva_of(shares[0].totals, TRIGGERS), whole = xva_of(alone.totals, TRIGGERS);
    EXPECT(whole.cva > 0 && memcmp(&merged, &whole, sizeof whole) == 0);

    for (int k = 0; k < THREADS; k++) free(shares[k].memory);
    free(alone.memory);
    free(pricer_memory);
    free(model_memory);
    return 0;
}
