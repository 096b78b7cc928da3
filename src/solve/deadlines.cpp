#include "solve/deadlines.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace fluidopt {
namespace {

/// Of the gap: the distance between a try and the plan or the proof that it is to complete.
constexpr double closing_share = 0.9;
/// An estimate is as exact as an LP's answer, and a plan needs a hair more time than the least.
constexpr double error_of_estimate = 1e-10;
constexpr double most_rounding = 1e-7;
/// After so many estimates that fell short, every other try halves the range.
constexpr int trusted_steps = 4;
/// After so many tries that gave neither a plan nor a proof, the search ends.
constexpr int most_undecided = 3;

/// The number with the fewest digits in the range, so that a makespan of 7 is not 7.0000001.
double roundest(double low, double high) {
    for (int digits = 0; digits < std::numeric_limits<double>::digits10; ++digits) {
        const double scale = std::pow(10.0, digits - std::ceil(std::log10(high)));
        const double round = scale >= 1 ? std::ceil(low * scale) / scale
                                        : std::ceil(low * scale) * std::round(1 / scale);
        if (round <= high) {
            return round;
        }
    }
    return high;
}

}  // namespace

double round_time(double estimate, double share) {
    const double round = roundest(estimate * (1 - error_of_estimate), estimate * (1 + share));
    // One that has many digits is no more likely to be exact than its neighbours.
    constexpr double few_digits = 1e-6;
    return round == roundest(estimate * (1 - few_digits), estimate * (1 + few_digits))
               ? round
               : roundest(estimate * (1 + share / 2), estimate * (1 + share));
}

double time_to_catch_up(const TimedProblem& timed, const OwnPrices& proof, double missing) {
    const Problem& problem = timed.problem;
    std::vector<double> worth(problem.resources());
    for (int i = 0; i < problem.resources(); ++i) {
        const Curve& q = proof.resources[i];
        for (int n = 1; n < q.knots(); ++n) {
            if (q.times[n] - q.times[n - 1] > most_rounding * proof.end &&
                timed.capacity[i].at(std::midpoint(q.times[n - 1], q.times[n])) > 0) {
                worth[i] = std::max(worth[i], std::midpoint(q.values[n - 1], q.values[n]));
            }
        }
    }
    for (int n = problem.period_at(proof.end); n < std::ssize(problem.periods); ++n) {
        const Period& period = problem.periods[n];
        double rate = dot(worth, period.capacity);
        for (int k = 0; k < problem.buffers(); ++k) {
            rate -= proof.buffers[k].values.back() * period.arrivals[k];
        }
        const double start = std::max(period.start, proof.end);
        if (rate > 0 && start + missing / rate <= problem.period_end(n)) {
            return start + missing / rate;
        }
        missing -= rate > 0 ? rate * (problem.period_end(n) - start) : 0.0;
    }
    return unlimited;
}

OwnPrices stretched(OwnPrices proof, double end) {
    const double middle = proof.end / 2;
    const double more = end - proof.end;
    for (std::vector<Curve>* curves : {&proof.buffers, &proof.resources}) {
        for (Curve& curve : *curves) {
            const int last = curve.knot_at(middle);
            Curve longer{{curve.times.begin(), curve.times.begin() + last + 1},
                         {curve.values.begin(), curve.values.begin() + last + 1}};
            for (int n = last + 1; n < curve.knots(); ++n) {
                longer.add(curve.times[n] == proof.end ? end : std::min(curve.times[n] + more, end),
                           curve.values[n]);
            }
            curve = until(std::move(longer), end);
        }
    }
    proof.end = end;
    return proof;
}

std::optional<double> Deadlines::next(double too_soon, double done, double gap) {
    const double step = closing_share * gap;
    if (undecided_count_ >= most_undecided) {
        return std::nullopt;
    }
    if (too_soon >= done * (1 - gap)) {
        // A range so narrow that holds a round time has it for a reason.
        if (done == 0 || gap > most_rounding) {
            return std::nullopt;
        }
        last_ = roundest(too_soon, done);
        undecided_count_ = most_undecided;
        return last_ < done && last_ > too_soon ? std::optional(last_) : std::nullopt;
    }
    const double closing = done * (1 - step);
    const std::optional<double> likely = std::exchange(likely_, std::nullopt);
    if (undecided_ && *undecided_ > too_soon && *undecided_ < done) {
        const double later = *undecided_ * (1 + step / 2);
        last_ = later < done * (1 - error_of_estimate) ? later : closing;
    } else if (likely && *likely > 0 && (short_steps_ <= trusted_steps || short_steps_ % 2 == 0) &&
               *likely < done * (1 + step)) {
        const double rounding = std::min(step / 2, most_rounding);
        const double estimate = std::max(*likely, too_soon * (1 + step - rounding));
        last_ = estimate >= closing ? closing : round_time(estimate, rounding);
    } else {
        last_ = seems_done_ ? closing : std::min(std::midpoint(too_soon, done), closing);
    }
    seems_done_ = likely && last_ < closing && last_ <= *likely * (1 + most_rounding);
    return last_;
}

void Deadlines::was_too_soon(double likely_makespan) {
    likely_ = likely_makespan;
    seems_done_ = false;
    ++short_steps_;
}

void Deadlines::was_met(bool with_time_to_spare) {
    seems_done_ = seems_done_ || with_time_to_spare;
    short_steps_ = 0;
}

void Deadlines::was_undecided() {
    undecided_ = last_;
    ++undecided_count_;
}

}  // namespace fluidopt
