// A sparse matrix stored by columns.
#pragma once

#include <span>
#include <vector>

namespace fluidopt {

struct Entry {
    int index = 0;
    double value = 0;
};

class SparseColumns {
public:
    [[nodiscard]] int columns() const { return static_cast<int>(starts_.size()) - 1; }
    [[nodiscard]] std::size_t nonzeros() const { return entries_.size(); }

    /// The column's entries, by rising row.
    [[nodiscard]] std::span<const Entry> operator[](int column) const {
        return {entries_.data() + starts_[column], entries_.data() + starts_[column + 1]};
    }

    /// Adds a column. Entries of one row are summed, and zeros are dropped.
    void append(std::span<const Entry> column);

    [[nodiscard]] SparseColumns transposed(int rows) const;

private:
    std::vector<std::size_t> starts_{0};
    std::vector<Entry> entries_;
};

}  // namespace fluidopt
