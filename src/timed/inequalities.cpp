#include "timed/inequalities.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "lp/interior_point.hpp"
#include "lp/sparse_lp.hpp"
#include "timed/tuning.hpp"

namespace fluidopt::timed {

struct Inequalities::Method {
    Method(int equations, int rows, SparseColumns columns)
        : standard(equations, rows, std::move(columns)) {}

    lp::SparseLp standard;
    std::optional<lp::InteriorPoint> path;
    double least_error = lp::infinity;
    int steps_without_gain = 0;
    double room = tuning::most_room;  ///< It never grows, or it and the complementarity would feed
                                      ///< each other.
};

Inequalities::Inequalities() = default;
Inequalities::~Inequalities() = default;

int Inequalities::add_variable(double unit) {
    units_.push_back(unit);
    gains_.push_back(0);
    return variables() - 1;
}

void Inequalities::gain(const Terms& terms, double factor) {
    for (const auto [variable, value] : terms) {
        gains_[variable] += factor * value;
    }
}

int Inequalities::charge(const Terms& terms, double most, double price) {
    const int row = price > 0 ? add_row(terms, most, price, 0) : -1;
    constant_ -= row < 0 ? price * std::max(-most, 0.0) : 0.0;
    return row;
}

int Inequalities::charge_square(const Terms& terms, double most, double price) {
    const int row = price > 0 ? add_row(terms, most, lp::infinity, price) : -1;
    constant_ -= row < 0 ? price * std::pow(std::max(-most, 0.0), 2) : 0.0;
    return row;
}

int Inequalities::add_row(const Terms& terms, double most, double price, double square_price) {
    stop_point(rows_.size());
    scratch_ = terms;
    std::ranges::sort(scratch_, {}, &Entry::index);
    double scale = 0;
    double sum = 0;
    for (std::size_t n = 0; n < scratch_.size(); ++n) {
        sum += scratch_[n].value *= units_[scratch_[n].index];
        if (n + 1 == scratch_.size() || scratch_[n + 1].index != scratch_[n].index) {
            scale = std::max(scale, std::abs(std::exchange(sum, 0.0)));
        }
    }
    if (scale == 0) {
        return -1;
    }
    for (Entry& entry : scratch_) {
        entry.value /= scale;
    }
    terms_.append(scratch_);
    rows_.push_back({scale, most / scale, price * scale, square_price * scale * scale});
    return static_cast<int>(rows_.size()) - 1;
}

void Inequalities::start(const lp::Context& context) {
    // A price for breaking a row is a bound on its multiplier.
    SparseColumns columns;
    int bounds = 0;
    for (int row = 0; row < terms_.columns(); ++row) {
        scratch_.assign(terms_[row].begin(), terms_[row].end());
        if (rows_[row].price < lp::infinity) {
            scratch_.push_back({variables() + bounds++, 1});
        }
        columns.append(scratch_);
    }
    method_ = std::make_unique<Method>(variables(), variables() + bounds, std::move(columns));
    lp::StagedLp& lp = method_->standard.lp();
    double product = 1;
    for (int variable = 0; variable < variables(); ++variable) {
        lp.right_side[variable] = gains_[variable] * units_[variable] / money_;
        product = std::max(product, std::abs(lp.right_side[variable]));
    }

    lp::Iterate point{lp::Vector(lp.cost.size()), lp::Vector(lp.right_side.size()),
                      lp::Vector(lp.cost.size(), 1.0)};
    for (int row = 0, bound = variables(); row < terms_.columns(); ++row) {
        const Row& data = rows_[row];
        lp.cost[row] = data.most;
        point.values[row] = product / (1 + std::max(data.most, 0.0));
        if (data.square_price > 0) {
            lp.curvature.resize(lp.cost.size());
            lp.curvature[row] = money_ / (2 * data.square_price);
            point.values[row] = std::min(point.values[row], std::sqrt(product / lp.curvature[row]));
        }
        if (data.price < lp::infinity) {
            const int slack = lp.block->slack_column(bound);
            lp.right_side[bound] = data.price / money_;
            point.values[row] = std::min(point.values[row], lp.right_side[bound] / 2);
            point.values[slack] = lp.right_side[bound] - point.values[row];
            point.reduced_costs[slack] = product / point.values[slack];
            point.multipliers[bound++] = -point.reduced_costs[slack];
        }
        point.reduced_costs[row] = product / point.values[row];
    }
    method_->path.emplace(lp, std::move(point), context);
}

void Inequalities::solve(double money, double tolerance, bool keeps_rows,
                         const lp::Context& context) {
    if (variables() == 0) {
        return;
    }
    if (!method_) {
        money_ = money;
        start(context);
    }
    lp::InteriorPoint& path = *method_->path;
    // What rounding leaves of the multipliers' residual does not go away.
    const auto is_accurate = [&] {
        return path.complementarity() * money_ <= tolerance &&
               (path.error() * money_ <= tolerance ||
                path.complementarity() < tuning::stuck_residual * path.error());
    };
    // Along a long route, the first steps are short for as long as it takes to find the way.
    const auto patience = [&] {
        return method_->least_error > 1 ? lp::tuning::early_patience : lp::tuning::patience;
    };
    while (method_->steps_without_gain < patience() &&
           (!is_accurate() || (keeps_rows && worst_breach() > tuning::kept_row))) {
        ++method_->steps_without_gain;
        method_->room = std::min(method_->room, tuning::room_share * path.mean_complementarity());
        leave_room(path.complementarity() * money_ > tuning::last_room * tolerance ? method_->room
                                                                                   : 0.0);
        if (!path.step()) {
            method_->steps_without_gain = lp::tuning::early_patience;
        } else if (path.error() < lp::tuning::progress_share * method_->least_error) {
            method_->least_error = path.error();
            method_->steps_without_gain = 0;
        }
    }
    // An LP that can be kept only thanks to its room may lose its way when that runs out.
    if (method_->room > 0 &&
        path.error() * money_ > std::max(tolerance, tuning::lost_error * money_) &&
        !is_accurate()) {
        start(context);
        method_->room = 0;
        solve(money, tolerance, keeps_rows, context);
    }
}

/// Rows that together make an equation leave no interior. Their slacks would then vanish long
/// before the others, and their weights drown the rest of the normal equations. Room in proportion
/// to the complementarity keeps their multipliers bounded.
void Inequalities::leave_room(double room) {
    lp::StagedLp& lp = method_->standard.lp();
    for (int row = 0; row < terms_.columns(); ++row) {
        if (rows_[row].is_required()) {
            lp.cost[row] = rows_[row].most + room;
        }
    }
}

double Inequalities::worst_breach() const {
    const lp::Vector& values = method_->path->point().multipliers;
    double worst = 0;
    for (int row = 0; row < terms_.columns(); ++row) {
        if (rows_[row].is_required()) {
            worst = std::max(worst, dot(terms_[row], values) - rows_[row].most);
        }
    }
    return worst;
}

double Inequalities::value(int variable) const {
    return method_->path->point().multipliers[variable] * units_[variable];
}

double Inequalities::value(const Terms& terms) const {
    double sum = 0;
    for (const auto [variable, factor] : terms) {
        sum += factor * value(variable);
    }
    return sum;
}

double Inequalities::multiplier(int row) const {
    return row < 0 ? 0.0 : method_->path->point().values[row] * money_ / rows_[row].scale;
}

double Inequalities::objective() const {
    double sum = constant_;
    for (int variable = 0; variable < variables(); ++variable) {
        sum += gains_[variable] * value(variable);
    }
    for (int row = 0; row < terms_.columns(); ++row) {
        const Row& data = rows_[row];
        const double excess =
            std::max(dot(terms_[row], method_->path->point().multipliers) - data.most, 0.0);
        sum -=
            data.price < lp::infinity ? data.price * excess : data.square_price * excess * excess;
    }
    return sum;
}

}  // namespace fluidopt::timed
