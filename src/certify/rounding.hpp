// Arithmetic whose rounding errors are all on one side.
#pragma once

#include <cfenv>

namespace fluidopt {

/// While one exists, the thread rounds every result upwards. A sum of products is then never below
/// its true value, and is exact where nothing had to be rounded.
class RoundUpwards {
public:
    RoundUpwards() : before_(std::fegetround()) { std::fesetround(FE_UPWARD); }
    RoundUpwards(const RoundUpwards&) = delete;
    RoundUpwards& operator=(const RoundUpwards&) = delete;
    ~RoundUpwards() { std::fesetround(before_); }

private:
    int before_;
};

/// a - b rounded downwards, while RoundUpwards is in force.
template <typename Real>
[[nodiscard]] Real difference_down(Real a, Real b) {
    return -(b - a);
}

}  // namespace fluidopt
