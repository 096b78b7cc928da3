#include "orders/obstacle.hpp"

#include <algorithm>

#include "certify/own_judge.hpp"
#include "orders/ladder.hpp"
#include "orders/proof.hpp"
#include "orders/rounds.hpp"

namespace fluidopt::orders {
namespace {

/// Of the time: the start, whose search then costs little beside that of the whole.
constexpr double early_share = 1.0 / 16;
/// Where the model's times fit no blocks, finer cells than these are left to that of the whole too.
constexpr int most_early_cells = 256;

Problem with_horizon(Problem problem, double horizon) {
    problem.horizon = horizon;
    std::erase_if(problem.periods, [&](const Period& period) { return period.start >= horizon; });
    for (std::vector<Dated>& list : problem.deliveries) {
        std::erase_if(list, [&](const Dated& dated) { return dated.time >= horizon; });
    }
    return problem;
}

void go_on_at_zero(OwnPrices& prices, double end) {
    for (std::vector<Curve>* curves : {&prices.buffers, &prices.resources}) {
        for (Curve& curve : *curves) {
            curve.add(prices.end, 0);
            curve.add(end, 0);
        }
    }
    prices.end = end;
}

}  // namespace

ObstacleSearch::ObstacleSearch(const Problem& problem, const timed::Context& context)
    : costless_(problem.without_costs()),
      timed_(costless_),
      plant_(as_plant(timed_)),
      context_(context) {}

std::optional<OwnPrices> ObstacleSearch::look(const Division& division, int rounds) {
    if (!plant_) {
        return std::nullopt;
    }
    ++context_.statistics.grids;
    saddle_ = std::make_unique<Saddle>(Cells(*plant_, division), saddle_.get(), context_.team);
    for (int round = 0; round < rounds; ++round) {
        go_round(*saddle_, thorough_pace, context_);
        if (OwnPrices proof = prices_of(*saddle_, 0);
            judge_infeasibility(costless_, proof).valid()) {
            return proof;
        }
    }
    return std::nullopt;
}

std::optional<OwnPrices> early_obstacle(const Plant& plant, double end,
                                        const timed::Context& context) {
    const Problem& whole = plant.timed.problem;
    const Problem start = with_horizon(whole, Ladder(plant, end).block_end_from(early_share * end));
    const TimedProblem timed(start);
    const std::optional<Plant> early = as_plant(timed);
    if (!early || timed.end() >= end) {
        return std::nullopt;
    }
    const Ladder ladder(*early, timed.end());
    ObstacleSearch search(start, context);
    for (const Division& division : ladder.divisions()) {
        if (division.cells() > most_early_cells) {
            break;
        }
        if (std::optional<OwnPrices> proof = search.look(division, 1)) {
            go_on_at_zero(*proof, whole.horizon.value_or(end));
            return judge_infeasibility(whole, *proof).valid() ? proof : std::nullopt;
        }
    }
    return std::nullopt;
}

}  // namespace fluidopt::orders
