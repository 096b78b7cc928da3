#include "certify/plan_rules.hpp"

#include <fmt/core.h>

namespace fluidopt {

std::string negative_amount(const Problem& problem, int activity, double amount, double start,
                            double end) {
    return fmt::format("{} moves the negative amount {:.9g} from t = {:.9g} to {:.9g}",
                       problem.describe_activity(activity), amount, start, end);
}

std::string over_capacity(const Problem& problem, int resource, double start, double end,
                          double needed, double available) {
    return fmt::format(
        "{} is over capacity from t = {:.9g} to {:.9g}: it needs {:.12g} units of time and has "
        "{:.12g}",
        problem.describe_resource(resource), start, end, needed, available);
}

std::string negative_level(const Problem& problem, int buffer, double level, double time) {
    return fmt::format("{} has the negative level {:.9g} at t = {:.9g}",
                       problem.describe_buffer(buffer), level, time);
}

std::string above_storage(const Problem& problem, const StorageLimit& storage, double held,
                          double time) {
    return fmt::format("{} holds {:.12g} at t = {:.9g}, above its storage of {:.12g}",
                       problem.describe_buffer(storage.buffers[0]), held, time, storage.limit);
}

std::string not_empty(const Problem& problem, int buffer, double level, double end) {
    return fmt::format("{} is not empty when the plan ends at t = {:.9g}: it holds {:.9g}",
                       problem.describe_buffer(buffer), end, level);
}

std::string ends_too_soon(double end, double earliest_end) {
    return fmt::format(
        "the plan ends at t = {:.9g}, but nothing shows that the system can stay empty at no cost, "
        "despite its arrivals{}",
        end, earliest_end < unlimited ? fmt::format(", until t = {:.9g}", earliest_end) : "");
}

}  // namespace fluidopt
