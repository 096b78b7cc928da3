#include "linalg/kernels.hpp"

namespace fluidopt::linalg {

extern const Kernels baseline_table;

const Kernels* baseline_kernels() { return &baseline_table; }

#ifdef __x86_64__
extern const Kernels avx2_table;
extern const Kernels avx512_table;

const Kernels* avx2_kernels() {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &avx2_table : nullptr;
}
const Kernels* avx512_kernels() {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") ? &avx512_table
                                                                                   : nullptr;
}
#else
const Kernels* avx2_kernels() { return nullptr; }
const Kernels* avx512_kernels() { return nullptr; }
#endif

const Kernels& kernels() {
    if (const Kernels* best = avx512_kernels()) {
        return *best;
    }
    const Kernels* next = avx2_kernels();
    return next != nullptr ? *next : baseline_table;
}

}  // namespace fluidopt::linalg
