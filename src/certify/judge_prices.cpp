// For piecewise-linear prices p and q, integrating d(p.x)/dt along any valid plan gives
//
//     cost = p(0).x0 + int (p.a - q.b)                                        the bound
//          + int (h + p').x + int (c - G'p + H'q).u + int q.(b - H u) - p(T).x(T)
//
// The second line is not negative if no price falls faster than its holding cost, q >= 0,
// G'p - H'q <= c and p(T) <= 0. Where a storage limit or a quadratic cost bounds a term from below
// all the same, the prices may break the rule and the bound pays for it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "certify/batch.hpp"
#include "certify/judge.hpp"
#include "certify/shape.hpp"
#include "certify/widest.hpp"

namespace fluidopt {
namespace {

double largest_magnitude(const Table& table) {
    double largest = 0;
    for (int row = 0; row < table.rows(); ++row) {
        for (const double value : table[row]) {
            largest = std::max(largest, std::abs(value));
        }
    }
    return largest;
}

/// In extended precision: the bound may be a small difference of large terms.
long double worth(std::span<const double> prices, const std::vector<double>& amounts) {
    return std::transform_reduce(prices.begin(), prices.end(), amounts.begin(), 0.0L, std::plus<>(),
                                 [](long double price, double amount) { return price * amount; });
}

/// `dot` for each knot of a batch, with the same four sums.
Batch dot_each(std::span<const Entry> column, const std::vector<Batch>& prices) {
    std::array<Batch, 4> sums{};
    const auto add = [&](Batch& sum, const Entry& entry) {
#pragma GCC unroll 1  // or it is unrolled before it can be vectorised
        for (int lane = 0; lane < batch_size; ++lane) {
            sum[lane] += entry.value * prices[entry.index][lane];
        }
    };
    std::size_t i = 0;
    for (; i + 4 <= column.size(); i += 4) {
        for (std::size_t part = 0; part < 4; ++part) {
            add(sums[part], column[i + part]);
        }
    }
    for (; i < column.size(); ++i) {
        add(sums[0], column[i]);
    }
    Batch total;
    for (int lane = 0; lane < batch_size; ++lane) {
        total[lane] = (sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane]);
    }
    return total;
}

/// The mean of max(v, 0)^2 as v goes linearly from one value to another.
double mean_positive_square(double from, double to) {
    const double high = std::max(from, to);
    const double low = std::min(from, to);
    if (high <= 0) {
        return 0;
    }
    return low >= 0 ? (high * high + high * low + low * low) / 3
                    : high * high * high / (3 * (high - low));
}

class PriceJudge {
public:
    PriceJudge(const Problem& problem, const Prices& prices)
        : problem_(problem),
          prices_(prices),
          tolerance_(price_tolerance * largest_magnitude(prices.buffers)),
          limited_(problem.buffers()),
          profit_(problem.activities()),
          excess_(problem.buffers()) {
        for (const StorageLimit& storage : problem.storage) {
            for (const int k : storage.buffers) {
                limited_[k] = true;
            }
        }
    }

    Finding run(std::vector<double>* bound_so_far, const Heartbeat& heartbeat) {
        bound_ = worth(prices_.buffers[0], problem_.initial);
        for (int knot = 0; knot < prices_.knots() && violation_.empty(); ++knot) {
            if (heartbeat) {
                heartbeat();
            }
            if (knot % batch_size == 0) {
                value_takings(knot);
            }
            check_knot(knot);
            if (knot > 0) {
                check_fall(knot);
                add_net_worth(knot);
            }
            if (bound_so_far != nullptr) {
                bound_so_far->push_back(static_cast<double>(bound_));
            }
        }
        if (problem_.horizon) {
            check_horizon();
        } else {
            check_tail();
        }
        if (!std::isfinite(static_cast<double>(bound_))) {
            fail("the prices are too large to add up");
        }
        return {violation_, violation_.empty() ? static_cast<double>(bound_) : 0.0};
    }

private:
    void fail(std::string violation) {
        if (violation_.empty()) {
            violation_ = std::move(violation);
        }
    }

    void value_takings(int first_knot) {
        load_batch(prices_.buffers, first_knot, batch_prices_);
        takings_.resize(problem_.activities());
        for (int j = 0; j < problem_.activities(); ++j) {
            takings_[j] = run_widest([&] { return dot_each(problem_.takes[j], batch_prices_); });
        }
    }

