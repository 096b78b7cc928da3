// Proves on a mesh that there is no plan, and says why.
#pragma once

#include <optional>

#include "timed/engine.hpp"
#include "timed/mesh.hpp"

namespace fluidopt::timed {

/// The first overflow of the plan that has least, or else the most that it leaves over.
[[nodiscard]] std::string describe_excess(const Setting& setting, const OwnControl& plan);

/// `best_try` is the plan that overflows or leaves over least. It only serves the message.
[[nodiscard]] std::optional<Obstacle> find_obstacle(const Setting& setting, const Mesh& mesh,
                                                    const OwnControl& best_try,
                                                    const lp::Context& context);

}  // namespace fluidopt::timed
