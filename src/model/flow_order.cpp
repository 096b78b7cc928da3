#include "model/flow_order.hpp"

#include <cstdint>

namespace fluidopt {
namespace {

std::vector<bool> used_activities(const Table& amounts, int activities) {
    std::vector<bool> is_used(activities);
    for (int n = 0; n < amounts.rows(); ++n) {
        for (int j = 0; j < activities; ++j) {
            if (amounts[n][j] > 0) {
                is_used[j] = true;
            }
        }
    }
    return is_used;
}

}  // namespace

FlowOrder::FlowOrder(const Problem& problem, const Table& amounts)
    : by_buffer(problem.takes.transposed(problem.buffers())),
      is_used(used_activities(amounts, problem.activities())) {
    enum class Visit : std::uint8_t { due, open, done };
    const int count = problem.buffers();
    std::vector<Visit> visits(count + problem.activities(), Visit::due);
    std::vector<std::pair<int, std::size_t>> path;  // Buffers and activities, with the next entry.
    const auto enter = [&](int node) {
        has_cycle = has_cycle || visits[node] == Visit::open;
        if (visits[node] == Visit::due) {
            visits[node] = Visit::open;
            path.emplace_back(node, 0);
        }
    };
    for (int root = 0; root < count; ++root) {
        for (enter(root); !path.empty();) {
            const int node = path.back().first;
            const auto entries = node < count ? by_buffer[node] : problem.takes[node - count];
            if (path.back().second == entries.size()) {
                visits[node] = Visit::done;
                path.pop_back();
                if (node < count) {
                    buffers.push_back(node);
                }
            } else if (const auto [next, take] = entries[path.back().second++];
                       node < count ? take < 0 && is_used[next] : take > 0) {
                enter(node < count ? count + next : next);
            }
        }
    }
}

}  // namespace fluidopt
