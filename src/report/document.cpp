#include "report/document.hpp"

#include <fmt/format.h>

#include <page_files.hpp>

#include "model/time_words.hpp"

namespace fluidopt::report {
namespace {

std::string escape_html(std::string_view text) {
    std::string html;
    for (const char letter : text) {
        if (letter == '<' || letter == '>' || letter == '&') {
            html += fmt::format("&#{};", static_cast<int>(letter));
        } else {
            html += static_cast<unsigned char>(letter) < 0x20 ? ' ' : letter;
        }
    }
    return html;
}

}  // namespace

std::string html_document(const Model& model, std::string_view title, JsonObject data,
                          std::initializer_list<std::string_view> scripts) {
    const TimeWords words(model);
    if (const auto unit = words.unit()) {
        data.number("unitSeconds", seconds_in(*unit));
    }
    if (const auto start = words.start()) {
        data.number("start", *start);
    }
    if (!model.name.empty()) {
        title = model.name;
    }
    const std::string script =
        fmt::format("{}{}{}{}{}", page_files::elements_js, page_files::time_js,
                    page_files::chart_js, page_files::sections_js, fmt::join(scripts, ""));
    return fmt::format(fmt::runtime(page_files::page_html),
                       fmt::arg("title", escape_html(title.substr(0, 300))),
                       fmt::arg("style", page_files::style_css), fmt::arg("data", data.json()),
                       fmt::arg("script", script));
}

}  // namespace fluidopt::report
