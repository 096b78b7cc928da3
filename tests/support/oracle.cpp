#include "support/oracle.hpp"

#include <algorithm>

#include "support/linear_program.hpp"

namespace fluidopt::test {
namespace {

class GridLp {
public:
    GridLp(const Problem& problem, std::vector<double> times)
        : problem_(problem),
          times_(std::move(times)),
          rows_(problem.buffers() + problem.resources() +
                static_cast<int>(problem.storage.size())) {
        const int stages = static_cast<int>(times_.size()) - 1;
        for (int n = 0; n < stages; ++n) {
            add_rows(n);
            for (int j = 0; j < problem.activities(); ++j) {
                add_activity(j, n);
            }
            for (int k = 0; k < problem.buffers(); ++k) {
                add_level(k, n, n + 1 == stages);
            }
        }
    }

    [[nodiscard]] std::optional<double> solve() const {
        // The first interval has no length, so no part of the cost is constant.
        const auto optimum = lp_.minimise();
        return optimum ? std::optional(optimum->cost) : std::nullopt;
    }

private:
    [[nodiscard]] double length(int n) const { return times_[n + 1] - times_[n]; }

    void add_rows(int n) {
        const Period& period = problem_.periods[problem_.period_at(times_[n])];

        for (int k = 0; k < problem_.buffers(); ++k) {
            const double inflow =
                period.arrivals[k] * length(n) + (n == 0 ? problem_.initial[k] : 0);
            lp_.add_row(inflow, inflow);
        }
        for (const double capacity : period.capacity) {
            lp_.add_row(-unlimited, capacity * length(n));
        }
        for (const StorageLimit& storage : problem_.storage) {
            lp_.add_row(-unlimited, storage.limit);
        }
    }

    void add_column(const std::vector<Entry>& entries, double upper, double cost) {
        const int column = lp_.add_column(0, upper, cost);
        for (const Entry& entry : entries) {
            lp_.add(entry.index, column, entry.value);
        }
    }

    void add_activity(int j, int n) {
        std::vector<Entry> entries;
        for (const Entry& entry : problem_.takes[j]) {
            entries.push_back({n * rows_ + entry.index, entry.value});
        }
        for (const Entry& entry : problem_.uses[j]) {
            entries.push_back({n * rows_ + problem_.buffers() + entry.index, entry.value});
        }
        const double weight = problem_.quadratic_cost[j];
        if (weight == 0) {
            return add_column(entries, unlimited, problem_.cost[j]);
        }
        double low = 0;
        for (int chord = 0; chord < 18; ++chord) {
            const double high = 0.05 + 1.5 * low;
            add_column(entries, (high - low) * length(n), problem_.cost[j] + weight * (low + high));
            low = high;
        }
    }

    void add_level(int k, int n, bool is_last) {
        std::vector<Entry> entries{{n * rows_ + k, 1}};
        for (int limit = 0; limit < std::ssize(problem_.storage); ++limit) {
            const std::vector<int>& buffers = problem_.storage[limit].buffers;
            if (std::find(buffers.begin(), buffers.end(), k) != buffers.end()) {
                entries.push_back(
                    {n * rows_ + problem_.buffers() + problem_.resources() + limit, 1});
            }
        }
        if (!is_last) {
            entries.push_back({(n + 1) * rows_ + k, -1});
        }
        add_column(entries, is_last && !problem_.horizon ? 0 : unlimited,
                   problem_.holding_cost[k] * (length(n) + (is_last ? 0 : length(n + 1))) / 2);
    }

    const Problem& problem_;
    std::vector<double> times_;
    int rows_;
    LinearProgram lp_;
};

}  // namespace

std::optional<double> grid_optimum(const Problem& problem, double end, int intervals) {
    end = problem.horizon.value_or(std::max(end, problem.periods.back().start + 1));
    std::vector<double> times;
    for (int n = 0; n <= intervals; ++n) {
        times.push_back(end * n / intervals);
    }
    for (const Period& period : problem.periods) {
        times.push_back(period.start);
    }
    std::sort(times.begin(), times.end());
    return GridLp(problem, std::move(times)).solve();
}

}  // namespace fluidopt::test
