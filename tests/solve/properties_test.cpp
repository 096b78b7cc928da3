// FLUIDOPT_SEEDS=10000 runs this many more models; each is solved three or four times.
#include "support/properties.hpp"

#include <gtest/gtest.h>

#include <cstdlib>

namespace fluidopt {
namespace {

void expect_properties(unsigned first, unsigned count, Method method) {
    for (unsigned seed = first; seed < first + count; ++seed) {
        EXPECT_EQ(test::check_properties(seed, method), "") << "seed " << seed;
    }
}

TEST(Properties, HoldForTheAdaptiveEngine) { expect_properties(0, 60, Method::adaptive); }

TEST(Properties, HoldForTheAutomaticChoice) { expect_properties(60, 40, Method::automatic); }

TEST(Properties, HoldForALargeNumberOfModels) {
    const char* count = std::getenv("FLUIDOPT_SEEDS");
    expect_properties(100, count != nullptr ? std::stoi(count) : 300, Method::adaptive);
}

TEST(Properties, HoldForModelsThatAreHardInSomeWay) {
    for (const unsigned seed : {
             7,     // an assembly with arrivals and no horizon
             243,   // a price that nothing bounds at time 0
             290,   // arrivals that leave a resource no slack
             788,   // no way out, in units far from 1
             1416,  // a gap that shows far from its cause
             2729,  // an optimum of 0 beside huge prices
             3667,  // an assembly that leaves a remainder
             4854,  // a first grid that is far too short
         }) {
        expect_properties(seed, 1, Method::adaptive);
    }
}

}  // namespace
}  // namespace fluidopt
