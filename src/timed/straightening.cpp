#include "timed/straightening.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

#include "base/clock.hpp"
#include "timed/nudging.hpp"
#include "timed/setting.hpp"

namespace fluidopt::timed {
namespace {

/// Another sweep follows one that leaves less than this share of the pieces.
constexpr double gaining_sweep = 0.85;
/// A change may cost so many times its even share of the budget, since most cost nothing. Each
/// sweep raises that by the same factor.
constexpr double boldness = 3;
/// Of the time. The users of a resource that is full for longer go first, while the activities
/// that could make room for them still have their knots.
constexpr double often_full = 0.1;
/// Of what is done around it: all slighter changes count as this large, so that the runs grow
/// evenly.
constexpr double slightest_change = 1e-11;

/// In powers of four. Changes of one size go in the order of time, which keeps memory at hand.
int size_of_change(const Runs& runs, const Runs::Window& window) {
    const double height = std::abs(runs.evening_height(window).value_or(0)) +
                          slightest_change * runs.amount_in(window);
    return std::ilogb(runs.nudge_in(window, height).area()) / 2;
}

void straighten(int activity, Nudger& nudger) {
    const Runs& runs = nudger.runs_of(activity);
    using Change = std::pair<int, int>;
    std::priority_queue<Change, std::vector<Change>, std::greater<>> due;
    std::vector<std::optional<int>> sizes(runs.knots());  // Of the knots that are due.
    const auto make_due = [&](int knot) {
        if (const auto window = runs.around(knot)) {
            if (const int size = size_of_change(runs, *window);
                std::exchange(sizes[knot], size) != size) {
                due.emplace(size, knot);
            }
        }
    };
    for (int knot = 0; knot < runs.knots(); ++knot) {
        make_due(knot);
    }
    for (int count = 0; !due.empty(); ++count) {
        stop_point(count);
        const auto [size, knot] = due.top();
        due.pop();
        if (sizes[knot] != size) {
            continue;
        }
        sizes[knot].reset();
        if (const auto window = runs.around(knot); window && nudger.even_out(activity, *window)) {
            make_due(window->start);
            make_due(window->end);
        }
    }
}

/// Small flows go before large ones, which can more easily take over their changes.
void sweep(Nudger& nudger, OwnControl& plan) {
    std::vector<std::tuple<bool, double, int>> order;
    order.reserve(plan.activities.size());
    for (int j = 0; j < std::ssize(plan.activities); ++j) {
        order.emplace_back(nudger.full_share(j) < often_full, total_amount(plan.activities[j]), j);
    }
    std::ranges::sort(order);
    for (const auto& [is_free, volume, j] : order) {
        straighten(j, nudger);
    }
    for (int j = 0; j < std::ssize(plan.activities); ++j) {
        plan.activities[j] = nudger.runs_of(j).pieces();
    }
}

}  // namespace

std::size_t count_pieces(const std::vector<Pieces>& activities) {
    std::size_t count = 0;
    for (const Pieces& pieces : activities) {
        count += pieces.size();
    }
    return count;
}

OwnControl straightened(const TimedProblem& timed, OwnControl plan, double budget) {
    double shares = 1;
    for (double before = unlimited, count = static_cast<double>(count_pieces(plan.activities));
         count > 0 && count < gaining_sweep * before;
         before = std::exchange(count, static_cast<double>(count_pieces(plan.activities)))) {
        shares *= boldness;
        Nudger nudger(timed, plan, budget, shares * budget / count);
        sweep(nudger, plan);
        budget = nudger.budget_left();
    }
    return plan;
}

}  // namespace fluidopt::timed
