#include "certify/products.hpp"

#include <algorithm>

#include "certify/rounding.hpp"
#include "certify/widest.hpp"

namespace fluidopt {
namespace {

/// The table's rows from `first` on, by column. Rows past its end count as zeros.
void load_batch(const Table& table, int first, std::vector<Batch>& columns) {
    columns.assign(table.columns(), Batch{});
    for (int lane = 0; lane < std::min(batch_size, table.rows() - first); ++lane) {
        const auto row = table[first + lane];
        for (int column = 0; column < table.columns(); ++column) {
            columns[column][lane] = row[column];
        }
    }
}

/// In two independent sums, so that a long column does not wait on each addition.
Batch dot_each(std::span<const Entry> column, const std::vector<Batch>& prices) {
    Batch even{};
    Batch odd{};
    const auto add = [&](Batch& sum, const Entry& entry) {
#pragma GCC unroll 1  // or it is unrolled before it can be vectorised
        for (int lane = 0; lane < batch_size; ++lane) {
            sum[lane] += entry.value * prices[entry.index][lane];
        }
    };
    std::size_t i = 0;
    for (; i + 2 <= column.size(); i += 2) {
        add(even, column[i]);
        add(odd, column[i + 1]);
    }
    if (i < column.size()) {
        add(even, column[i]);
    }
    for (int lane = 0; lane < batch_size; ++lane) {
        even[lane] += odd[lane];
    }
    return even;
}

}  // namespace

void Moves::work_out(int batch) {
    batch_ = batch;
    load_batch(amounts_, batch * batch_size, columns_);
    sums_.assign(problem_.buffers(), {});
    const auto add = [all = sums_.data()](std::span<const Entry> takes, const Batch& column) {
        const Batch amounts = column;  // a copy cannot alias the sums
        for (const auto [buffer, take] : takes) {
            Sums& sums = all[buffer];
            const double give = std::max(-take, 0.0);
#pragma GCC unroll 1  // or it is unrolled before it can be vectorised
            for (int lane = 0; lane < batch_size; ++lane) {
                add_product_exactly(-take, amounts[lane], sums.net[lane], sums.net_error[lane], sums.error_sizes[lane]);
                sums.given[lane] += give * amounts[lane];
            }
        }
    };
    run_widest([&] {
        for (int j = 0; j < problem_.activities(); ++j) {
            if (columns_[j] != Batch{}) {
                add(problem_.takes[j], columns_[j]);
            }
        }
    });
}

void Takings::work_out(int batch) {
    batch_ = batch;
    load_batch(prices_, batch * batch_size, columns_);
    takings_.resize(problem_.activities());
    run_widest([&] {
        for (int j = 0; j < problem_.activities(); ++j) {
            takings_[j] = dot_each(problem_.takes[j], columns_);
        }
    });
}

}  // namespace fluidopt
