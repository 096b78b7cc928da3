#include "linalg/solve_kernels.hpp"

namespace fluidopt::linalg {

extern const Kernels baseline_table;
constinit const Kernels baseline_table = all_kernels;

}  // namespace fluidopt::linalg
