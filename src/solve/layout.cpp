#include "solve/layout.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/replay.hpp"
#include "model/resampling.hpp"
#include "model/slices.hpp"
#include "solve/naming.hpp"
#include "solve/own_naming.hpp"

namespace fluidopt {
namespace {

/// Times times items. Beyond it, times are left out, but at least the second figure are kept.
constexpr double most_laid_out = 1e7;
constexpr double least_times_kept = 500;

/// Those of all the curves, each twice if one has a jump there.
std::vector<double> times_of(const std::vector<const std::vector<Curve>*>& lists) {
    std::vector<double> times;
    std::vector<double> jumps;
    for (const std::vector<Curve>* curves : lists) {
        for (const Curve& curve : *curves) {
            for (int n = 0; n < curve.knots(); ++n) {
                (n > 0 && curve.times[n] == curve.times[n - 1] ? jumps : times)
                    .push_back(curve.times[n]);
            }
        }
    }
    for (std::vector<double>* list : {&times, &jumps}) {
        std::ranges::sort(*list);
        list->erase(std::unique(list->begin(), list->end()), list->end());
    }
    const auto middle = times.insert(times.end(), jumps.begin(), jumps.end());
    std::inplace_merge(times.begin(), middle, times.end());
    return times;
}

/// Keeps so few that they are spread over both the list and its span. Tells whether it had to.
bool sample(std::vector<double>& times, double items) {
    const double most = std::max(most_laid_out / std::max(items, 1.0), least_times_kept);
    const auto count = static_cast<double>(times.size());
    if (count <= most) {
        return false;
    }
    std::vector<double> kept{times[0]};
    for (std::size_t n = 1, last = 0; n < times.size(); ++n) {
        if (static_cast<double>(n - last) / count + (times[n] - times[last]) / times.back() >=
                2 / most ||
            n + 1 == times.size() || times[n] == 0) {
            kept.push_back(times[last = n]);
        }
    }
    times = std::move(kept);
    return true;
}

/// [time][curve]
Table values_at(const std::vector<Curve>& curves, const std::vector<double>& times) {
    Table table(static_cast<int>(times.size()), static_cast<int>(curves.size()));
    for (int item = 0; item < table.columns(); ++item) {
        stop_point();
        for (int n = 0; n < table.rows(); ++n) {
            const bool is_before = n == 0 || (n + 1 < table.rows() && times[n + 1] == times[n]);
            table[n][item] =
                is_before ? curves[item].before(times[n]) : curves[item].after(times[n]);
        }
    }
    return table;
}

/// From when all the curves stay zero, or their end.
double last_time_held(const std::vector<const std::vector<Curve>*>& lists) {
    double last = 0;
    for (const std::vector<Curve>* curves : lists) {
        for (const Curve& curve : *curves) {
            int knot = curve.knots() - 1;
            while (knot > 0 && curve.values[knot] == 0 && curve.values[knot - 1] == 0) {
                --knot;
            }
            last = std::max(last, curve.times[knot]);
        }
    }
    return last;
}

double area_under(const Curve& curve) {
    double area = 0;
    for (int n = 1; n < curve.knots(); ++n) {
        area += (curve.times[n] - curve.times[n - 1]) * (curve.values[n - 1] + curve.values[n]) / 2;
    }
    return area;
}

std::vector<double> worth_of(const Prices& prices) {
    std::vector<double> worth(prices.resources.columns());
    for (int n = 1; n < prices.knots(); ++n) {
        for (int i = 0; i < std::ssize(worth); ++i) {
            worth[i] += (prices.times[n] - prices.times[n - 1]) *
                        (prices.resources[n - 1][i] + prices.resources[n][i]) / 2;
        }
    }
    return worth;
}

Layout lay_out_own_plan(const Problem& problem, const Solution& solution) {
    const TimedProblem timed(problem);
    const OwnControl plan = own_plan(timed, solution);
    const double end = end_of(timed, plan);
    std::vector<Curve> levels;
    std::vector<Curve> done;
    std::vector<Curve> under_way;
    levels.reserve(problem.buffers());
    for (int k = 0; k < problem.buffers(); ++k) {
        levels.push_back(settled_curve(replay_level(timed, plan, k, end)));
    }
    for (int j = 0; j < problem.activities(); ++j) {
        done.push_back(settled_curve(add_up(0, plan.activities[j], end)));
        if (!problem.delays.empty()) {
            under_way.push_back(problem.delays.length[j] > 0
                                    ? settled_curve(replay_under_way(timed, plan, {&j, 1}, end))
                                    : Curve());
        }
    }

    Layout layout;
    std::vector<double> times = times_of({&levels, &done, &under_way});
    layout.is_sampled = sample(times, 1.0 * problem.buffers() + problem.activities());
    std::vector<double> changes{last_time_held({&levels, &under_way})};
    for (const Period& period : problem.periods) {
        changes.push_back(std::min(period.start, end));
    }
    std::ranges::sort(changes);
    changes.erase(std::unique(changes.begin(), changes.end()), changes.end());
    times = merge_times(times, changes);

    layout.levels = values_at(levels, times);
    layout.under_way = under_way.empty() ? Table() : values_at(under_way, times);
    Table amounts = values_at(done, times);
    for (int n = 0; n + 1 < amounts.rows(); ++n) {
        std::ranges::transform(amounts[n + 1], amounts[n], amounts[n].begin(), std::minus<>());
    }
    amounts.resize(amounts.rows() - 1);
    layout.control = {std::move(times), std::move(amounts)};
    return layout;
}

}  // namespace

Curve settled_curve(const LevelPoints& points) {
    Curve curve{{}, {}};
    for (std::size_t n = 0; n < points.size(); ++n) {
        const LevelPoint& point = points[n];
        if (n > 0 && n + 1 < points.size() &&
            points[n + 1].time - points[n - 1].time <= same_time * point.time) {
            continue;
        }
        curve.add(point.time, point.level > level_tolerance * point.entered ||
                                      point.level < -level_tolerance * points.back().entered
                                  ? point.level
                                  : 0.0);
    }
    return curve;
}

Problem lower_to_show(const Model& model, const Solution& solution) {
    Problem problem = lower_for(model, solution);
    if (!problem.is_unrolled || problem.delays.empty()) {
        return problem;
    }
    const double last_arrival = last_time(solution) + std::ranges::max(problem.delays.length);
    return lower(as_solved(model, solution.objective), {last_arrival, Unrolling::Rest::hardest});
}

Layout lay_out(const Problem& problem, const Solution& solution) {
    Layout layout;
    if (solution.plan && needs_own_times(problem, *solution.plan)) {
        layout = lay_out_own_plan(problem, solution);
    } else {
        layout.control = plan_by_periods(problem, solution);
        layout.levels = settled_levels(problem, layout.control);
    }
    if (const auto& certificate = solution.certificate;
        certificate && certificate->own_resource_times.empty()) {
        layout.prices = resource_prices(problem, *certificate);
        layout.worth = worth_of(layout.prices);
    } else if (certificate) {
        const OwnPrices prices = own_resource_prices(problem, *certificate);
        layout.prices.times = times_of({&prices.resources});
        sample(layout.prices.times, problem.resources());
        layout.prices.resources = values_at(prices.resources, layout.prices.times);
        std::ranges::transform(prices.resources, std::back_inserter(layout.worth), area_under);
    }
    layout.worth.resize(problem.resources());
    return layout;
}

}  // namespace fluidopt
