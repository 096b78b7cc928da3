#include "report/script_data.hpp"

#include <fmt/format.h>

#include <cmath>

namespace fluidopt::report {

std::string json_text(std::string_view text, std::size_t most_bytes) {
    const bool cut = text.size() > most_bytes;
    if (cut) {
        const auto continues = [](unsigned char byte) { return (byte & 0xC0) == 0x80; };
        while (most_bytes > 0 && continues(text[most_bytes])) {
            --most_bytes;
        }
        text = text.substr(0, most_bytes);
    }
    std::string json = "\"";
    for (const char letter : text) {
        const auto byte = static_cast<unsigned char>(letter);
        if (byte < 0x20 || std::string_view("\"\\<>&").find(letter) != std::string_view::npos) {
            json += fmt::format("\\u{:04x}", byte);
        } else {
            json += letter;
        }
    }
    return json + (cut ? "\\u2026\"" : "\"");
}

std::string json_number(double value, int digits) {
    return std::isfinite(value) ? fmt::format("{:.{}g}", value, digits) : "null";
}

std::string json_numbers(std::span<const double> values, int digits) {
    std::vector<std::string> items;
    items.reserve(values.size());
    for (const double value : values) {
        items.push_back(json_number(value, digits));
    }
    return json_list(items);
}

std::string json_list(const std::vector<std::string>& items) {
    return fmt::format("[{}]", fmt::join(items, ","));
}

JsonObject& JsonObject::set(std::string_view key, std::string_view json) {
    members_ += fmt::format("{}\"{}\":{}", members_.empty() ? "" : ",", key, json);
    return *this;
}

}  // namespace fluidopt::report
