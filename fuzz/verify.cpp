// A model and a solution, which is judged and, if valid, written in every form.
#include "fuzz.hpp"

#include <cmath>

#include "fluidopt/solve.hpp"

void fluidopt::fuzz(const std::string& input) {
    const auto files = split_files(input, 2);
    const Model model = parse_model(files[0]);
    const Solution solution = parse_solution(files[1]);
    const Verdict verdict = verify(model, solution);
    require(verdict.valid == verdict.violation.empty());
    if (verdict.valid && solution.plan) {
        require(std::isfinite(verdict.cost) && !std::isnan(verdict.lower_bound));
        require(!to_csv(model, solution).empty() && !to_json(model, solution).empty());
    }
}
