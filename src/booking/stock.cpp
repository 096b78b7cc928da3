#include "booking/stock.hpp"

#include <algorithm>
#include <utility>

#include "certify/own_replay.hpp"

namespace fluidopt::booking {

Stock::Stock(const Tank& tank) {
    if (!tank.supply.empty()) {
        const double last = std::ranges::max(tank.supply, {}, &Piece::end).end;
        supply_ = level_curve(add_up(0, tank.supply, last));
        coming = all_supply_ = supply_.values.back();
    }
}

void Stock::receive(double amount) {
    coming -= amount;
    level += amount;
    opening_ += amount;
    entered_ += amount;
}

void Stock::open(double start, double end) {
    if (!awaits_supply() || start < 0) {
        return;
    }
    const double first = supply_.after(start);
    double rise = supply_.before(end) - first;
    for (int n = supply_.knot_at(start) + 1; n < supply_.knots() && supply_.times[n] < end; ++n) {
        rise = std::min(rise,
                        (supply_.values[n] - first) * (end - start) / (supply_.times[n] - start));
    }
    receive(first + rise - std::exchange(supplied_, first + rise));
}

void Stock::close(double inflow, double outflow) {
    level = opening_ = opening_ - outflow + inflow;
    last_inflow_ = inflow;
    entered_ += inflow;
}

}  // namespace fluidopt::booking
