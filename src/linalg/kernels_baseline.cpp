#include "linalg/dense_kernels.hpp"

namespace fluidopt::linalg {

extern const Kernels baseline_table;
constinit const Kernels baseline_table = make_kernels("baseline");

}  // namespace fluidopt::linalg
