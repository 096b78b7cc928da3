// The isotonic regression against its formula, from any earlier fit's pools.
#include "saddle/rising_fit.hpp"

#include <gtest/gtest.h>

#include "base/random.hpp"

namespace fluidopt::saddle {
namespace {

/// The highest, over starts up to n, of the lowest mean from there to an end after n.
double fitted_at(int n, const std::vector<float>& values, const std::vector<float>& weights,
                 const std::vector<int>& steps) {
    double highest = 0;
    for (std::size_t first = 0; steps[first] <= n; ++first) {
        double lowest = HUGE_VAL;
        double sum = 0;
        double weight = 0;
        for (std::size_t last = first + 1; last < steps.size(); ++last) {
            for (int k = steps[last - 1]; k < steps[last]; ++k) {
                sum += values[k];
                weight += weights[k];
            }
            lowest = steps[last] > n ? std::min(lowest, sum / weight) : lowest;
        }
        highest = std::max(highest, lowest);
    }
    return highest;
}

std::vector<float> fitted_afresh(std::vector<float> values, std::vector<float> weights,
                                 const std::vector<int>& steps) {
    values.resize(values.size() + RisingFit::padding);
    weights.resize(values.size());
    std::vector<int> pools;
    RisingFit().apply(values.data(), weights.data(), RisingFit::Rises(steps), pools);
    values.resize(steps.back());
    return values;
}

TEST(RisingFit, PoolsWhatFallsAndRisesOnlyAtTheSteps) {
    EXPECT_EQ(fitted_afresh({9, 3, 1, 4, 6, 7}, std::vector<float>(6, 1), {1, 2, 3, 5, 6}),
              (std::vector<float>{0, 2, 2, 5, 5, 7}));
}

TEST(RisingFit, DrawsAPoolToItsHeavierValues) {
    // 4 with a weight of 1, and 0 with a weight of 3.
    EXPECT_EQ(fitted_afresh({0, 4, 0}, {1, 1, 3}, {1, 2, 3}), (std::vector<float>{0, 1, 1}));
}

TEST(RisingFit, IsTheNearestRisingSequenceWhateverTheLastFitWas) {
    Random random(1);
    RisingFit fit;
    for (int trial = 0; trial < 40; ++trial) {
        const int count = 2 + random.below(70);
        const double open_share = trial % 10 == 0 ? 0 : random.uniform();
        std::vector<int> steps;
        for (int n = 1; n < count; ++n) {
            if (random.uniform() < open_share) {
                steps.push_back(n);
            }
        }
        steps.push_back(count);
        std::vector<int> pools;
        for (const double slope : {0.0, 0.02, 0.02, 0.5, -0.1, 0.1}) {
            std::vector<float> weights(count + RisingFit::padding);
            std::vector<float> values = weights;
            for (int n = 0; n < std::ssize(values); ++n) {
                weights[n] = static_cast<float>(0.25 + 4 * random.uniform());
                values[n] = weights[n] * static_cast<float>(slope * n + random.uniform() - 0.3);
            }
            std::vector<float> fitted = values;
            fit.apply(fitted.data(), weights.data(), RisingFit::Rises(steps), pools);
            for (int n = 0; n < count; ++n) {
                ASSERT_NEAR(fitted[n], fitted_at(n, values, weights, steps), 1e-5)
                    << "trial " << trial << ", value " << n;
            }
        }
    }
}

}  // namespace
}  // namespace fluidopt::saddle
