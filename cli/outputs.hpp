// The files that a command writes. A path of "-" is standard output.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fluidopt::cli {

/// Empty paths stand for those not asked for.
class Outputs {
public:
    /// Throws InputError for an output that cannot be written, is named twice or is an input.
    Outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);

    /// Replaces one of them, whole or not at all.
    static void write(const std::string& path, std::string_view content);

    /// To standard output, unless one of the files goes there.
    void print_summary(std::string_view text) const;

private:
    bool takes_standard_output_ = false;
};

}  // namespace fluidopt::cli
