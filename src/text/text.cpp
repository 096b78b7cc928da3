#include "text/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>

#include "text/encoding.hpp"

namespace fluidopt::io {
namespace {

constexpr std::array<std::string_view, 4> wide_spaces = {"\u00a0", "\u202f", "\u200b", "\ufeff"};

/// The bytes of white space in the first or the last character of a text.
std::size_t space_at_end(std::string_view text, bool front) {
    if (text.empty()) {
        return 0;
    }
    if (const char c = front ? text.front() : text.back(); (c & 0x80) == 0) {
        return c == ' ' || (c >= '\t' && c <= '\r') ? 1 : 0;
    }
    for (const std::string_view space : wide_spaces) {
        if (front ? text.starts_with(space) : text.ends_with(space)) {
            return space.size();
        }
    }
    return 0;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
    while (const std::size_t size = space_at_end(text, true)) {
        text.remove_prefix(size);
    }
    while (const std::size_t size = space_at_end(text, false)) {
        text.remove_suffix(size);
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    return lower;
}

std::string_view take_word(std::string_view& text, std::string_view separators) {
    text.remove_prefix(std::min(text.find_first_not_of(separators), text.size()));
    const std::string_view word = text.substr(0, text.find_first_of(separators));
    text.remove_prefix(word.size());
    return word;
}

bool is_among(std::string_view word, std::string_view words) {
    while (!words.empty()) {
        if (take_word(words) == word) {
            return true;
        }
    }
    return false;
}

std::optional<double> parse_number(std::string_view text) {
    if (text.starts_with('+') && !text.starts_with("+-")) {
        text.remove_prefix(1);
    }
    double value = 0;
    const char* const last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data(), last, value);
    if (end != last || error == std::errc::invalid_argument) {
        return std::nullopt;
    }
    if (error == std::errc::result_out_of_range) {
        const bool tiny = text.find('-', 1) != std::string_view::npos;
        value = tiny ? 0 : std::numeric_limits<double>::infinity();
        return text.starts_with('-') ? -value : value;
    }
    return value;
}

std::optional<std::size_t> parse_count(std::string_view text) {
    const auto value = parse_number(text);
    if (!value || !(*value >= 0 && *value <= 1e15) || *value != std::floor(*value)) {
        return std::nullopt;
    }
    return static_cast<std::size_t>(*value);
}

std::string printable(std::string_view text, std::string_view keep) {
    std::string shown;
    while (!text.empty()) {
        const std::string_view before = text;
        const unsigned code = take_utf8(text).value_or(0);
        const std::string_view bytes = before.substr(0, before.size() - text.size());
        if ((code < 0x20 || code == 0x7F) && keep.find(bytes) == std::string_view::npos) {
            shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(bytes[0]));
        } else if ((code >= 0x80 && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
                   (code >= 0x2066 && code <= 0x2069)) {
            shown += fmt::format("\\u{:04x}", code);
        } else {
            shown += bytes;
        }
    }
    return shown;
}

std::string quote(std::string_view text) {
    std::size_t length = std::min<std::size_t>(text.size(), 60);
    while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) {
        --length;
    }
    return fmt::format("'{}{}'", printable(text.substr(0, length)),
                       length < text.size() ? "..." : "");
}

std::string quote_list(std::span<const std::string_view> words) {
    const std::size_t shown = std::min<std::size_t>(words.size(), 12);
    std::string list;
    for (std::size_t i = 0; i < shown; ++i) {
        if (i > 0) {
            list += i + 1 == words.size() ? " and " : ", ";
        }
        list += quote(words[i]);
    }
    return shown == words.size() ? list : fmt::format("{} and {} more", list, words.size() - shown);
}

std::optional<std::string_view> nearest_word(std::string_view word,
                                             std::span<const std::string_view> known) {
    const std::string typed = lower_case(word.substr(0, 60));
    std::optional<std::string_view> nearest;
    std::size_t least = std::numeric_limits<std::size_t>::max();
    for (const std::string_view candidate : known) {
        const std::size_t distance = edit_distance(typed, candidate);
        const bool part = typed.size() >= 3 && (candidate.find(typed) != std::string_view::npos ||
                                                typed.find(candidate) != std::string::npos);
        if (distance < least && (part || 2 * distance <= candidate.size())) {
            least = distance;
            nearest = candidate;
        }
    }
    return nearest;
}

bool Lines::next() {
    if (rest_.empty()) {
        return false;
    }
    line_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line_.size() + 1, rest_.size()));
    ++number_;
    return true;
}

}  // namespace fluidopt::io
