// Adds knots where the gap lies.
//
// A knot for one item alone is of no use: a change of rate has to pass through every empty buffer,
// and be made up for on every full resource. A corner in a price goes the same ways. So each new
// knot is passed on along them, shifted by the delays, for as long as enough of the gap is at
// stake.
#pragma once

#include <vector>

#include "timed/mesh.hpp"

namespace fluidopt::timed {

/// The two LPs' answers on a mesh.
struct Answers {
    OwnControl plan;
    OwnPrices prices;
    std::vector<Pieces> price_flows;  ///< See PriceLp::flows.
};

/// The answers are those on the mesh `solved`. With more `boldness` than 1, more intervals are
/// refined and their knots go further.
void refine(const Setting& setting, const Answers& answers, const Mesh& solved, double boldness,
            Mesh& mesh);

}  // namespace fluidopt::timed
