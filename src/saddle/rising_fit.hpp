// The rising sequence that is nearest to a given one, by pooling adjacent violators.
//
// That sequence is the slope of the lower convex hull of the running sums. A point that lies above
// a chord is not on the hull, and the last fit's pools give chords that nearly all points lie
// above. So vector instructions rule those out, and only the others are pooled one by one.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

namespace fluidopt::saddle {

class RisingFit {
public:
    /// Every array needs so many spare values after its last.
    static constexpr int padding = 8;

    /// Where a sequence may rise.
    struct Rises {
        /// `steps` are those places, and last the count of the values.
        explicit Rises(const std::vector<int>& steps)
            : first(steps[0]), count(steps.back()), bars(count + padding, HUGE_VALF) {
            for (const int step : steps) {
                bars[step - 1] = 0;
            }
        }

        int first;  ///< Before it, the sequence is 0.
        int count;
        std::vector<float> bars;  ///< 0 where the next value may be higher, and else infinite.
    };

    /// Replaces the values, in linear time. They come multiplied by their weights, and leave
    /// without. `ends` are those of the last fit's pools, or none, and become those of this one.
    void apply(float* values, const float* weights, const Rises& rises, std::vector<int>& ends) {
        pools_.resize(rises.count + 1);
        Pool* const first = pools_.data();
        Pool* last = first;
        *last = {-1, 0, rises.first};  // Nothing is below it, as it has no weight.
        const auto push = [&](Pool pool) {
            for (; last->sum * pool.weight >= pool.sum * last->weight; --last) {
                pool = {pool.sum + last->sum, pool.weight + last->weight, pool.end};
            }
            *++last = pool;
        };
        if (ends.empty() && rises.first < rises.count) {
            ends.push_back(rises.count);
        }
        int start = rises.first;
        for (const int end : ends) {
            if (end - start <= padding) {  // Vectors would not pay.
                for (Pool pool; start < end; ++start) {
                    pool = {pool.sum + values[start], pool.weight + weights[start], start + 1};
                    if (rises.bars[start] == 0) {
                        push(std::exchange(pool, {}));
                    }
                }
            } else {
                const Pool whole = pooled(values, weights, start, end);
                const int begin = start;
                for_each_dip(values, weights, rises, begin, whole, [&](int dip) {
                    push(pooled(values, weights, std::exchange(start, dip), dip));
                });
                push(start == begin ? whole : pooled(values, weights, start, end));
                start = end;
            }
        }
        ends.resize(last - first);
        std::fill_n(values, rises.first, 0.0F);
        for (const Pool* pool = first + 1; pool <= last; ++pool) {
            const Lanes level =
                Lanes{} + static_cast<float>(std::max(pool->sum / pool->weight, 0.0));
            int n = pool[-1].end;
            do {
                std::memcpy(values + n, &level, sizeof level);
            } while ((n += padding) < pool->end);
            ends[pool - first - 1] = pool->end;
        }
    }

private:
    using Lanes = float __attribute__((vector_size(padding * sizeof(float))));
    using Mask = std::int32_t __attribute__((vector_size(sizeof(Lanes))));
    using Words = std::uint64_t __attribute__((vector_size(sizeof(Lanes))));

    struct Pool {
        double sum = 0;
        double weight = 0;
        int end = 0;
    };

    /// Clears the lanes from this count on.
    static void keep_first(int count, Lanes& lanes) {
        static constexpr std::array<std::int32_t, 2 * padding> ones{-1, -1, -1, -1, -1, -1, -1, -1};
        Mask mask;
        std::memcpy(&mask, &ones[padding - std::min(count, padding)], sizeof mask);
        lanes = reinterpret_cast<Lanes>(reinterpret_cast<Mask>(lanes) & mask);
    }

    /// Only the differences from the first value are added up, so single precision loses nothing.
    static Pool pooled(const float* values, const float* weights, int start, int end) {
        if (end - start == 1) {
            return {values[start], weights[start], end};
        }
        const float level = values[start] / weights[start];
        Lanes excess{};
        Lanes total{};
        for (int n = start; n < end; n += padding) {
            Lanes value;
            Lanes weight;
            std::memcpy(&value, values + n, sizeof value);
            std::memcpy(&weight, weights + n, sizeof weight);
            keep_first(end - n, value);
            keep_first(end - n, weight);
            excess += value - level * weight;
            total += weight;
        }
        Lanes both = __builtin_shufflevector(excess, total, 0, 1, 2, 3, 8, 9, 10, 11) +
                     __builtin_shufflevector(excess, total, 4, 5, 6, 7, 12, 13, 14, 15);
        both += __builtin_shufflevector(both, both, 2, 3, 0, 1, 6, 7, 4, 5);
        both += __builtin_shufflevector(both, both, 1, 0, 3, 2, 5, 4, 7, 6);
        return {double{level} * both[4] + both[0], both[4], end};
    }

    /// Calls `visit(place)` where the sequence may rise, and its running sum is below the chord.
    template <typename Visit>
    static void for_each_dip(const float* values, const float* weights, const Rises& rises,
                             int start, const Pool& pool, const Visit& visit) {
        constexpr std::uint64_t signs = 0x8000000080000000;
        const auto level = static_cast<float>(pool.sum / pool.weight);
        const Lanes zero{};
        Lanes before{};
        for (int n = start; n < pool.end - 1; n += padding) {
            Lanes sums;
            Lanes weight;
            Lanes height;
            std::memcpy(&sums, values + n, sizeof sums);
            std::memcpy(&weight, weights + n, sizeof weight);
            std::memcpy(&height, &rises.bars[n], sizeof height);
            sums -= level * weight;
            sums += __builtin_shufflevector(sums, zero, 8, 0, 1, 2, 8, 4, 5, 6);
            sums += __builtin_shufflevector(sums, zero, 8, 8, 0, 1, 8, 8, 4, 5);
            sums += __builtin_shufflevector(sums, zero, 8, 8, 8, 8, 3, 3, 3, 3);
            height += before + sums;
            before += __builtin_shufflevector(sums, sums, 7, 7, 7, 7, 7, 7, 7, 7);
            keep_first(pool.end - 1 - n, height);
            const auto words = reinterpret_cast<Words>(height);
            if (((words[0] | words[1] | words[2] | words[3]) & signs) != 0) {
                for (int lane = 0; lane < padding; ++lane) {
                    if (height[lane] < 0) {
                        visit(n + lane + 1);
                    }
                }
            }
        }
    }

    std::vector<Pool> pools_;
};

}  // namespace fluidopt::saddle
