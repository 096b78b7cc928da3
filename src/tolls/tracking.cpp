#include "tolls/tracking.hpp"

#include <algorithm>

#include "base/backwards.hpp"
#include "base/clock.hpp"
#include "certify/own_replay.hpp"
#include "timed/gap.hpp"
#include "tolls/cells.hpp"
#include "tolls/machines.hpp"

namespace fluidopt::tolls {
namespace {

/// Of what has entered a buffer: less counts as nothing, well within the judge's tolerance.
constexpr double residue = 1e-11;
/// Of the same. Once a buffer's targets are over, so little takes the quickest way out. The ways
/// that are still owed work could lead it round in circles.
constexpr double straggling = 1e-3;
/// After so many times the knots' span, all work does.
constexpr double last_debts = 1.5;
/// After so many times the knots' span, the system is taken never to empty.
constexpr int most_spans = 4;
/// Rates that agree to this share differ by rounding.
constexpr double same_rate = 1e-12;
/// What is overdue is made up for over so many cells. A burst would hold up the work that is on
/// time.
constexpr double catching_up = 16;
/// Capacity that a user was given and had no work for is offered again, up to so many times in all.
constexpr int most_offers = 3;
/// Of a cell's target: how far an activity may get ahead, where phases would leave a resource idle.
constexpr double most_lead = 1;

class Tracker {
public:
    Tracker(const Flow& flow, const Knots& knots, const Table& targets, int split)
        : flow_(flow),
          problem_(flow.timed.problem),
          knots_(knots),
          targets_(targets),
          cells_(flow, knots, split),
          last_cell_(cells_.count_until(most_spans * knots.end)),
          buffers_(flow.stops.size()),
          machines_(knots.resources) {
        for (const int k : Backwards<int>{flow.order}) {
            add_buffer(k);
        }
        coming_ = Table(farthest_ + 1, problem_.buffers());
        for (const Buffer& buffer : buffers_) {
            for (Runner& runner : runners_of(buffer)) {
                for (Use& use : runner.uses) {
                    use.slot = machines_[use.resource].slot_of(buffer.phase);
                }
            }
        }
    }

    std::optional<OwnControl> run() && {
        const bool has_phases = std::ranges::any_of(machines_, &Machine::has_phases);
        for (; cells_.start(0, cell_) < flow_.timed.end(); ++cell_) {
            stop_point();
            if (!receive() && cells_.start(0, cell_) >= knots_.end) {
                break;
            }
            if (cell_ > last_cell_) {
                return problem_.horizon ? std::optional(finish()) : std::nullopt;
            }
            set_targets();
            has_phases ? move_in_phases() : move_together();
            record();
        }
        return finish();
    }

private:
    struct Output {
        int buffer = 0;
        int cells = 0;
        double amount = 0;
    };
    struct Use {
        int resource = 0;
        int slot = 0;
        double time = 0;
    };
    /// A way that is used. All amounts are of its input.
    struct Runner {
        const Way* way = nullptr;
        std::vector<Output> outputs{};
        std::vector<Use> uses{};
        bool takes_rest = false;  ///< Once its buffer has no targets left.
        double passed = 0;   ///< The targets of the knots that are over, less what it has moved.
        double owed = 0;     ///< By the end of this cell.
        double planned = 0;  ///< For this cell, and no more than it owes.
        double due = 0;      ///< With a part of what is overdue.
        double utmost = 0;
        double before = 0;  ///< What it moved in the last cell.
        double wish = 0;
        double moves = 0;
        Pieces pieces{};
    };
    struct Buffer {
        double phase = 0;
        Curve supply{};
        double supplied = 0;
        double entered = 0;
        double opening_stock = 0;  ///< With what comes in this cell from earlier ones.
        double stock = 0;
        double wished_stock = 0;
        int knot = 0;        ///< The first that is not over.
        int last_knot = -1;  ///< With a target.
        std::size_t first_runner = 0;
        std::size_t runners = 0;
    };

