// Memory for a factor. It is kept from one factorisation to the next, because touching fresh pages
// costs as much as factoring into them.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace fluidopt::linalg {

/// Gives memory that starts on a cache line.
template <typename T>
struct AlignedAllocator {
    using value_type = T;
    static constexpr std::align_val_t line{64};

    AlignedAllocator() = default;
    template <typename Other>
    explicit AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}

    [[nodiscard]] T* allocate(std::size_t count) {
        return static_cast<T*>(::operator new(count * sizeof(T), line));
    }
    void deallocate(T* data, std::size_t /*count*/) { ::operator delete(data, line); }
    bool operator==(const AlignedAllocator&) const = default;
};

using AlignedVector = std::vector<double, AlignedAllocator<double>>;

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
