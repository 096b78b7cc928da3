// G'p: the worth of what an activity takes, less that of what it gives.
#pragma once

#include <vector>

#include "certify/batch.hpp"
#include "model/problem.hpp"

namespace fluidopt {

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
