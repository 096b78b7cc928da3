// Products that pass through fixed steps, each on one machine.
#pragma once

#include <string>
#include <utility>

#include "fluidopt/model.hpp"

namespace fluidopt::io {

/// Adds a buffer, and an activity of the same name that serves it on a machine. Unless the step is
/// the first of its product, the step added before it feeds it.
inline void add_step(Processing& system, Buffer buffer, const std::string& machine, double time,
                     bool first) {
    if (!first) {
        system.activities.back().to = {{buffer.name, 1.0}};
    }
    system.activities.push_back(
        {.name = buffer.name, .from = {{buffer.name, 1.0}}, .uses = {{machine, time}}});
    system.buffers.push_back(std::move(buffer));
}

}  // namespace fluidopt::io
