#include "evacuation/residual.hpp"

#include <algorithm>

namespace fluidopt::evacuation {

Residual::Residual(const Lattice& lattice)
    : into_(lattice.leads.size()), out_of_(into_.size()), stocks_(into_.size() - 1) {
    for (const auto& [from, to, cells, room] : lattice.links) {
        const auto number = static_cast<int>(edges_.size());
        for (const Edge& edge :
             {Edge{number, from, to, 0, cells}, Edge{number + 1, to, from, cells, 0}}) {
            edges_.push_back(edge);
            if (room != Series() && from != to && edge.origin != exit()) {
                into_[edge.target].push_back(edge);
                out_of_[edge.origin].push_back(edge);
            }
        }
        rooms_.insert(rooms_.end(), {room, Series()});
    }
}

/// Calls `change(series, from, to, sign)` for all that a unit on the path changes, but its supply.
template <typename Change>
void Residual::for_each_change(const std::vector<Move>& moves, const Change& change) {
    for (std::size_t n = 0; n < moves.size(); ++n) {
        const auto [number, cell] = moves[n];
        change(rooms_[number], cell, cell + 1, -1);
        change(rooms_[number ^ 1], cell, cell + 1, 1);
        const int goes = cell + edges_[number].leaves;
        const int comes = n > 0 ? moves[n - 1].cell + edges_[moves[n - 1].edge].arrives : goes;
        if (comes != goes) {
            change(stocks_[edges_[number].origin], std::min(comes, goes), std::max(comes, goes),
                   comes < goes ? 1 : -1);
        }
    }
}

bool Residual::send(Path& path) {
    const Edge& first = edges_[path.moves[0].edge];
    const int start = path.moves[0].cell + first.leaves;
    path.amount = std::min(path.amount, stocks_[first.origin].least(start, for_ever));
    if (path.amount == 0) {
        return true;
    }
    Amount room = std::numeric_limits<Amount>::max();
    for_each_change(path.moves, [&](const Series& series, int from, int to, int sign) {
        room = sign < 0 ? std::min(room, series.least(from, to)) : room;
    });
    path.amount = std::min(path.amount, room);
    if (path.amount > 0) {
        deliver(first.origin, start, -path.amount);
        for_each_change(path.moves, [&](Series& series, int from, int to, int sign) {
            series.add(from, to, sign * path.amount);
        });
    }
    return path.amount < room;
}

std::vector<Series> Residual::flows() && {
    std::vector<Series> flows;
    for (std::size_t edge = 1; edge < rooms_.size(); edge += 2) {
        flows.push_back(std::move(rooms_[edge]));
    }
    return flows;
}

}  // namespace fluidopt::evacuation
