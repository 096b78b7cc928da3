#include "evacuation/signposts.hpp"

#include <algorithm>
#include <utility>

namespace fluidopt::evacuation {

void Signposts::renew(const Residual& residual) {
    posts_.clear();
    std::ranges::fill(last_, -1);
    const auto earliest = [&](int node) {
        return last_[node] < 0 ? for_ever : posts_[last_[node]].cell;
    };
    const auto post = [&](int node, int cell, int moves) {
        cell = cell > 0 ? residual.stock(node).last_empty(cell - 1) + 1 : 0;
        if (cell < earliest(node)) {
            posts_.push_back({node, cell, moves, last_[node]});
            last_[node] = static_cast<int>(posts_.size()) - 1;
        }
    };
    for (int node = 0; node < residual.exit(); ++node) {
        post(node, for_ever, 0);
    }
    for (std::size_t n = 0; n < posts_.size(); ++n) {  // NOLINT(modernize-loop-convert): it grows
        const Post from = posts_[n];
        if (posts_[last_[from.node]].moves == from.moves && earliest(from.node) < from.cell) {
            continue;
        }
        for (const Edge& edge : residual.out_of(from.node)) {
            const int soonest = std::max(from.cell - edge.leaves, 0);
            if (edge.target == residual.exit() || soonest + edge.arrives >= earliest(edge.target)) {
                continue;
            }
            if (const int cell = residual.room(edge).first_filled(soonest);
                cell < earliest(edge.target) - edge.arrives) {
                post(edge.target, cell + edge.arrives, from.moves + 1);
            }
        }
    }
}

}  // namespace fluidopt::evacuation
