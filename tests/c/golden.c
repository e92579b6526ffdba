/* Prints the lines of tests/data/golden.txt. Those marked "permanent" may never change. */
#include "digests.h"

static void print(const char *name, uint64_t digest) { printf("%016llx %s\n", (unsigned long long)digest, name); }

int main(void) {
    static double matrix[RXVA_MAX_STATES * RXVA_MAX_STATES], curves[RXVA_MAX_STATES * PERIODS], values[50 * PERIODS];
    void *paper_memory, *saved_memory;
    const rxva_model *model = saved_model(&saved_memory);
    rxva_market market = fitch_market();
    uint64_t digest = HASH_START;
    EXPECT(rxva_self_test() == RXVA_OK);

    print("permanent: rating paths, time-dependent", paths_digest(model, RXVA_METHOD_TIME_DEPENDENT));
    print("permanent: rating paths, period by period", paths_digest(model, RXVA_METHOD_PERIOD_BY_PERIOD));
    portfolio_block(ARRAY(TENORS), 7, 50, values);
    hash(&digest, values, sizeof values);
    print("permanent: portfolio paths", digest);

    print("XVA, integrated", xva_digest(model, RXVA_ESTIMATOR_INTEGRATED, 0));
    print("XVA, simulated", xva_digest(model, RXVA_ESTIMATOR_SIMULATED, 0));
    print("XVA, integrated, every term", xva_digest(model, RXVA_ESTIMATOR_INTEGRATED, 1));
    print("XVA, simulated, every term", xva_digest(model, RXVA_ESTIMATOR_SIMULATED, 1));
    print("desk job, integrated", desk_digest(model, RXVA_ESTIMATOR_INTEGRATED, DESK));
    print("desk job, simulated", desk_digest(model, RXVA_ESTIMATOR_SIMULATED, DESK));
    print("desk job, controlled", desk_digest(model, RXVA_ESTIMATOR_CONTROLLED, DESK));
    print("wrong-way risk, thresholds", desk_digest(model, RXVA_ESTIMATOR_INTEGRATED, WRONG_WAY_THRESHOLDS));
    print("wrong-way risk, desk job, integrated", desk_digest(model, RXVA_ESTIMATOR_INTEGRATED, WRONG_WAY_DESK));
    print("wrong-way risk, desk job, simulated", desk_digest(model, RXVA_ESTIMATOR_SIMULATED, WRONG_WAY_DESK));
    print("daily steps", daily_digest(model, 0));
    print("daily steps, wrong-way risk", daily_digest(model, 2e-7));

    print("calibration, paper preset", model_digest(paper_model(&paper_memory)));
    print("calibration, exponential", calibration_digest(&market, RXVA_CHANGE_EXPONENTIAL, RXVA_REPAIR_DIAGONAL));
    print("calibration, nearest", calibration_digest(&market, RXVA_CHANGE_NEAREST, RXVA_REPAIR_QUASI_OPTIMISATION));
    print("calibration, joint", calibration_digest(&market, RXVA_CHANGE_NEAREST, RXVA_REPAIR_LEAST_SQUARES));
    for (size_t states = 13; states <= rxva_max_states(); states += 9) {
        market = made_up_market(states, matrix, curves);
        print("calibration, large scale", calibration_digest(&market, RXVA_CHANGE_NEAREST, RXVA_REPAIR_WEIGHTED));
    }
    free(paper_memory);
    free(saved_memory);
    return 0;
}
