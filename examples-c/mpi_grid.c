/* A grid job with wrong-way risk: rank 0 calibrates and fits the levels, every rank prices its share of the paths, and
 * the totals are reduced. Any number of ranks prints the same bits. `mpi_grid RANK` drops that rank's totals, as if
 * its worker were lost, and has rank 0 compute them again. */
#include <math.h>
#include <mpi.h>

#include "fitch.h"

enum { PATHS = 20003, SAMPLE = 4000, BLOCK = 128 };

static const rxva_model *broadcast_model(int rank, void **memory) {
    const rxva_model *model;
    void *bytes = NULL;
    int length = 0;
    size_t size;
    if (rank == 0) {
        model = paper_model(memory);
        length = (int)rxva_model_saved_length(model);
        bytes = allocate(length);
        TRY(rxva_model_save(model, bytes, length, &error));
        free(*memory);
    }
    MPI_Bcast(&length, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (rank != 0) bytes = allocate(length);
    MPI_Bcast(bytes, length, MPI_BYTE, 0, MPI_COMM_WORLD);

    TRY(rxva_model_load_size(bytes, length, &size, &error));
    *memory = allocate(size);
    TRY(rxva_model_load(bytes, length, *memory, size, &model, &error));
    free(bytes);
    return model;
}

/* The levels are fitted once, on the first paths. After that they are plain numbers, like any other input. */
static void broadcast_levels(int rank, const rxva_job *job, double levels[DATES - 1]) {
    if (rank == 0) {
        double *values = allocate(sizeof *values * SAMPLE * DATES);
        const rxva_block sample = portfolio_block(job->dates, 0, SAMPLE, values);
        fit_levels(job, RXVA_PARTY_COUNTERPARTY, &sample, levels);
        free(values);
    }
    MPI_Bcast(levels, DATES - 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

static void print_results(const rxva_accumulator *totals) {
    double priced[DATES], target[DATES];
    for (size_t csa = 0; csa < AGREEMENTS; csa++) {
        const rxva_xva xva = xva_of(totals, csa);
        printf("CVA %.17g (s.e. %.17g), DVA %.17g\n", xva.cva, xva.cva_se, xva.dva);
    }
    TRY(rxva_accumulator_survival(totals, RXVA_PARTY_COUNTERPARTY, priced, target, DATES, &error));
    printf("Over all of the paths, the default probability misses its target by %.2f%%.\n",
           100 * fabs((1 - priced[DATES - 1]) / (1 - target[DATES - 1]) - 1));
}

/* A path depends only on its index, so any rank can price any share. */
static void add_share(rxva_accumulator *totals, rxva_array dates, int share, int shares) {
    static double values[BLOCK * DATES];
    const uint64_t end = (uint64_t)PATHS * (share + 1) / shares;
    for (uint64_t first = (uint64_t)PATHS * share / shares; first < end; first += BLOCK) {
        const rxva_block block = portfolio_block(dates, first, end - first < BLOCK ? end - first : BLOCK, values);
        TRY(rxva_accumulator_add(totals, &block, &error));
    }
}

int main(int argc, char **argv) {
    void *model_memory, *pricer_memory, *accumulator_memory;
    double dates[DATES], levels[DATES - 1];
    rxva_credit credit;
    rxva_csa csas[AGREEMENTS];
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int lost_rank = argc > 1 ? atoi(argv[1]) : -1;
    if (rxva_self_test() != RXVA_OK) {
        fprintf(stderr, "rank %d does not give the reference bits\n", rank);
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }

    rxva_job job = paper_job(broadcast_model(rank, &model_memory), dates, csas);
    csas[TRIGGERS].rounding = 1e5; /* So that rating paths are drawn too. */
    rxva_credit_defaults(&credit, sizeof credit);
    credit.slope = 0.6931 / 20e6; /* The rates double for each 20m that the bank is owed. */
    credit.levels = ARRAY(levels);
    job.counterparty_credit = &credit;
    broadcast_levels(rank, &job, levels);

    rxva_accumulator *totals = new_accumulator(new_pricer(&job, &pricer_memory), &accumulator_memory);
    add_share(totals, job.dates, rank, ranks);

    const int length = (int)rxva_accumulator_saved_length(totals);
    void *bytes = allocate(length);
    if (rank != 0) {
        TRY(rxva_accumulator_save(totals, bytes, length, &error));
        MPI_Send(bytes, rank == lost_rank ? 0 : length, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    } else {
        for (int waiting = 1; waiting < ranks; waiting++) {
            MPI_Status status;
            int received;
            MPI_Recv(bytes, length, MPI_BYTE, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status);
            MPI_Get_count(&status, MPI_BYTE, &received);
            if (rxva_accumulator_merge_saved(totals, bytes, received, NULL) != RXVA_OK) {
                fprintf(stderr, "computing the share of rank %d again\n", status.MPI_SOURCE);
                add_share(totals, job.dates, status.MPI_SOURCE, ranks);
            }
        }
        print_results(totals);
    }
    free(bytes);
    free(accumulator_memory);
    free(pricer_memory);
    free(model_memory);
    MPI_Finalize();
    return 0;
}
