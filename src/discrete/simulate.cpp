// Runs an experiment for each policy, and compares each with the first.
#include "fluidopt/simulate.hpp"

#include <fmt/core.h>

#include <limits>

#include "discrete/baselines.hpp"
#include "discrete/experiment.hpp"
#include "discrete/preparation.hpp"
#include "fluidopt/error.hpp"
#include "model/memory.hpp"

namespace fluidopt {
namespace discrete {
namespace {

PolicyOptions policy_options_of(const SimulateOptions& options) {
    return {options.service,     options.review_period, options.safety_stock, options.tuning_effort,
            options.interpolate, options.seed,          options.threads,      options.stop};
}

void check_simulate_options(const SimulateOptions& options) {
    check_policy_options(policy_options_of(options));
    if (options.policies.empty()) {
        throw InputError("policies is empty, but must name at least one");
    }
    if (!(options.precision > 0)) {
        throw InputError(fmt::format("precision is {}, but must be positive", options.precision));
    }
    if (options.replications < 2 || options.replications > 1000) {
        throw InputError(
            fmt::format("replications is {}, but must be from 2 to 1000", options.replications));
    }
}

/// A replication keeps a queue for each buffer, and its totals at some fifty checkpoints. The first
/// policy's are kept for comparison.
void check_replications_fit(const Queues& queues, const SimulateOptions& options) {
    double bytes = 1200.0 * queues.buffers() + 100.0 * queues.tasks();
    for (const Station& station : queues.stations) {
        bytes += 500 + 80.0 * station.units;
    }
    check_memory(bytes * options.replications * (options.policies.size() > 1 ? 2 : 1),
                 fmt::format("a simulation of {} replications", options.replications));
}

/// Passes progress on, at most ten times a second.
class Reporter {
public:
    Reporter(const SimulateOptions& options, const Watch& watch)
        : options_(options), watch_(watch) {}

    void report(PolicyKind policy, double prepared, const Interval& cost) {
        if (const double seconds = watch_.seconds(); options_.progress && seconds >= next_) {
            next_ = seconds + 0.1;
            options_.progress({seconds, policy, prepared, cost.mean, cost.half_width});
        }
    }

private:
    const SimulateOptions& options_;
    const Watch& watch_;
    double next_ = 0;
};

RankingMaker fluid_maker(const Model& model, const Queues& queues, const SimulateOptions& options,
                         const Watch& watch, Reporter& reporter, Status& status) {
    PolicyOptions policy = policy_options_of(options);
    policy.progress = [&reporter](double share) {
        reporter.report(PolicyKind::fluid, share, {0, std::numeric_limits<double>::infinity()});
    };
    const Watch preparing = watch.share(0.5);
    const Preparation preparation = prepare(model, queues, policy, preparing);
    if (preparing.should_stop()) {
        status = preparing.status();
    }
    return [&model, &queues, &watch, policy, preparation] {
        return make_rule(model, queues, policy, preparation, watch);
    };
}

Simulation run_simulation(const Model& model, const SimulateOptions& options) {
    check_simulate_options(options);
    const Watch watch(options.stop, options.time_limit);
    const Queues queues = read_queues(model, "simulate");
    check_replications_fit(queues, options);
    Reporter reporter(options, watch);
    Simulation simulation;
    std::optional<Experiment> first;
    for (const PolicyKind policy : options.policies) {
        const auto left = static_cast<double>(options.policies.size() - simulation.results.size());
        const Watch turn = watch.share(1 / left);
        Experiment experiment(
            queues, options,
            policy == PolicyKind::fluid
                ? fluid_maker(model, queues, options, turn, reporter, simulation.status)
                : baseline(queues, policy));
        if (!experiment.run(turn,
                            [&](const Interval& cost) { reporter.report(policy, 1, cost); })) {
            simulation.status = turn.status();
        }
        PolicyResult& result = simulation.results.emplace_back(experiment.result(policy));
        if (first) {
            const Interval difference = experiment.difference_from(*first);
            result.difference = difference.mean;
            result.difference_half_width = difference.half_width;
        } else {
            first.emplace(std::move(experiment));
        }
    }
    simulation.seconds = watch.seconds();
    return simulation;
}

}  // namespace
}  // namespace discrete

Simulation simulate(const Model& model, const SimulateOptions& options) {
    return discrete::run_simulation(model, options);
}

}  // namespace fluidopt
