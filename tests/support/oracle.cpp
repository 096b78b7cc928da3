#include "support/oracle.hpp"

#include <ClpSimplex.hpp>

#include <algorithm>
#include <stdexcept>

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
        lp_.setLogLevel(0);

        for (int n = 0; n < stages; ++n) {
            add_rows(n);
            for (int j = 0; j < problem.activities(); ++j) {
                add_activity(j, n);
            }
            for (int k = 0; k < problem.buffers(); ++k) {
                add_level(k, n, n + 1 == stages);
            }
        }
        lp_.loadProblem(static_cast<int>(costs_.size()), rows_ * stages, starts_.data(),
                        indices_.data(), values_.data(), nullptr, uppers_.data(), costs_.data(),
                        row_lowers_.data(), row_uppers_.data());
    }

    std::optional<double> solve() {
        lp_.setPrimalTolerance(1e-9);
        lp_.setDualTolerance(1e-9);
        lp_.dual();
        if (lp_.isProvenPrimalInfeasible()) {
            return std::nullopt;
        }
        if (!lp_.isProvenOptimal()) {
            throw std::runtime_error("the oracle could not solve its LP");
        }
        return lp_.objectiveValue();  // The first interval has no length, so nothing is constant.
    }

private:
    [[nodiscard]] double length(int n) const { return times_[n + 1] - times_[n]; }

    void add_rows(int n) {
        const Period& period = problem_.periods[problem_.period_at(times_[n])];

        for (int k = 0; k < problem_.buffers(); ++k) {
            const double inflow =
                period.arrivals[k] * length(n) + (n == 0 ? problem_.initial[k] : 0);
            add_row(inflow, inflow);
        }
        for (const double capacity : period.capacity) {
            add_row(-COIN_DBL_MAX, capacity * length(n));
        }
        for (const StorageLimit& storage : problem_.storage) {
            add_row(-COIN_DBL_MAX, storage.limit);
        }
    }

    void add_column(const std::vector<Entry>& entries, double upper, double cost) {
        for (const Entry& entry : entries) {
            indices_.push_back(entry.index);
            values_.push_back(entry.value);
        }
        starts_.push_back(static_cast<int>(indices_.size()));
        uppers_.push_back(upper);
        costs_.push_back(cost);
    }

    void add_row(double lower, double upper) {
        row_lowers_.push_back(lower);
        row_uppers_.push_back(upper);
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
            return add_column(entries, COIN_DBL_MAX, problem_.cost[j]);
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
        add_column(entries, is_last && !problem_.horizon ? 0 : COIN_DBL_MAX,
                   problem_.holding_cost[k] * (length(n) + (is_last ? 0 : length(n + 1))) / 2);
    }

    const Problem& problem_;
    std::vector<double> times_;
    int rows_;
    ClpSimplex lp_;
    std::vector<int> starts_{0};
    std::vector<int> indices_;
    std::vector<double> values_;
    std::vector<double> uppers_;
    std::vector<double> costs_;
    std::vector<double> row_lowers_;
    std::vector<double> row_uppers_;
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
