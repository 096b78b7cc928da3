#include "report/document.hpp"

#include <fmt/format.h>

#include <page_files.hpp>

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

std::string html_document(std::string_view title, const JsonObject& data,
                          std::initializer_list<std::string_view> scripts) {
    const std::string script =
        fmt::format("{}{}{}{}", page_files::elements_js, page_files::chart_js,
                    page_files::sections_js, fmt::join(scripts, ""));
    return fmt::format(fmt::runtime(page_files::page_html),
                       fmt::arg("title", escape_html(title.substr(0, 300))),
                       fmt::arg("style", page_files::style_css), fmt::arg("data", data.json()),
                       fmt::arg("script", script));
}

}  // namespace fluidopt::report
