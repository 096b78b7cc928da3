// Proves on a mesh that there is no plan, and says why.
#pragma once

#include <optional>

#include "timed/engine.hpp"
#include "timed/mesh.hpp"

namespace fluidopt::timed {

/// `best_try` is the plan that overflows or leaves over least. It only serves the message.
[[nodiscard]] std::optional<Obstacle> find_obstacle(const Setting& setting, const Mesh& mesh,
                                                    const OwnControl& best_try,
                                                    const lp::Context& context);

}  // namespace fluidopt::timed
