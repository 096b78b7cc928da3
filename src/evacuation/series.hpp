// A whole number for each cell of time from 0 on, kept as runs of equal values.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace fluidopt::evacuation {

/// Whole numbers leave no dust for a search to chase.
using Amount = std::int64_t;

inline constexpr int for_ever = std::numeric_limits<int>::max();

class Series {
public:
    struct Run {
        int from = 0;
        Amount value = 0;
        bool operator==(const Run&) const = default;
    };

    [[nodiscard]] std::span<const Run> runs() const { return runs_; }
    bool operator==(const Series&) const = default;

    /// To the cells from `from` until before `to`.
    void add(int from, int to, Amount amount) {
        const int first = split_at(from);
        const int end = to == for_ever ? size() : split_at(to);
        for (int n = first; n < end; ++n) {
            runs_[n].value += amount;
        }
        join_at(end);
        join_at(first);
    }

    [[nodiscard]] Amount least(int from, int to) const {
        int n = run_at(to - 1);
        Amount least = runs_[n].value;
        while (runs_[n].from > from) {
            least = std::min(least, runs_[--n].value);
        }
        return least;
    }

    [[nodiscard]] Amount sum(int from, int to) const {
        Amount sum = 0;
        for (int n = run_at(to - 1); to > from; to = runs_[n--].from) {
            sum += runs_[n].value * (to - std::max(runs_[n].from, from));
        }
        return sum;
    }

    /// The last cell up to this one that is not zero, or -1.
    [[nodiscard]] int last_filled(int cell) const {
        const Run& run = runs_[run_at(cell)];
        return run.value != 0 ? cell : run.from - 1;
    }

    /// The last cell up to this one that is zero, or -1.
    [[nodiscard]] int last_empty(int cell) const {
        for (int n = run_at(cell); n >= 0 && runs_[n].value != 0; --n) {
            cell = runs_[n].from - 1;
        }
        return cell;
    }

    /// The first cell from this one on that is not zero, or `for_ever`.
    [[nodiscard]] int first_filled(int cell) const {
        const int n = run_at(cell);
        return runs_[n].value != 0 ? cell : n + 1 < size() ? runs_[n + 1].from : for_ever;
    }

    /// The first cell from this one on that is zero, or `for_ever`.
    [[nodiscard]] int first_empty(int cell) const {
        int n = run_at(cell);
        for (; n < size() && runs_[n].value != 0; ++n) {
        }
        return n < size() ? std::max(cell, runs_[n].from) : for_ever;
    }

private:
    [[nodiscard]] int size() const { return static_cast<int>(runs_.size()); }

    /// Most questions are about the last runs.
    [[nodiscard]] int run_at(int cell) const {
        const int last = size() - 1;
        if (runs_[last].from <= cell) {
            return last;
        }
        if (runs_[last - 1].from <= cell) {
            return last - 1;
        }
        const auto next = std::ranges::upper_bound(runs_, cell, {}, &Run::from);
        return static_cast<int>(next - runs_.begin()) - 1;
    }

    int split_at(int cell) {
        const int n = run_at(cell);
        if (runs_[n].from == cell) {
            return n;
        }
        runs_.insert(runs_.begin() + n + 1, {cell, runs_[n].value});
        return n + 1;
    }

    void join_at(int n) {
        if (n > 0 && n < size() && runs_[n].value == runs_[n - 1].value) {
            runs_.erase(runs_.begin() + n);
        }
    }

    std::vector<Run> runs_{Run{}};  ///< Neighbours differ.
};

}  // namespace fluidopt::evacuation