    void add_buffer(int k) {
        Buffer& buffer = buffers_[k];
        buffer.phase = cells_.phase_of(k);
        buffer.supply = level_curve(add_up(
            problem_.initial[k], flow_.timed.deliveries(k, knots_.end), most_spans * knots_.end));
        buffer.first_runner = runners_.size();
        const Stop& stop = flow_.stops[k];
        for (int w = 0; w < std::ssize(stop.ways); ++w) {
            const Way& way = stop.ways[w];
            Runner runner{.way = &way,
                          .takes_rest = w == stop.quickest && knots_.end < flow_.timed.end()};
            int last = knots_.count() - 1;
            for (; last >= 0 && targets_[last][way.activity] == 0; --last) {
            }
            const bool is_trap = !problem_.horizon && std::ranges::any_of(way.gives, [&](Entry e) {
                return flow_.stops[e.index].quickest < 0;
            });
            if (is_trap || (last < 0 && !runner.takes_rest)) {
                continue;
            }
            buffer.last_knot = std::max(buffer.last_knot, last);
            for (const auto [to, given] : way.gives) {
                runner.outputs.push_back(
                    {to, cells_.crossed(k, way.delay, to, last_cell_ + 1), given});
                farthest_ = std::max(farthest_, runner.outputs.back().cells);
            }
            for (const auto [i, time] : way.uses) {
                runner.uses.push_back({i, 0, time});
                machines_[i].add_phase(buffer.phase);
            }
            runners_.push_back(std::move(runner));
        }
        buffer.runners = runners_.size() - buffer.first_runner;
    }

    std::span<Runner> runners_of(const Buffer& buffer) {
        return std::span(runners_).subspan(buffer.first_runner, buffer.runners);
    }

    /// Tells whether any work is left, or still to come.
    bool receive() {
        bool has_work = cell_ <= last_arrival_;
        const std::span<double> coming = coming_[cell_ % coming_.rows()];
        for (std::size_t k = 0; k < buffers_.size(); ++k) {
            Buffer& buffer = buffers_[k];
            double amount = std::exchange(coming[k], 0.0);
            if (buffer.supplied < buffer.supply.values.back()) {
                const double available = cells_.available(buffer.supply, buffer.phase, cell_);
                amount += available - std::exchange(buffer.supplied, available);
                has_work = true;
            }
            buffer.opening_stock = buffer.stock += amount;
            buffer.entered += amount;
            has_work = has_work || buffer.stock > residue * buffer.entered;
        }
        return has_work;
    }

    void set_targets() {
        const std::vector<double>& edges = knots_.edges;
        for (std::size_t k = 0; k < buffers_.size(); ++k) {
            Buffer& buffer = buffers_[k];
            const double time =
                cells_.start(buffer.phase, cell_ + 1) + knots_.phases[k] * knots_.step;
            int& n = buffer.knot;
            const bool is_over = n > buffer.last_knot;
            for (; n < knots_.count() && edges[n + 1] <= time; ++n) {
                for (Runner& runner : runners_of(buffer)) {
                    runner.passed += targets_[n][runner.way->activity];
                }
            }
            const double part =
                n <= buffer.last_knot ? (time - edges[n]) / (edges[n + 1] - edges[n]) : 0;
            for (Runner& runner : runners_of(buffer)) {
                const double overdue = runner.owed - runner.before;
                runner.owed =
                    runner.passed + (part > 0 ? part * targets_[n][runner.way->activity] : 0);
                const double target = runner.owed - overdue;
                runner.planned = std::min(target, runner.owed);
                runner.due = target + overdue / catching_up;
                if (is_over && knots_.end < flow_.timed.end() &&
                    (buffer.stock <= straggling * buffer.entered ||
                     time > last_debts * knots_.end)) {
                    runner.planned = runner.due = runner.owed = 0;
                }
                runner.utmost = is_over && runner.takes_rest ? unlimited : runner.owed;
            }
        }
    }

    /// Work that is on time goes first, so that a shortfall does not spread.
    void move_together() {
        open_machines(false);
        move([](const Runner& runner) { return runner.planned; });
        move([](const Runner& runner) { return runner.due; });
        move([](const Runner& runner) { return runner.utmost; });
    }

    /// Capacity changes hands only after the old user's cell has ended, so some is always lost and
    /// the shortfall is shared. The shares are settled first, or a user with a late phase would
    /// keep what an early one cannot take yet.
    void move_in_phases() {
        open_machines(false);
        move([](const Runner& runner) { return runner.due; });
        move([](const Runner& runner) {
            return runner.utmost + most_lead * std::max(runner.due, 0.0);
        });
        for (Buffer& buffer : buffers_) {
            buffer.stock = buffer.opening_stock;
        }
        for (Runner& runner : runners_) {
            runner.due = std::exchange(runner.moves, 0.0);
        }
        open_machines(true);
        move([](const Runner& runner) { return std::min(runner.due, runner.before); });
        move([](const Runner& runner) { return runner.due; });
    }

