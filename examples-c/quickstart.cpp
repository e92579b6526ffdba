// From an agency matrix and CDS spreads to CVA.
#include <iostream>

#include "rxva.hpp"

int main() {
    rxva::Market market;
    market.states = 3;  // investment grade, high yield, default
    market.matrix_tenors = {1};
    market.matrices = {0.93, 0.05, 0.001, 0.04, 0.88, 0.03, 0, 0, 1};
    market.default_tenors = {1, 5};
    for (const rxva::Vector &spreads : {rxva::Vector{0.003, 0.006}, rxva::Vector{0.025, 0.035}}) {
        const rxva::Vector curve = rxva::CdsTerms(0.4).default_probabilities(market.default_tenors, spreads);
        market.default_probabilities.insert(market.default_probabilities.end(), curve.begin(), curve.end());
    }
    const rxva::Model model = rxva::Model::calibrate(market, rxva::Options(RXVA_CHANGE_NEAREST));
    if (model.fit().outcome != RXVA_OUTCOME_CONVERGED) return 1;

    const rxva::Party party(model, 0, 0.6);
    const rxva::Csa triggers = rxva::Csa::with_thresholds({10e6, 0}, {10e6, 0});
    rxva::Accumulator totals(rxva::Job({0, 1, 2, 3}, party, party, {rxva::Csa::uncollateralised(), triggers}));
    totals.add({0, 4e6, 9e6, 7e6, 0, -3e6, 2e6, -5e6});  // two exposure paths
    std::cout << "CVA " << totals.xva(0).cva << ", with triggers " << totals.xva(1).cva << "\n";
}
