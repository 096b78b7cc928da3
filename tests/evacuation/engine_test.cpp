// FLUIDOPT_SEEDS=10000 holds the engine for evacuations against the adaptive one on this many
// towns.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>

#include "evacuation/series.hpp"
#include "fluidopt/io.hpp"
#include "support/large_flows.hpp"
#include "support/paths.hpp"

namespace fluidopt {
namespace {

/// The most that can be out by a whole time, by augmenting paths in the time-expanded network.
class MostOut {
public:
    MostOut(const Network& town, int deadline) {
        for (const Node& node : town.nodes) {
            rooms_[source][{node.name, 0}] = std::get<double>(node.supply);
            for (int time = 0; time + 1 < deadline; ++time) {
                rooms_[{node.name, time}][{node.name, time + 1}] = unlimited;
            }
        }
        for (const Arc& arc : town.arcs) {
            const auto travel = static_cast<int>(std::get<double>(arc.travel_time));
            for (int time = 0; time + travel < deadline; ++time) {
                rooms_[{arc.from, time}]
                      [arc.to == town.sink ? sink : Place{arc.to, time + travel}] +=
                    std::get<double>(arc.capacity);
            }
        }
    }

    double total() {
        double sum = 0;
        for (double sent = 1; sent > 0; sum += sent) {
            std::map<Place, Place> before{{source, source}};
            std::vector<Place> due{source};
            for (std::size_t n = 0; n < due.size(); ++n) {  // NOLINT(modernize-loop-convert)
                for (const auto& [next, room] : rooms_[due[n]]) {
                    if (room > 0 && before.emplace(next, due[n]).second) {
                        due.push_back(next);
                    }
                }
            }
            sent = before.contains(sink) ? unlimited : 0;
            for (Place at = sink; sent > 0 && at != source; at = before[at]) {
                sent = std::min(sent, rooms_[before[at]][at]);
            }
            for (Place at = sink; sent > 0 && at != source; at = before[at]) {
                rooms_[before[at]][at] -= sent;
                rooms_[at][before[at]] += sent;
            }
        }
        return sum;
    }

private:
    using Place = std::pair<std::string, int>;
    const Place source{"", 0};
    const Place sink{"", 1};
    std::map<Place, std::map<Place, double>> rooms_;
};

double out_by(const Network& town, const Plan& plan, double deadline) {
    double out = 0;
    for (const Arc& arc : town.arcs) {
        if (arc.to != town.sink || !plan.amounts.contains(arc.name)) {
            continue;
        }
        const std::vector<double>& times = plan.own_times.at(arc.name);
        const std::vector<double>& amounts = plan.amounts.at(arc.name);
        const double latest = deadline - std::get<double>(arc.travel_time);
        for (std::size_t n = 0; n < amounts.size() && times[n] < latest; ++n) {
            out += amounts[n] * std::min((latest - times[n]) / (times[n + 1] - times[n]), 1.0);
        }
    }
    return out;
}

/// Only supplies, capacities and travel times.
Model plain_town(int side, unsigned seed) {
    Model model = test::evacuated_town(side, seed);
    model.horizon.reset();
    auto& town = std::get<Network>(model.system);
    town.nodes[side].arrival_rate = Steps(0);
    town.arcs[1].under_way = std::vector<UnderWay>();
    town.arcs.back().capacity_schedule.reset();
    town.arcs.back().capacity = 3.0;
    return model;
}

TEST(Evacuation, NoPlanHasMoreOutAtAnyTime) {
    constexpr double gap = 1e-4;
    for (const unsigned seed : {0, 2, 4}) {
        const Model model = plain_town(3, seed);
        const auto& town = std::get<Network>(model.system);
        for (const Method method : {Method::evacuation, Method::adaptive}) {
            const Solution solution = solve(model, {.method = method, .gap = gap});
            ASSERT_EQ(solution.method, method);
            ASSERT_EQ(solution.status, Status::solved);
            // A plan that is short by so much for a moment is short by a triangle of that height,
            // with the exits' capacity as its slope. The gap has no room for a larger one.
            const double outflow = std::get<double>(town.arcs[town.arcs.size() - 2].capacity) + 3;
            const double most_short =
                std::sqrt(2 * outflow * (solution.cost - solution.lower_bound));
            for (int time = 1; time <= std::ceil(solution.plan->times.back()); ++time) {
                EXPECT_NEAR(out_by(town, *solution.plan, time), MostOut(town, time).total(),
                            most_short + 1e-7)
                    << "seed " << seed << ", time " << time;
            }
        }
    }
}

TEST(Evacuation, AgreesWithTheAdaptiveEngine) {
    const char* count = std::getenv("FLUIDOPT_SEEDS");
    for (int seed = 0; seed < (count != nullptr ? std::stoi(count) : 24); ++seed) {
        EXPECT_EQ(test::check_engine(test::evacuated_town(3, seed), Method::evacuation, 5e-3), "")
            << "seed " << seed;
    }
}

TEST(Evacuation, IsChosenForATownButNotForAFewRoads) {
    const Model town = test::evacuated_town(7, 2);
    const Solution solution = solve(town, {.gap = 1e-2});
    EXPECT_EQ(solution.method, Method::evacuation);
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_TRUE(verify(town, solution).valid);
    EXPECT_EQ(solve(test::evacuated_town(2, 2)).method, Method::adaptive);
}

TEST(Evacuation, LeavesUnequalHoldingCostsToTheAdaptiveEngineAndSaysSo) {
    Model model = plain_town(2, 0);
    std::get<Network>(model.system).nodes[0].holding_cost = 2.0;
    const Solution solution = solve(model, {.method = Method::evacuation});
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_EQ(solution.method, Method::adaptive);
    EXPECT_TRUE(solution.message.starts_with("the method 'evacuation' gave no answer"));
}

TEST(Evacuation, ProvesThatExitsWhichCloseForEverAreTooFew) {
    Model model = plain_town(3, 0);
    for (Arc& arc : std::get<Network>(model.system).arcs) {
        if (arc.to == "safe") {
            arc.capacity = unlimited;
            arc.capacity_schedule = Steps({{0, 1}, {3, 0}});
        }
    }
    const Solution solution = solve(model, {.method = Method::evacuation});
    EXPECT_EQ(solution.status, Status::infeasible);
    EXPECT_TRUE(verify(model, solution).valid);
}

TEST(Evacuation, ASeriesJoinsEqualNeighbours) {
    evacuation::Series series;
    series.add(2, 5, 3);
    series.add(5, evacuation::for_ever, 3);
    series.add(7, 8, -3);
    EXPECT_EQ(series.runs().size(), 4);
    EXPECT_EQ(series.sum(0, 9), 18);
    EXPECT_EQ(series.least(2, 7), 3);
    EXPECT_EQ(series.first_empty(3), 7);
    EXPECT_EQ(series.first_empty(8), evacuation::for_ever);
    EXPECT_EQ(series.first_filled(0), 2);
    EXPECT_EQ(series.last_filled(7), 6);
    EXPECT_EQ(series.last_filled(1), -1);
    EXPECT_EQ(series.last_empty(6), 1);
}

TEST(LargeEvacuation, OfPadangIsWithinItsBracket) {
    REQUIRE_PUBLIC_DATA();
    const Model model = read_model(test::public_file("delays/padang.json"));
    const Solution solution = solve(model);
    EXPECT_EQ(solution.status, Status::solved);
    EXPECT_TRUE(verify(model, solution).valid);
    EXPECT_GE(solution.cost, 4718790);
    EXPECT_LE(solution.lower_bound, 4734834);
}

}  // namespace
}  // namespace fluidopt
