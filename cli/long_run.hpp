// What `schedule` and `simulate` share: word of their progress, and how they ended.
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

    void show(double seconds, std::string_view text);

private:
    bool redraws_;
    double shown_at_ = 0;
};

/// Such as "shop.txt: scheduled in 0.31 s", for the verb "scheduled".
[[nodiscard]] std::string headline(const std::string& title, std::string_view verb, Status status,
                                   double seconds);

[[nodiscard]] inline ExitCode exit_code_of_run(Status status) {
    return status == Status::solved ? ExitCode::success : ExitCode::stopped_early;
}

}  // namespace fluidopt::cli
