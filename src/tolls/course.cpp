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

}  // namespace

void Course::move_to(Knots knots, const Course& from) {
    tolls_ = from.knots_ ? knots.tolls_from(*from.knots_, from.steady_tolls_)
                         : std::vector<double>(knots.capacity.size());
    softness_ = std::min(from.knots_ ? from.softness_ * knots.end / from.knots_->end : unlimited,
                         most_softness * knots.step);
    blur_ = from.blur_;
    cost_ = from.cost_;
    knots_ = std::move(knots);
}

void Course::advance(const Accuracy& accuracy) {
    Response response(flow_, *knots_, context_.team);
    const auto ascend_to = [&](double misfit, int most_evaluations) {
        Ascent ascent =
            ascend(response, softness_, misfit * cost_, most_evaluations, tolls_, context_.monitor);
        context_.statistics.iterations += ascent.evaluations;
        steady_tolls_ = std::move(ascent.steady_tolls);
        const double least = response.value(steady_tolls_, 0);
        std::ignore = response.value(steady_tolls_, softness_);
        targets_ = response.targets(std::min(accuracy.misfit, accuracy.blur));
        cost_ = std::max(targets_.cost, 0.0);
        blur_ =
            cost_ > 0
                ? (cost_ + targets_.tolls - dot(steady_tolls_, knots_->capacity) - least) / cost_
                : 0.0;
        misfit_ = cost_ > 0 ? ascent.misfit / cost_ : 0.0;
    };
    if (cost_ == unlimited) {
        ascend_to(1, passing_evaluations);
    }
    for (int stage = 0; stage < most_stages; ++stage) {
        if (blur_ > accuracy.blur) {
            softness_ /= 2;
            blur_ /= 2;
        }
        ascend_to(std::max(passing_misfit * blur_, accuracy.misfit), passing_evaluations);
        if (blur_ <= accuracy.blur) {
            if (misfit_ > accuracy.misfit) {
                ascend_to(accuracy.misfit, last_evaluations);
            }
            return;
        }
    }
}

}  // namespace fluidopt::tolls
