#include "linalg/sharing.hpp"

#include <algorithm>
#include <limits>

#include "linalg/staged_ordering.hpp"

namespace fluidopt::linalg {
namespace {

/// Threads that work on one front wait for each other, which makes it this much more work.
constexpr double cost_of_company = 1.4;

}  // namespace

// The heaviest subtree is cut again and again, and the quickest of these sharings is kept.
Sharing share_fronts(const std::vector<Front>& fronts, int threads) {
    const int count = static_cast<int>(fronts.size());
    std::vector<double> work_before(count + 1);
    for (int index = 0; index < count; ++index) {
        work_before[index + 1] =
            work_before[index] + front_work(fronts[index].width, fronts[index].below);
    }
    const auto work = [&](int root) {
        return work_before[root + 1] - work_before[root - fronts[root].descendants];
    };
    std::vector<int> roots;
    const auto add_roots = [&](int first, int last) {
        for (int root = last - 1; root >= first; root -= fronts[root].descendants + 1) {
            roots.push_back(root);
        }
        std::stable_sort(roots.begin(), roots.end(),
                         [&](int a, int b) { return work(a) > work(b); });
    };
    add_roots(0, count);

    Sharing best;
    double least_time = std::numeric_limits<double>::infinity();
    std::vector<int> top;
    for (double top_time = 0; top_time < least_time;) {
        Sharing sharing{std::vector<std::vector<int>>(threads), top};
        std::vector<double> loads(threads);
        for (const int root : roots) {
            const auto lightest = std::min_element(loads.begin(), loads.end()) - loads.begin();
            loads[lightest] += work(root);
            sharing.roots[lightest].push_back(root);
        }
        const auto [least, most] = std::minmax_element(loads.begin(), loads.end());
        if (top_time + *most < least_time) {
            least_time = top_time + *most;
            best = std::move(sharing);
        }
        if (*most <= 1.02 * *least || std::ssize(top) >= 16 * threads) {
            break;
        }
        const int cut = roots.front();
        roots.erase(roots.begin());
        top.push_back(cut);
        top_time += cost_of_company * (work_before[cut + 1] - work_before[cut]) / threads;
        add_roots(cut - fronts[cut].descendants, cut);
    }
    std::sort(best.top.begin(), best.top.end());
    for (std::vector<int>& own : best.roots) {
        std::sort(own.begin(), own.end());
    }
    return best;
}

}  // namespace fluidopt::linalg
