#include "long_run.hpp"

#include <fmt/core.h>

#include "io/text.hpp"
#include "progress_line.hpp"
#include "terminal.hpp"

namespace fluidopt::cli {

StatusLine::StatusLine() : redraws_(ProgressLine::is_wanted()) {}

StatusLine::~StatusLine() {
    if (redraws_ && shown_at_ > 0) {
        print_aside("\r\x1b[K");
    }
}

void StatusLine::show(double seconds, std::string_view text) {
    if (seconds >= shown_at_ + (redraws_ ? 0.1 : 5)) {
        shown_at_ = seconds;
        print_aside(redraws_ ? fmt::format("\r\x1b[K{:.1f} s  {}  (Ctrl-C stops)", seconds, text)
                             : fmt::format("{:.0f} s  {}\n", seconds, text));
    }
}

std::string headline(const std::string& title, std::string_view verb, Status status,
                     double seconds) {
    const std::string_view early = status == Status::interrupted ? "interrupted" : "out of time";
    return status == Status::solved
               ? fmt::format("{}: {} in {:.2f} s\n\n", io::printable(title), verb, seconds)
               : fmt::format("{}: {} after {:.2f} s\n\n", io::printable(title), early, seconds);
}

}  // namespace fluidopt::cli
