// A first-order method for an LP on totals. It factorises nothing.
//
// The steps are those of the primal-dual hybrid gradient method, reflected and drawn towards the
// last restart (Halpern's iteration; Lu and Yang 2024). Each keeps the totals rising exactly, with
// a `RisingFit`, so news travels through a whole busy period in one step, however short the cells
// are. Prices change slowly at most times and jump at a few, so each row's steps are longer at the
// points where it has been moving.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "base/team.hpp"
#include "saddle/lp.hpp"

namespace fluidopt::saddle {

/// Where each point of a column or a row lies among those of another LP.
using Positions = std::function<Series(int)>;

/// A copy goes on by itself, and shares the LP.
class Method {
public:
    /// A row's steps may be up to `most_emphasis` times longer at some points.
    Method(Lp lp, float most_emphasis, Team& team);

    /// The other LP has the same columns and rows.
    void start_from(const Method& other, const Positions& of_column, const Positions& of_row);
    /// Takes so many steps, and restarts where that leads. The balance is of the prices' steps
    /// against the plan's: a high one makes the plan keep its rules, and a low one the prices.
    /// Throws Stopped.
    void advance(int steps, double balance, const Clock& clock);

    [[nodiscard]] const Lp& lp() const { return *lp_; }
    [[nodiscard]] Series done(int column) const {
        return {totals_[column].now.begin(), totals_[column].now.end()};
    }
    /// What one more unit of the row at that point alone would add to the cost,
    [[nodiscard]] double multiplier(int row, int point) const { return costs_[row].now[point]; }
    /// and one that comes at each point and stays.
    [[nodiscard]] Series prices(int row) const;
    /// Of the capacities.
    [[nodiscard]] double scale() const { return scale_.now; }

private:
    struct Unknown {
        Floats now{};
        Floats anchor{};           ///< At the last restart.
        double guess = 0;          ///< The LP's,
        double stretch = 1;        ///< and what the restarts have made of that.
        std::vector<int> pools{};  ///< See RisingFit.

        [[nodiscard]] double size() const { return guess * stretch; }
    };
    struct Total : Unknown {
        Floats reflected{};
        Floats inertia{};  ///< At each point, the inverse of its step.
    };
    struct Cost : Unknown {
        double step = 0;
        Floats emphasis{};  ///< At each point, a factor on its size and on the step.
        double earned = 0;  ///< By a resource's capacity.
    };
    struct Scale {
        double now = 1;
        double anchor = 1;
        double reflected = 1;
        double step = 0;
    };
    struct Scratch {
        Floats values;
        Floats other;
        RisingFit fit;
    };

    void set_steps(double balance);
    void set_step_of_scale();
    void restart();
    /// Returns how far the row has moved, for an emphasis of 1.
    double shift_emphasis(Cost& cost) const;
    /// `keep` is the weight of the reflected point beside the anchor. The last step takes neither.
    void move_total(int index, float keep, bool is_last, Scratch& scratch);
    void move_scale(float keep, bool is_last);
    void move_cost(int index, float keep, bool is_last, Scratch& scratch);
    void keep_within_costs(const Row& row, const Cost& cost, float* wanted) const;

    std::shared_ptr<const Lp> lp_;
    float most_emphasis_;
    Team& team_;
    std::vector<Total> totals_;
    std::vector<Cost> costs_;
    Scale scale_;
    std::vector<Scratch> scratch_;
};

}  // namespace fluidopt::saddle
