#include "grid/circulation.hpp"

#include <algorithm>

namespace fluidopt::grid {
namespace {

/// Labels the strongly connected components of the graph in which a buffer points to the activities
/// that take from it, and an activity to the buffers it gives to (Kosaraju's two searches).
std::vector<int> strong_components(const Problem& problem, bool unlimited_only) {
    const int buffers = problem.buffers();
    const int size = buffers + problem.activities();
    const SparseColumns by_buffer = problem.takes.transposed(buffers);
    std::vector<int> labels(size, -1);
    std::vector<int> finished;
    std::vector<std::pair<int, std::size_t>> stack;
    const auto search = [&](int root, int unseen, int label, double direction) {
        labels[root] = label;
        for (stack.emplace_back(root, 0); !stack.empty();) {
            const int node = stack.back().first;
            const auto entries = node < buffers ? by_buffer[node] : problem.takes[node - buffers];
            if (stack.back().second == entries.size()) {
                finished.push_back(node);
                stack.pop_back();
                continue;
            }
            const Entry entry = entries[stack.back().second++];
            const int next = node < buffers ? buffers + entry.index : entry.index;
            const bool counts =
                !unlimited_only || problem.uses[std::max(node, next) - buffers].empty();
            if (counts && (node < buffers ? direction : -direction) * entry.value > 0 &&
                labels[next] == unseen) {
                labels[next] = label;
                stack.emplace_back(next, 0);
            }
        }
    };
    for (int node = 0; node < size; ++node) {
        if (labels[node] == -1) {
            search(node, -1, -2, 1);
        }
    }
    for (int i = size - 1; i >= 0; --i) {
        if (labels[finished[i]] == -2) {
            search(finished[i], -2, finished[i], -1);
        }
    }
    return labels;
}

}  // namespace

std::vector<int> cyclic_activities(const Problem& problem, bool unlimited_only) {
    const std::vector<int> labels = strong_components(problem, unlimited_only);
    std::vector<int> found;
    for (int j = 0; j < problem.activities(); ++j) {
        const auto takes = problem.takes[j];
        const bool cyclic = std::any_of(takes.begin(), takes.end(), [&](Entry e) {
            return labels[e.index] == labels[problem.buffers() + j];
        });
        const bool only_gives =
            std::none_of(takes.begin(), takes.end(), [](Entry e) { return e.value > 0; });
        if (cyclic || (only_gives && (!unlimited_only || problem.uses[j].empty()))) {
            found.push_back(j);
        }
    }
    return found;
}

std::vector<int> free_cyclic_activities(const Problem& problem) {
    std::vector<int> found = cyclic_activities(problem, false);
    std::erase_if(found, [&](int j) { return problem.cost[j] > 0; });
    return found;
}

CycleCanceller::CycleCanceller(const SparseColumns& columns, int activities, int buffers,
                               const std::vector<double>& units)
    : leaving_(buffers) {
    const auto size = [&](Entry e) { return units.empty() ? e.value : e.value * units[e.index]; };
    for (int j = 0; j < activities; ++j) {
        const auto entries = columns[j];
        const bool has_two = entries.size() >= 2 && entries[1].index < buffers &&
                             (entries.size() == 2 || entries[2].index >= buffers);
        if (has_two && size(entries[0]) == -size(entries[1])) {
            const int from = entries[0].value > 0 ? 0 : 1;
            leaving_[entries[from].index].push_back(
                {j, entries[1 - from].index, size(entries[from])});
        }
    }
}

void CycleCanceller::cancel(std::span<double> amounts) {
    next_.assign(leaving_.size(), 0);
    on_path_.assign(leaving_.size(), false);
    finished_.clear();
    for (int root = 0; root < std::ssize(leaving_); ++root) {
        for (enter(root); !path_.empty();) {
            const int node = path_.back();
            if (next_[node] >= leaving_[node].size()) {
                finish(node);
            } else if (const Transfer& edge = current(node);
                       amounts[edge.activity] <= 0 || is_finished(edge.to)) {
                ++next_[node];
            } else if (on_path_[edge.to]) {
                drain_cycle(edge.to, amounts);
            } else {
                enter(edge.to);
            }
        }
    }
}

void CycleCanceller::enter(int node) {
    on_path_[node] = true;
    path_.push_back(node);
}

void CycleCanceller::leave() {
    on_path_[path_.back()] = false;
    path_.pop_back();
}

void CycleCanceller::finish(int node) {
    if (!is_finished(node)) {
        ++next_[node];
        finished_.push_back(node);
    }
    leave();
}

void CycleCanceller::drain_cycle(int start, std::span<double> amounts) {
    const auto first = std::find(path_.begin(), path_.end(), start);
    double least = unlimited;
    for (auto node = first; node != path_.end(); ++node) {
        least = std::min(least, amounts[current(*node).activity] * current(*node).size);
    }
    for (auto node = first; node != path_.end(); ++node) {
        const Transfer& edge = current(*node);
        double& amount = amounts[edge.activity];
        amount = amount * edge.size <= least * (1 + 1e-11) ? 0.0 : amount - least / edge.size;
    }
    while (path_.back() != start) {
        leave();
    }
}

}  // namespace fluidopt::grid
