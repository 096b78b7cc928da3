// The words for statuses and methods.
#include <array>

#include "fluidopt/solution.hpp"
#include "model/words.hpp"

namespace fluidopt {
namespace {

constexpr std::array<std::string_view, 5> status_words{"solved", "time_limit", "interrupted",
                                                       "stalled", "infeasible"};
constexpr std::array<std::string_view, 4> method_words{"auto", "adaptive", "geometric", "exact"};

}  // namespace

std::string_view to_string(Status status) { return status_words.at(static_cast<int>(status)); }
std::string_view to_string(Method method) { return method_words.at(static_cast<int>(method)); }

std::optional<Status> parse_status(std::string_view word) {
    return parse_word<Status>(status_words, word);
}
std::optional<Method> parse_method(std::string_view word) {
    return parse_word<Method>(method_words, word);
}

}  // namespace fluidopt
