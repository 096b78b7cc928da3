// The LP of the best prices with knots on a mesh.
//
// The variables are the prices at their knots, and the rows are the rules of profits.hpp at every
// time at which a profit has a corner. A resource that one activity has to itself needs no
// variables: its price is whatever that activity would earn.
#pragma once

#include <vector>

#include "timed/inequalities.hpp"
#include "timed/instants.hpp"
#include "timed/mesh.hpp"

namespace fluidopt::timed {

class PriceLp {
public:
    /// `toll` is what may be lost to keep down the prices of resources while they are closed.
    /// Capacities count at `capacity_share` of themselves, which leaves the prices valid.
    PriceLp(const Setting& setting, const Mesh& mesh, double toll, double capacity_share = 1);

    [[nodiscard]] Inequalities& inequalities() { return lp_; }
    [[nodiscard]] OwnPrices prices() const;
    /// The LP's multipliers. They are no plan, but show which activities the prices are held by.
    [[nodiscard]] std::vector<Pieces> flows() const;

private:
    /// A curve whose values are variables, or zero where the variable is -1. Of three at one time,
    /// the second is for that instant itself.
    struct Shape {
        std::vector<double> times{};
        std::vector<int> variables{};
    };
    /// An activity's rule at one time.
    struct Check {
        double time = 0;
        Piece span{};  ///< Halfway to its neighbours.
        int row = -1;
        Terms terms{};  ///< These two are kept only where the resource has no variables.
        double cost = 0;
    };
    class Walker;

    [[nodiscard]] Shape make_shape(int item, const std::vector<double>& knots, double unit,
                                   bool ends_free, bool lasts_free);
    void gain_from(const Shape& shape, const Piece& piece, double factor);
    void add_buffer(int k, const std::vector<double>& knots);
    void add_storage(const StorageLimit& storage);
    void add_resource(int i, double toll);
    void add_activity(int j);
    void add_check(int j, double time, Piece span, const Terms& terms, double capacity);
    [[nodiscard]] bool has_own_resource(int activity) const;
    [[nodiscard]] Curve curve_of(const Shape& shape) const;

    const Setting& setting_;
    const TimedProblem& timed_;
    const Problem& problem_;
    const Mesh& mesh_;
    Instants instants_;
    double capacity_share_;
    double hair_;
    bool may_be_negative_;
    Inequalities lp_;
    std::vector<Shape> buffers_;
    std::vector<Shape> resources_;
    std::vector<std::vector<Check>> checks_;  ///< Per activity.
};

}  // namespace fluidopt::timed
