#include "model/parts.hpp"

#include <algorithm>
#include <numeric>

#include "base/clock.hpp"
#include "base/disjoint_sets.hpp"

namespace fluidopt {
namespace {

std::vector<Selection> connected_parts(const Problem& problem, const IdleItems& idle) {
    const int buffers = problem.buffers();
    DisjointSets sets(buffers + problem.resources());
    for (int j = 0; j < problem.activities(); ++j) {
        if (idle.has_activity(j)) {
            continue;
        }
        const int first = problem.takes[j][0].index;
        for (const Entry& entry : problem.takes[j]) {
            sets.join(first, entry.index);
        }
        for (const Entry& entry : problem.uses[j]) {
            sets.join(first, buffers + entry.index);
        }
    }
    for (const StorageLimit& storage : problem.storage) {
        std::vector<int> sharing = storage.buffers;
        std::erase_if(sharing, [&](int k) { return idle.has_buffer(k); });
        for (const int k : sharing) {
            sets.join(sharing[0], k);
        }
    }
    std::vector<Selection> parts;
    std::vector<int> part_of(buffers);
    for (int k = 0; k < buffers; ++k) {
        if (idle.has_buffer(k)) {
            continue;
        }
        if (sets.find(k) == k) {
            part_of[k] = static_cast<int>(parts.size());
            parts.emplace_back();
        }
        parts[part_of[sets.find(k)]].buffers.push_back(k);
    }
    for (int j = 0; j < problem.activities(); ++j) {
        if (!idle.has_activity(j)) {
            parts[part_of[sets.find(problem.takes[j][0].index)]].activities.push_back(j);
        }
    }
    for (int i = 0; i < problem.resources(); ++i) {
        if (const int root = sets.find(buffers + i); root < buffers) {
            parts[part_of[root]].resources.push_back(i);
        }
    }
    return parts;
}

template <typename Value>
std::vector<Value> pick(const std::vector<Value>& values, const std::vector<int>& indices) {
    stop_point();
    std::vector<Value> picked;
    for (std::size_t i = 0; i < indices.size() && !values.empty(); ++i) {
        picked.push_back(values[indices[i]]);
    }
    return picked;
}

/// The place of an index in a rising list that has it.
int place_in(const std::vector<int>& indices, int index) {
    return static_cast<int>(std::lower_bound(indices.begin(), indices.end(), index) -
                            indices.begin());
}

SparseColumns pick(const SparseColumns& matrix, const std::vector<int>& columns,
                   const std::vector<int>& rows) {
    SparseColumns picked;
    std::vector<Entry> entries;
    for (const int column : columns) {
        entries.assign(matrix[column].begin(), matrix[column].end());
        for (Entry& entry : entries) {
            entry.index = place_in(rows, entry.index);
        }
        picked.append(entries);
    }
    return picked;
}

}  // namespace

Selection Selection::all_of(const Problem& problem) {
    const auto first = [](int count) {
        std::vector<int> indices(count);
        std::iota(indices.begin(), indices.end(), 0);
        return indices;
    };
    return {first(problem.buffers()), first(problem.activities()), first(problem.resources())};
}

bool Selection::is_all_of(const Problem& problem) const {
    return std::ssize(buffers) == problem.buffers() &&
           std::ssize(activities) == problem.activities() &&
           std::ssize(resources) == problem.resources();
}

std::vector<Selection> independent_parts(const Problem& problem, const IdleItems& idle, int most) {
    std::vector<Selection> parts = connected_parts(problem, idle);
    std::stable_sort(parts.begin(), parts.end(), [](const Selection& a, const Selection& b) {
        return a.activities.size() < b.activities.size();
    });
    if (std::ssize(parts) <= most) {
        return parts;
    }
    std::vector<Selection> groups(most);
    for (const auto list : {&Selection::buffers, &Selection::activities, &Selection::resources}) {
        for (std::size_t i = 0; i < parts.size(); ++i) {
            std::vector<int>& items = groups[i * most / parts.size()].*list;
            items.insert(items.end(), (parts[i].*list).begin(), (parts[i].*list).end());
        }
        for (Selection& group : groups) {
            std::sort((group.*list).begin(), (group.*list).end());
        }
    }
    return groups;
}

Problem restricted(const Problem& problem, const Selection& items) {
    Problem part{.buffer_names = pick(problem.buffer_names, items.buffers),
                 .initial = pick(problem.initial, items.buffers),
                 .holding_cost = pick(problem.holding_cost, items.buffers),
                 .activity_names = pick(problem.activity_names, items.activities),
                 .takes = pick(problem.takes, items.activities, items.buffers),
                 .uses = pick(problem.uses, items.activities, items.resources),
                 .cost = pick(problem.cost, items.activities),
                 .quadratic_cost = pick(problem.quadratic_cost, items.activities),
                 .resource_names = pick(problem.resource_names, items.resources),
                 .horizon = problem.horizon,
                 .from_network = problem.from_network,
                 .buffer_origins = pick(problem.buffer_origins, items.buffers),
                 .activity_origins = pick(problem.activity_origins, items.activities),
                 .resource_origins = pick(problem.resource_origins, items.resources),
                 .buffer_units = pick(problem.buffer_units, items.buffers),
                 .capacity_doubt = problem.capacity_doubt};
    for (const StorageLimit& storage : problem.storage) {
        StorageLimit own{.limit = storage.limit};
        for (const int k : storage.buffers) {
            if (std::binary_search(items.buffers.begin(), items.buffers.end(), k)) {
                own.buffers.push_back(place_in(items.buffers, k));
            }
        }
        if (!own.buffers.empty()) {
            part.storage.push_back(std::move(own));
        }
    }
    for (const Period& period : problem.periods) {
        Period own{period.start, pick(period.arrivals, items.buffers),
                   pick(period.capacity, items.resources)};
        if (part.periods.empty() || own.arrivals != part.periods.back().arrivals ||
            own.capacity != part.periods.back().capacity) {
            part.periods.push_back(std::move(own));
        }
    }
    return part;
}

}  // namespace fluidopt
