// Where the gap between a plan and prices lies.
//
// It is a sum of terms, none negative: work that waits while its price falls slower than its
// holding cost, activities that run at a loss, and capacity that has a price and is idle. Each term
// belongs to one item and one stretch of time.
#pragma once

#include <vector>

#include "certify/own_replay.hpp"
#include "timed/mesh.hpp"

namespace fluidopt::timed {

/// One interval between an item's knots.
struct GapShare {
    int item = 0;
    double start = 0;
    double end = 0;
    double gap = 0;
    Piece worst{};  ///< The part of it, between the knots of all that touch the item, with most of
                    ///< the gap.
};

[[nodiscard]] std::vector<GapShare> gap_shares(const Setting& setting, const Mesh& mesh,
                                               const OwnControl& plan, const OwnPrices& prices);

/// The plan and the prices may agree on a switch at a knot that belongs beside it. Their gap then
/// shows somewhere else. These are the gaps that each change of a rate could hide in that way.
[[nodiscard]] std::vector<GapShare> switch_shares(const Setting& setting, const Mesh& mesh,
                                                  const std::vector<Pieces>& flows);

}  // namespace fluidopt::timed
