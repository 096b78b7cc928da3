#include "certify/own_intake.hpp"

#include <algorithm>

#include "base/clock.hpp"

namespace fluidopt {
namespace {

/// Each is as large as a few columns of the model, and an honest plan needs only a handful.
constexpr std::size_t most_moments_kept = 64;

Table totals_of(const OwnControl& plan) {
    Table totals(1, static_cast<int>(plan.activities.size()));
    for (int j = 0; j < totals.columns(); ++j) {
        for (const Piece& piece : plan.activities[j]) {
            totals[0][j] += piece.amount;
        }
    }
    return totals;
}

double amount_until(const Piece& piece, double time, bool is_after_jump) {
    if (piece.length() > 0) {
        return piece.amount * std::clamp((time - piece.start) / piece.length(), 0.0, 1.0);
    }
    return piece.start < time || (piece.start == time && is_after_jump) ? piece.amount : 0.0;
}

/// G does not show such a cycle, since it holds only the difference.
bool gives_back_later(const Delays& delays, int activity) {
    return std::ranges::any_of(delays.at_end[activity], [&](Entry output) {
        return std::ranges::count(delays.at_start[activity], output.index, &Entry::index) > 0;
    });
}

}  // namespace

OwnIntake::OwnIntake(const TimedProblem& timed, const OwnControl& plan, double end)
    : timed_(timed),
      problem_(timed.problem),
      plan_(plan),
      totals_(totals_of(plan)),
      order_(problem_, totals_),
      shortest_lap_(find_shortest_lap()),
      whole_(problem_, order_) {
    const std::vector<double> given = given_by(totals_[0]);
    for (int n = 0; n == 0 || (n < std::ssize(problem_.periods) && problem_.periods[n].start < end);
         ++n) {
        const Period& period = problem_.periods[n];
        whole_.add(totals_[0], given, n == 0 ? 1 : 0, period, period.start,
                   std::min(problem_.period_end(n), end));
    }
}

bool OwnIntake::is_at_least(int buffer, double amount, const LevelPoint& point, Timing timing) {
    if (!(amount <= point.entered && whole_.is_at_least(buffer, amount))) {
        return false;
    }
    // The same work can have entered at most once in each lap.
    if (amount <= problem_.initial[buffer] ||
        (shortest_lap_ > 0 && amount * (1 + point.time / shortest_lap_) <= point.entered)) {
        return true;
    }
    const Moment now{timing, point.time, point.is_after_jump};
    if (auto known = earlier_.upper_bound(now); known != earlier_.begin()) {
        auto& [moment, intake] = *--known;
        if (std::get<Timing>(moment) == timing && intake.is_at_least(buffer, amount)) {
            return true;
        }
        if (moment == now) {
            return false;
        }
    }
    if (earlier_.size() == most_moments_kept) {
        earlier_.clear();
    }
    return earlier_.emplace(now, intake_until(now)).first->second.is_at_least(buffer, amount);
}

bool OwnIntake::has_cycle_within(double delay) const {
    Table quick = totals_;
    for (int j = 0; j < problem_.activities(); ++j) {
        if (timed_.delays.length[j] > delay) {
            quick[0][j] = 0;
        } else if (order_.is_used[j] && gives_back_later(timed_.delays, j)) {
            return true;
        }
    }
    return order_.has_cycle && FlowOrder(problem_, quick).has_cycle;
}

double OwnIntake::find_shortest_lap() const {
    if (!order_.has_cycle && !has_cycle_within(unlimited)) {
        return unlimited;
    }
    double shortest = has_cycle_within(0) ? 0.0 : unlimited;
    for (int j = 0; j < problem_.activities(); ++j) {
        if (const double delay = timed_.delays.length[j]; delay > 0 && order_.is_used[j]) {
            shortest = std::min(shortest, delay);
        }
    }
    return shortest;
}

std::vector<double> OwnIntake::given_by(std::span<const double> amounts) const {
    std::vector<double> given(problem_.buffers());
    for (int j = 0; j < problem_.activities(); ++j) {
        for (const auto [k, take] : problem_.takes[j]) {
            given[k] += std::max(-take, 0.0) * amounts[j];
        }
    }
    return given;
}

Intake OwnIntake::intake_until(const Moment& moment) const {
    stop_point();
    const auto [timing, time, is_after_jump] = moment;
    std::vector<double> supply = problem_.initial;
    for (int k = 0; k < problem_.buffers(); ++k) {
        for (const Piece& piece : timed_.deliveries(k, time)) {
            supply[k] += amount_until(piece, time, is_after_jump);
        }
    }
    std::vector<double> arrived(problem_.activities());
    for (int j = 0; j < problem_.activities(); ++j) {
        // A meter gets its part at the start. What arrives later is still held to `point.entered`.
        const bool gives_at_once =
            std::ranges::any_of(timed_.delays.at_start[j], [](Entry e) { return e.value < 0; });
        const double delay = gives_at_once ? 0.0 : timed_.delays.length[j];
        for (const Piece& piece : plan_.activities[j]) {
            arrived[j] += amount_until(on_arrival(piece, delay, timing), time, is_after_jump);
        }
    }
    Intake intake(problem_, order_, std::move(supply));
    intake.add(arrived, given_by(arrived), 1, problem_.periods[0], 0, 0);
    return intake;
}

}  // namespace fluidopt
