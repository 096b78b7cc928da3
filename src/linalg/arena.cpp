#include "linalg/arena.hpp"

#include <cstdlib>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace fluidopt::linalg {

double* Arena::reserve(std::size_t count) {
    constexpr std::size_t huge_page = std::size_t{2} << 20U;
    const std::size_t needed = (count + 1) * sizeof(double);
    if (needed > bytes_) {
        release();
        // Pages that are never touched cost nothing, so a large arena leaves room to grow.
        const bool large = needed >= huge_page / 2;
        const std::size_t alignment = large ? huge_page : 64;
        const std::size_t bytes =
            ((large ? needed + needed / 2 : needed) / alignment + 1) * alignment;
        data_ = static_cast<double*>(std::aligned_alloc(alignment, bytes));
        if (data_ == nullptr) {
            throw std::bad_alloc();
        }
        bytes_ = bytes;
#ifdef __linux__
        if (large) {
            madvise(data_, bytes, MADV_HUGEPAGE);
        }
#endif
    }
    return data_;
}

void Arena::release() {
    std::free(data_);
    data_ = nullptr;
    bytes_ = 0;
}

}  // namespace fluidopt::linalg