    void check_knot(int knot) {
        const auto q = prices_.resources[knot];
        const double time = prices_.times[knot];
        for (int i = 0; i < problem_.resources(); ++i) {
            if (q[i] < 0) {
                return fail(fmt::format("{} has the negative price {:.9g} at t = {:.9g}",
                                        problem_.describe_resource(i), q[i], time));
            }
        }
        const bool holds_for_ever = !problem_.horizon && knot + 1 == prices_.knots();
        for (int j = 0; j < problem_.activities(); ++j) {
            const double profit =
                takings_[j][knot % batch_size] - dot(problem_.uses[j], q) - problem_.cost[j];
            const double weight = problem_.quadratic_cost[j];
            if (!std::isfinite(profit) ||
                (profit > tolerance_ && (weight == 0 || holds_for_ever))) {
                return fail(fmt::format("the prices let {} earn {:.9g} per unit at t = {:.9g}",
                                        problem_.describe_activity(j), profit, time));
            }
            if (weight > 0 && knot > 0) {
                bound_ -= (time - prices_.times[knot - 1]) *
                          mean_positive_square(profit_[j], profit) / (4 * weight);
            }
            profit_[j] = profit;
        }
    }

    /// Pays for `excess_` where storage is limited, and returns a buffer that has no such excuse.
    int pay_excess() {
        for (const StorageLimit& storage : problem_.storage) {
            long double worst = 0;
            for (const int k : storage.buffers) {
                worst = std::max(worst, excess_[k]);
            }
            bound_ -= storage.limit * worst;
        }
        for (int k = 0; k < problem_.buffers(); ++k) {
            if (!limited_[k] && excess_[k] > tolerance_) {
                return k;
            }
        }
        return -1;
    }

    void check_fall(int knot) {
        const auto before = prices_.buffers[knot - 1];
        const auto after = prices_.buffers[knot];
        const double length = prices_.times[knot] - prices_.times[knot - 1];
        for (int k = 0; k < problem_.buffers(); ++k) {
            excess_[k] =
                static_cast<long double>(before[k]) - after[k] - problem_.holding_cost[k] * length;
        }
        if (const int k = pay_excess(); k >= 0) {
            fail(fmt::format(
                "the price of {} falls faster than its holding cost from t = {:.9g} to {:.9g}",
                problem_.describe_buffer(k), prices_.times[knot - 1], prices_.times[knot]));
        }
    }

    /// p.a - q.b at a knot.
    [[nodiscard]] long double net_worth(int knot, const Period& period) const {
        return worth(prices_.buffers[knot], period.arrivals) -
               worth(prices_.resources[knot], period.capacity);
    }

    void add_net_worth(int knot) {
        const double start = prices_.times[knot - 1];
        const double end = prices_.times[knot];
        for (int i = problem_.period_at(start); i <= problem_.period_at(end) && end > start; ++i) {
            const Period& period = problem_.periods[i];
            const double from = std::max(start, period.start);
            const double to = std::min(end, problem_.period_end(i));
            const double middle = ((from - start) + (to - start)) / (2 * (end - start));
            bound_ += (to - from) * ((1 - middle) * net_worth(knot - 1, period) +
                                     middle * net_worth(knot, period));
        }
    }

    void check_horizon() {
        const auto last = prices_.buffers[prices_.knots() - 1];
        std::copy(last.begin(), last.end(), excess_.begin());
        if (const int k = pay_excess(); k >= 0) {
            fail(fmt::format("the price of {} is {:.9g} at the horizon, but must not be positive",
                             problem_.describe_buffer(k), last[k]));
        }
    }

    void check_tail() {
        const double end = prices_.times.back();
        for (int i = problem_.period_at(end); i < std::ssize(problem_.periods); ++i) {
            const Period& period = problem_.periods[i];
            const auto net = static_cast<double>(net_worth(prices_.knots() - 1, period));
            const double rate =
                std::accumulate(period.arrivals.begin(), period.arrivals.end(), 0.0);
            if (!(net >= -tolerance_ * rate)) {
                fail(fmt::format(
                    "after the last price at t = {:.9g}, capacity is priced above the arrivals by "
                    "{:.9g} per unit of time, for ever",
                    end, -net));
            }
        }
    }

    const Problem& problem_;
    const Prices& prices_;
    double tolerance_;
    std::vector<bool> limited_;
    std::vector<Batch> batch_prices_;
    std::vector<Batch> takings_;  ///< G'p at the knots of the present batch.
    std::vector<double> profit_;  ///< G'p - H'q - c at the knot last checked.
    std::vector<long double> excess_;
    long double bound_ = 0;
    std::string violation_;
};

}  // namespace

Finding judge_prices(const Problem& problem, const Prices& prices,
                     std::vector<double>* bound_so_far, const Heartbeat& heartbeat) {
    if (std::string violation = check_times(problem, prices.times, "certificate");
        !violation.empty()) {
        return {std::move(violation)};
    }
    if (!is_finite_table(prices.buffers, prices.knots(), problem.buffers()) ||
        !is_finite_table(prices.resources, prices.knots(), problem.resources())) {
        return {"the certificate needs one finite price for each buffer, resource and time"};
    }
    return PriceJudge(problem, prices).run(bound_so_far, heartbeat);
}

}  // namespace fluidopt
