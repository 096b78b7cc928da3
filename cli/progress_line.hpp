// A line on standard error that follows a solve and then vanishes.
#pragma once

#include "fluidopt/solve.hpp"

namespace fluidopt::cli {

class ProgressLine {
public:
    ProgressLine() = default;
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;
    ~ProgressLine();

    /// Whether standard error is a terminal that can redraw a line.
    [[nodiscard]] static bool is_wanted();

    void show(const Progress& progress);

private:
    double shown_at_ = 0;
};

}  // namespace fluidopt::cli
