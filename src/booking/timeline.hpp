// What a resource has left at each time, in slots, a few of which make a cell.
//
// Its users start their cells at different times. A slot in which one of them goes from one cell to
// the next is charged the higher of the two loads, so a steady flow loses nothing.
#pragma once

#include <algorithm>
#include <vector>

#include "fluidopt/model.hpp"

namespace fluidopt::booking {

/// The slots of one cell of a user.
struct Window {
    int first = 0;
    bool straddles = false;  ///< It starts within that one, and so ends within a further one.
};

/// A user's loads in that cell and beside it, each for a whole cell.
struct Loads {
    double before = 0;
    double now = 0;
    double after = 0;
};

class Timeline {
public:
    Timeline(const Steps& capacity, double cell, int slots)
        : steps_(&capacity.steps), cell_(cell), slots_(slots) {}

    /// The highest load that the user could have in this cell.
    [[nodiscard]] double most(Window window, const Loads& loads) {
        const double* spare = from(window);
        double room = unlimited;
        for (int s = window.straddles ? 1 : 0; s < slots_; ++s) {
            room = std::min(room, spare[s] + loads.now);
        }
        return !window.straddles ? room
                                 : std::min({room, spare[0] + std::max(loads.before, loads.now),
                                             spare[slots_] + std::max(loads.now, loads.after)});
    }

    /// The least share of what is booked in a slot that has room, beside the same with no bookings.
    [[nodiscard]] double share_that_fits(Window window, Timeline& empty) {
        const double* spare = from(window);
        const double* capacity = empty.from(window);
        double share = 1;
        for (int s = 0; s < slots_ + (window.straddles ? 1 : 0); ++s) {
            share = spare[s] < 0 ? std::min(share, capacity[s] / (capacity[s] - spare[s])) : share;
        }
        return share;
    }

    void change(Window window, const Loads& loads, double load) {
        double* spare = from(window);
        for (int s = window.straddles ? 1 : 0; s < slots_; ++s) {
            spare[s] -= load - loads.now;
        }
        if (window.straddles) {
            spare[0] -= std::max(loads.before, load) - std::max(loads.before, loads.now);
            spare[slots_] -= std::max(load, loads.after) - std::max(loads.now, loads.after);
        }
    }

private:
    double* from(Window window) {
        const std::vector<Steps::Step>& steps = *steps_;
        while (std::ssize(spare_) <= window.first + slots_) {
            const auto slot = static_cast<double>(spare_.size());
            for (; step_ + 1 < steps.size() && steps[step_ + 1].from <= slot / slots_ * cell_;
                 ++step_) {
            }
            double least = steps[step_].value;
            for (auto n = step_ + 1;
                 n < steps.size() && steps[n].from < (slot + 1) / slots_ * cell_; ++n) {
                least = std::min(least, steps[n].value);
            }
            spare_.push_back(least * cell_);
        }
        return &spare_[window.first];
    }

    const std::vector<Steps::Step>* steps_;
    std::size_t step_ = 0;
    double cell_;
    int slots_;
    std::vector<double> spare_;
};

}  // namespace fluidopt::booking
