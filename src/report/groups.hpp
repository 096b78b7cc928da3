// Ways to sort a timeline's stocks into groups that mean something to the model's author.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "fluidopt/model.hpp"
#include "fluidopt/timeline.hpp"

namespace fluidopt::report {

/// Numbers names in the order in which they are first seen.
class Numbering {
public:
    int add(const std::string& name);
    [[nodiscard]] int at(const std::string& name) const { return numbers_.at(name); }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

private:
    std::unordered_map<std::string, int> numbers_;
    std::vector<std::string> names_;
};

/// Follows the name of a buffer or node that need not be emptied.
inline constexpr const char* may_stay_mark = " (may stay)";

struct Grouping {
    std::string singular;
    std::string plural;
    std::vector<std::string> names{};
    std::vector<int> colours{};   ///< Per group; those that hold the most get one.
    std::vector<int> of_stock{};  ///< The group of each of the timeline's stocks.
    std::vector<int> of_flow{};   ///< Likewise for flows, in a grouping by product.
};

/// Levels at the timeline's times, summed over time. Zero if there are none.
[[nodiscard]] double level_integral(const Timeline& timeline, std::span<const double> levels);

/// By commodity, or by the sets of buffers that activities join. Nothing if there is only one.
[[nodiscard]] std::optional<Grouping> by_product(const Model& model, const Timeline& timeline);
/// By the resource that each buffer waits for. Nothing for a network, or if that groups nothing.
[[nodiscard]] std::optional<Grouping> by_resource(const Model& model, const Timeline& timeline);
/// Into what must leave and what may stay. Nothing if all must leave.
[[nodiscard]] std::optional<Grouping> by_staying(const Timeline& timeline);
/// By buffer, or by node.
[[nodiscard]] Grouping by_place(const Model& model, const Timeline& timeline);

}  // namespace fluidopt::report
