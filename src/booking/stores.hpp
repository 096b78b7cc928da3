// The room in stores whose tanks have different clocks.
//
// What a tank takes counts at once, and until further notice. What it gives back is free for the
// others only when the one with the earliest clock has got that far.
#pragma once

#include <deque>
#include <vector>

#include "booking/stations.hpp"

namespace fluidopt::booking {

class Stores {
public:
    /// Each tank starts with a claim on room for all its supply.
    Stores(const Net& net, const Layout& layout);

    [[nodiscard]] bool is_limited(int tank) const { return claims_[tank].store >= 0; }
    /// The most that the tank could claim in all.
    [[nodiscard]] double room(int tank) const {
        const Claim& claim = claims_[tank];
        return free_[claim.store] + claim.amount;
    }
    void claim(int tank, double amount);
    void next_step();
    [[nodiscard]] bool has_releases() const { return !releases_.empty(); }

private:
    struct Claim {
        int store = -1;
        int notice = 0;  ///< The steps until what it gives back is free.
        double amount = 0;
    };

    std::vector<Claim> claims_;
    std::vector<double> free_;
    std::deque<std::vector<Entry>> releases_;  ///< By step, from the next.
};

}  // namespace fluidopt::booking
