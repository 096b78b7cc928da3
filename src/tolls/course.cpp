#include "tolls/course.hpp"

#include <algorithm>

namespace fluidopt::tolls {
namespace {

/// Of a step. With softer choices, work would wait for no reason but that there are many ways to.
constexpr double most_softness = 0.1;
/// Of the blur: the misfit that is enough before the choices harden again.
constexpr double passing_misfit = 0.5;
/// For one softness, and for the last one, whose misfit counts.
constexpr int passing_evaluations = 100;
constexpr int last_evaluations = 500;
/// Each halves the softness, so this many end below anything that rounding can tell.
constexpr int most_stages = 40;
/// Ways are left out only where buffers have so many on average. Otherwise too few would go.
constexpr double many_ways = 1.5;
/// A way is kept if work takes it at so many times the softness, which foresees small shifts in the
/// tolls.
constexpr double foresight = 1.5;
/// In units of the dust. Soft choices send a little along nearly every way.
constexpr double least_use = 30;
/// Of the blur that is asked for: if the ways that were left out save more, the stage is repeated.
constexpr double missed_saving = 0.5;

}  // namespace

void Course::move_to(Knots knots, const Course& from) {
    tolls_ = from.knots_ ? knots.tolls_from(*from.knots_, from.steady_tolls_)
                         : std::vector<double>(knots.capacity.size());
    softness_ = std::min(from.knots_ ? from.softness_ * knots.end / from.knots_->end : unlimited,
                         most_softness * knots.step);
    blur_ = from.blur_;
    cost_ = from.cost_;
    knots_ = std::move(knots);
    steady_tolls_ = tolls_;
    is_kept_.clear();
}

double Course::call_back(Response& whole, std::optional<Response>& kept) {
    const double softness = foresight * softness_;
    const double least = whole.value(steady_tolls_, softness);
    const double saving =
        kept && cost_ > 0 ? (kept->value(steady_tolls_, softness) - least) / cost_ : 0.0;
    const std::vector<double> totals = whole.targets(least_use * dust_, false).totals;
    is_kept_.resize(totals.size());
    for (std::size_t j = 0; j < totals.size(); ++j) {
        is_kept_[j] = is_kept_[j] || totals[j] > 0;
    }
    is_kept_ = flow_.within_reach(is_kept_);
    kept.emplace(flow_, *knots_, is_kept_, context_.team);
    return saving;
}

void Course::advance(const Accuracy& accuracy) {
    const Problem& problem = flow_.timed.problem;
    const std::vector<bool> all = flow_.within_reach(std::vector(problem.activities(), true));
    dust_ = std::min(accuracy.misfit, accuracy.blur);
    std::optional<Response> whole;
    std::optional<Response> response;
    if (problem.activities() >= many_ways * problem.buffers()) {
        call_back(whole.emplace(flow_, *knots_, all, context_.team), response);
    } else {
        response.emplace(flow_, *knots_, is_kept_ = all, context_.team);
    }
    // Tells whether the ways that it had were enough.
    const auto ascend_to = [&](double misfit, int most_evaluations) {
        Ascent ascent = ascend(*response, softness_, misfit * cost_, most_evaluations, tolls_,
                               context_.monitor);
        context_.statistics.iterations += ascent.evaluations;
        steady_tolls_ = std::move(ascent.steady_tolls);
        const double least = response->value(steady_tolls_, 0);
        std::ignore = response->value(steady_tolls_, softness_);
        const Targets sums = response->targets(dust_, false);
        left_ = sums.left;
        was_kept_ = is_kept_;
        cost_ = std::max(sums.cost, 0.0);
        blur_ = cost_ > 0
                    ? (cost_ + sums.tolls - dot(steady_tolls_, knots_->capacity) - least) / cost_
                    : 0.0;
        misfit_ = cost_ > 0 ? ascent.misfit / cost_ : 0.0;
        return !whole || call_back(*whole, response) <= missed_saving * accuracy.blur;
    };
    if (cost_ == unlimited) {
        ascend_to(1, passing_evaluations);
    }
    for (int stage = 0; stage < most_stages; ++stage) {
        if (blur_ > accuracy.blur) {
            softness_ /= 2;
            blur_ /= 2;
        }
        if (ascend_to(std::max(passing_misfit * blur_, accuracy.misfit), passing_evaluations) &&
            blur_ <= accuracy.blur) {
            if (misfit_ > accuracy.misfit) {
                ascend_to(accuracy.misfit, last_evaluations);
            }
            return;
        }
    }
}

Targets Course::targets() const {
    Response response(flow_, *knots_, was_kept_, context_.team);
    std::ignore = response.value(steady_tolls_, softness_);
    return response.targets(dust_, true);
}

}  // namespace fluidopt::tolls
