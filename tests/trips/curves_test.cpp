#include "trips/curves.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "base/random.hpp"

namespace fluidopt::trips {
namespace {

constexpr int samples = 400;

/// Between 1 and 2, until about time 10.
Curve jagged(Random& random) {
    Curve curve{{0.0}, {1 + random.uniform()}};
    for (int n = 0; n < 20; ++n) {
        curve.add(curve.times.back() + random.uniform(), 1 + random.uniform());
    }
    return curve;
}

double time_at(int sample) { return 12.0 * sample / samples; }

TEST(TripCurves, TheLowerOfTwoIsSoAtEveryTime) {
    Random random(1);
    const Curve first = jagged(random);
    const Curve second = jagged(random);
    Curve lower = first;
    Curve spare;
    EXPECT_FALSE(take_lower(lower, second, 1, 1, spare));
    ASSERT_TRUE(take_lower(lower, second, 1, 0, spare));
    for (int n = 0; n < samples; ++n) {
        const double time = time_at(n);
        EXPECT_NEAR(lower.after(time), std::min(first.after(time), second.after(time)), 1e-12);
    }
    EXPECT_FALSE(take_lower(lower, first, 1, 0, spare));
}

TEST(TripCurves, WaitingGivesTheLeastOverAllLaterTimes) {
    Random random(2);
    const Curve going = jagged(random);
    Curve price = going;
    Curve spare;
    let_wait(price, 0.3, spare);
    for (int n = 0; n < samples; ++n) {
        const double time = time_at(n);
        double least = going.after(time);
        for (int m = going.knot_at(time) + 1; m < going.knots(); ++m) {
            least = std::min(least, going.values[m] + 0.3 * (going.times[m] - time));
        }
        EXPECT_NEAR(price.after(time), least, 1e-12);
    }
}

TEST(TripCurves, ThinningStaysBelowAndWithinTheTolerance) {
    Curve arch{{}, {}};
    for (int n = 0; n <= 100; ++n) {
        arch.add(0.1 * n, 5 + std::sin(0.1 * n));
    }
    Curve thin = arch;
    thin_below(thin, 0.05);
    EXPECT_LT(thin.knots(), 25);
    for (int n = 0; n < samples; ++n) {
        const double lowered = arch.after(time_at(n)) - thin.after(time_at(n));
        EXPECT_GE(lowered, -1e-12);
        EXPECT_LE(lowered, 0.05 + 1e-9);
    }
}

}  // namespace
}  // namespace fluidopt::trips
