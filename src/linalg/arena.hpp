// Memory for a factor. It is kept from one factorisation to the next, because touching fresh pages
// costs as much as factoring into them.
#pragma once

#include <cstddef>

namespace fluidopt::linalg {

class Arena {
public:
    Arena() = default;
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;
    ~Arena() { release(); }

    /// Room for `count` numbers of any value, aligned for vectors. It ends what was given before.
    [[nodiscard]] double* reserve(std::size_t count);

private:
    void release();

    double* data_ = nullptr;
    std::size_t bytes_ = 0;
};

}  // namespace fluidopt::linalg
