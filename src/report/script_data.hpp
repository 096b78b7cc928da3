// The JSON that a page's script reads. It is rounded to keep the page small, and escaped so that
// no name can end the element that holds it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fluidopt::report {

/// A quoted string, cut after `most_bytes` at a whole character.
[[nodiscard]] std::string json_text(std::string_view text, std::size_t most_bytes = 100);
/// `null` unless the value is finite.
[[nodiscard]] std::string json_number(double value, int digits = 12);
[[nodiscard]] std::string json_numbers(std::span<const double> values, int digits);
/// An array of items that are JSON already.
[[nodiscard]] std::string json_list(const std::vector<std::string>& items);

class JsonObject {
public:
    /// Adds a value that is JSON already.
    JsonObject& set(std::string_view key, std::string_view json);
    JsonObject& text(std::string_view key, std::string_view value) {
        return set(key, json_text(value));
    }
    JsonObject& number(std::string_view key, double value) { return set(key, json_number(value)); }
    JsonObject& flag(std::string_view key, bool value) {
        return set(key, value ? "true" : "false");
    }
    [[nodiscard]] std::string json() const { return "{" + members_ + "}"; }

private:
    std::string members_;
};

}  // namespace fluidopt::report
