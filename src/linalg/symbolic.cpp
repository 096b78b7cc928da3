#include "linalg/symbolic.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/kernels.hpp"

namespace fluidopt::linalg {
namespace {

void add_panels(Symbolic& factor, int first, int last, std::size_t rows) {
    const int height = static_cast<int>(factor.rows.size() - rows);
    const int count = (last - first + panel_width - 1) / panel_width;
    const int width = ((last - first + count - 1) / count + 7) / 8 * 8;
    for (int column = first; column < last; column += width) {
        Panel panel{.first = column,
                    .width = std::min(width, last - column),
                    .height = height - (column - first),
                    .rows = rows + (column - first),
                    .values = factor.values};
        panel.stride =
            panel.height > 128 ? static_cast<int>(padded_stride(panel.height)) : panel.height;
        factor.values +=
            (static_cast<std::size_t>(panel.stride) * panel.width + overread + 7) / 8 * 8;
        factor.tallest = std::max(factor.tallest, panel.height);
        factor.panels.push_back(panel);
    }
}

/// A group's rows are its own columns, their entries below, and the rows that its children leave.
void find_rows(const Pattern& pattern, Symbolic& factor) {
    const int groups = static_cast<int>(pattern.group_ends.size());
    std::vector<int> first_child(groups, -1);
    std::vector<int> sibling(groups, -1);
    std::vector<std::size_t> row_ends{0};
    std::vector<int> below;
    std::vector<int> merged;
    std::vector<int> seen(pattern.size(), -1);
    for (int group = 0, first = 0; group < groups; first = pattern.group_ends[group++]) {
        const int last = pattern.group_ends[group];
        below.clear();
        for (std::size_t i = pattern.starts[first]; i < pattern.starts[last]; ++i) {
            const int row = pattern.elements[i].row;
            if (row >= last && seen[row] != group) {
                seen[row] = group;
                below.push_back(row);
            }
        }
        std::sort(below.begin(), below.end());
        for (int child = first_child[group]; child >= 0; child = sibling[child]) {
            const int* end = factor.rows.data() + row_ends[child + 1];
            const int* begin = factor.rows.data() + row_ends[child];
            begin = std::lower_bound(begin, end, last);
            merged.resize(below.size() + (end - begin));
            merged.erase(std::set_union(below.begin(), below.end(), begin, end, merged.begin()),
                         merged.end());
            below.swap(merged);
        }
        for (int column = first; column < last; ++column) {
            factor.rows.push_back(column);
        }
        factor.rows.insert(factor.rows.end(), below.begin(), below.end());
        add_panels(factor, first, last, row_ends.back());
        row_ends.push_back(factor.rows.size());
        if (!below.empty()) {
            const auto parent = std::upper_bound(pattern.group_ends.begin() + group,
                                                 pattern.group_ends.end(), below[0]) -
                                pattern.group_ends.begin();
            sibling[group] = first_child[parent];
            first_child[parent] = group;
        }
    }
}

void find_updates(int size, Symbolic& factor) {
    const int count = static_cast<int>(factor.panels.size());
    std::vector<int> panel_of(size);
    for (int p = 0; p < count; ++p) {
        std::fill_n(panel_of.begin() + factor.panels[p].first, factor.panels[p].width, p);
    }
    std::vector<std::pair<int, Update>> found;
    factor.update_starts.assign(count + 1, 0);
    for (int p = 0; p < count; ++p) {
        const Panel& panel = factor.panels[p];
        const int* rows = factor.rows.data() + panel.rows;
        for (int row = panel.width, end = row; row < panel.height; row = end) {
            const int target = panel_of[rows[row]];
            const int limit = factor.panels[target].first + factor.panels[target].width;
            while (end < panel.height && rows[end] < limit) {
                ++end;
            }
            found.emplace_back(target, Update{p, row, end - row});
            ++factor.update_starts[target + 1];
        }
        const double width = panel.width;
        const double below = panel.height - panel.width;
        factor.flops += width * (width * width / 3 + width * below + below * below);
    }
    std::partial_sum(factor.update_starts.begin(), factor.update_starts.end(),
                     factor.update_starts.begin());
    factor.updates.resize(found.size());
    std::vector<std::size_t> next = factor.update_starts;
    for (const auto& [target, update] : found) {
        factor.updates[next[target]++] = update;
    }
}

/// Cuts the panels into the largest subtrees of at most a small share of the work, and deals these
/// out to the threads.
void share_out(Symbolic& factor, int threads) {
    const int count = static_cast<int>(factor.panels.size());
    std::vector<double> work_before(count + 1);
    std::vector<int> lowest(count);  // The first panel that each one needs, directly or not.
    for (int p = 0; p < count; ++p) {
        const Panel& panel = factor.panels[p];
        work_before[p + 1] = work_before[p] + 100.0 + 1.0 * panel.width * panel.height;
        lowest[p] = p;
        for (std::size_t u = factor.update_starts[p]; u < factor.update_starts[p + 1]; ++u) {
            lowest[p] = std::min(lowest[p], lowest[factor.updates[u].source]);
        }
    }
    const double most = work_before[count] / (threads == 1 ? 1 : 6 * threads);
    std::vector<Subtree> subtrees;
    for (int last = count; last > 0;) {
        int first = lowest[last - 1];
        for (int p = last - 1; p >= first && work_before[last] - work_before[first] <= most; --p) {
            first = std::min(first, lowest[p]);
        }
        const double work = work_before[last] - work_before[first];
        if (work <= most) {
            subtrees.push_back({first, last, work});
            last = first;
        } else {
            factor.top.push_back(--last);
        }
    }
    std::reverse(factor.top.begin(), factor.top.end());
    std::stable_sort(subtrees.begin(), subtrees.end(),
                     [](const Subtree& a, const Subtree& b) { return a.work > b.work; });
    factor.shares.resize(threads);
    std::vector<double> load(threads);
    for (const Subtree& subtree : subtrees) {
        const auto lightest = std::min_element(load.begin(), load.end()) - load.begin();
        load[lightest] += subtree.work;
        factor.shares[lightest].push_back(subtree);
    }
}

}  // namespace

Symbolic analyse(const Pattern& pattern, int threads) {
    Symbolic factor;
    find_rows(pattern, factor);
    find_updates(pattern.size(), factor);
    share_out(factor, threads);
    return factor;
}

}  // namespace fluidopt::linalg
