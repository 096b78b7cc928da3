#include "solve/options.hpp"

#include <fmt/core.h>

#include "fluidopt/error.hpp"

namespace fluidopt {
namespace {

void require_between(std::string_view option, double value, double low, double high) {
    if (!(value >= low && value <= high)) {
        throw InputError(
            high == unlimited
                ? fmt::format("{} is {} but must be at least {}", option, value, low)
                : fmt::format("{} is {} but must be between {} and {}", option, value, low, high));
    }
}

}  // namespace

void check_options(const SolveOptions& options) {
    require_between("gap", options.gap, 1e-12, 1);
    require_between("threads", options.threads, 0, 4096);
    require_between("time limit", options.time_limit.value_or(0), 0, unlimited);
    require_between("max pieces", options.max_pieces.value_or(1), 1, unlimited);
    if (options.objective == Objective::makespan &&
        (options.method != Method::automatic || options.max_pieces)) {
        throw InputError("the makespan has a search of its own, and takes no method or max pieces");
    }
    if (options.method != Method::geometric) {
        if (options.epsilon || options.delta) {
            throw InputError(
                "epsilon and delta belong to the geometric method; the others take a gap");
        }
        return;
    }
    if (!options.epsilon || !options.delta) {
        throw InputError(
            "the geometric method needs both epsilon and delta, for its guarantee (1 + epsilon) "
            "optimum + delta");
    }
    require_between("epsilon", *options.epsilon, 1e-5, 1e3);
    require_between("delta", *options.delta, 1e-30, 1e30);
}

}  // namespace fluidopt
