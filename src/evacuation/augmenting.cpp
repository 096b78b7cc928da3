#include "evacuation/augmenting.hpp"

#include <algorithm>
#include <utility>

#include "evacuation/signposts.hpp"

namespace fluidopt::evacuation {
namespace {

class Augmenter {
public:
    explicit Augmenter(const Lattice& lattice)
        : lattice_(lattice),
          residual_(lattice),
          signposts_(residual_.exit()),
          labels_(residual_.exit(), -1),
          result_{.cuts = std::vector<std::vector<CutRun>>(residual_.exit())} {
        for (const Lattice::Supply& supply : lattice.supplies) {
            left_ += supply.amount;
        }
    }

    LatticeFlow run(int most_cells, const Clock& clock) && {
        int& cell = result_.cells;
        int last_event = lattice_.last_change;
        for (; cell < std::min(lattice_.end, most_cells); ++cell) {
            const bool is_stuck = cell > last_event + lattice_.longest_way + 1;
            if (cell % 2 == 0 && (left_ == 0 || (is_stuck && lattice_.end == for_ever))) {
                break;
            }
            const Amount left_before = left_;
            deliver(cell);
            repeat_paths();
            for (const Edge& edge : residual_.into(residual_.exit())) {
                while (!search(edge, cell)) {
                    clock.check();
                }
            }
            clock.check();
            last_event = left_ < left_before ? std::max(last_event, cell) : last_event;
            if (cell % 2 == 0) {
                note_cut();
            }
        }
        result_.is_complete = left_ == 0 || cell == lattice_.end;
        result_.flows = std::move(residual_).flows();
        return std::move(result_);
    }

private:
    /// A node's label was raised, since it can make a move towards the visit `next`.
    struct Visit {
        int node = 0;
        int label = 0;
        int old_label = 0;
        Move move{};
        int next = -1;
    };

    void deliver(int cell) {
        for (; next_supply_ < lattice_.supplies.size() &&
               lattice_.supplies[next_supply_].from <= cell;
             ++next_supply_) {
            coming_.push_back(lattice_.supplies[next_supply_]);
        }
        for (Lattice::Supply& supply : coming_) {
            const Amount amount = supply.amount / (supply.to - cell);
            residual_.deliver(supply.node, cell, amount);
            supply.amount -= amount;
        }
        std::erase_if(coming_, [](const Lattice::Supply& supply) { return supply.amount == 0; });
    }

    /// One cell later. That spares most searches, and keeps rates steady.
    void repeat_paths() {
        for (Path& path : paths_) {
            for (Move& move : path.moves) {
                ++move.cell;
            }
            residual_.send(path);
            left_ -= path.amount;
        }
        std::erase_if(paths_, [](const Path& path) { return path.amount == 0; });
    }

    /// Tells whether all visits so far can still reach the exit.
    bool reach(const Edge& edge, int label, int next) {
        const int latest = label - edge.arrives;
        if (latest < 0 || latest + edge.leaves <= labels_[edge.origin]) {
            return true;
        }
        const Move move{edge.number, residual_.room(edge).last_filled(latest)};
        if (move.cell < 0 || move.cell + edge.leaves <= labels_[edge.origin]) {
            return true;
        }
        // What waits here could leave sooner.
        const Series& stock = residual_.stock(edge.origin);
        int raised = stock.first_empty(move.cell + edge.leaves);
        if (raised == for_ever) {
            Path& path = paths_.emplace_back(Path{{move}, left_});
            for (int n = next; n >= 0; n = visits_[n].next) {
                path.moves.push_back(visits_[n].move);
            }
            const bool has_room = residual_.send(path);
            left_ -= path.amount;
            if (!has_room) {
                return false;
            }
            raised = stock.first_empty(move.cell + edge.leaves);
        }
        if (const int moves = signposts_.moves_to(edge.origin, raised); moves < for_ever) {
            promising_.emplace_back(moves, visits_.size());
            std::ranges::push_heap(promising_, std::greater<>());
        } else {
            others_.push_back(static_cast<int>(visits_.size()));
        }
        visits_.push_back(
            {edge.origin, raised, std::exchange(labels_[edge.origin], raised), move, next});
        return true;
    }

    /// Backwards from one edge into the exit. Tells whether no path is left, in which case the
    /// labels stand: no later search needs to go where this one has been.
    bool search(const Edge& last, int cell) {
        if (wasted_ > signposts_.effort()) {
            signposts_.renew(residual_);
            wasted_ = 0;
        }
        visits_.clear();
        promising_.clear();
        others_.clear();
        bool holds = reach(last, cell, -1);
        for (std::size_t other = 0; holds && (!promising_.empty() || other < others_.size());) {
            const int n = promising_.empty() ? others_[other++] : promising_[0].second;
            if (!promising_.empty()) {
                std::ranges::pop_heap(promising_, std::greater<>());
                promising_.pop_back();
            }
            const int node = visits_[n].node;
            const int label = visits_[n].label;
            holds = label < labels_[node] ||
                    std::ranges::all_of(residual_.into(node),
                                        [&](const Edge& edge) { return reach(edge, label, n); });
        }
        for (auto visit = visits_.rbegin(); !holds && visit != visits_.rend(); ++visit) {
            labels_[visit->node] = visit->old_label;
            ++wasted_;
        }
        return holds;
    }

    void note_cut() {
        for (int node = 0; node < residual_.exit(); ++node) {
            std::vector<CutRun>& runs = result_.cuts[node];
            const int cell = labels_[node] + 1;
            if (!runs.empty() && runs.back().last == cell) {
                ++runs.back().ticks;
                continue;
            }
            if (const std::size_t n = runs.size(); n > 1 &&
                                                   runs[n - 1].ticks == runs[n - 2].ticks &&
                                                   runs[n - 1].first == runs[n - 2].last + 2) {
                runs[n - 2].last = runs[n - 1].last;
                runs.pop_back();
            }
            runs.push_back({cell, cell, 1});
        }
    }

    const Lattice& lattice_;
    Residual residual_;
    Signposts signposts_;
    std::size_t wasted_ = 0;   ///< Visits that were taken back since those were renewed.
    std::vector<int> labels_;  ///< Per node, the last cell that can reach the exit.
    std::vector<Visit> visits_;
    /// The visits that are still to be gone on from: a heap by signpost, and those that have none.
    std::vector<std::pair<int, int>> promising_;
    std::vector<int> others_;
    std::vector<Path> paths_;  ///< That arrived in the last cell.
    std::vector<Lattice::Supply> coming_;
    std::size_t next_supply_ = 0;
    Amount left_ = 0;
    LatticeFlow result_;
};

}  // namespace

LatticeFlow earliest_arrivals(const Lattice& lattice, int most_cells, const Clock& clock) {
    return Augmenter(lattice).run(most_cells, clock);
}

}  // namespace fluidopt::evacuation
