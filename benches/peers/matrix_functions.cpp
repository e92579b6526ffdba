// expm and logm beside Eigen's fixed-size ones.
#include "eigen.hpp"

#include "bench.hpp"

template <int N> using Rows = Eigen::Matrix<double, N, N, Eigen::RowMajor>;

// Eigen keeps its own default layout, so it pays for no conversion.
template <int N> static void compare(const char *name, const Rows<N> &generator, const Rows<N> &transition) {
    Eigen::Matrix<double, N, N> input = generator, theirs;
    Rows<N> ours;
    const std::string size = std::to_string(N) + "x" + std::to_string(N);
    report("expm, " + (name + size), "Eigen, fixed size",
           race([&] { EXPECT(rxva_expm(N, generator.data(), ours.data()) == RXVA_OK); },
                [&] { keep(input), theirs = input.exp(), keep(theirs); }));
    EXPECT((ours - theirs).cwiseAbs().maxCoeff() < 1e-14);

    input = transition;
    report("logm, " + (name + size), "Eigen, fixed size",
           race([&] { EXPECT(rxva_logm(N, transition.data(), ours.data()) == RXVA_OK); },
                [&] { keep(input), theirs = input.log(), keep(theirs); }));
    EXPECT((ours - theirs).cwiseAbs().maxCoeff() < 1e-13);
}

// Rates that halve with each notch, and grow down the scale to an exit rate near that of Fitch's worst rating.
template <int N> static void compare_made_up() {
    Rows<N> generator = Rows<N>::Zero();
    for (int i = 0; i < N - 1; i++) {
        for (int j = 0; j < N; j++) generator(i, j) = i == j ? 0 : (0.1 + 0.3 * i / N) * std::pow(0.5, std::abs(i - j));
        generator(i, i) = -generator.row(i).sum();
    }
    Rows<N> transition = generator.exp();
    transition.row(N - 1) = Rows<N>::Identity().row(N - 1);
    compare<N>("", generator, transition);
}

void compare_matrix_functions(const rxva_model *model) {
    Rows<STATES> generator, transition;
    TRY(rxva_model_generator(model, RXVA_MEASURE_EXTRACTED, PERIODS - 1, generator.data(), STATES * STATES, &error));
    TRY(rxva_adjust_withdrawals(STATES, &MATRICES[3 * STATES * STATES], RXVA_WITHDRAWALS_PRO_RATA, transition.data(), &error));
    compare<STATES>("Fitch, one year, ", generator, transition);
    compare_made_up<8>();
    compare_made_up<22>();
}
