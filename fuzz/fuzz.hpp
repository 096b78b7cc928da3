// What the fuzz targets share. Each defines `fuzz`, which may throw InputError and nothing else.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "io/encoding.hpp"
#include "io/readers.hpp"

namespace fluidopt {

void fuzz(const std::string& input);

inline void require(bool condition) {
    if (!condition) {
        std::abort();
    }
}

/// Whatever a reader accepts must survive being written and read again.
inline void require_round_trip(const Model& model) {
    try {
        require(parse_model(to_json(model)) == model);
    } catch (const InputError&) {
        std::abort();
    }
}

/// The input as that many files, with a form feed between each two.
inline std::vector<std::string> split_files(const std::string& input, std::size_t count) {
    std::vector<std::string> files(1);
    for (const char c : input) {
        if (c == '\f' && files.size() < count) {
            files.emplace_back();
        } else {
            files.back() += c;
        }
    }
    files.resize(count);
    return files;
}

}  // namespace fluidopt

// NOLINTNEXTLINE(misc-definitions-in-headers): each target is one file
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        fluidopt::fuzz({reinterpret_cast<const char*>(data), size});
    } catch (const fluidopt::InputError& error) {
        fluidopt::require(*error.what() != '\0');
    }
    return 0;
}
