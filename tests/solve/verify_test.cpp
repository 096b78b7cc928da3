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

std::string forgery(const std::string& model, const std::string& name) {
    const auto file = [](const std::string& stem) {
        return test::data_file("faults/proofs/" + stem + ".json");
    };
    return verify(read_model(file(model)), read_solution(file(model + "." + name))).violation;
}

TEST(Verify, NothingInASolutionWidensATolerance) {
    EXPECT_SAYS(forgery("two-steps", "huge-price"), "the price of buffer 'a' falls faster");
    EXPECT_SAYS(forgery("rush", "endless-plan"), "'q' holds 98 at t = 2");
    EXPECT_SAYS(forgery("packing", "lost-unit"),
                "'a' is not empty when the plan ends at t = 3: it holds 1");
}

TEST(Verify, ChecksTheStatus) {
    EXPECT_SAYS(forgery("two-steps", "wrong-status"), "'infeasible', but holds a plan");
    const auto call_infeasible = [](Solution& s) {
        s = {Status::infeasible, s.method, "", unlimited, unlimited, unlimited, {}, s.certificate};
    };
    EXPECT_SAYS(after("rework", call_infeasible), "falls faster");
    EXPECT_SAYS(after("overloaded", [](Solution& s) { s.certificate.reset(); }), "no certificate");
    EXPECT_SAYS(after("overloaded", [](Solution& s) { s.certificate = Certificate{{0}}; }),
                "do not prove the model infeasible");
    const auto drop_prices = [](Solution& s) {
        s.certificate = Certificate{{0}};
        s.lower_bound = 0;
        s.gap = 1;
    };
    EXPECT_SAYS(after("rework", drop_prices), "'solved', but its gap of 1 is above the 1e-06");
    EXPECT_SAYS(after("rework", [](Solution& s) { s.lower_bound /= 2; }), "its prices prove");
}

TEST(Verify, AStoppedSolutionMayHoldABoundAlone) {
    const auto drop_plan = [](Solution& s) {
        s = {Status::time_limit, s.method,  "", unlimited,
             s.lower_bound,      unlimited, {}, s.certificate};
    };
    EXPECT_EQ(after("rework", drop_plan), "valid");
}

TEST(Verify, ALoadJustBelowOneIsNotProvedInfeasible) {
    Model model = test::known_case("overloaded");
    const Solution proof{
        Status::infeasible, {},        "", unlimited,
        unlimited,          unlimited, {}, Certificate{{0}, {{"q", {1}}}, {{"lathe", {1}}}}};
    for (const double load : {1.0, 1 - 1e-12}) {
        std::get<Processing>(model.system).buffers[0] = {"q", 5, 1, load};
        EXPECT_EQ(verify(model, proof).valid, load == 1);
    }
}

TEST(Verify, ABoundAboveTheCostIsAFailure) {
    // The last 5e-10 of the work costs 1e9 a unit to remove, and the plan leaves it behind.
    const Model model{.system = Processing{.buffers = {{"a", 1, 0}, {"b", 1 - 5e-10, 0}},
                                           .activities = {{"pair", {{"a", 1}, {"b", 1}}},
                                                          {"scrap", {{"a", 1}}, {}, {}, 1e9}}}};
    const Solution solution{.status = Status::solved,
                            .plan = Plan{{0, 0}, {{"pair", {1 - 5e-10}}}},
                            .certificate = Certificate{{0}, {{"a", {1e9}}, {"b", {-1e9}}}}};
    EXPECT_SAYS(verify(model, solution).violation, "more than the plan's cost of 0");
}

TEST(Verify, ChecksTheRatesThatKeepTheSystemEmpty) {
    const char* queue = "queue-with-arrivals";
    EXPECT_SAYS(after(queue, [](Solution& s) { multiply_all(s.steady_state->rates, 0.999); }),
                "'q' is not empty");
    EXPECT_SAYS(after(queue, [](Solution& s) { s.steady_state->times = {3}; }), "until t = 3");
    // Release 0.1 wrote none.
    EXPECT_EQ(after(queue, [](Solution& s) { s.steady_state.reset(); }), "valid");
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
