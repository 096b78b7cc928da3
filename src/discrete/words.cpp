// The words for the enumerators of schedules and simulations.
#include <array>

#include "fluidopt/schedule.hpp"
#include "fluidopt/simulate.hpp"
#include "model/words.hpp"

namespace fluidopt {
namespace {

constexpr std::array<std::string_view, 2> objective_words{"holding", "makespan"};
constexpr std::array<std::string_view, 4> dispatch_words{"fluid", "spt", "lwr", "fifo"};
constexpr std::array<std::string_view, 3> service_words{"exponential", "fixed", "gamma"};
constexpr std::array<std::string_view, 5> policy_words{"fluid", "fifo", "lbfs", "cmu", "maxweight"};

}  // namespace

std::string_view to_string(Objective objective) {
    return objective_words.at(static_cast<std::size_t>(objective));
}

std::string_view to_string(DispatchRule rule) {
    return dispatch_words.at(static_cast<std::size_t>(rule));
}

std::optional<Objective> parse_objective(std::string_view word) {
    return parse_word<Objective>(objective_words, word);
}

std::optional<DispatchRule> parse_dispatch_rule(std::string_view word) {
    return parse_word<DispatchRule>(dispatch_words, word);
}

std::string_view to_string(ServiceTimes times) {
    return service_words.at(static_cast<std::size_t>(times));
}

std::string_view to_string(PolicyKind policy) {
    return policy_words.at(static_cast<std::size_t>(policy));
}

std::optional<ServiceTimes> parse_service_times(std::string_view word) {
    return parse_word<ServiceTimes>(service_words, word);
}

std::optional<PolicyKind> parse_policy_kind(std::string_view word) {
    return parse_word<PolicyKind>(policy_words, word);
}

}  // namespace fluidopt
