// An LP in free variables: maximise b.y subject to inequalities, some of which may be broken at a
// price.
//
// It is the dual of an LP in standard form, so the normal equations have a row for each variable.
// With own times those are several times fewer than the inequalities. A row is also kept to the
// last digit after any full step, however roughly the equations were solved.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/sparse.hpp"
#include "lp/context.hpp"

namespace fluidopt::timed {

/// A sum of variables. One may occur twice.
using Terms = std::vector<Entry>;

class Inequalities {
public:
    Inequalities();
    Inequalities(const Inequalities&) = delete;
    Inequalities& operator=(const Inequalities&) = delete;
    ~Inequalities();

    /// `unit` is about its size.
    int add_variable(double unit);
    [[nodiscard]] int variables() const { return static_cast<int>(units_.size()); }
    /// Adds factor x terms to what is maximised.
    void gain(const Terms& terms, double factor);
    void gain(double constant) { constant_ += constant; }

    /// Each returns the row, or -1 if no variable is in it.
    int require(const Terms& terms, double most) { return add_row(terms, most, lp::infinity, 0); }
    /// Costs `price` for each unit by which the terms exceed `most`.
    int charge(const Terms& terms, double most, double price);
    /// Costs `price` times the square of that.
    int charge_square(const Terms& terms, double most, double price);

    /// Goes on from where it has stopped, until the objective is within `tolerance` of the optimum
    /// or no step gains. With `keeps_rows`, also until no row is broken. `money` is about the size
    /// of the objective. The context must be the same each time. Throws Stopped and TooLarge.
    void solve(double money, double tolerance, bool keeps_rows, const lp::Context& context);

    [[nodiscard]] double value(int variable) const;
    [[nodiscard]] double value(const Terms& terms) const;
    /// What one more unit of the row's limit would gain.
    [[nodiscard]] double multiplier(int row) const;
    [[nodiscard]] double objective() const;

private:
    struct Row {
        double scale = 1;  ///< By which it was divided.
        double most = 0;
        double price = 0;
        double square_price = 0;

        [[nodiscard]] bool is_required() const {
            return price == lp::infinity && square_price == 0;
        }
    };
    struct Method;

    int add_row(const Terms& terms, double most, double price, double square_price);
    void start(const lp::Context& context);
    /// Moves the limit of every row that must be kept out by this much, in its scaled units.
    void leave_room(double room);
    [[nodiscard]] double worst_breach() const;

    std::vector<double> units_;
    std::vector<double> gains_;
    double constant_ = 0;
    std::vector<Row> rows_;
    SparseColumns terms_;  ///< Of each row, in units and scaled.
    Terms scratch_;
    double money_ = 1;
    std::unique_ptr<Method> method_;
};

}  // namespace fluidopt::timed
