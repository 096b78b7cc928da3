// A solution on common times, by lowered item.
#pragma once

#include "certify/own_replay.hpp"
#include "fluidopt/solution.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

struct Layout {
    Control control{};
    Table levels{};     ///< [time][buffer]
    Table under_way{};  ///< [time][activity], or no rows without delays.
    Prices prices{};    ///< Of the resources alone.
    bool is_sampled = false;
};

/// Throws InputError if the solution has no plan, or does not fit.
[[nodiscard]] Layout lay_out(const Problem& problem, const Solution& solution);

/// For people to read: what is left over from rounding is zero.
[[nodiscard]] Curve settled_curve(const LevelPoints& points);

}  // namespace fluidopt
