#include "outputs.hpp"

#include <fmt/core.h>

#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "import/case_sheets.hpp"
#include "terminal.hpp"

namespace fluidopt::cli {
namespace {

namespace fs = std::filesystem;

fs::path output_path(const std::string& path) { return path == "-" ? "/dev/stdout" : path; }

/// Whether both name one regular file, be it there already or not.
bool same_file(const fs::path& a, const fs::path& b) {
    std::error_code error;
    if (fs::exists(a, error)) {
        return fs::is_regular_file(a, error) && fs::equivalent(a, b, error);
    }
    return fs::absolute(a, error).lexically_normal() == fs::absolute(b, error).lexically_normal();
}

}  // namespace

Outputs::Outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs) {
    std::vector<fs::path> earlier;
    for (const std::string& output : outputs) {
        if (output.empty()) {
            continue;
        }
        const fs::path path = output_path(output);
        check_writable(path);
        for (const std::string& input : inputs) {
            if (same_file(path, input) ||
                (io::is_case_file(path) && same_file(path, input / path.filename()))) {
                throw InputError(fmt::format("{}: will not write over an input file", output));
            }
        }
        for (const fs::path& other : earlier) {
            if (same_file(path, other)) {
                throw InputError(fmt::format("{}: named for two different outputs", output));
            }
        }
        earlier.push_back(path);
        takes_standard_output_ = takes_standard_output_ || path == "/dev/stdout";
    }
}

void Outputs::write(const std::string& path, std::string_view content) {
    write_file(output_path(path), content);
}

void Outputs::print_summary(std::string_view text) const {
    if (takes_standard_output_) {
        print_aside(text);
    } else {
        print(text);
    }
}

}  // namespace fluidopt::cli
