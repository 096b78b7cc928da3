// The master problem: how to share each supply among the routes found so far.
//
// Each constraint at each stage is a limit for `Sharing`. It is busy where its load has come near
// its capacity.
#pragma once

#include "routes/sharing.hpp"
#include "routes/shortest_routes.hpp"
#include "routes/usage.hpp"

namespace fluidopt::routes {

class Master {
public:
    Master(const Graph& graph, const Tolls& tolls, Supplies supplies);

    /// Takes in the rows that this usage of the routes calls for. Returns what the overloads of the
    /// new rows are worth.
    double update_rows(const Usage& usage, const Pace& pace);
    /// Shifts work within each supply and updates the multipliers, so many times.
    void solve(int sweeps, Team& team, const Clock& clock);
    /// Joins those of a supply's routes that fill next to nothing of every row.
    void consolidate(Team& team);

    [[nodiscard]] Supplies& supplies() { return supplies_; }
    [[nodiscard]] const Supplies& supplies() const { return supplies_; }
    [[nodiscard]] const Stages& stages() const { return stages_; }
    /// The mean of the charges in the last sweeps.
    [[nodiscard]] Tolls tolls() const;
    [[nodiscard]] const Sharing& sharing() const { return sharing_; }

private:
    [[nodiscard]] int at(int stage, int constraint) const {
        return stage * graph_->constraints() + constraint;
    }
    [[nodiscard]] double capacity(int stage, int constraint) const;
    void lay_out_columns(Team& team);

    const Graph* graph_;
    Stages stages_;
    Supplies supplies_;
    Sharing sharing_;
};

}  // namespace fluidopt::routes
