// Arithmetic whose rounding errors are either kept or all on one side.
#pragma once

#include <cfenv>
#include <cmath>

namespace fluidopt {

/// Adds to a sum, and keeps the addition's rounding error (Knuth's two-sum). Adding up the errors
/// rounds too, by at most half an epsilon times `error_sizes` in all.
inline void add_exactly(double term, double& sum, double& error, double& error_sizes) {
    const double next = sum + term;
    const double taken = next - sum;
    error += (sum - (next - taken)) + (term - taken);
    error_sizes += std::abs(error);
    sum = next;
}

/// The same for a product, whose own rounding error is kept too.
inline void add_product_exactly(double a, double b, double& sum, double& error,
                                double& error_sizes) {
    const double product = a * b;
    error += std::fma(a, b, -product);
    error_sizes += std::abs(error);
    add_exactly(product, sum, error, error_sizes);
}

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
