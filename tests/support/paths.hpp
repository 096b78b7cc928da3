// Where tests find their files.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <string_view>

namespace fluidopt::test {

/// A file under tests/data.
inline std::filesystem::path data_file(std::string_view name) {
    return std::filesystem::path(FLUIDOPT_SOURCE_DIR) / "tests" / "data" / name;
}

/// A file of the public data that is kept beside the checkout, not in it.
inline std::filesystem::path shared_file(std::string_view name) {
    return std::filesystem::path(FLUIDOPT_SOURCE_DIR).parent_path() / "shared" / "data" / name;
}

inline bool in_ci() {
    const char* value = std::getenv("CI");
    return value != nullptr && std::string_view(value) == "true";
}

}  // namespace fluidopt::test

/// Skips the test when the public data is absent, and fails it instead under CI=true.
#define REQUIRE_SHARED_DATA()                                                  \
    if (!std::filesystem::exists(::fluidopt::test::shared_file(""))) {         \
        ASSERT_FALSE(::fluidopt::test::in_ci()) << "../shared/data is absent"; \
        GTEST_SKIP() << "../shared/data is absent, so this test has no data";  \
    }
