// Raises the soft value over tolls that are not negative, by a projected quasi-Newton method
// (L-BFGS).
#pragma once

#include <vector>

#include "tolls/response.hpp"

namespace fluidopt::tolls {

struct Ascent {
    /// A mean of the steps' tolls, at which the overloads are smaller than at any one of them.
    std::vector<double> steady_tolls{};
    double misfit = 0;  ///< The worth of what is overloaded or idle at those.
    int evaluations = 0;
};

/// Goes on until the misfit is `enough`, or for so many evaluations. Throws Stopped.
Ascent ascend(Response& response, double softness, double enough, int most_evaluations,
              std::vector<double>& tolls, const Clock& clock);

}  // namespace fluidopt::tolls
