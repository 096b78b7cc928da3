// How an engine hears that it must stop, and says how far it is. The clock may stop a solve
// through this class, and has no other way in.
#pragma once

#include <chrono>
#include <exception>

#include "fluidopt/solve.hpp"

namespace fluidopt {

/// Thrown by Monitor::check, and caught where the best answer so far is kept.
struct Stopped : std::exception {
    [[nodiscard]] const char* what() const noexcept override { return "the solve was stopped"; }
};

class Monitor {
public:
    explicit Monitor(const SolveOptions& options) : options_(&options) {}

    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }
    [[nodiscard]] bool interrupted() const { return options_->stop.stop_requested(); }
    /// Safe to call from any thread.
    [[nodiscard]] bool should_stop() const {
        return interrupted() || (options_->time_limit && seconds() >= *options_->time_limit);
    }
    void check() const {
        if (should_stop()) {
            throw Stopped();
        }
    }
    /// The same clock and stop, with no reports.
    [[nodiscard]] Monitor quiet() const {
        Monitor copy = *this;
        copy.is_quiet_ = true;
        return copy;
    }
    /// The cost and bound of the rest of the problem, while an engine works on one part of it.
    void set_rest(double cost, double bound) const {
        rest_cost_ = cost;
        rest_bound_ = bound;
    }
    /// Passes progress on, with the time filled in. Only for the thread that called solve.
    void report(Progress progress) const {
        if (options_->progress && !is_quiet_) {
            progress.seconds = seconds();
            progress.cost += rest_cost_;
            progress.lower_bound += rest_bound_;
            options_->progress(progress);
        }
    }

private:
    const SolveOptions* options_;
    bool is_quiet_ = false;
    mutable double rest_cost_ = 0;
    mutable double rest_bound_ = 0;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace fluidopt