    void note_loads(const Runner& runner, double amount) {
        for (const Use& use : runner.uses) {
            machines_[use.resource].note(use.slot, use.time * amount);
        }
    }

    void open_machines(bool with_last_cell) {
        for (const Runner& runner : runners_) {
            note_loads(runner, with_last_cell ? runner.before : 0.0);
        }
        for (std::size_t i = 0; i < machines_.size(); ++i) {
            machines_[i].open([&](double phase) {
                return cells_.capacity(flow_.timed.capacity[i], phase, cell_);
            });
        }
    }

    /// Cuts the wishes to what the buffers hold, from upstream down, and notes their loads.
    void share_stocks(double Buffer::*stock) {
        for (const int k : Backwards<int>{flow_.order}) {
            Buffer& buffer = buffers_[k];
            const double there = buffer.*stock > residue * buffer.entered ? buffer.*stock : 0.0;
            double wished = 0;
            for (Runner& runner : runners_of(buffer)) {
                runner.wish = std::min(runner.wish, there);
                wished += runner.wish;
            }
            for (Runner& runner : wished > 0 ? runners_of(buffer) : std::span<Runner>()) {
                runner.wish *= std::min(there / wished, 1.0);
                buffer.*stock -= runner.wish;
                for (const auto [to, cells, given] : runner.outputs) {
                    buffers_[to].*stock += cells == 0 ? given * runner.wish : 0.0;
                }
                note_loads(runner, runner.wish);
            }
        }
    }

    /// Each activity moves until it has moved its limit in this cell. All on a full resource are
    /// cut alike.
    template <typename Limit>
    void move(const Limit& limit) {
        bool is_cut = true;
        for (int offer = 0; is_cut && offer < most_offers; ++offer) {
            for (Runner& runner : runners_) {
                runner.wish = std::max(limit(runner) - runner.moves, 0.0);
            }
            for (Buffer& buffer : buffers_) {
                buffer.wished_stock = buffer.stock;
            }
            share_stocks(&Buffer::wished_stock);
            is_cut = false;
            for (Machine& machine : machines_) {
                is_cut = machine.ration() || is_cut;
            }
            for (Runner& runner : runners_) {
                double share = 1;
                for (const Use& use : runner.uses) {
                    share = std::min(share, machines_[use.resource].share(use.slot));
                }
                runner.wish *= share;
            }
            share_stocks(&Buffer::stock);
            std::ranges::for_each(machines_, &Machine::book);
            for (Runner& runner : runners_) {
                runner.moves += runner.wish;
            }
        }
    }

    void record() {
        for (const Buffer& buffer : buffers_) {
            const double start = cells_.start(buffer.phase, cell_);
            const double end = cells_.start(buffer.phase, cell_ + 1);
            const double kept_end = std::min(end, flow_.timed.end());
            for (Runner& runner : runners_of(buffer)) {
                const double amount = runner.before = std::exchange(runner.moves, 0.0);
                if (amount == 0 || kept_end <= start) {
                    continue;
                }
                runner.passed -= amount;
                for (const auto [to, cells, given] : runner.outputs) {
                    (cells > 0 ? coming_[(cell_ + cells) % coming_.rows()][to]
                               : buffers_[to].entered) += given * amount;
                    last_arrival_ = std::max(last_arrival_, cell_ + cells);
                }
                runner.pieces.push_back(
                    {start, kept_end,
                     amount / runner.way->take * ((kept_end - start) / (end - start))});
            }
        }
    }

    OwnControl finish() {
        OwnControl plan{std::vector<Pieces>(problem_.activities()), problem_.horizon.value_or(0)};
        for (Runner& runner : runners_) {
            join_equal_rates(runner.pieces, same_rate);
            plan.activities[runner.way->activity] = std::move(runner.pieces);
        }
        plan.end = end_of(flow_.timed, plan);
        return plan;
    }

    const Flow& flow_;
    const Problem& problem_;
    const Knots& knots_;
    const Table& targets_;
    Cells cells_;
    int last_cell_;
    std::vector<Buffer> buffers_;
    std::vector<Runner> runners_;
    std::vector<Machine> machines_;  ///< Per resource.
    Table coming_;                   ///< A ring of cells, [cell][buffer].
    int farthest_ = 0;
    int last_arrival_ = -1;
    int cell_ = 0;
};

}  // namespace

std::optional<OwnControl> track(const Flow& flow, const Knots& knots, const Table& targets,
                                int split) {
    return Tracker(flow, knots, targets, split).run();
}

}  // namespace fluidopt::tolls
