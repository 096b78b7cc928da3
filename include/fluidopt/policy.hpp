// Control of a live queueing network by reviews of its levels. docs/simulation.md explains the
// method.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "fluidopt/model.hpp"

namespace fluidopt {

enum class ServiceTimes : std::uint8_t { exponential, fixed, gamma };

/// The words used on the command line, which are the enumerators' names.
[[nodiscard]] std::string_view to_string(ServiceTimes times);
[[nodiscard]] std::optional<ServiceTimes> parse_service_times(std::string_view word);

/// How jobs are served. The model gives the mean times.
struct Service {
    ServiceTimes times = ServiceTimes::exponential;
    double shape = 2;        ///< Of gamma times, whose variance is mean^2 / shape.
    bool preemptive = true;  ///< A job may be put aside, and later resumes where it was.
};

struct PolicyOptions {
    Service service{};
    /// The time between reviews; 0 for a review whenever a level changes.
    double review_period = 0;
    /// In jobs per resource. Tuned if it is not given.
    std::optional<double> safety_stock{};
    /// Scales the simulation that tunes the parameters; at 0 they keep their defaults.
    double tuning_effort = 1;
    /// At usual levels, interpolate between earlier fluid solutions instead of solving again.
    bool interpolate = true;
    std::uint64_t seed = 1;
    int threads = 0;         ///< 0 for as many as the process may use.
    std::stop_token stop{};  ///< Ends the preparation early, with a policy that is less good.
    /// Called on the calling thread with the share of the preparation that is done.
    std::function<void(double)> progress{};
};

/// What a resource should do until the next review.
struct Instruction {
    /// Empty for a choice among activities that take no time: a job takes the first at once.
    std::string resource;
    /// Serve the first of these activities that has a job waiting. Leave the others undone.
    std::vector<std::string> priorities{};
    /// What that means at the levels given: how many machines work on each activity.
    Amounts machines{};
    bool operator==(const Instruction&) const = default;
};

/// One thread at a time may use a Policy.
class Policy {
public:
    /// Solves the fluid problem at typical levels and tunes the safety stocks, which takes seconds.
    /// Throws InputError, naming the part that is the reason, if the model is no queueing network.
    explicit Policy(const Model& model, const PolicyOptions& options = {});
    Policy(Policy&&) noexcept;
    Policy& operator=(Policy&&) noexcept;
    Policy(const Policy&) = delete;
    Policy& operator=(const Policy&) = delete;
    ~Policy();

    /// `levels` are the jobs in each buffer, with those in service; a buffer left out is empty.
    /// The instructions are in the order of the model's resources.
    [[nodiscard]] std::vector<Instruction> review(const Amounts& levels);

    /// Per resource, the jobs below which the resources that feed it begin to come to its help.
    [[nodiscard]] Amounts safety_stocks() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace fluidopt
