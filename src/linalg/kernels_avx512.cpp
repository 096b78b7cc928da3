#ifdef __x86_64__
#include "linalg/solve_kernels.hpp"

namespace fluidopt::linalg {

extern const Kernels avx512_table;
constinit const Kernels avx512_table = all_kernels;

}  // namespace fluidopt::linalg
#endif
