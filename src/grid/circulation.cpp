#include "grid/circulation.hpp"

#include <algorithm>

namespace fluidopt::grid {
namespace {

/// Labels the strongly connected components of the graph in which a buffer points to the activities
/// that take from it, and an activity to the buffers it gives to (Kosaraju's two searches).
std::vector<int> strong_components(const Problem& problem) {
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
            if ((node < buffers ? direction : -direction) * entry.value > 0 && labels[next] == unseen) {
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

/// An activity that gives one buffer exactly what it takes from another.
struct Transfer {
    int activity;
    int to;
    double size;  ///< What one unit of the activity moves.
};

class CycleCanceller {
public:
    explicit CycleCanceller(const Problem& problem) : leaving_(problem.buffers()) {
        for (int j = 0; j < problem.activities(); ++j) {
            const auto takes = problem.takes[j];
            if (takes.size() == 2 && takes[0].value == -takes[1].value) {
                const int from = takes[0].value > 0 ? 0 : 1;
                leaving_[takes[from].index].push_back({j, takes[1 - from].index, takes[from].value});
            }
        }
    }

    void cancel(std::span<double> amounts) {
        next_.assign(leaving_.size(), 0);
        on_path_.assign(leaving_.size(), false);
        for (int root = 0; root < std::ssize(leaving_); ++root) {
            for (enter(root); !path_.empty();) {
                const int node = path_.back();
                if (is_done(node)) {
                    leave();
                } else if (const Transfer& edge = current(node); amounts[edge.activity] <= 0 || is_done(edge.to)) {
                    ++next_[node];
                } else if (on_path_[edge.to]) {
                    drain_cycle(edge.to, amounts);
                } else {
                    enter(edge.to);
                }
            }
        }
    }

private:
    [[nodiscard]] bool is_done(int node) const { return next_[node] == leaving_[node].size(); }
    [[nodiscard]] const Transfer& current(int node) const { return leaving_[node][next_[node]]; }
    void enter(int node) {
        on_path_[node] = true;
        path_.push_back(node);
    }
    void leave() {
        on_path_[path_.back()] = false;
        path_.pop_back();
    }

    void drain_cycle(int start, std::span<double> amounts) {
        const auto first = std::find(path_.begin(), path_.end(), start);
        double least = unlimited;
        for (auto node = first; node != path_.end(); ++node) {
            least = std::min(least, amounts[current(*node).activity] * current(*node).size);
        }
        for (auto node = first; node != path_.end(); ++node) {
            const Transfer& edge = current(*node);
            double& amount = amounts[edge.activity];
            amount = amount * edge.size <= least * (1 + 1e-14) ? 0.0 : amount - least / edge.size;
        }
        while (path_.back() != start) {
            leave();
        }
    }

    std::vector<std::vector<Transfer>> leaving_;
    std::vector<std::size_t> next_;  ///< Per buffer, its first transfer that may be on a cycle.
    std::vector<bool> on_path_;
    std::vector<int> path_;
};

}  // namespace

std::vector<int> free_cyclic_activities(const Problem& problem) {
    const std::vector<int> labels = strong_components(problem);
    std::vector<int> found;
    for (int j = 0; j < problem.activities(); ++j) {
        const auto takes = problem.takes[j];
        const bool cyclic = std::any_of(takes.begin(), takes.end(), [&](Entry e) { return labels[e.index] == labels[problem.buffers() + j]; });
        const bool only_gives = std::none_of(takes.begin(), takes.end(), [](Entry e) { return e.value > 0; });
        if ((cyclic || only_gives) && problem.cost[j] == 0) {
            found.push_back(j);
        }
    }
    return found;
}

void cancel_circulation(const Problem& problem, Control& control) {
    CycleCanceller canceller(problem);
    for (int n = 0; n < control.intervals(); ++n) {
        canceller.cancel(control.amounts[n]);
    }
}

}  // namespace fluidopt::grid
