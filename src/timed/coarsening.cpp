#include "timed/coarsening.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "timed/gap.hpp"

namespace fluidopt::timed {
namespace {

/// How far the curve is from its chord between two times.
double bulge(const Curve& curve, double start, double end) {
    const double first = curve.after(start);
    const double last = curve.before(end);
    double most = 0;
    for (int n = curve.knot_at(start) + 1; n < curve.knots() && curve.times[n] < end; ++n) {
        most = std::max(most,
                        std::abs(curve.values[n] -
                                 std::lerp(first, last, (curve.times[n] - start) / (end - start))));
    }
    return most;
}

double rise(const Curve& curve, double start, double end) {
    return curve.after(end) - curve.before(std::max(start, 0.0));
}

/// What the plan LP would charge if a unit of the activity found its stores full.
double price_of_overflow(const Setting& setting, int activity) {
    const TimedProblem& timed = setting.timed;
    double price = 0;
    for (const SparseColumns* columns : {&timed.delays.at_start, &timed.delays.at_end}) {
        for (const auto [k, amount] : (*columns)[activity]) {
            price += timed.limit_of[k] < 0 ? 0.0 : std::abs(amount) * setting.price_units[k];
        }
    }
    return setting.penalty * price;
}

}  // namespace

void coarsen(const Setting& setting, const Answers& answers, double budget, Mesh& mesh) {
    const TimedProblem& timed = setting.timed;
    const Problem& problem = setting.problem;
    const OwnPrices& prices = answers.prices;
    const double most = budget / mesh.size();
    std::vector<Curve> priced;
    for (int j = 0; j < problem.activities(); ++j) {
        stop_point(j);
        priced.push_back(level_curve(add_up(0, answers.price_flows[j], setting.end)));
        const Curve done = level_curve(add_up(0, answers.plan.activities[j], setting.end));
        const double holding = dearest_holding(timed, j);
        const double overflowing = price_of_overflow(setting, j);
        // Work that moves at another time waits, and may miss capacity that has a price, or room.
        mesh.drop(mesh.of_activity(j), [&](double start, double time, double end) {
            double price = holding * (end - start) + overflowing;
            double corner = 0;
            for (const auto [i, use] : problem.uses[j]) {
                const Curve& q = prices.resources[i];
                price += use * std::max(q.before(time), q.after(time));
                corner += timed.users[i].size() == 1
                              ? bulge(q, start, end) * timed.capacity[i].at(time) * (end - start)
                              : 0.0;
            }
            return price * bulge(done, start, end) + corner <= most &&
                   problem.quadratic_cost[j] == 0;
        });
    }
    for (int k = 0; k < problem.buffers(); ++k) {
        stop_point(k);
        mesh.drop(k, [&](double start, double /*time*/, double end) {
            double flow = 0;
            for (const auto [j, take] : timed.takers[k]) {
                flow += std::abs(take) * rise(priced[j], start, end);
            }
            for (const auto [j, given] : timed.late_givers[k]) {
                flow += given * rise(priced[j], start - timed.delays.length[j],
                                     std::max(end - timed.delays.length[j], 0.0));
            }
            return flow / 2 * bulge(prices.buffers[k], start, end) <= most && timed.limit_of[k] < 0;
        });
    }
    for (int i = 0; i < problem.resources(); ++i) {
        mesh.drop(mesh.of_resource(i), [&](double start, double time, double end) {
            return timed.capacity[i].at(time) * (end - start) *
                       bulge(prices.resources[i], start, end) <=
                   most;
        });
    }
}

}  // namespace fluidopt::timed
