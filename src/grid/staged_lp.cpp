#include "grid/staged_lp.hpp"

#include <algorithm>

#include "grid/context.hpp"
#include "grid/loops.hpp"

namespace fluidopt::grid {

StagedLp::StagedLp(const StageBlock& stage, int count) : block(&stage), stages(count) {
    require_memory(working_numbers(), count);
    cost.resize(at(stage.columns()));
    right_side.resize(at(stage.rows()));
    open.resize(at(stage.columns()), 1.0);
}

void StagedLp::residual(const Vector& from, const Vector& v, Vector& result,
                        linalg::Team& team) const {
    residual(block->all_rows(), from, v, result, team);
}

void StagedLp::residual(std::span<const int> rows, const Vector& from, const Vector& v,
                        Vector& result, linalg::Team& team) const {
    result.resize(right_side.size());
    const auto work_on = [&](std::span<const int> some) {
        const std::size_t work = block->by_row().nonzeros() * stages * some.size() / block->rows();
        for_items(team, static_cast<int>(some.size()), work, [&, count = stages](int i) {
            const int row = some[i];
            double* out = &result[at(row)];
            combine(block->by_row()[row], -1, v.data(), count, &from[at(row)], out);
            if (row < block->buffers()) {
                const double* level = &v[at(block->level_column(row))];
#pragma omp simd
                for (int n = 1; n < count; ++n) {
                    out[n] += level[n - 1];
                }
            }
        });
    };
    // Balances and limits differ in length, so each kind is shared evenly.
    const auto limits = std::lower_bound(rows.begin(), rows.end(), block->buffers());
    work_on({rows.begin(), limits});
    work_on({limits, rows.end()});
}

void StagedLp::transposed_product(const Vector& multipliers, Vector& result,
                                  linalg::Team& team) const {
    result.resize(cost.size());
    const double* given = multipliers.data();
    const int activities = block->activities();
    for_items(team, activities, block->by_row().nonzeros() * stages, [&](int column) {
        combine(block->by_column()[column], 1, given, stages, nullptr, &result[at(column)]);
    });
    double* levels = result.data() + at(activities);
    const auto balances = static_cast<std::ptrdiff_t>(at(block->buffers()));
    team.split(block->buffers(), balances, [&](int begin, int end, int /*member*/) {
        wide_loop(begin * std::ptrdiff_t{stages}, end * std::ptrdiff_t{stages} - 1,
                  [=](std::ptrdiff_t i) { levels[i] = given[i] - given[i + 1]; });
        for (int k = begin; k < end; ++k) {
            levels[at(k, stages - 1)] = given[at(k, stages - 1)];
            if (const auto entries = block->by_column()[activities + k]; entries.size() > 1) {
                std::transform(levels + at(k), levels + at(k + 1), given + at(entries[1].index),
                               levels + at(k), std::plus<>());
            }
        }
    });
    for_all(team, right_side.size() - balances,
            [=](std::ptrdiff_t i) { levels[balances + i] = given[balances + i]; });
}

}  // namespace fluidopt::grid
