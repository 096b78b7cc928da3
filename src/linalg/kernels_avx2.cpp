#ifdef __x86_64__
#include "linalg/dense_kernels.hpp"

namespace fluidopt::linalg {

extern const Kernels avx2_table;
constinit const Kernels avx2_table = make_kernels("avx2");

}  // namespace fluidopt::linalg
#endif
