// The time-expanded LP of a problem on a grid.
//
// Stage n has the amounts y and the end levels x of one interval:
//
//     x[n] - x[n-1] + G y[n] = a length[n],    H y[n] <= b length[n],    storage limits on x[n]
//
// at the cost c.y + w.y^2 / length + length h.(x[n-1] + x[n]) / 2, which is exactly that of the
// plan that moves y at an even rate. Every interval lies in one period. Only the first may have no
// length.
#pragma once

#include <vector>

#include "grid/staged_lp.hpp"
#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt::grid {

using Times = std::vector<double>;

/// A problem's stage block. Its rows are the buffers, the resources and the storage limits.
struct Stencil {
    /// Further activities may be given, as columns over the buffers and the unscaled resources.
    explicit Stencil(const Problem& problem, const SparseColumns& further = {},
                     int further_buffers = 0);

    Vector resource_scale;  ///< What each resource's row is divided by.
    StageBlock block;
};

/// The amount and the price that count as 1 in the LP.
struct Scales {
    double amount = 1;
    double price = 1;

    [[nodiscard]] static Scales of(const Problem& problem, double end);
    [[nodiscard]] double money() const { return amount * price; }
};

/// What an LP's multipliers say, in the model's units.
struct StagePrices {
    Table buffers;    ///< [stage][buffer]
    Table resources;  ///< [stage][resource]
};

struct Expansion {
    Expansion(const Problem& model, const Stencil& stage, Scales units, Times grid);

    const Problem* problem;
    const Stencil* stencil;
    Scales scales;
    Times times;
    StagedLp lp;
    double fixed_cost = 0;  ///< Of holding the initial levels over half the first interval, scaled.

    [[nodiscard]] int stages() const { return lp.stages; }
    [[nodiscard]] double length(int n) const { return times[n + 1] - times[n]; }
    [[nodiscard]] int resource_row(int resource) const { return lp.block->buffers() + resource; }
    [[nodiscard]] int storage_row(int limit) const {
        return resource_row(problem->resources()) + limit;
    }

    [[nodiscard]] Control control(const Vector& values) const;
    [[nodiscard]] StagePrices prices(const Vector& multipliers) const;

private:
    void fill_balances();
    void fill_limits();
    void fill_activities();
};

/// The starts of the periods and then `end`.
[[nodiscard]] Times period_times(const Problem& problem, double end);

}  // namespace fluidopt::grid
