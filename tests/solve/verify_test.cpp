#include <gtest/gtest.h>

#include "fluidopt/solve.hpp"
#include "solve/cases.hpp"

namespace fluidopt {
namespace {

/// What verify says of a right solution after a change.
template <typename Change>
std::string after(const char* name, const Change& change) {
    const Model model = test::known_case(name);
    Solution solution = solve(model, {.gap = 1e-6});
    EXPECT_TRUE(verify(model, solution).valid);
    change(solution);
    const Verdict verdict = verify(model, solution);
    return verdict.valid ? "valid" : verdict.violation;
}

#define EXPECT_SAYS(text, words) EXPECT_NE((text).find(words), std::string::npos)

void multiply_all(NamedSeries& series, double factor) {
    for (auto& [name, values] : series) {
        for (double& value : values) {
            value *= factor;
        }
    }
}

TEST(Verify, RejectsTamperedPlans) {
    const char* line = "three-step-line";
    EXPECT_SAYS(after(line, [](Solution& s) { multiply_all(s.plan->amounts, 1.0001); }),
                "over capacity");
    EXPECT_SAYS(after(line, [](Solution& s) { multiply_all(s.plan->amounts, 0.9999); }),
                "is not empty");
    EXPECT_SAYS(after(line, [](Solution& s) { s.plan->amounts.erase("s1"); }),
                "'b2' has the negative level");
    EXPECT_SAYS(after(line, [](Solution& s) { s.plan->amounts["s1"].pop_back(); }),
                "its times call for");
    EXPECT_SAYS(after(line, [](Solution& s) { s.plan->amounts["s9"] = {}; }), "'s9'");
    EXPECT_SAYS(after(line, [](Solution& s) { s.plan.reset(); }), "no plan");
}

TEST(Verify, RejectsTamperedPrices) {
    const char* line = "three-step-line";
    EXPECT_SAYS(
        after(line, [](Solution& s) { multiply_all(s.certificate->resource_prices, 0.9999); }),
        "earn");
    EXPECT_SAYS(after(line,
                      [](Solution& s) {
                          multiply_all(s.certificate->prices, 1.0001);
                          multiply_all(s.certificate->resource_prices, 1.0001);
                      }),
                "falls faster");
    EXPECT_SAYS(
        after(line, [](Solution& s) { multiply_all(s.certificate->resource_prices, 1.0001); }),
        "prove only");
}

TEST(Verify, RejectsFalseClaims) {
    EXPECT_SAYS(after("rework", [](Solution& s) { s.cost *= 0.999999; }), "its plan costs");
    EXPECT_SAYS(after("rework", [](Solution& s) { s.lower_bound *= 1.00001; }), "prove only");
    EXPECT_SAYS(after("convex-quadratic", [](Solution& s) { s.gap = 0; }), "claims a gap");
}

TEST(Verify, APlanMayNotEndBeforeARushThatItCannotPassThrough) {
    Model model = test::known_case("rush-hour");
    model.horizon.reset();
    const Solution nothing{.plan = Plan{{0}}, .certificate = Certificate{{0}}};
    EXPECT_SAYS(verify(model, nothing).violation, "until t = 4");
    EXPECT_NEAR(solve(model, {.gap = 1e-6}).cost, 15, 2e-5);
}

}  // namespace
}  // namespace fluidopt
