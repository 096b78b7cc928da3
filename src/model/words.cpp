// The words that files and the command use for enumerators, in the order of those.
#include <algorithm>
#include <array>
#include <span>

#include "fluidopt/schedule.hpp"
#include "fluidopt/simulate.hpp"

namespace fluidopt {
namespace {

constexpr std::array status_words{"solved", "time_limit", "interrupted", "stalled", "infeasible"};
constexpr std::array method_words{"auto",       "adaptive", "geometric", "exact", "routes",
                                  "evacuation", "tolls",    "orders",    "shops"};
constexpr std::array objective_words{"holding", "makespan"};
constexpr std::array time_unit_words{"seconds", "minutes", "hours", "days", "weeks"};
constexpr std::array dispatch_rule_words{"fluid", "spt", "lwr", "fifo"};
constexpr std::array service_times_words{"exponential", "fixed", "gamma"};
constexpr std::array policy_kind_words{"fluid", "fifo", "lbfs", "cmu", "maxweight"};

template <typename Enum>
std::optional<Enum> parse_word(std::span<const char* const> words, std::string_view word) {
    const auto found = std::find(words.begin(), words.end(), word);
    return found == words.end() ? std::nullopt
                                : std::optional(static_cast<Enum>(found - words.begin()));
}

}  // namespace

std::string_view to_string(Status status) { return status_words.at(static_cast<int>(status)); }
std::string_view to_string(Method method) { return method_words.at(static_cast<int>(method)); }
std::string_view to_string(Objective objective) {
    return objective_words.at(static_cast<int>(objective));
}
std::string_view to_string(TimeUnit unit) { return time_unit_words.at(static_cast<int>(unit)); }
std::string_view to_string(DispatchRule rule) {
    return dispatch_rule_words.at(static_cast<int>(rule));
}
std::string_view to_string(ServiceTimes times) {
    return service_times_words.at(static_cast<int>(times));
}
std::string_view to_string(PolicyKind policy) {
    return policy_kind_words.at(static_cast<int>(policy));
}

std::optional<Status> parse_status(std::string_view word) {
    return parse_word<Status>(status_words, word);
}
std::optional<Method> parse_method(std::string_view word) {
    return parse_word<Method>(method_words, word);
}
std::optional<Objective> parse_objective(std::string_view word) {
    return parse_word<Objective>(objective_words, word);
}
std::optional<TimeUnit> parse_time_unit(std::string_view word) {
    return parse_word<TimeUnit>(time_unit_words, word);
}
std::optional<DispatchRule> parse_dispatch_rule(std::string_view word) {
    return parse_word<DispatchRule>(dispatch_rule_words, word);
}
std::optional<ServiceTimes> parse_service_times(std::string_view word) {
    return parse_word<ServiceTimes>(service_times_words, word);
}
std::optional<PolicyKind> parse_policy_kind(std::string_view word) {
    return parse_word<PolicyKind>(policy_kind_words, word);
}

}  // namespace fluidopt
