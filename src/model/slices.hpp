// A network with too many commodities to lower whole. Its commodities share only the arcs, so they
// can be lowered one at a time, and a plan needs only the few arcs that each of them uses.
#pragma once

#include <optional>
#include <string_view>

#include "fluidopt/solution.hpp"
#include "model/network.hpp"

namespace fluidopt {

class Slices {
public:
    /// Whether the model is a network of several commodities with linear costs, without travel
    /// times or schedules, and each lowered name shows its commodity beyond doubt.
    [[nodiscard]] static bool are_possible(const Model& model);
    /// Whether it is also so large that they are quicker to solve, and to stop, than the whole.
    [[nodiscard]] static bool are_quicker(const Model& model);
    /// Whether it is so large that lowering it whole would take gigabytes.
    [[nodiscard]] static bool are_needed(const Model& model);

    /// Slices must be possible, and the model must outlive them. Throws InputError as `lower` does.
    explicit Slices(const Model& model);

    [[nodiscard]] const Network& network() const { return index_.network; }
    [[nodiscard]] int count() const { return static_cast<int>(commodities_.size()); }

    [[nodiscard]] Slice of_commodity(int commodity, Naming naming) const;
    /// Every commodity, on these arcs.
    [[nodiscard]] Slice on_arcs(const ArcLists& arcs) const;
    /// The same on the arcs that the plan names.
    [[nodiscard]] Problem for_plan(const Plan& plan) const;
    /// The resources, with nothing that uses them.
    [[nodiscard]] Problem resources() const;

    /// Of a lowered buffer or activity, or -1.
    [[nodiscard]] int commodity_of(std::string_view name) const;

private:
    [[nodiscard]] Slice lower(std::span<const Commodity> commodities, Naming naming,
                              const ArcLists* arcs) const;

    std::optional<double> horizon_;
    NetworkIndex index_;
    std::vector<Commodity> commodities_;
    NameIndex commodity_names_;
};

/// A horizon plays no part in the makespan.
[[nodiscard]] Model as_solved(Model model, Objective objective);

/// What `lower` gives, with its schedules unrolled as far as the solution goes. If the model needs
/// slices, it is only the part on which the plan moves work.
[[nodiscard]] Problem lower_for(const Model& model, const Solution& solution);

}  // namespace fluidopt
