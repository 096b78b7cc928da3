// A plan as its table shows it: each item in the user's names, at the times that it needs.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "fluidopt/model.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt {

struct PlanItem {
    enum class Kind : std::uint8_t {
        flow,       ///< The values are amounts, in each interval.
        stock,      ///< Levels, at each time.
        under_way,  ///< Likewise.
        load,       ///< Shares of the capacity, in each interval.
        backlog,    ///< Levels again.
    };
    Kind kind = Kind::flow;
    std::string name{};
    std::string commodity{};
    std::vector<double> values{};
    std::vector<double> own_times{};  ///< Empty for the common ones.
};

struct PlanItems {
    std::vector<double> common_times{};
    std::vector<PlanItem> items{};  ///< In the order of their kinds.

    [[nodiscard]] const std::vector<double>& times_of(const PlanItem& item) const {
        return item.own_times.empty() ? common_times : item.own_times;
    }
};

/// Throws InputError as `timeline` does.
[[nodiscard]] PlanItems plan_items(const Model& model, const Solution& solution);

}  // namespace fluidopt
