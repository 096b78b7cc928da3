// Enumerators by the words that files and the command use for them.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string_view>

namespace fluidopt {

/// `words` are in the order of the enumerators.
template <typename Enum>
[[nodiscard]] std::optional<Enum> parse_word(std::span<const std::string_view> words,
                                             std::string_view word) {
    const auto found = std::find(words.begin(), words.end(), word);
    return found == words.end() ? std::nullopt
                                : std::optional(static_cast<Enum>(found - words.begin()));
}

}  // namespace fluidopt
