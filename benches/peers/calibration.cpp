// The paper's four-period calibration beside Ceres.
//
// Ceres is the system's library as Debian built it. Only this file's residuals and derivatives get -O3 -march=native.
// Ceres gets the same variables, bounds and start, and residuals and exact derivatives by the cheapest method that we
// know. It is told our objectives, and stops on reaching them, so it never pays to find out that it has converged.
#include "eigen.hpp"

#include <ceres/ceres.h>

#include <array>

#include "bench.hpp"

using Matrix = Eigen::Matrix<double, STATES, STATES>;
using Live = Eigen::Matrix<double, RATINGS, RATINGS>;
constexpr int RATES = RATINGS * RATINGS, VARIABLES = RATES + RATINGS;
using Jacobian = Eigen::Matrix<double, VARIABLES, VARIABLES, Eigen::RowMajor>;
using Vector = Eigen::Matrix<double, VARIABLES, 1>;

static double lower(int variable) { return variable < RATES ? 1e-4 : std::log(0.01); }
static double upper(int variable) { return variable < RATES ? 1e3 : std::log(2); }
static int column_of(int rate) { return rate % RATINGS + (rate % RATINGS >= rate / RATINGS); }

static Matrix with_diagonal(Matrix rates) {
    rates.diagonal().setZero();
    rates.diagonal() = -rates.rowwise().sum();
    return rates;
}

static Matrix risk_neutral(const double *x, Matrix *factors = nullptr) {
    Eigen::Matrix<double, STATES, 1> h;
    h << Eigen::Map<const Eigen::Array<double, RATINGS, 1>>(x + RATES).exp(), 1;
    const Matrix ratios = h.cwiseInverse() * h.transpose();
    Matrix rates = Matrix::Zero();
    for (int k = 0; k < RATES; k++) rates(k / RATINGS, column_of(k)) = x[k];
    if (factors) *factors = ratios;
    return with_diagonal(rates.cwiseProduct(ratios));
}

// The tails of the series for the survival probabilities, which give the residuals and their derivatives.
struct Series {
    static constexpr int MOST = 60;
    const Live a;
    int terms = 1;
    Eigen::Matrix<double, RATINGS, MOST + 1> tails;

    explicit Series(const Matrix &scaled) : a(scaled.topLeftCorner<RATINGS, RATINGS>()) {
        const double norm = a.cwiseAbs().colwise().sum().maxCoeff();
        double inverse_factorials[MOST + 1] = {1, 1};
        for (double power = norm; terms < MOST && power * inverse_factorials[terms] > 1e-12; power *= norm) {
            inverse_factorials[terms + 1] = inverse_factorials[terms] / (terms + 1);
            terms++;
        }
        tails.col(terms).setZero();
        for (int p = terms - 1; p >= 0; p--) tails.col(p) = (a * tails.col(p + 1)).array() - inverse_factorials[p + 1];
    }
};

struct Period final : ceres::SizedCostFunction<VARIABLES, VARIABLES> {
    Matrix start, extracted;
    double years;
    int period;

    double matching_log_h(int rating) const {
        const double target = DEFAULT_PROBABILITIES[rating * PERIODS + period];
        return std::log(std::max(extracted(rating, D), 1e-4) * (1 - target) * years / (target - start(rating, D)));
    }

    bool Evaluate(double const *const *parameters, double *residuals, double **jacobians) const override {
        const double *x = parameters[0];
        Matrix factors;
        const Matrix scaled = years * risk_neutral(x, &factors);
        const Series series(scaled);
        const Eigen::Matrix<double, STATES, 1> defaulted = start.col(D) + start.leftCols<RATINGS>() * (series.a * series.tails.col(0));
        for (int k = 0; k < RATES; k++) residuals[k] = x[k] - extracted(k / RATINGS, column_of(k));
        for (int i = 0; i < RATINGS; i++) residuals[RATES + i] = defaulted[i] - DEFAULT_PROBABILITIES[i * PERIODS + period];
        if (jacobians && jacobians[0]) {
            Eigen::Map<Jacobian> jacobian(jacobians[0]);
            write_jacobian(scaled, factors, series, jacobian);
            // Ceres only projects its step onto the bounds, and stalls 6% short unless blocked variables are held.
            const Vector gradient = jacobian.transpose() * Eigen::Map<Vector>(residuals);
            for (int k = 0; k < VARIABLES; k++) {
                if (gradient[k] > 0 ? x[k] <= lower(k) : x[k] >= upper(k)) jacobian.col(k).setZero();
            }
        }
        return true;
    }

    // The Frechet derivative of the survival probability has a direction of rank one, so a series of vectors gives it.
    void write_jacobian(const Matrix &scaled, const Matrix &factors, const Series &series, Eigen::Map<Jacobian> &jacobian) const {
        jacobian.setZero();
        jacobian.diagonal().head<RATES>().setOnes();
        for (int rating = 0; rating < RATINGS; rating++) {
            Eigen::Matrix<double, RATINGS, STATES> gradient = decltype(gradient)::Zero();
            Eigen::Matrix<double, 1, RATINGS> left = start.row(rating).head<RATINGS>();
            for (int p = 0; p < series.terms; p++, left *= series.a) {
                gradient.leftCols<RATINGS>().noalias() += (series.tails.col(p) * left).transpose();
            }
            for (int k = 0; k < RATES; k++) {
                const int i = k / RATINGS, j = column_of(k);
                const double slope = gradient(i, j) - gradient(i, i);
                jacobian(RATES + rating, k) = slope * years * factors(i, j);
                jacobian(RATES + rating, RATES + i) -= slope * scaled(i, j);
                if (j < RATINGS) jacobian(RATES + rating, RATES + j) += slope * scaled(i, j);
            }
        }
    }
};

