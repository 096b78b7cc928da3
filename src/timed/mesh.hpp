// The knots of every item: the times at which an activity's rate, or the slope of a price, may
// change.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <vector>

#include "timed/setting.hpp"

namespace fluidopt::timed {

class Mesh {
public:
    /// The times at which a schedule changes or work can first arrive, and those from which work
    /// that takes its quickest way leaves at one of the `exits`. Each resource's changes
    /// have knots as far as `followed_until` says, and so has its last.
    Mesh(const Setting& setting, std::span<const double> exits, std::vector<double> followed_until);

    /// The buffers are the first items, under their own numbers.
    [[nodiscard]] int of_activity(int activity) const { return problem_->buffers() + activity; }
    [[nodiscard]] int of_resource(int resource) const {
        return of_activity(problem_->activities()) + resource;
    }
    [[nodiscard]] int items() const { return static_cast<int>(knots_.size()); }

    /// Rising, from 0 to the end.
    [[nodiscard]] const std::vector<double>& operator[](int item) const { return knots_[item]; }
    [[nodiscard]] int size() const { return size_; }
    /// Whether prices may jump at this knot, and work may move at once.
    [[nodiscard]] bool is_sharp(double time) const;
    /// The same, but for the rule that all knots of a small mesh are.
    [[nodiscard]] bool follows_from_data(double time) const;

    /// Adds the knot unless the item has one within `reach`. Returns the one that it has now.
    double add(int item, double time, bool is_sharp, double reach = 0);
    /// Drops the item's knots for which the test holds, but for those that the model calls for. The
    /// test gets each in turn, with the knot that was kept before it and the one after it.
    void drop(int item, const std::function<bool(double, double, double)>& is_needless);
    /// Adds the middle of each of the other mesh's intervals, unless it is short or has been split.
    void halve(const Mesh& other);
    /// So that the plan is among those on the mesh.
    void add_knots_of(const OwnControl& plan);
    /// Adds even intervals from this time to the setting's end, which may have moved.
    void extend(double from, int intervals);

    [[nodiscard]] const std::vector<double>& followed_until() const { return followed_until_; }
    /// No time may be sooner than before.
    void follow_until(std::vector<double> times);

    /// Per activity, the intervals in which it can run. Their amounts are zero.
    [[nodiscard]] std::vector<Pieces> slots(const std::vector<bool>& may_run) const;

private:
    /// The known time that differs from this one by rounding alone, or else this one.
    double settle(double time, bool is_sharp);
    void reach_end();
    /// Makes all later knots ones that are never dropped.
    void fix_after(double from);
    void add_exits(std::span<const double> exits);
    void add_data_knots();
    /// With its buffers and resources.
    void add_to_activity(int activity, double time);
    /// So that their outputs can arrive at this time.
    void add_to_givers(int buffer, double time);

    const Setting* setting_;
    const Problem* problem_;
    std::vector<std::vector<double>> knots_;
    std::vector<std::vector<double>> fixed_;  ///< Per item, the knots that the model calls for.
    std::map<double, bool> times_;        ///< Of all knots, and whether they follow from the data.
    std::vector<double> followed_until_;  ///< Per resource.
    int size_ = 0;
};

/// Per buffer, the least delay on a way out of the system, or 0 if there is none.
[[nodiscard]] std::vector<double> delays_to_exit(const TimedProblem& timed);
/// The activity's own delay, and the least from where it leads.
[[nodiscard]] double delay_onwards(const TimedProblem& timed, int activity,
                                   const std::vector<double>& to_exit);

}  // namespace fluidopt::timed
