// The rising sequence that is nearest to a given one, by pooling adjacent violators.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace fluidopt::saddle {

class RisingFit {
public:
    /// Replaces the values, in linear time. They come multiplied by their weights, and leave
    /// without. They may rise only at the `steps`, which end with their count, and are 0 before the
    /// first of those.
    void apply(std::span<float> values, std::span<const float> weights,
               std::span<const int> steps) {
        pools_.resize(steps.size());
        Pool* const first = pools_.data();
        Pool* last = first;
        *last = {-1, 0, steps[0]};  // Nothing is below it, as it has no weight.
        for (std::size_t s = 1; s < steps.size(); ++s) {
            Pool pool{values[steps[s - 1]], weights[steps[s - 1]], steps[s]};
            for (int n = steps[s - 1] + 1; n < steps[s]; ++n) {
                pool.sum += values[n];
                pool.weight += weights[n];
            }
            for (; last->sum * pool.weight >= pool.sum * last->weight; --last) {
                pool = {pool.sum + last->sum, pool.weight + last->weight, pool.end};
            }
            *++last = pool;
        }
        float* next = std::fill_n(values.data(), steps[0], 0.0F);
        for (const Pool* pool = first + 1; pool <= last; ++pool) {
            next = std::fill_n(next, pool->end - pool[-1].end,
                               static_cast<float>(std::max(pool->sum / pool->weight, 0.0)));
        }
    }

private:
    struct Pool {
        double sum = 0;
        double weight = 0;
        int end = 0;
    };
    std::vector<Pool> pools_;
};

}  // namespace fluidopt::saddle
