#include "grid/staged_lp.hpp"

#include <algorithm>

#include "grid/context.hpp"
#include "grid/loops.hpp"

namespace fluidopt::grid {

StagedLp::StagedLp(const StageBlock& stage, int count) : block(&stage), stages(count) {
    constexpr double vectors_per_solve = 30;
    require_memory(vectors_per_solve * stage.columns() * count, count);
    cost.resize(at(stage.columns()));
    right_side.resize(at(stage.rows()));
    open.resize(at(stage.columns()), 1.0);
}

void StagedLp::residual(const Vector& from, const Vector& v, Vector& result,
                        linalg::Team& team) const {
    result.resize(right_side.size());
    const auto rows = [&](int first, int begin, int end) {
        for (int row = first + begin; row < first + end; ++row) {
            double* out = &result[at(row)];
            combine(block->by_row()[row], -1, v.data(), stages, &from[at(row)], out);
            if (row < block->buffers()) {
                const double* level = &v[at(block->level_column(row))];
                for (int n = 1; n < stages; ++n) {
                    out[n] += level[n - 1];
                }
            }
        }
    };
    const int balances = block->buffers();
    const auto work = static_cast<std::ptrdiff_t>(block->by_row().nonzeros()) * stages;
    team.split(balances, work, [&](int begin, int end, int /*member*/) { rows(0, begin, end); });
    team.split(block->rows() - balances, work / 4,
               [&](int begin, int end, int /*member*/) { rows(balances, begin, end); });
}

void StagedLp::transposed_product(const Vector& multipliers, Vector& result,
                                  linalg::Team& team) const {
    result.resize(cost.size());
    const auto columns = [&](int first, int begin, int end) {
        for (int column = first + begin; column < first + end; ++column) {
            double* out = &result[at(column)];
            combine(block->by_column()[column], 1, multipliers.data(), stages, nullptr, out);
            if (block->is_level(column)) {
                const double* price = &multipliers[at(column - block->activities())];
                for (int n = 1; n < stages; ++n) {
                    out[n - 1] -= price[n];
                }
            }
        }
    };
    const int activities = block->activities();
    const auto work = static_cast<std::ptrdiff_t>(block->by_row().nonzeros()) * stages;
    team.split(activities, work,
               [&](int begin, int end, int /*member*/) { columns(0, begin, end); });
    team.split(block->rows(), work / 4,
               [&](int begin, int end, int /*member*/) { columns(activities, begin, end); });
}

}  // namespace fluidopt::grid
