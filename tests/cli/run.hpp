// Runs the command as a user would, in a folder of its own.
#pragma once

#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdlib>
#include <string>
#include <string_view>

#include "support/paths.hpp"
#include "support/scratch_folder.hpp"

namespace fluidopt::test {

struct Outcome {
    int code = 0;
    std::string out{};
    std::string err{};
};

/// A line for the shell, in which `fluidopt` is the command under test and $DATA is tests/data.
inline Outcome run_shell(const ScratchFolder& folder, std::string_view line) {
    const ScratchFolder streams;
    const int status = std::system(
        fmt::format(
            "cd '{}' && PATH='{}':$PATH && DATA='{}' && {{ {}\n}} >'{}' 2>'{}' </dev/null",
            folder.path().string(), std::filesystem::path(FLUIDOPT_COMMAND).parent_path().string(),
            data_file("").string(), line, (streams / "out").string(), (streams / "err").string())
            .c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, streams.read("out"), streams.read("err")};
}

inline testing::AssertionResult mentions(const std::string& text, std::string_view expected) {
    return text.find(expected) != std::string::npos
               ? testing::AssertionSuccess()
               : testing::AssertionFailure() << "the text is: " << text;
}

}  // namespace fluidopt::test
