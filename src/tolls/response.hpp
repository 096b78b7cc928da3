// What the work does at given tolls, if it chooses softly between waiting and its ways.
//
// A sweep backwards through the knots gives every buffer's price, and a sweep forwards sends the
// work. What it then pays, less what the capacity earns, is concave and smooth in the tolls. Its
// slope is the overload.
#pragma once

#include <span>
#include <vector>

#include "base/team.hpp"
#include "tolls/knots.hpp"

namespace fluidopt::tolls {

/// What the work does at each of its knots.
struct Targets {
    Table amounts{};               ///< [knot][activity], of its input. Only if that was asked for.
    std::vector<double> totals{};  ///< The same over all knots.
    double cost = 0;
    double tolls = 0;  ///< That it pays besides.
    double left = 0;   ///< What is still in the system at the end, as a share of the supply.
    std::vector<double> earnings{};  ///< Per resource: the tolls on all its capacity.
};

class Response {
public:
    /// Work has only the ways of these activities, which must be as from Flow::within_reach.
    Response(const Flow& flow, const Knots& knots, const std::vector<bool>& is_kept, Team& team);
    Response(const Response&) = delete;
    Response& operator=(const Response&) = delete;
    ~Response();

    /// `softness` is the time of waiting whose cost makes a choice e times less likely. Without
    /// any, the value is about the bound that these tolls prove.
    [[nodiscard]] double value(std::span<const double> tolls, double softness);
    /// For the last value: the load at each toll, less its capacity.
    void overloads(std::span<double> slopes);
    /// For the last value. Where less than `dust` would split off, in units of what a buffer could
    /// pass at each knot, it stays with the rest.
    [[nodiscard]] Targets targets(double dust, bool by_knot);

    /// Per toll, about how far it must rise for its load to fall by 1, at a softness of 1.
    [[nodiscard]] std::vector<double> yields() const;

    [[nodiscard]] std::size_t resources() const { return knots_.resources; }

private:
    class Strand;

    const Flow& flow_;
    const Knots& knots_;
    Team& team_;
    std::vector<Strand> strands_;
    std::vector<double> charged_;
};

}  // namespace fluidopt::tolls
