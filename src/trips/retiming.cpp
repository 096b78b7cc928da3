#include "trips/retiming.hpp"

#include <algorithm>
#include <cmath>

namespace fluidopt::trips {
namespace {

/// Of the shortest span: times that are nearer differ by rounding.
constexpr double same_moment = 1e-6;
/// Each move passes one knot. The next round goes on from there.
constexpr int most_moves = 8;

}  // namespace

double Retimer::slack(double ready, const std::vector<Step>& steps, std::size_t s) const {
    const double wait =
        steps[s].time -
        (s > 0 ? steps[s - 1].time + network_.links[steps[s - 1].link].delay : ready);
    return wait > same_moment * knots_.shortest() ? wait : 0.0;
}

int Retimer::span_ahead(const Step& step, bool is_later) const {
    const double hair = same_moment * knots_.shortest();
    return knots_.relocate(step.knot, step.time + (is_later ? hair : -hair));
}

double Retimer::slope(const Step& step, bool is_later) const {
    const Link& link = network_.links[step.link];
    const double end = network_.timed().end();
    return step.time >= end
               ? 0.0
               : link.use * knots_.slope(tolls_, span_ahead(step, is_later)) +
                     network_.holding_at(link.from) -
                     (step.time + link.delay < end ? network_.holding_at(link.to) : link.holding);
}

// Of the steps between two waits, the first few can be sooner and the last few later. Of equally
// good runs the longest is taken, so that work waits where it did.
Retimer::Move Retimer::steepest(double ready, const std::vector<Step>& steps) const {
    Move best;
    for (std::size_t first = 0, end = 0; first < steps.size(); first = end) {
        for (++end; end < steps.size() && slack(ready, steps, end) == 0; ++end) {
        }
        double sum = 0;
        for (std::size_t s = end; s-- > first;) {
            sum += slope(steps[s], true);
            best = sum < 0 && sum <= best.slope ? Move{s, end, true, sum} : best;
        }
        sum = 0;
        for (std::size_t s = slack(ready, steps, first) > 0 ? first : end; s < end; ++s) {
            sum -= slope(steps[s], false);
            best = sum < best.slope ? Move{first, s + 1, false, sum} : best;
        }
    }
    return best;
}

double Retimer::reach(double ready, const std::vector<Step>& steps, const Move& move) const {
    const std::size_t blocking = move.is_later ? move.end : move.first;
    double most = blocking < steps.size() ? slack(ready, steps, blocking) : unlimited;
    for (const Step& step : std::span(steps).subspan(move.first, move.end - move.first)) {
        const int knot = span_ahead(step, move.is_later);
        if (!move.is_later) {
            most = std::min(most, step.time - knots_.time(knot));
        } else if (knots_.span(knot) > 0) {
            most = std::min(most, knots_.time(knot + 1) - step.time);
        }
    }
    return most;
}

double Retimer::descend(double ready, std::vector<Step>& steps) const {
    double saving = 0;
    for (int count = 0; count < most_moves; ++count) {
        const Move move = steepest(ready, steps);
        const double length = move.slope < 0 ? reach(ready, steps, move) : 0.0;
        if (length <= 0 || length == unlimited) {
            break;
        }
        saving -= move.slope * length;
        for (Step& step : std::span(steps).subspan(move.first, move.end - move.first)) {
            step.time = std::max(step.time + (move.is_later ? length : -length), ready);
            step.knot = knots_.relocate(step.knot, step.time);
        }
    }
    return saving;
}

}  // namespace fluidopt::trips
