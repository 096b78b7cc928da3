// What `solve`, `schedule` and `simulate` share: word of their progress, and how they ended.
#pragma once

#include <string>
#include <string_view>

#include "command.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt::cli {

/// On a terminal, one line that is redrawn and then vanishes. In a log, a line now and then.
class StatusLine {
public:
    StatusLine();
    StatusLine(const StatusLine&) = delete;
    StatusLine& operator=(const StatusLine&) = delete;
    ~StatusLine();

    /// Whether standard error is a terminal that can redraw a line.
    [[nodiscard]] bool redraws() const { return redraws_; }

    void show(double seconds, std::string_view text);

private:
    bool redraws_;
    double shown_at_ = 0;
};

/// A line such as "shop.txt: scheduled in 0.310 s", for the verb "scheduled".
[[nodiscard]] std::string headline(const std::string& title, std::string_view verb, Status status,
                                   double seconds);

[[nodiscard]] ExitCode exit_code(Status status);

}  // namespace fluidopt::cli
