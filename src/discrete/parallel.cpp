#include "discrete/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <system_error>
#include <vector>

#include "linalg/team.hpp"

namespace fluidopt::discrete {

void for_each_index(int count, int threads, const std::function<void(int, bool)>& work) {
    std::atomic<int> next{0};
    const auto take_turns = [&](bool on_caller) {
        try {
            for (int index = next++; index < count; index = next++) {
                work(index, on_caller);
            }
        } catch (...) {
            next = count;
            throw;
        }
    };
    const int size = std::min(
        {count, linalg::most_threads, threads > 0 ? threads : linalg::available_threads()});
    std::vector<std::future<void>> others;
    for (int i = 1; i < size; ++i) {
        try {
            others.push_back(std::async(std::launch::async, take_turns, false));
        } catch (const std::system_error&) {
            break;  // the system gives no more threads, so those there are do the work
        }
    }
    take_turns(true);
    for (std::future<void>& other : others) {
        other.get();
    }
}

}  // namespace fluidopt::discrete
