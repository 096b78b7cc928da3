#include "solve/shortfall.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/clock.hpp"
#include "certify/extent.hpp"
#include "certify/own_replay.hpp"
#include "fluidopt/error.hpp"
#include "solve/own_naming.hpp"

namespace fluidopt {
namespace {

/// Enough to find the first demand that is missed. A small model is solved exactly anyway.
constexpr double lateness_gap = 0.01;
/// From so many activities on, that would take longer than the proof did, and a rough plan must do,
/// for the demand that the proof rests on.
constexpr int large_plant = 50;
constexpr double rough_gap = 0.5;
/// Lateness counts for this much longer than demand does, so that the last order counts too.
constexpr double overtime = 1.25;
/// Of what is due: less is what a rough plan leaves.
constexpr double least_shortfall = 1e-6;
/// Of the highest backlog in a large plant's plan: less may be due to the plan alone.
constexpr double least_rough_shortfall = 0.2;

struct Miss {
    int stock = -1;
    double from = unlimited;  ///< When it begins,
    LevelPoint worst{};       ///< and where the backlog first stops growing.
};

/// When the prices of the buffers become 0 for good. Later demand has no part in the proof.
double end_of_proof(const Certificate& proof) {
    double end = 0;
    for (const auto& [name, prices] : proof.prices) {
        const auto own = proof.own_times.find(name);
        const std::vector<double>& times = own != proof.own_times.end() ? own->second : proof.times;
        std::size_t n = prices.size();
        for (; n > 0 && prices[n - 1] == 0; --n) {
        }
        end = std::max(end, n < times.size() ? times[n] : unlimited);
    }
    return end > 0 ? end : unlimited;
}

/// Nothing costs anything but the backlogs that were forbidden. Later orders are left out.
Problem with_lateness(Model model, const std::vector<double>& initial, double until) {
    const Problem strict = lower(model);
    const TimedProblem timed(strict);
    const double last = std::min(
        until, model.horizon.value_or(std::max(strict.last_date(), strict.peak().has_arrivals()
                                                                       ? time_span(strict)
                                                                       : timed.last_arrival())));
    model.horizon = last > 0 ? overtime * last : time_span(strict);
    for (Buffer& buffer : std::get<Processing>(model.system).buffers) {
        std::erase_if(buffer.orders, [&](const Dated& order) { return order.time > last; });
    }
    Problem problem = lower(model).without_costs();
    std::copy_n(initial.begin(), problem.named_buffers(), problem.initial.begin());
    std::erase_if(problem.storage, [&](const StorageLimit& storage) {
        return storage.buffers[0] >= problem.named_buffers();
    });
    for (Demand& demand : problem.demands) {
        problem.holding_cost[demand.backlog] = demand.may_be_late ? 0.0 : 1.0;
        demand.may_be_late = true;
    }
    return problem;
}

double highest_backlog(const TimedProblem& timed, const OwnControl& plan) {
    double highest = 0;
    for (const Demand& demand : timed.problem.demands) {
        if (timed.problem.holding_cost[demand.backlog] > 0) {
            for (const LevelPoint& point : replay_level(timed, plan, demand.backlog, timed.end())) {
                highest = std::max(highest, point.level);
            }
        }
    }
    return highest;
}

Miss first_miss(const TimedProblem& timed, const OwnControl& plan, const Demand& demand,
                double least) {
    const LevelPoints points = replay_level(timed, plan, demand.backlog, timed.end());
    auto point = std::ranges::find_if(points, [&](const LevelPoint& p) {
        return p.level > std::max(least_shortfall * p.entered, least);
    });
    if (point == points.end() || timed.problem.holding_cost[demand.backlog] == 0) {
        return {};
    }
    const double from = point[-1].time;
    for (; !point->is_after_jump && point + 1 != points.end() && point[1].level > point->level;
         ++point) {
    }
    return {demand.stock, from, *point};
}

}  // namespace

void explain_shortfall(Model model, const std::vector<double>& initial,
                       const ProblemSolver& solve_one, int threads, Solution& solution) try {
    const double horizon = model.horizon.value_or(unlimited);
    const bool is_large = std::ssize(std::get<Processing>(model.system).activities) >= large_plant;
    const Problem problem = with_lateness(
        std::move(model), initial,
        is_large && solution.certificate ? end_of_proof(*solution.certificate) : unlimited);
    if (!problem.has_costs()) {
        return;
    }
    const Solution best =
        solve_one(problem, {.gap = is_large ? rough_gap : lateness_gap, .threads = threads});
    if (!best.plan || best.lower_bound == 0) {
        return;
    }
    const TimedProblem timed(problem);
    const OwnControl plan = own_plan(timed, best);
    const double least = is_large ? least_rough_shortfall * highest_backlog(timed, plan) : 0.0;
    Miss first;
    int misses = 0;
    for (const Demand& demand : problem.demands) {
        if (const Miss miss = first_miss(timed, plan, demand, least);
            miss.from <= horizon && miss.stock >= 0) {
            first = miss.from < first.from ? miss : first;
            ++misses;
        }
    }
    if (misses > 0) {
        const auto& [time, level, due, doubt, is_after_jump] = first.worst;
        solution.message = fmt::format(
            "{} cannot meet its demand on time: {:.6g} are due by {}, and the best try "
            "is {:.6g} short{}. Give it a backlog_cost if it may be late",
            problem.describe_buffer(first.stock), due, problem.time_words.moment(time), level,
            misses == 1 ? "" : fmt::format(" there, and late for {} more", misses - 1));
    }
} catch (const Stopped&) {     // NOLINT(bugprone-empty-catch): the proof stands without this
} catch (const InputError&) {  // NOLINT(bugprone-empty-catch): likewise
}

}  // namespace fluidopt
