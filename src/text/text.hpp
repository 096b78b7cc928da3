// Small operations on UTF-8 text that the readers share.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fluidopt::io {

[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Without white space at either end, no-break and zero-width spaces included.
[[nodiscard]] std::string_view trim(std::string_view text);

/// With ASCII letters in lower case.
[[nodiscard]] std::string lower_case(std::string_view text);

/// Removes the first word from `text` and returns it; empty if there is none.
std::string_view take_word(std::string_view& text, std::string_view separators = " \t");

/// Whether it is one of these words, which spaces separate.
[[nodiscard]] bool is_among(std::string_view word, std::string_view words);

/// The whole text as a decimal number, which may be infinite or NaN.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

/// The whole text as a whole number that is not negative; "3.0" is one.
[[nodiscard]] std::optional<std::size_t> parse_count(std::string_view text);

/// With everything escaped that could steer a terminal: control characters other than those in
/// `keep`, marks that reverse the direction of text, and bytes that are not UTF-8.
[[nodiscard]] std::string printable(std::string_view text, std::string_view keep = "");

/// Text from a file, fit for a message: in quotes, cut if long, control characters escaped.
[[nodiscard]] std::string quote(std::string_view text);

/// "'a', 'b' and 'c'", or the first few and how many more there are.
[[nodiscard]] std::string quote_list(std::span<const std::string_view> words);

/// The known word that `word` may be a slip for.
[[nodiscard]] std::optional<std::string_view> nearest_word(std::string_view word,
                                                           std::span<const std::string_view> known);

/// Walks through the lines of a text.
class Lines {
public:
    explicit Lines(std::string_view text) : rest_(text) {}

    /// Moves to the next line; false at the end.
    bool next();
    [[nodiscard]] std::string_view text() const { return line_; }
    [[nodiscard]] std::size_t number() const { return number_; }

private:
    std::string_view rest_;
    std::string_view line_;
    std::size_t number_ = 0;
};

}  // namespace fluidopt::io
