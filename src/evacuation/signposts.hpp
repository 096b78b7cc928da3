// How far each node is from the supplies that are left. That leads a search to them, and may be out
// of date without harm.
#pragma once

#include <vector>

#include "evacuation/residual.hpp"

namespace fluidopt::evacuation {

class Signposts {
public:
    explicit Signposts(int nodes) : last_(nodes, -1) {}

    /// By a search forwards from all supplies.
    void renew(const Residual& residual);
    /// Of that search.
    [[nodiscard]] std::size_t effort() const { return last_.size() + posts_.size(); }

    /// The fewest that reach the node by this cell, or `for_ever`.
    [[nodiscard]] int moves_to(int node, int cell) const {
        int moves = for_ever;
        for (int n = last_[node]; n >= 0 && posts_[n].cell <= cell; n = posts_[n].before) {
            moves = posts_[n].moves;
        }
        return moves;
    }

private:
    struct Post {
        int node = 0;
        int cell = 0;
        int moves = 0;
        int before = -1;  ///< The node's post with a later cell and no more moves.
    };

    std::vector<Post> posts_;
    std::vector<int> last_;  ///< Per node.
};

}  // namespace fluidopt::evacuation
