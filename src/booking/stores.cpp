#include "booking/stores.hpp"

#include <algorithm>
#include <utility>

#include "timed/setting.hpp"

namespace fluidopt::booking {

Stores::Stores(const Net& net, const Layout& layout) : claims_(net.tanks.size()) {
    for (const StorageLimit& storage : net.timed.problem.storage) {
        free_.push_back(storage.limit);
    }
    const auto lead_of = [&](int k) { return layout.leads[layout.of_tank[k]].cells; };
    std::vector<int> tanks(free_.size());
    std::vector<int> farthest(free_.size());
    for (int k = 0; k < std::ssize(claims_); ++k) {
        if (const int store = net.timed.limit_of[net.tanks[k].buffer]; store >= 0) {
            claims_[k].store = store;
            claim(k, timed::total_amount(net.tanks[k].supply));
            ++tanks[store];
            farthest[store] = std::max(farthest[store], lead_of(k));
        }
    }
    for (int k = 0; k < std::ssize(claims_); ++k) {
        if (const int store = claims_[k].store; store >= 0 && tanks[store] > 1) {
            claims_[k].notice = farthest[store] - lead_of(k) + 2;  // Its cell, and their phases.
        }
    }
}

void Stores::claim(int tank, double amount) {
    Claim& claim = claims_[tank];
    const double more = amount - std::exchange(claim.amount, amount);
    if (more >= 0 || claim.notice == 0) {
        free_[claim.store] -= more;
        return;
    }
    releases_.resize(std::max<std::size_t>(releases_.size(), claim.notice));
    releases_[claim.notice - 1].push_back({claim.store, -more});
}

void Stores::next_step() {
    if (!releases_.empty()) {
        for (const auto [store, amount] : releases_.front()) {
            free_[store] += amount;
        }
        releases_.pop_front();
    }
}

}  // namespace fluidopt::booking
