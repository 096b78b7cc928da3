// Prepares the review policy for a model: solves the fluid problem at levels that a pilot run
// visits, fits the worth to those solutions, and tunes the knobs by simulation.
#pragma once

#include <memory>

#include "discrete/review_rule.hpp"
#include "discrete/watch.hpp"
#include "fluidopt/policy.hpp"

namespace fluidopt::discrete {

/// Labels of the streams that a seed is split into, so that a policy is never scored on the random
/// numbers it was made with.
enum SeedUse : std::uint8_t { for_scoring, for_pilots, for_tuning };

struct Preparation {
    std::shared_ptr<const ScoreTerms> terms;
    Knobs knobs;
};

/// Throws InputError for options out of range.
void check_policy_options(const PolicyOptions& options);

/// If the watch stops it, the result is usable but less good.
[[nodiscard]] Preparation prepare(const Model& model, const Queues& queues,
                                  const PolicyOptions& options, const Watch& watch);

/// A rule for an empty system. The model and the queues must outlive it. The watch ends its solves.
[[nodiscard]] std::unique_ptr<ReviewRule> make_rule(const Model& model, const Queues& queues,
                                                    const PolicyOptions& options,
                                                    const Preparation& preparation,
                                                    const Watch& watch);

}  // namespace fluidopt::discrete
