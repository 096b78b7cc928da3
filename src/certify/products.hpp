// The products of G with a plan's amounts and with prices, row by row.
//
// The judge's time goes on reading G, so several rows are worked out in one pass with vector
// instructions. None of that shows outside this file.
#pragma once

#include <array>
#include <vector>

#include "model/problem.hpp"
#include "model/trajectory.hpp"

namespace fluidopt {

inline constexpr int batch_size = 16;

/// One number for each row of a batch.
struct alignas(64) Batch : std::array<double, batch_size> {};

/// What the activities do to a buffer in one interval.
struct Move {
    double net = 0;        ///< Given less taken, rounded,
    double net_error = 0;  ///< and what the rounding left out.
    double error_sizes = 0;  ///< See add_exactly.
    double given = 0;
};

class Moves {
public:
    Moves(const Problem& problem, const Table& amounts) : problem_(problem), amounts_(amounts) {}

    /// Quickest with the intervals in order.
    [[nodiscard]] Move at(int interval, int buffer) {
        if (interval / batch_size != batch_) {
            work_out(interval / batch_size);
        }
        const Sums& sums = sums_[buffer];
        const int lane = interval % batch_size;
        return {sums.net[lane], sums.net_error[lane], sums.error_sizes[lane], sums.given[lane]};
    }

private:
    struct Sums {
        Batch net{};
        Batch net_error{};
        Batch error_sizes{};
        Batch given{};
    };

    void work_out(int batch);

    const Problem& problem_;
    const Table& amounts_;
    int batch_ = -1;
    std::vector<Batch> columns_;
    std::vector<Sums> sums_;
};

/// G'p: the worth of what an activity takes, less that of what it gives.
class Takings {
public:
    Takings(const Problem& problem, const Table& prices) : problem_(problem), prices_(prices) {}

    /// Quickest with the knots in order.
    [[nodiscard]] double at(int knot, int activity) {
        if (knot / batch_size != batch_) {
            work_out(knot / batch_size);
        }
        return takings_[activity][knot % batch_size];
    }

private:
    void work_out(int batch);

    const Problem& problem_;
    const Table& prices_;
    int batch_ = -1;
    std::vector<Batch> columns_;
    std::vector<Batch> takings_;
};

}  // namespace fluidopt
