#include "solve/stream.hpp"

#include <algorithm>

#include "certify/replay.hpp"
#include "solve/layout.hpp"

namespace fluidopt {
namespace {

double just_after(double time) { return time * (1 + same_time); }

template <typename Map>
auto find_time(Map& values, double time) {
    const auto found = values.lower_bound(time * (1 - same_time));
    return found != values.end() && found->first <= just_after(time) ? found : values.end();
}

/// What is left within the judge's tolerance is nothing.
double what_is_left(double value, double taken) {
    return value - taken > level_tolerance * value ? value - taken : 0.0;
}

}  // namespace

bool Stream::is_at_once(const Piece& piece) { return piece.end <= just_after(piece.start); }

void Stream::add(const Piece& piece) {
    if (!(piece.amount > 0)) {
        return;
    }
    if (is_at_once(piece)) {
        const auto known = find_time(amounts_, piece.start);
        (known != amounts_.end() ? known->second : amounts_[piece.start]) += piece.amount;
    } else {
        take_rate(piece.start, piece.end, -piece.rate());
    }
}

double Stream::at(Place place) const {
    if (place.is_at_once) {
        const auto found = find_time(amounts_, place.time);
        return found != amounts_.end() ? found->second : 0.0;
    }
    const auto next = rates_.upper_bound(just_after(place.time));
    return next != rates_.begin() ? std::prev(next)->second : 0.0;
}

std::optional<Stream::Place> Stream::first() const {
    if (!amounts_.empty() && (rates_.empty() || amounts_.begin()->first <= rates_.begin()->first)) {
        return Place{amounts_.begin()->first, true};
    }
    return rates_.empty() ? std::nullopt : std::optional(Place{rates_.begin()->first, false});
}

double Stream::next_change(double time) const {
    const auto next = rates_.upper_bound(just_after(time));
    return next != rates_.end() ? next->first : unlimited;
}

double Stream::lasts_until(double time, double rate, double latest) const {
    auto next = rates_.upper_bound(just_after(time));
    while (next != rates_.end() && next->first < latest &&
           next->second >= rate * (1 - level_tolerance)) {
        ++next;
    }
    return next != rates_.end() ? std::min(next->first, latest) : latest;
}

void Stream::take_amount(double time, double amount) {
    if (const auto found = find_time(amounts_, time); found != amounts_.end()) {
        found->second = what_is_left(found->second, amount);
        if (found->second == 0) {
            amounts_.erase(found);
        }
    }
}

void Stream::take_rate(double start, double end, double rate) {
    const auto from = split_at(start);
    const auto to = split_at(end);
    for (auto step = from; step->first < to->first; ++step) {
        step->second = what_is_left(step->second, rate);
    }
    // Steps that change nothing would have to be passed by every later route.
    for (auto step = from, stop = std::next(to); step != stop;) {
        const double before = step == rates_.begin() ? 0.0 : std::prev(step)->second;
        step = step->second == before ? rates_.erase(step) : std::next(step);
    }
}

Stream::Values::iterator Stream::split_at(double time) {
    const auto next = rates_.upper_bound(just_after(time));
    if (next == rates_.begin()) {
        return rates_.emplace_hint(next, time, 0.0);
    }
    const auto last = std::prev(next);
    return just_after(last->first) >= time ? last : rates_.emplace_hint(next, time, last->second);
}

}  // namespace fluidopt
