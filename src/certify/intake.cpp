#include "certify/intake.hpp"

#include <algorithm>

#include "certify/extent.hpp"

namespace fluidopt {
namespace {

/// Enough to follow work of which 99% comes back for rework, through several such loops.
constexpr int most_laps = 1000;

}  // namespace

Intake::Intake(const Problem& problem, const Table& amounts)
    : problem_(problem),
      last_counted_(problem.has_endless_arrivals() ? time_span(problem) : unlimited),
      order_(problem, amounts),
      gross_(problem.initial),
      counted_(problem.initial),
      supply_(problem.initial),
      done_(problem.activities()) {}

void Intake::add_amounts(std::span<const double> amounts, double share) {
    for (int j = 0; j < problem_.activities(); ++j) {
        done_[j] += share * amounts[j];
    }
    laps_ = 0;
}

void Intake::add_inflow(int buffer, double given, double arrival_rate, double start, double end) {
    gross_[buffer] += given + arrival_rate * (end - start);
    supply_[buffer] += arrival_rate * std::max(std::min(end, last_counted_) - start, 0.0);
    const bool all_counts = !order_.has_cycle && end <= last_counted_;
    counted_[buffer] = std::max(counted_[buffer], all_counts ? gross_[buffer] : supply_[buffer]);
}

bool Intake::trace(int buffer, double amount) {
    while (counted_[buffer] < amount && laps_ < (order_.has_cycle ? most_laps : 1)) {
        follow_one_lap();
    }
    return counted_[buffer] >= amount;
}

void Intake::follow_one_lap() {
    if (laps_++ == 0) {
        traced_ = done_;  // which stands for the activities that take nothing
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
        const auto claim = [&](Entry e) { return std::clamp(e.value * done_[e.index], 0.0, brought); };
        double claims = 0;
        for (const Entry& entry : order_.by_buffer[k]) {
            claims += claim(entry);
        }
        const double share = claims > brought ? brought / claims : 1.0;
        for (const Entry& entry : order_.by_buffer[k]) {
            traced_[entry.index] = std::max(traced_[entry.index], share * claim(entry) / entry.value);
        }
    }
}

}  // namespace fluidopt
