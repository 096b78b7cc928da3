// A flow over time, from which routes take their shares.
#pragma once

#include <map>
#include <optional>

#include "model/own_times.hpp"

namespace fluidopt {

/// Times that differ only by rounding count as one.
class Stream {
public:
    /// A time, and whether something moves at once there or at a rate from there on.
    struct Place {
        double time = 0;
        bool is_at_once = false;
    };

    [[nodiscard]] static bool is_at_once(const Piece& piece);

    void add(const Piece& piece);

    /// The amount or the rate that is left.
    [[nodiscard]] double at(Place place) const;
    /// The earliest place at which something is left.
    [[nodiscard]] std::optional<Place> first() const;
    /// When the rate next changes, or infinity.
    [[nodiscard]] double next_change(double time) const;
    /// The first time after `time` at which less than the rate is left, or else `latest`.
    [[nodiscard]] double lasts_until(double time, double rate, double latest) const;

    void take_amount(double time, double amount);
    void take_rate(double start, double end, double rate);

private:
    using Values = std::map<double, double>;

    /// Makes the time a key of the rates.
    Values::iterator split_at(double time);

    Values rates_;    ///< Each holds until the next. The first is not zero, and the last is.
    Values amounts_;  ///< None is zero.
};

}  // namespace fluidopt
