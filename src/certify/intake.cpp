#include "certify/intake.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "certify/extent.hpp"

namespace fluidopt {
namespace {

/// Enough to follow work of which 99% comes back for rework, through several such loops.
constexpr int most_laps = 1000;
/// A lap that adds less than this share everywhere ends the tracing.
constexpr double least_growth = 1e-4;

/// A source may serve a route through each activity, or bring as much as everything else does.
std::vector<double> useful_amounts(const Problem& problem) {
    if (!problem.has_sources) {
        return {};
    }
    const double span = time_span(problem);
    const double inflow = problem.inflow_until(span);
    std::vector<double> amounts = single_route_amounts(problem, span);
    for (int j = 0; j < problem.activities(); ++j) {
        for (const auto [k, take] : problem.takes[j]) {
            amounts[j] = std::max(amounts[j], inflow / std::abs(take));
        }
        amounts[j] = problem.is_source(j) ? amounts[j] * problem.activities() : unlimited;
    }
    return amounts;
}

}  // namespace

Intake::Intake(const Problem& problem, const FlowOrder& order)
    : Intake(problem, order, problem.supply_until(0)) {
    last_counted_ = problem.has_endless_arrivals() ? time_span(problem) : unlimited;
}

Intake::Intake(const Problem& problem, const FlowOrder& order, std::vector<double> supply)
    : problem_(problem),
      order_(order),
      gross_(std::move(supply)),
      counted_(gross_),
      supply_(gross_),
      done_(problem.activities()),
      useful_(useful_amounts(problem)) {}

void Intake::add(std::span<const double> amounts, const std::vector<double>& given, double share,
                 const Period& period, double start, double end) {
    std::ranges::transform(done_, amounts, done_.begin(),
                           [share](double done, double amount) { return done + share * amount; });
    const double counted_time = std::max(std::min(end, last_counted_) - start, 0.0);
    for (int k = 0; k < problem_.buffers(); ++k) {
        gross_[k] += share * given[k] + period.arrivals[k] * (end - start);
        supply_[k] += period.arrivals[k] * counted_time;
    }
    const bool all_counts =
        !order_.has_cycle && end <= last_counted_ &&
        (useful_.empty() || std::ranges::equal(done_, useful_, std::less_equal<>()));
    std::ranges::transform(counted_, all_counts ? gross_ : supply_, counted_.begin(),
                           [](double before, double now) { return std::max(before, now); });
    laps_ = 0;
    is_traced_ = false;
}

bool Intake::trace(int buffer, double amount) {
    while (counted_[buffer] < amount && !is_traced_ && amount * (laps_ + 1) <= gross_[buffer]) {
        is_traced_ = !follow_one_lap() || !order_.has_cycle || laps_ == most_laps;
    }
    return counted_[buffer] >= amount;
}

bool Intake::follow_one_lap() {
    bool grows = false;
    if (laps_++ == 0) {
        traced_ = done_;  // which stands for the activities that take nothing
        for (std::size_t j = 0; j < useful_.size(); ++j) {
            traced_[j] = std::min(traced_[j], useful_[j]);
        }
        for (const int k : order_.buffers) {
            for (const auto [j, take] : order_.by_buffer[k]) {
                traced_[j] = take > 0 ? 0.0 : traced_[j];
            }
        }
    }
    for (const int k : order_.buffers) {
        double brought = supply_[k];
        for (const auto [j, take] : order_.by_buffer[k]) {
            brought += take < 0 ? -take * traced_[j] : 0.0;
        }
        counted_[k] = std::max(counted_[k], brought / laps_);
        // The activities that take from the buffer share what was brought. None may claim more
        // than all of it, so that a large round trip does not crowd the others out.
        const auto claim = [&](Entry e) {
            return std::clamp(e.value * done_[e.index], 0.0, brought);
        };
        double claims = 0;
        for (const Entry& entry : order_.by_buffer[k]) {
            claims += claim(entry);
        }
        const double share = claims > brought ? brought / claims : 1.0;
        for (const Entry& entry : order_.by_buffer[k]) {
            const double traced = share * claim(entry) / entry.value;
            grows = grows || traced > (1 + least_growth) * traced_[entry.index];
            traced_[entry.index] = std::max(traced_[entry.index], traced);
        }
    }
    return grows;
}

}  // namespace fluidopt
