// The judge's time goes on reading G, so `Moves` and `Takings` work out several intervals or knots
// in one pass, with vector instructions. None of that shows outside them.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "model/trajectory.hpp"

namespace fluidopt {

inline constexpr int batch_size = 16;

/// One number for each row of a batch.
struct alignas(64) Batch : std::array<double, batch_size> {};

/// The table's rows from `first` on, by column. Rows past its end count as zeros.
inline void load_batch(const Table& table, int first, std::vector<Batch>& columns) {
    columns.assign(table.columns(), Batch{});
    for (int lane = 0; lane < std::min(batch_size, table.rows() - first); ++lane) {
        const auto row = table[first + lane];
        for (int column = 0; column < table.columns(); ++column) {
            columns[column][lane] = row[column];
        }
    }
}

}  // namespace fluidopt
