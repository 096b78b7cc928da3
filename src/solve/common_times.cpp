#include "solve/common_times.hpp"

#include <algorithm>

#include "base/clock.hpp"

namespace fluidopt {
namespace {

/// Both are sorted. A time that either has twice is there twice.
void join_times(const std::vector<double>& own, std::vector<double>& all) {
    stop_point();
    std::vector<double> joined;
    std::ranges::set_union(all, own, std::back_inserter(joined));
    all = std::move(joined);
}

/// With no time more than twice.
std::vector<double> times_of(const Curve& curve) {
    std::vector<double> times;
    for (const double time : curve.times) {
        if (times.size() < 2 || times[times.size() - 2] < time) {
            times.push_back(time);
        }
    }
    return times;
}

Table sampled(const std::vector<Curve>& curves, const std::vector<double>& times) {
    Table table(static_cast<int>(times.size()), static_cast<int>(curves.size()));
    for (int column = 0; column < table.columns(); ++column) {
        stop_point();
        for (int n = 0; n < table.rows(); ++n) {
            const bool is_before_jump = n + 1 < table.rows() && times[n + 1] == times[n];
            table[n][column] =
                is_before_jump ? curves[column].before(times[n]) : curves[column].after(times[n]);
        }
    }
    return table;
}

}  // namespace

OwnControl on_own_times(const Control& control) {
    OwnControl plan{std::vector<Pieces>(control.amounts.columns()), control.times.back()};
    for (int j = 0; j < control.amounts.columns(); ++j) {
        stop_point();
        for (int n = 0; n < control.intervals(); ++n) {
            plan.activities[j].push_back(
                {control.times[n], control.times[n + 1], control.amounts[n][j]});
        }
        join_equal_rates(plan.activities[j], 0);
    }
    return plan;
}

Control on_common_times(const OwnControl& plan) {
    Control control;
    join_times({plan.end}, control.times);
    for (const Pieces& pieces : plan.activities) {
        std::vector<double> own;
        for (const Piece& piece : pieces) {
            own.insert(own.end(), own.empty() || own.back() < piece.start ? 1 : 0, piece.start);
            own.push_back(piece.end);
        }
        join_times(own, control.times);
    }
    const std::vector<double>& times = control.times;
    control.amounts = Table(control.intervals(), static_cast<int>(plan.activities.size()));
    for (int j = 0; j < control.amounts.columns(); ++j) {
        stop_point();
        for (const Piece& piece : plan.activities[j]) {
            auto n = static_cast<int>(std::ranges::lower_bound(times, piece.start) - times.begin());
            if (piece.length() == 0) {
                control.amounts[n][j] += piece.amount;
            }
            for (; times[n] < piece.end; ++n) {
                control.amounts[n][j] +=
                    piece.amount * ((times[n + 1] - times[n]) / piece.length());
            }
        }
    }
    return control;
}

Prices on_common_times(const OwnPrices& prices) {
    std::vector<double> times{0.0};
    for (const std::vector<Curve>* curves : {&prices.buffers, &prices.resources}) {
        for (const Curve& curve : *curves) {
            join_times(times_of(curve), times);
        }
    }
    return {times, sampled(prices.buffers, times), sampled(prices.resources, times)};
}

}  // namespace fluidopt
