// From the schedules of single items to the periods that all of them share.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "model/problem.hpp"

namespace fluidopt {

[[nodiscard]] bool is_constant(const Steps& schedule);
[[nodiscard]] double highest_value(const Steps& schedule);

/// The data of the buffers and resources, as they are added.
class Calendar {
public:
    void add_buffer(const Steps& arrival_rate) { add(arrival_rate, first_.arrivals, arrivals_); }
    void add_resource(const Steps& capacity) { add(capacity, first_.capacity, capacity_); }
    /// Only for a cost that changes.
    void add_cost(int activity, const Steps& cost) { costs_.emplace_back(activity, cost); }

    /// Fills in the problem's periods, up to its horizon. Throws InputError if they are too many.
    void lay_out(Problem& problem, const Unrolling& unrolling) &&;

private:
    /// The items whose data change.
    using Schedules = std::vector<std::pair<int, Steps>>;

    static void add(const Steps& schedule, std::vector<double>& first, Schedules& changing);
    [[nodiscard]] std::vector<Steps*> schedules();

    Period first_;
    Schedules arrivals_;
    Schedules capacity_;
    Schedules costs_;
};

}  // namespace fluidopt
