// A solution on common times, by lowered item.
#pragma once

#include "certify/own_replay.hpp"
#include "fluidopt/solution.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

struct Layout {
    Control control{};
    Table levels{};               ///< [time][buffer]
    Table under_way{};            ///< [time][activity], or no rows without delays.
    Prices prices{};              ///< Of the resources alone.
    std::vector<double> worth{};  ///< Per resource: its price, integrated over time.
    bool is_sampled = false;
};

/// With repeating schedules unrolled until the last work has arrived.
[[nodiscard]] Problem lower_to_show(const Model& model, const Solution& solution);

/// Throws InputError if the solution has no plan, or does not fit.
[[nodiscard]] Layout lay_out(const Problem& problem, const Solution& solution);

/// Times that differ by this share were meant to coincide: a few delays' worth of rounding.
inline constexpr double same_time = 1e-13;

/// For people to read: what is left over from rounding is zero, and no level lasts only from one
/// such time to another.
[[nodiscard]] Curve settled_curve(const LevelPoints& points);

}  // namespace fluidopt