struct StopAt final : ceres::IterationCallback {
    double objective;
    ceres::CallbackReturnType operator()(const ceres::IterationSummary &summary) override {
        const bool reached = summary.step_is_successful && 2 * summary.cost <= objective;
        return reached ? ceres::SOLVER_TERMINATE_SUCCESSFULLY : ceres::SOLVER_CONTINUE;
    }
};

static double years_of(int period) { return TENORS[period] - (period ? TENORS[period - 1] : 0); }

static Matrix extract(int period, Matrix &reached) {
    const double years = years_of(period);
    Matrix agency = Eigen::Map<const Matrix>(&MATRICES[period * STATES * STATES]).transpose();
    agency.array().colwise() /= agency.rowwise().sum().array().eval();
    Matrix rates = Matrix(reached.partialPivLu().solve(agency)).log();
    rates = with_diagonal(rates.cwiseMax(0) / years);
    reached *= Matrix((years * rates).exp());
    return rates;
}

using Generators = std::array<Matrix, PERIODS>;

static Generators extract_with_eigen() {
    Generators generators;
    Matrix reached = Matrix::Identity();
    for (int period = 0; period < PERIODS; period++) generators[period] = extract(period, reached);
    return generators;
}

static void fit_with_ceres(const Generators &extracted, const double *wanted, double margin, double *objectives) {
    Period cost;
    cost.start.setIdentity();
    for (cost.period = 0; cost.period < PERIODS; cost.period++) {
        cost.years = years_of(cost.period);
        cost.extracted = extracted[cost.period];
        double x[VARIABLES];
        ceres::Problem::Options ownership;
        ownership.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
        ceres::Problem problem(ownership);
        problem.AddResidualBlock(&cost, nullptr, x);
        for (int k = 0; k < VARIABLES; k++) {
            const double guess = k < RATES ? cost.extracted(k / RATINGS, column_of(k)) : cost.matching_log_h(k - RATES);
            x[k] = std::clamp(guess, lower(k), upper(k));
            problem.SetParameterLowerBound(x, k, lower(k));
            problem.SetParameterUpperBound(x, k, upper(k));
        }
        StopAt stop;
        stop.objective = wanted[cost.period] * (1 + margin);
        ceres::Solver::Options options;
        options.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
        options.logging_type = ceres::SILENT;
        options.max_num_iterations = 2000;
        options.function_tolerance = options.gradient_tolerance = options.parameter_tolerance = 0;
        options.callbacks = {&stop};
        options.max_num_line_search_step_size_iterations = 0;
        ceres::Solver::Summary summary;
        ceres::Solve(options, &problem, &summary);
        objectives[cost.period] = 2 * summary.final_cost;
        cost.start *= Matrix((cost.years * risk_neutral(x)).exp());
    }
}

// One calibration through the C interface, in memory that is allocated once.
struct Calibration {
    const rxva_market market = fitch_market();
    const rxva::Options options;
    rxva::Bytes memory;
    const rxva_model *model;
    rxva_fit fit;

    explicit Calibration(const rxva::Options &given) : options(given) {
        size_t size;
        rxva_result_defaults(&fit, sizeof fit);
        TRY(rxva_calibrate_size(&market, &options, &size, &error));
        memory.resize(size);
        run();
    }

    void run() { EXPECT(rxva_calibrate(&market, &options, memory.data(), memory.size(), &model, &fit, nullptr) == RXVA_OK); }

    double objective(size_t period) const {
        rxva_period_fit period_fit;
        rxva_result_defaults(&period_fit, sizeof period_fit);
        TRY(rxva_model_period_fit(model, period, &period_fit, &error));
        return period_fit.objective;
    }
};

void compare_calibration() {
    rxva::Options without_fit = rxva::Options::paper();
    without_fit.change_of_measure = RXVA_CHANGE_IDENTITY;
    Calibration whole(rxva::Options::paper()), extraction(without_fit);
    double ours[PERIODS], theirs[PERIODS];
    for (size_t period = 0; period < PERIODS; period++) ours[period] = whole.objective(period);
    auto expect_agreement = [&](double margin) {
        for (int period = 0; period < PERIODS; period++) EXPECT(std::fabs(theirs[period] / ours[period] - 1) <= margin);
    };

    // Our objectives are within this of the optimum.
    constexpr double SAME = 1e-7;
    report("The paper's calibration, with extraction", "Eigen's logm and Ceres",
           race([&] { whole.run(); }, [&] { fit_with_ceres(extract_with_eigen(), ours, SAME, theirs); }));
    expect_agreement(SAME);

    // The C interface has no call for the fit alone, so its time is a calibration's less that of one that fits nothing.
    // The second row lets Ceres stop as soon as the paper's tables would.
    const Generators extracted = extract_with_eigen();
    const Times parts = race([&] { extraction.run(); }, [&] { whole.run(); });
    const double share_of_fit = 1 - parts.ours / parts.theirs;
    for (double margin : {SAME, 1e-3}) {
        Times times = race([&] { whole.run(); }, [&] { fit_with_ceres(extracted, ours, margin, theirs); });
        times.ours *= share_of_fit;
        report("The paper's fit, solver against solver", margin == SAME ? "Ceres, same objectives" : "Ceres, 0.1% short", times);
        expect_agreement(margin);
    }
}
