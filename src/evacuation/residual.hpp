// What a flow on a lattice leaves room for.
#pragma once

#include <vector>

#include "evacuation/lattice.hpp"

namespace fluidopt::evacuation {

/// A link has two edges: the even one sends more flow, and the odd one takes flow back. Both go by
/// the cell in which flow enters the link.
struct Edge {
    int number = 0;
    int origin = 0;
    int target = 0;
    int leaves = 0;   ///< Cells from that one until it leaves its origin,
    int arrives = 0;  ///< and until it arrives.
};

struct Move {
    int edge = 0;
    int cell = 0;
};

/// From a supply to the exit. Between two moves it waits, or makes other flow wait less.
struct Path {
    std::vector<Move> moves;
    Amount amount = 0;
};

class Residual {
public:
    /// Of no flow, and before any supply has come.
    explicit Residual(const Lattice& lattice);

    [[nodiscard]] int exit() const { return static_cast<int>(stocks_.size()); }
    [[nodiscard]] const std::vector<Edge>& into(int node) const { return into_[node]; }
    [[nodiscard]] const std::vector<Edge>& out_of(int node) const { return out_of_[node]; }
    [[nodiscard]] const Series& room(const Edge& edge) const { return rooms_[edge.number]; }
    /// What stays from each cell to the next. What stays for ever is supply.
    [[nodiscard]] const Series& stock(int node) const { return stocks_[node]; }

    void deliver(int node, int cell, Amount amount) { stocks_[node].add(cell, for_ever, amount); }
    /// Sends up to the path's amount, and sets that to what it sent. Tells whether it stopped short
    /// of filling the path.
    bool send(Path& path);

    /// Per link, by the cell in which it enters.
    [[nodiscard]] std::vector<Series> flows() &&;

private:
    template <typename Change>
    void for_each_change(const std::vector<Move>& moves, const Change& change);

    std::vector<Edge> edges_;
    std::vector<std::vector<Edge>> into_;
    std::vector<std::vector<Edge>> out_of_;
    std::vector<Series> rooms_;
    std::vector<Series> stocks_;
};

}  // namespace fluidopt::evacuation
