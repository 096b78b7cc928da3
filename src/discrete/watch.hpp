// The clock and the stop token of one long call.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <stop_token>
#include <utility>

#include "fluidopt/error.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt::discrete {

class Watch {
public:
    /// Throws InputError if the time limit is not positive.
    Watch(std::stop_token stop, std::optional<double> time_limit)
        : stop_(std::move(stop)), time_limit_(time_limit) {
        if (time_limit && !(*time_limit > 0)) {
            throw InputError(fmt::format("time_limit is {}, but must be positive", *time_limit));
        }
    }

    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }
    /// `solved` for as long as the work may go on.
    [[nodiscard]] Status status() const {
        if (stop_.stop_requested()) {
            return Status::interrupted;
        }
        return time_limit_ && seconds() >= *time_limit_ ? Status::time_limit : Status::solved;
    }
    [[nodiscard]] bool should_stop() const { return status() != Status::solved; }

    /// A watch that allows this share of the time that is left.
    [[nodiscard]] Watch share(double part) const {
        return {stop_, time_limit_
                           ? std::optional(std::max(1e-9, part * (*time_limit_ - seconds())))
                           : std::nullopt};
    }
    [[nodiscard]] const std::stop_token& stop() const { return stop_; }
    [[nodiscard]] std::optional<double> time_limit() const { return time_limit_; }

private:
    std::stop_token stop_;
    std::optional<double> time_limit_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace fluidopt::discrete
