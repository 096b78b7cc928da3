#include "timed/setting.hpp"

#include <algorithm>
#include <cmath>

namespace fluidopt::timed {
namespace {

/// What a + b loses to rounding (Knuth's two-sum).
double lost_in_sum(double a, double b) {
    const double sum = a + b;
    const double taken = sum - a;
    return (a - (sum - taken)) + (b - taken);
}

}  // namespace

Setting::Setting(const TimedProblem& model, double last)
    : timed(model),
      problem(model.problem),
      end(last),
      hurried_end(last),
      units(Units::suited_to(problem)) {
    set_end(last);
}

void Setting::set_end(double last) {
    // Work may grow on its way, so a unit can come to cost somewhat more than any one does.
    constexpr double growth = 10;
    end = hurried_end = last;
    double dearest = 0;
    double highest = 0;
    const auto note = [&](double price, double amount) {
        dearest = std::max(dearest, price * amount);
        highest = std::max(highest, price);
    };
    for (int k = 0; k < problem.buffers(); ++k) {
        note(problem.holding_cost[k] * end, units.buffers[k]);
    }
    for (int j = 0; j < problem.activities(); ++j) {
        note(problem.cost[j] + problem.quadratic_cost[j] * units.activities[j] / end,
             units.activities[j]);
    }
    money = dearest > 0 ? dearest : 1.0;
    price_units.clear();
    for (const double unit : units.buffers) {
        price_units.push_back(dearest > 0 ? std::min(money / unit, growth * highest) : 1 / unit);
    }
}

double total_amount(const Pieces& pieces) {
    double sum = 0;
    for (const Piece& piece : pieces) {
        sum += piece.amount;
    }
    return sum;
}

double dearest_holding(const TimedProblem& timed, int activity) {
    const std::vector<double>& costs = timed.problem.holding_cost;
    double most =
        std::max(timed.delays.holding[activity], dot(timed.delays.at_end[activity], costs));
    for (const auto [k, take] : timed.delays.at_start[activity]) {
        most = std::max(most, std::abs(take) * costs[k]);
    }
    return most;
}

double shrinkage(const TimedProblem& timed, double end) {
    constexpr double most_shrinkage = 1e-9;
    double shortest = unlimited;
    for (const double delay : timed.delays.length) {
        shortest = delay > 0 ? std::min(shortest, delay) : shortest;
    }
    return std::min(4 * tuning::same_time * end / shortest, most_shrinkage);
}

double later_by(double time, double delay) {
    return lost_in_sum(time, delay) > 0 ? std::nextafter(time + delay, unlimited) : time + delay;
}

double earlier_by(double time, double delay) { return -later_by(-time, delay); }

}  // namespace fluidopt::timed
