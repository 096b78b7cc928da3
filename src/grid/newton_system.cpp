#include "grid/newton_system.hpp"

#include <algorithm>
#include <cmath>

#include "grid/loops.hpp"

namespace fluidopt::grid {
namespace {

/// Added to the diagonal. Where the LP has no interior, it keeps the multipliers from running away.
constexpr double diagonal_shift = 1e-16;

}  // namespace

NewtonSystem::NewtonSystem(const StagedLp& lp, Presence present, const Context& context)
    : lp_(lp), block_(*lp.block), context_(context), softness_(lp.right_side.size()) {
    hold(std::move(present));
}

void NewtonSystem::hold(Presence present) {
    present_ = std::move(present);
    holds_all_ = std::find(present_.begin(), present_.end(), 0) == present_.end();
    is_factored_ = false;
    equations_.reset();
    equations_ = make_normal_equations(lp_, present_, context_);
    held_.assign(lp_.right_side.size(), 0.0);
    std::fill_n(held_.begin(), lp_.at(block_.buffers()), 1.0);
    for (int hub = 0; hub < block_.hubs(); ++hub) {
        std::copy_n(&present_[lp_.at(hub)], lp_.stages,
                    &held_[lp_.at(block_.node_rows()[block_.buffers() + hub])]);
    }
    folded_rows_.clear();
    for (int row = block_.buffers(); row < block_.rows(); ++row) {
        const double* held = &held_[lp_.at(row)];
        if (std::find(held, held + lp_.stages, 0.0) != held + lp_.stages) {
            folded_rows_.push_back(row);
        }
    }
}

/// Calls `visit(row, entries without the slack)` for each row that is folded in some stage.
template <typename Visit>
void NewtonSystem::for_folded_rows(const Visit& visit) const {
    for (const int row : folded_rows_) {
        visit(row, block_.by_row()[row].first(block_.by_row()[row].size() - 1));
    }
}

void NewtonSystem::factor(const Vector& weights) {
    context_.monitor.check();
    weights_ = weights;
    for_folded_rows([&](int row, std::span<const Entry> entries) {
        double* slack = &weights_[lp_.at(block_.slack_column(row))];
        double* softness = &softness_[lp_.at(row)];
        const double* held = &held_[lp_.at(row)];
        for (int n = 0; n < lp_.stages; ++n) {
            softness[n] = held[n] == 0 && slack[n] > 0 ? 1 / slack[n] : 0.0;
            slack[n] *= held[n];
        }
        if (entries.size() == 1) {
            double* weight = &weights_[lp_.at(entries[0].index)];
            const double square = entries[0].value * entries[0].value;
            for (int n = 0; n < lp_.stages; ++n) {
                weight[n] /= 1 + weight[n] * square * softness[n];
            }
        }
    });
    const double before = context_.monitor.seconds();
    if (!equations_->factor(weights_, diagonal_shift)) {
        throw Stopped();
    }
    is_factored_ = true;
    context_.statistics.factor_seconds += context_.monitor.seconds() - before;
    context_.statistics.factor_flops += equations_->flops();
}

/// Sets `known` to the part of each folded row's multiplier that does not depend on dv.
FLUIDOPT_WIDE void NewtonSystem::fold(const Vector& g, const Vector& r, Direction& direction) {
    for_folded_rows([&](int row, std::span<const Entry> entries) {
        const int stages = lp_.stages;
        const std::size_t first = lp_.at(row);
        const double* slack_g = &g[lp_.at(block_.slack_column(row))];
        double* known = &direction.multipliers[first];
#pragma omp simd
        for (int n = 0; n < stages; ++n) {
            known[n] = (1 - held_[first + n]) * (r[first + n] * softness_[first + n] - slack_g[n]);
        }
        for (const Entry& entry : entries) {
            double* step = &direction.values[lp_.at(entry.index)];
            const double* weight = &weights_[lp_.at(entry.index)];
#pragma omp simd
            for (int n = 0; n < stages; ++n) {
                step[n] += weight[n] * entry.value * known[n];
            }
        }
    });
}

/// On entry `rows_` is r - A dv, which in a folded row is the step of its slack.
FLUIDOPT_WIDE void NewtonSystem::unfold(Direction& direction) {
    for_folded_rows([&](int row, std::span<const Entry> entries) {
        const int stages = lp_.stages;
        const std::size_t first = lp_.at(row);
        const std::size_t slack = lp_.at(block_.slack_column(row));
        double* multiplier = &direction.multipliers[first];
        if (entries.size() == 1) {
            const double* step = &direction.values[lp_.at(entries[0].index)];
#pragma omp simd
            for (int n = 0; n < stages; ++n) {
                multiplier[n] -= entries[0].value * step[n] * softness_[first + n];
            }
        }
#pragma omp simd
        for (int n = 0; n < stages; ++n) {
            direction.values[slack + n] += softness_[first + n] > 0 ? rows_[first + n] : 0.0;
        }
        for (const Entry& entry : block_.by_row()[row]) {
            double* product = &direction.products[lp_.at(entry.index)];
#pragma omp simd
            for (int n = 0; n < stages; ++n) {
                product[n] += (1 - held_[first + n]) * entry.value * multiplier[n];
            }
        }
    });
}

void NewtonSystem::solve(const Vector& g, const Vector& r, double tolerance, Direction& direction) {
    constexpr int most_refinements = 4;
    linalg::Team& team = context_.team;
    direction.values.resize(g.size());
    direction.products.resize(g.size());
    direction.multipliers.assign(r.size(), 0.0);
    rows_.resize(r.size());
    products_.resize(g.size());
    double* step = direction.values.data();
    double* products = direction.products.data();
    double* multipliers = direction.multipliers.data();
    double* rows = rows_.data();
    const double* more = products_.data();
    const double* weight = weights_.data();
    const double* held = held_.data();
    for_all(team, g.size(), [=, given = g.data()](std::ptrdiff_t i) {
        step[i] = weight[i] * given[i];
        products[i] = 0;
    });
    fold(g, r, direction);
    double previous = 0;
    for (int round = 0;; ++round) {
        lp_.residual(r, direction.values, rows_, team);
        if (round > 0) {
            const double error = reduce(team, r.size(), [=](std::ptrdiff_t i) {
                                     return Totals{.first_max = held[i] * std::abs(rows[i])};
                                 }).first_max;
            if (!(error > tolerance) || round > most_refinements ||
                (round > 1 && error > previous / 2)) {
                break;
            }
            previous = error;
        }
        context_.monitor.check();
        equations_->solve(rows_);
        for_all(team, r.size(), [=](std::ptrdiff_t i) {
            rows[i] *= held[i];
            multipliers[i] += rows[i];
        });
        lp_.transposed_product(rows_, products_, team);
        for_all(team, g.size(), [=](std::ptrdiff_t i) {
            step[i] += weight[i] * more[i];
            products[i] += more[i];
        });
    }
    unfold(direction);
}

}  // namespace fluidopt::grid
