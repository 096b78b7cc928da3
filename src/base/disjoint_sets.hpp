// Sets of numbers that can be joined (union-find).
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace fluidopt {

class DisjointSets {
public:
    explicit DisjointSets(int count) : parents_(count) {
        std::iota(parents_.begin(), parents_.end(), 0);
    }
    int find(int item) {
        while (parents_[item] != item) {
            item = parents_[item] = parents_[parents_[item]];
        }
        return item;
    }
    /// The lower root stays.
    void join(int a, int b) {
        a = find(a);
        b = find(b);
        parents_[std::max(a, b)] = std::min(a, b);
    }

private:
    std::vector<int> parents_;
};

}  // namespace fluidopt
