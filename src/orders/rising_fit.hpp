// The rising sequence that is nearest to a given one, by pooling adjacent violators.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace fluidopt::orders {

class RisingFit {
public:
    /// Replaces the values, in linear time. They may rise only at the `steps`, which end with their
    /// count, and are 0 before the first of those.
    void apply(std::span<float> values, std::span<const int> steps) {
        pools_.resize(steps.size());
        Pool* const first = pools_.data();
        Pool* last = first;
        *last = {-1, 0};  // Nothing is below it, as it has no width.
        for (std::size_t s = 1; s < steps.size(); ++s) {
            Pool pool{values[steps[s - 1]], static_cast<double>(steps[s] - steps[s - 1])};
            for (int n = steps[s - 1] + 1; n < steps[s]; ++n) {
                pool.sum += values[n];
            }
            for (; last->sum * pool.width >= pool.sum * last->width; --last) {
                pool = {pool.sum + last->sum, pool.width + last->width};
            }
            *++last = pool;
        }
        float* next = std::fill_n(values.data(), steps[0], 0.0F);
        for (const Pool* pool = first + 1; pool <= last; ++pool) {
            next = std::fill_n(next, static_cast<int>(pool->width),
                               static_cast<float>(std::max(pool->sum / pool->width, 0.0)));
        }
    }

private:
    struct Pool {
        double sum = 0;
        double width = 0;
    };
    std::vector<Pool> pools_;
};

}  // namespace fluidopt::orders
