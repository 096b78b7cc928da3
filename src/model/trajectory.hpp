// What an engine returns and the judge reads: a plan and prices by index, in the model's own units.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace fluidopt {

/// A dense table with one row per interval or knot.
class Table {
public:
    Table() = default;
    Table(int rows, int columns)
        : rows_(rows), columns_(columns), values_(static_cast<std::size_t>(rows) * columns) {}

    [[nodiscard]] int rows() const { return rows_; }
    [[nodiscard]] int columns() const { return columns_; }
    [[nodiscard]] std::span<double> operator[](int row) {
        return {values_.data() + offset(row), static_cast<std::size_t>(columns_)};
    }
    [[nodiscard]] std::span<const double> operator[](int row) const {
        return {values_.data() + offset(row), static_cast<std::size_t>(columns_)};
    }
    /// Keeps the first rows, or adds rows of zeros.
    void resize(int rows) {
        rows_ = rows;
        values_.resize(offset(rows));
    }

private:
    [[nodiscard]] std::size_t offset(int row) const {
        return static_cast<std::size_t>(row) * columns_;
    }

    int rows_ = 0;
    int columns_ = 0;
    std::vector<double> values_;
};

struct Control {
    std::vector<double> times{0.0};  ///< From 0, never falling.
    Table amounts{};                 ///< [interval][activity]
    [[nodiscard]] int intervals() const { return static_cast<int>(times.size()) - 1; }
};

/// How an empty system stays empty after a plan has ended.
struct SteadyRates {
    std::vector<double> times{};  ///< From when each row holds. The last holds for ever.
    Table rates{};                ///< [time][activity]

    /// The row that holds just after `time`, or -1.
    [[nodiscard]] int row_at(double time) const {
        return static_cast<int>(std::upper_bound(times.begin(), times.end(), time) -
                                times.begin()) -
               1;
    }
};

struct Prices {
    std::vector<double> times{};  ///< The knots: from 0, never falling.
    Table buffers{};              ///< p, [knot][buffer]
    Table resources{};            ///< q, [knot][resource]
    [[nodiscard]] int knots() const { return static_cast<int>(times.size()); }
};

}  // namespace fluidopt
