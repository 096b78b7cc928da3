// How a full resource is shared for a while: the users all get to the same time on their targets,
// as far as each has work.
#pragma once

#include <span>

#include "model/own_times.hpp"

namespace fluidopt::booking {

struct Claim {
    int user = 0;
    const Curve* target = nullptr;
    double use = 0;
    double done = 0;  ///< So far.
    double most = 0;  ///< That it has work for.
    double granted = 0;

    /// What it still has to do to reach that time on its target, as far as it can. At the
    /// end, that is all.
    [[nodiscard]] double due_by(double time) const;
};

/// When the target reaches the amount.
[[nodiscard]] double time_of(const Curve& target, double amount);

/// Sets what is granted, within so much of the resource's time.
void grant(std::span<Claim> claims, double room);

}  // namespace fluidopt::booking
