// Takes single changes of rate out of a plan, which stays valid.
//
// Evening out two runs of an activity is a nudge. Where that overdraws a buffer or a resource,
// another activity that touches it takes a nudge at the same times, shifted by the delays, and so
// on. It must have knots at those times, so the plan never gains one. Work thus passes on through
// empty buffers, and on a full resource the changes gather in the few users that have stock.
#pragma once

#include <vector>

#include "model/timed_problem.hpp"
#include "timed/leeway.hpp"

namespace fluidopt::timed {

class Nudger {
public:
    /// The plan may come to cost `budget` more, and `worth` for each change that goes.
    Nudger(const TimedProblem& timed, const OwnControl& plan, double budget, double worth);

    /// Joins the two runs of the window, if a short search finds nudges that make room for that.
    bool even_out(int activity, const Runs::Window& window);

    [[nodiscard]] const Runs& runs_of(int activity) const { return activities_[activity].runs; }
    /// The highest SpareCapacity::full_share among its resources.
    [[nodiscard]] double full_share(int activity) const;
    [[nodiscard]] double budget_left() const { return budget_; }

private:
    /// Each unit that the activity does adds `factor` to the rule's leeway, after `delay`.
    struct Touch {
        int activity = 0;
        int rule = 0;
        double factor = 0;
        double delay = 0;
    };
    struct Rule {
        Leeway leeway;
        std::vector<Touch> touches{};  ///< The heaviest first.
        std::size_t last_helper = 0;   ///< Among those.
        int last_impact = -1;

        [[nodiscard]] bool is_capacity() const {
            return std::holds_alternative<SpareCapacity>(leeway);
        }
    };
    struct Activity {
        Runs runs;
        double haste = 0;  ///< The cost for each unit and unit of time that work moves sooner.
        std::vector<Touch> touches{};
        bool is_nudged = false;
    };
    /// A nudge of the search that is under way,
    struct Step {
        int activity = 0;
        Runs::Window window{};
        Nudge nudge{};
        bool evens_out = false;
    };
    /// and what it does to one rule.
    struct Impact {
        int rule = 0;
        Nudge nudge{};
        double rounding = 0;
        int earlier = -1;  ///< On the same rule.
    };
    /// So many of the impacts are seen to. Levels come first, since the nudges that they call for
    /// may cancel out on a resource.
    struct Checked {
        std::size_t levels = 0;
        std::size_t capacities = 0;
    };

    void add_activity(int j, const Pieces& pieces);
    /// These three call each other, and tell whether the search has ended in a change of the plan.
    bool try_step(int j, const Runs::Window& window, double height, bool evens_out,
                  Checked checked);
    bool mend_rules(Checked checked);
    bool find_helper(const Impact& impact, double needed, Checked checked);
    /// Unless the steps cost too much.
    bool commit();
    /// Puts the impacts on the rule into `nudges_`, but for those that cancel out. Returns what
    /// rounding may leave of them.
    double gather(const Rule& rule);

    const TimedProblem& timed_;
    double budget_;
    double worth_;
    std::vector<Rule> rules_;  ///< Of buffers, then storage limits, then resources.
    std::vector<Activity> activities_;
    std::vector<Step> steps_;
    std::vector<Impact> impacts_;
    std::vector<Nudge> nudges_;
    std::vector<double> roundings_;  ///< Of each of those, while they are gathered.
    int effort_left_ = 0;
};

}  // namespace fluidopt::timed
