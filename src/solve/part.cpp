#include "solve/part.hpp"

#include <algorithm>

namespace fluidopt {

Part::Part(const Problem& whole, Selection items) : whole_(&whole), items_(std::move(items)) {
    restate();
}

void Part::restate() {
    memory_ = std::make_unique<PartMemory>();
    own_ = items_.is_all_of(*whole_) ? nullptr
                                     : std::make_unique<Problem>(restricted(*whole_, items_));
    units_ = Units::ones(problem());
    if (Units suited = Units::suited_to(problem()); !suited.is_like(units_)) {
        units_ = std::move(suited);
        own_ = std::make_unique<Problem>(in_units(problem(), units_));
    }
}

void Part::update() {
    for (std::size_t k = 0; own_ && k < items_.buffers.size(); ++k) {
        own_->initial[k] = whole_->initial[items_.buffers[k]] / units_.buffers[k];
    }
    if (!Units::suited_to(problem()).is_like(Units::ones(problem()))) {
        restate();
    }
}

Decomposition::Decomposition(const Problem& whole, bool into_parts)
    : problem(&whole), apart(into_parts), idle(whole) {
    // A solution lists every item at the times of every part. With a few dozen times a part, this
    // many parts times items keeps it to some hundred megabytes.
    constexpr int most_part_items = 1 << 20;
    constexpr int always_apart = 4;
    const int items = 1 + whole.buffers() + whole.activities() + whole.resources();
    const int most = apart ? std::max(always_apart, most_part_items / items) : 1;
    for (Selection& part : independent_parts(whole, idle, most)) {
        parts.emplace_back(whole, std::move(part));
    }
}

void Decomposition::update(bool into_parts) {
    if (into_parts != apart || IdleItems(*problem) != idle) {
        *this = Decomposition(*problem, into_parts);
        return;
    }
    for (Part& part : parts) {
        part.update();
    }
}

}  // namespace fluidopt
