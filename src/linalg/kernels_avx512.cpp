#ifdef __x86_64__
#include "linalg/dense_kernels.hpp"

namespace fluidopt::linalg {

extern const Kernels avx512_table;
constinit const Kernels avx512_table = make_kernels("avx512");

}  // namespace fluidopt::linalg
#endif
