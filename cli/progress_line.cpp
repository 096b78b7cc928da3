#include "progress_line.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "terminal.hpp"

namespace fluidopt::cli {
namespace {

constexpr double seconds_between_redraws = 0.1;
constexpr std::string_view erase_line = "\r\x1b[K";

std::size_t terminal_columns() {
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

ProgressLine::~ProgressLine() {
    if (shown_at_ > 0) {
        print_aside(erase_line);
    }
}

bool ProgressLine::is_wanted() {
    const char* terminal = std::getenv("TERM");
    return isatty(STDERR_FILENO) != 0 &&
           (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void ProgressLine::show(const Progress& progress) {
    if (progress.seconds < shown_at_ + seconds_between_redraws) {
        return;
    }
    shown_at_ = progress.seconds;
    std::string line = fmt::format("{:.1f} s  step {}", progress.seconds, progress.iterations);
    if (std::isfinite(progress.cost)) {
        line += fmt::format("  cost {}", format_number(progress.cost, 7));
        if (progress.cost > 0 && std::isfinite(progress.lower_bound)) {
            const double gap = std::max(0.0, 1 - progress.lower_bound / progress.cost);
            line += fmt::format("  gap {}", format_percent(gap));
        }
    }
    line += fmt::format("  {} intervals  (Ctrl-C stops)", progress.intervals);
    print_aside(fmt::format("{}{}", erase_line, line.substr(0, terminal_columns() - 1)));
}

}  // namespace fluidopt::cli
