#include "timed/obstacle.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "certify/own_replay.hpp"
#include "timed/price_lp.hpp"
#include "timed/price_mending.hpp"

namespace fluidopt::timed {

std::string describe_excess(const Setting& setting, const OwnControl& plan) {
    const Problem& problem = setting.problem;
    std::string words;
    double first = unlimited;
    for (const StorageLimit& storage : problem.storage) {
        const double most =
            storage.limit + tuning::no_excess * setting.units.buffers[storage.buffers[0]];
        const LevelPoints points = replay_level(setting.timed, plan, storage.buffers, setting.end);
        const auto point =
            std::ranges::find_if(points, [&](const LevelPoint& p) { return p.level > most; });
        if (point != points.end() && point->time < first) {
            first = point->time;
            words = fmt::format(
                "{} must overflow its storage of {:.6g}, whatever is done; in the best try it "
                "does so by {}",
                problem.describe_buffer(storage.buffers[0]), storage.limit,
                problem.time_words.unit() ? problem.time_words.moment(first)
                                          : fmt::format("t = {:.6g}", first));
        }
    }
    double most_left = 0;
    for (int k = 0; k < problem.buffers() && first == unlimited; ++k) {
        const double left = replay_level(setting.timed, plan, k, setting.end).back().level /
                            setting.units.buffers[k];
        if (left > most_left && problem.must_empty(k)) {
            most_left = left;
            words = fmt::format("{} can never be emptied", problem.describe_buffer(k));
        }
    }
    return words;
}

/// With all costs zero, prices that prove a bound above 0 prove that there is no plan.
std::optional<Obstacle> find_obstacle(const Setting& setting, const Mesh& mesh,
                                      const OwnControl& best_try, const lp::Context& context) {
    const Problem costless = setting.problem.without_costs();
    const TimedProblem timed(costless);
    Setting bounded(timed, setting.end);
    bounded.penalty = 1;
    PriceLp lp(bounded, mesh, tuning::solved_error);
    lp.inequalities().solve(1, tuning::solved_error, true, context);
    OwnPrices proof = mended(timed, lp.prices());
    if (lp.inequalities().objective() < tuning::no_excess ||
        !judge_infeasibility(costless, proof).valid()) {
        return std::nullopt;
    }
    return Obstacle{describe_excess(setting, best_try), std::move(proof)};
}

}  // namespace fluidopt::timed
