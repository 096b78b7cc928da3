// Positions of named items.
#pragma once

#include <bit>
#include <string>
#include <string_view>
#include <vector>

#include "base/clock.hpp"

namespace fluidopt {

/// Looks names up. It refers to the strings it was given, which must outlive it.
class NameIndex {
public:
    /// For up to so many names.
    explicit NameIndex(std::size_t capacity) : slots_(std::bit_ceil(2 * capacity + 1), -1) {
        names_.reserve(capacity);
    }
    explicit NameIndex(const std::vector<std::string>& names) : NameIndex(names.size()) {
        for (const std::string& name : names) {
            add(name);
        }
    }
    template <typename Item>
    explicit NameIndex(const std::vector<Item>& items) : NameIndex(items.size()) {
        for (const Item& item : items) {
            add(item.name);
        }
    }

    /// Gives the name the next position.
    void add(std::string_view name) {
        stop_point(names_.size());
        int& slot = slots_[slot_of(name)];
        slot = slot < 0 ? static_cast<int>(names_.size()) : slot;
        names_.push_back(name);
    }

    /// The position of the first item of that name, or -1.
    [[nodiscard]] int find(std::string_view name) const { return slots_[slot_of(name)]; }

private:
    [[nodiscard]] std::size_t slot_of(std::string_view name) const {
        const std::size_t mask = slots_.size() - 1;
        std::size_t slot = std::hash<std::string_view>()(name) & mask;
        while (slots_[slot] >= 0 && names_[slots_[slot]] != name) {
            slot = (slot + 1) & mask;
        }
        return slot;
    }

    std::vector<std::string_view> names_;
    /// Open addressing: a standard map takes seconds to build and to free for millions of names.
    std::vector<int> slots_;
};

/// Numbers each name that an earlier one has, since a user's may look like one that lowering makes.
void make_distinct(std::vector<std::string>& names);

}  // namespace fluidopt
