#include "certify/intake.hpp"

#include <algorithm>
#include <cstdint>

#include "certify/extent.hpp"

namespace fluidopt {
namespace {

/// Enough to follow work of which 99% comes back for rework, through several such loops.
constexpr int most_laps = 1000;

/// Orders the buffers by a depth-first search upstream, through the activities that are used.
/// Tells whether it met a cycle.
bool order_by_feeders(const Problem& problem, const SparseColumns& by_buffer,
                      const std::vector<bool>& is_used, std::vector<int>& order) {
    enum class Visit : std::uint8_t { due, open, done };
    const int buffers = problem.buffers();
    std::vector<Visit> visits(buffers + problem.activities(), Visit::due);
    std::vector<std::pair<int, std::size_t>> path;  // Buffers and activities, with the next entry.
    bool has_cycle = false;
    const auto enter = [&](int node) {
        has_cycle = has_cycle || visits[node] == Visit::open;
        if (visits[node] == Visit::due) {
            visits[node] = Visit::open;
            path.emplace_back(node, 0);
        }
    };
    for (int root = 0; root < buffers; ++root) {
        for (enter(root); !path.empty();) {
            const int node = path.back().first;
            const auto entries = node < buffers ? by_buffer[node] : problem.takes[node - buffers];
            if (path.back().second == entries.size()) {
                visits[node] = Visit::done;
                path.pop_back();
                if (node < buffers) {
                    order.push_back(node);
                }
            } else if (const auto [next, take] = entries[path.back().second++];
                       node < buffers ? take < 0 && is_used[next] : take > 0) {
                enter(node < buffers ? buffers + next : next);
            }
        }
    }
    return has_cycle;
}

}  // namespace

Intake::Intake(const Problem& problem, const Table& amounts)
    : problem_(problem),
      last_counted_(problem.has_endless_arrivals() ? time_span(problem) : unlimited),
      by_buffer_(problem.takes.transposed(problem.buffers())),
      gross_(problem.initial),
      counted_(problem.initial),
      supply_(problem.initial),
      done_(problem.activities()) {
    std::vector<bool> is_used(problem.activities());
    for (int n = 0; n < amounts.rows(); ++n) {
        for (int j = 0; j < problem.activities(); ++j) {
            if (amounts[n][j] > 0) {
                is_used[j] = true;
            }
        }
    }
    has_cycle_ = order_by_feeders(problem, by_buffer_, is_used, order_);
}

void Intake::add_amounts(std::span<const double> amounts, double share) {
    for (int j = 0; j < problem_.activities(); ++j) {
        done_[j] += share * amounts[j];
    }
    laps_ = 0;
}

void Intake::add_inflow(int buffer, double given, double arrival_rate, double start, double end) {
    gross_[buffer] += given + arrival_rate * (end - start);
    supply_[buffer] += arrival_rate * std::max(std::min(end, last_counted_) - start, 0.0);
    const bool all_counts = !has_cycle_ && end <= last_counted_;
    counted_[buffer] = std::max(counted_[buffer], all_counts ? gross_[buffer] : supply_[buffer]);
}

bool Intake::trace(int buffer, double amount) {
    while (counted_[buffer] < amount && laps_ < (has_cycle_ ? most_laps : 1)) {
        follow_one_lap();
    }
    return counted_[buffer] >= amount;
}

void Intake::follow_one_lap() {
    if (laps_++ == 0) {
        traced_ = done_;  // which stands for the activities that take nothing
        for (const int k : order_) {
            for (const auto [j, take] : by_buffer_[k]) {
                traced_[j] = take > 0 ? 0.0 : traced_[j];
            }
        }
    }
    for (const int k : order_) {
        double brought = supply_[k];
        for (const auto [j, take] : by_buffer_[k]) {
            brought += take < 0 ? -take * traced_[j] : 0.0;
        }
        counted_[k] = std::max(counted_[k], brought / laps_);
        // The activities that take from the buffer share what was brought. None may claim more
        // than all of it, so that a large round trip does not crowd the others out.
        const auto claim = [&](Entry e) { return std::clamp(e.value * done_[e.index], 0.0, brought); };
        double claims = 0;
        for (const Entry& entry : by_buffer_[k]) {
            claims += claim(entry);
        }
        const double share = claims > brought ? brought / claims : 1.0;
        for (const Entry& entry : by_buffer_[k]) {
            traced_[entry.index] = std::max(traced_[entry.index], share * claim(entry) / entry.value);
        }
    }
}

}  // namespace fluidopt
