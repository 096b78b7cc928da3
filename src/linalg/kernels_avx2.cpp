#ifdef __x86_64__
#include "linalg/solve_kernels.hpp"

namespace fluidopt::linalg {

extern const Kernels avx2_table;
constinit const Kernels avx2_table = all_kernels;

}  // namespace fluidopt::linalg
#endif
