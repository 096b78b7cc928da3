// Shares independent pieces of work among threads.
#pragma once

#include <functional>

namespace fluidopt::discrete {

/// Calls `work(index, on_caller)` for each index below `count`, on the calling thread and up to
/// `threads - 1` others; 0 threads means as many as the process may use. Rethrows an exception.
void for_each_index(int count, int threads, const std::function<void(int, bool)>& work);

}  // namespace fluidopt::discrete
