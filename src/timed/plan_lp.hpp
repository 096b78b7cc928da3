// The LP of the cheapest plan in which each activity runs evenly in slots of its own.
//
// A variable is what an activity has done by the end of a slot. Levels are checked at the ends of
// the slots that touch their buffer, and loads between those of their resource's users. So every
// feasible point is a plan of exactly its cost, unless work waits through a slow flow's long
// interval. Work may overflow a store or be left over where it
// must not, at the setting's penalty.
#pragma once

#include <span>
#include <vector>

#include "timed/inequalities.hpp"
#include "timed/setting.hpp"

namespace fluidopt::timed {

class PlanLp {
public:
    /// Up to `toll` is charged for each unit of each activity, and more the later it runs.
    PlanLp(const Setting& setting, std::vector<Pieces> slots, double toll);

    /// Charges for every change of a rate, so that those which are small in the slots' own amounts
    /// tend to vanish. With those amounts, the charges add up to at most `budget`.
    void charge_for_changes(double budget);

    [[nodiscard]] Inequalities& inequalities() { return lp_; }
    /// With a piece for each slot.
    [[nodiscard]] OwnControl plan() const;
    /// With the penalties and the tolls, but for those against free cycles.
    [[nodiscard]] double cost() const { return -lp_.objective() - lp_.value(lap_tolls_); }
    /// The most that overflows or is left over, in units of its buffer.
    [[nodiscard]] double overflow() const { return excess(overflows_); }
    [[nodiscard]] double leftover() const { return excess(leftovers_); }

private:
    /// A level at a time at which its slope may change.
    struct Level {
        const Terms& terms;
        double constant = 0;
        double before = 0;  ///< The time since the last such level,
        double after = 0;   ///< and until the next.
        bool is_last = false;
    };
    /// A level, in units of its buffer.
    struct Excess {
        Terms terms;
        double most = 0;
    };

    /// What the activity has done by the end of the slot, and what it does in it.
    void add_done(int activity, int slot, double factor, Terms& terms) const;
    void add_amount(int activity, int slot, double factor, Terms& terms) const;
    void add_activity(int j, double toll);
    void add_resource(int resource);
    /// Calls `visit(level)` for the sum of the buffers, in the order of time.
    template <typename Visit>
    void for_each_level(std::span<const int> buffers, const Visit& visit) const;
    void add_buffer(int k);
    void charge_excess(int buffer, const Terms& terms, double most, std::vector<Excess>& list);
    [[nodiscard]] double excess(const std::vector<Excess>& list) const;

    const Setting& setting_;
    const TimedProblem& timed_;
    std::vector<Pieces> slots_;
    std::vector<int> first_variable_;
    /// Per variable: it is the amount of a slot so short that a difference would have no digits.
    std::vector<bool> is_short_;
    Inequalities lp_;
    Terms lap_tolls_;
    std::vector<Excess> overflows_;
    std::vector<Excess> leftovers_;
};

}  // namespace fluidopt::timed
