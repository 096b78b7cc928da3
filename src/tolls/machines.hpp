// The room that resources have in one cell of a plan.
//
// Users of a resource start their cells at different phases. So a resource has a slot for each
// phase, which lasts until the next. In it run this cell of the users that have started, and the
// last cell of the others.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace fluidopt::tolls {

class Machine {
public:
    /// Before any other call.
    void add_phase(double phase) {
        const auto next = std::ranges::lower_bound(slots_, phase, {}, &Slot::phase);
        if (next == slots_.end() || next->phase > phase) {
            slots_.insert(next, {phase});
        }
    }
    [[nodiscard]] int slot_of(double phase) const {
        return static_cast<int>(std::ranges::lower_bound(slots_, phase, {}, &Slot::phase) -
                                slots_.begin());
    }

    /// Each of the calls below uses up the loads that were noted since the last.
    void note(int slot, double load) { slots_[slot].load += load; }

    /// The loads are those of the last cell. `capacity(phase)` is for a whole cell with that phase.
    template <typename Capacity>
    void open(const Capacity& capacity) {
        double still_running = 0;
        for (std::size_t n = slots_.size(); n-- > 0;) {
            Slot& slot = slots_[n];
            slot.room = capacity(slot.phase) - still_running;
            still_running += std::exchange(slot.load, 0.0);
        }
    }

    /// The loads are wishes. Tells whether any has to be cut.
    bool ration() {
        double load = 0;
        for (Slot& slot : slots_) {
            load += std::exchange(slot.load, 0.0);
            const double room = std::max(slot.room, 0.0);
            slot.share = load > room ? room / load : 1.0;
        }
        for (std::size_t n = slots_.size(); n > 1; --n) {
            slots_[n - 2].share = std::min(slots_[n - 2].share, slots_[n - 1].share);
        }
        return !slots_.empty() && slots_[0].share < 1;
    }
    /// Of its wish, what a user that starts in this slot gets.
    [[nodiscard]] double share(int slot) const { return slots_[slot].share; }

    void book() {
        double load = 0;
        for (Slot& slot : slots_) {
            load += std::exchange(slot.load, 0.0);
            slot.room -= load;
        }
    }

private:
    struct Slot {
        double phase = 0;
        double room = 0;
        double load = 0;
        double share = 1;
    };

    std::vector<Slot> slots_;
};

}  // namespace fluidopt::tolls
