#include "lp/newton_system.hpp"

#include <algorithm>
#include <cmath>

#include "lp/loops.hpp"
#include "lp/tuning.hpp"

namespace fluidopt::lp {
namespace {

/// Calls `body(column, entry)` for each bound. One thread has all the bounds of a column.
template <typename Body>
void for_bounds(const StagedLp& lp, Team& team, const Body& body) {
    const SparseColumns& bounds = lp.block->bounds();
    const auto visit = [&](int column) {
        for (const Entry& bound : bounds[column]) {
            body(column, bound);
        }
    };
    if (bounds.nonzeros() > 0) {
        const std::size_t work = 4 * bounds.nonzeros() * lp.stages;
        const int controls = lp.block->controls();
        for_items(team, controls, work, visit);
        for_items(team, lp.block->balances(), work, [&](int k) { visit(controls + k); });
    }
}

double inner_product(Team& team, const Vector& first, const Vector& second) {
    return reduce(team, first.size(),
                  [x = first.data(), y = second.data()](Index i) {
                      return Totals{.sum = x[i] * y[i]};
                  })
        .sum;
}

}  // namespace

NewtonSystem::NewtonSystem(const StagedLp& lp, Presence present, const Context& context)
    : lp_(lp),
      block_(*lp.block),
      context_(context),
      weights_(lp.cost.size()),
      softness_(lp.right_side.size()) {
    hold(std::move(present));
}

void NewtonSystem::hold(Presence present) {
    present_ = std::move(present);
    holds_all_ = std::find(present_.begin(), present_.end(), 0) == present_.end();
    is_factored_ = false;
    equations_.reset();
    equations_ = make_normal_equations(lp_, present_, context_);
    held_.assign(lp_.right_side.size(), 0.0);
    std::fill_n(held_.begin(), lp_.at(block_.balances()), 1.0);
    for (int linking = 0; linking < block_.linking_rows(); ++linking) {
        std::copy_n(&present_[lp_.at(linking)], lp_.stages,
                    &held_[lp_.at(block_.node_rows()[block_.balances() + linking])]);
    }
    folded_rows_.clear();
    loose_rows_.clear();
    std::vector<bool> is_folded(block_.rows());
    for (int row = block_.balances(); row < block_.rows(); ++row) {
        const double* held = &held_[lp_.at(row)];
        is_folded[row] = std::find(held, held + lp_.stages, 0.0) != held + lp_.stages;
        if (is_folded[row]) {
            folded_rows_.push_back(row);
        }
        if (is_folded[row] && block_.by_row()[row].size() != 2) {
            loose_rows_.push_back(row);
        }
    }
    if (!folded_rows_.empty()) {
        folded_ = block_.entries_where([&](int row) { return is_folded[row]; });
    }
}

void NewtonSystem::fold_weights() {
    const std::size_t first = lp_.at(block_.balances());
    double* slack = weights_.data() + lp_.at(block_.controls()) + first;
    for_all(context_.team, held_.size() - first,
            [=, softness = softness_.data() + first, held = held_.data() + first](Index i) {
                softness[i] = held[i] == 0 && slack[i] > 0 ? 1 / slack[i] : 0.0;
                slack[i] *= held[i];
            });
    for_bounds(lp_, context_.team, [&, stages = lp_.stages](int column, Entry bound) {
        double* weight = &weights_[lp_.at(column)];
        const double* softness = &softness_[lp_.at(bound.index)];
#pragma omp simd
        for (int n = 0; n < stages; ++n) {
            weight[n] /= 1 + weight[n] * bound.value * bound.value * softness[n];
        }
    });
}

void NewtonSystem::factor(Vector& weights) {
    context_.clock.check();
    weights_.swap(weights);
    if (!folded_rows_.empty()) {
        fold_weights();
    }
    const double before = context_.clock.seconds();
    if (!equations_->factor(weights_, tuning::diagonal_shift)) {
        throw Stopped();
    }
    is_factored_ = true;
    context_.statistics.factor_seconds += context_.clock.seconds() - before;
    context_.statistics.factor_flops += equations_->flops();
}

/// Sets each folded row's multiplier to the part that does not depend on dv, and dv to what it is
/// while the held rows' multipliers are zero.
void NewtonSystem::fold(const Vector& g, const Vector& r, Direction& direction) {
    Team& team = context_.team;
    double* step = direction.values.data();
    const double* start = g.data();
    if (!folded_rows_.empty()) {
        const std::size_t first = lp_.at(block_.balances());
        const std::size_t slacks = lp_.at(block_.controls()) + first;
        double* known = direction.multipliers.data();
        double* sums = direction.products.data();
        for_all(team, r.size() - first,
                [=, held = held_.data() + first, softness = softness_.data() + first,
                 given = r.data() + first](Index i) {
                    known[first + i] = (1 - held[i]) * (given[i] * softness[i] - start[slacks + i]);
                    sums[slacks + i] = start[slacks + i];
                });
        for_items(team, folded_.columns(), slacks, [&](int column) {
            combine(folded_[column], 1, known, lp_.stages, start + lp_.at(column),
                    sums + lp_.at(column));
        });
        start = sums;
    }
    for_all(team, g.size(),
            [=, weight = weights_.data()](Index i) { step[i] = weight[i] * start[i]; });
}

/// Leaves what is missing from each row in `rows_`, and returns the most of a held one.
double NewtonSystem::measure(const Vector& r, const Direction& direction) {
    lp_.residual(block_.node_rows(), r, direction.values, rows_, context_.team);
    return reduce(context_.team, r.size(),
                  [held = held_.data(), rows = rows_.data()](Index i) {
                      return Totals{.first_max = held[i] * std::abs(rows[i])};
                  })
        .first_max;
}

void NewtonSystem::add(double factor, const Direction& more, Direction& direction) {
    for_all(context_.team, direction.multipliers.size(),
            [factor, multipliers = direction.multipliers.data(),
             added = more.multipliers.data()](Index i) { multipliers[i] += factor * added[i]; });
    for_all(context_.team, weights_.size(),
            [factor, step = direction.values.data(), products = direction.products.data(),
             weight = weights_.data(), added = more.products.data()](Index i) {
                step[i] += weight[i] * (factor * added[i]);
                products[i] += factor * added[i];
            });
}

double NewtonSystem::refine(const Vector& r, double tolerance, Direction& direction) {
    Direction more;
    double first_error = 0;
    double previous = infinity;
    for (int round = 0; round < tuning::most_refinements; ++round) {
        const double error = measure(r, direction);
        first_error = round == 0 ? error : first_error;
        if (!(error > tolerance) || error > previous / 2) {
            break;
        }
        previous = error;
        context_.clock.check();
        more.multipliers.resize(r.size());
        equations_->solve(rows_, more.multipliers);
        lp_.transposed_product(more.multipliers, more.products, context_.team);
        add(1, more, direction);
    }
    return first_error;
}

/// A whole LP's factor has a shifted diagonal. That all but freezes the directions along which the
/// objective is nearly flat, and plain refinement would thaw them by a hair in each round.
double NewtonSystem::refine_by_conjugate_gradients(const Vector& r, double tolerance,
                                                   Direction& direction) {
    Team& team = context_.team;
    const double first_error = measure(r, direction);
    Direction more;
    Vector solved;
    double previous = infinity;
    double error = first_error;
    for (int round = 0; round < tuning::most_conjugate_steps && error > tolerance; ++round) {
        context_.clock.check();
        solved.resize(r.size());
        more.multipliers.resize(r.size());
        equations_->solve(rows_, solved);
        const double size = inner_product(team, solved, rows_);
        for_all(team, r.size(),
                [kept = size / previous, along = more.multipliers.data(),
                 x = solved.data()](Index i) { along[i] = x[i] + kept * along[i]; });
        lp_.transposed_product(more.multipliers, more.products, team);
        const double curvature =
            reduce(team, weights_.size(),
                   [weight = weights_.data(), x = more.products.data()](Index i) {
                       return Totals{.sum = weight[i] * x[i] * x[i]};
                   })
                .sum;
        if (!(size > 0 && curvature > 0)) {
            break;
        }
        add(inner_product(team, more.multipliers, rows_) / curvature, more, direction);
        previous = size;
        error = measure(r, direction);
    }
    return first_error;
}

/// Gives each folded row's slack its step, and each bound's multiplier the part that depends on dv.
void NewtonSystem::unfold(const Vector& r, Direction& direction) {
    const int stages = lp_.stages;
    lp_.residual(loose_rows_, r, direction.values, rows_, context_.team);
    for (const int row : loose_rows_) {
        for (std::size_t i = lp_.at(row); i < lp_.at(row + 1); ++i) {
            direction.values[lp_.at(block_.controls()) + i] += softness_[i] > 0 ? rows_[i] : 0.0;
        }
    }
    for_bounds(lp_, context_.team, [&, stages](int column, Entry bound) {
        const std::size_t row = lp_.at(bound.index);
        const std::size_t slack = lp_.at(block_.slack_column(bound.index));
        const double* step = &direction.values[lp_.at(column)];
        const double* softness = &softness_[row];
        const double* given = &r[row];
        double* product = &direction.products[lp_.at(column)];
        double* multiplier = &direction.multipliers[row];
        double* slack_step = &direction.values[slack];
        double* slack_product = &direction.products[slack];
#pragma omp simd
        for (int n = 0; n < stages; ++n) {
            const double used = bound.value * step[n];
            const double left = given[n] - used;
            multiplier[n] -= used * softness[n];
            product[n] -= bound.value * used * softness[n];
            slack_product[n] = multiplier[n];
            slack_step[n] = softness[n] > 0 ? left : 0.0;
        }
    });
}

double NewtonSystem::solve(const Vector& g, const Vector& r, double tolerance,
                           Direction& direction) {
    Team& team = context_.team;
    direction.values.resize(g.size());
    direction.products.resize(g.size());
    direction.multipliers.resize(r.size());
    fold(g, r, direction);
    lp_.residual(block_.node_rows(), r, direction.values, rows_, team);
    context_.clock.check();
    equations_->solve(rows_, direction.multipliers);
    lp_.transposed_product(direction.multipliers, direction.products, team);
    for_all(team, g.size(),
            [step = direction.values.data(), products = direction.products.data(),
             weight = weights_.data(),
             given = g.data()](Index i) { step[i] = weight[i] * (given[i] + products[i]); });
    const double error = tolerance == infinity ? 0.0
                         : block_.is_whole()
                             ? refine_by_conjugate_gradients(r, tolerance, direction)
                             : refine(r, tolerance, direction);
    if (!folded_rows_.empty()) {
        unfold(r, direction);
    }
    return error;
}

}  // namespace fluidopt::lp
