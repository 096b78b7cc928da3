#include <gtest/gtest.h>

#include <algorithm>

#include "fluidopt/error.hpp"
#include "fluidopt/solve.hpp"
#include "grid/partition.hpp"
#include "solve/cases.hpp"

namespace fluidopt {
namespace {

TEST(Geometric, ThePartitionDoublesItsStepWithTime) {
    // h.x0 = 9: two steps of 2 delta / 9 = 1 up to delta / (9 epsilon) = 2, then two per doubling.
    const grid::Times times =
        grid::geometric_grid(lower(test::known_case("toll-road")), 0.25, 4.5, 10);
    EXPECT_EQ(times, (grid::Times{0, 1, 2, 3, 4, 6, 8, 12}));
}

TEST(Geometric, KeepsItsGuaranteeOnItsOwnPartition) {
    int checked = 0;
    for (const auto& row : test::csv_rows(test::data_file("cases/expected.csv"))) {
        const Model model = test::known_case(row[0]);
        const Problem problem = lower(model);
        if (row[1] == "infeasible" || problem.has_arrivals() || problem.periods.size() > 1) {
            continue;
        }
        for (const auto& [epsilon, delta] :
             {std::pair{0.5, 1.0}, {0.1, 0.01}, {0.02, 0.001}, {2.0, 100.0}}) {
            SCOPED_TRACE(row[0] + " " + std::to_string(epsilon));
            const Solution solution =
                solve(model, {.method = Method::geometric, .epsilon = epsilon, .delta = delta});
            ASSERT_EQ(solution.status, Status::solved);
            EXPECT_EQ(solution.method, Method::geometric);
            EXPECT_LE(solution.cost, (1 + epsilon) * std::stod(row[1]) + delta);
            EXPECT_EQ(verify(model, solution).violation, "");
            const grid::Times& times = solution.plan.value().times;
            const grid::Times partition =
                grid::geometric_grid(problem, epsilon, delta, times.back());
            EXPECT_TRUE(
                std::includes(partition.begin(), partition.end(), times.begin(), times.end()));
        }
        ++checked;
    }
    EXPECT_EQ(checked, 17);
}

TEST(Geometric, RefusesWhatTheTheoremDoesNotCover) {
    for (const auto& [name, reason] : {std::pair{"rush-hour", "horizon"},
                                       {"queue-with-arrivals", "arrivals"},
                                       {"maintenance", "change over time"}}) {
        try {
            (void)solve(test::known_case(name),
                        {.method = Method::geometric, .epsilon = 0.1, .delta = 0.1});
            ADD_FAILURE() << name;
        } catch (const InputError& error) {
            EXPECT_NE(std::string(error.what()).find(reason), std::string::npos);
        }
    }
    EXPECT_THROW((void)solve(test::known_case("rework"), {.method = Method::geometric}),
                 InputError);
}

}  // namespace
}  // namespace fluidopt
