#include "tolls/tracking.hpp"

#include <algorithm>

#include "base/clock.hpp"
#include "certify/own_replay.hpp"
#include "timed/gap.hpp"
#include "tolls/cells.hpp"
#include "tolls/machines.hpp"
#include "tolls/stock.hpp"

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
/// What is overdue is made up for over this share of the knots' span, and at most so many cells. A
/// burst would hold up the work that is on time.
constexpr double catching_share = 1.0 / 32;
constexpr double most_catching_cells = 32;
/// Capacity that a user was given and had no work for is offered again, up to so many times in all.
constexpr int most_offers = 3;
/// Of a cell's target: how far an activity may get ahead, where phases would leave a resource idle.
constexpr double most_lead = 1;
/// The same where work has no other way, and costs no more further on. With more, bursts would fill
/// the resources that have room.
constexpr double harmless_lead = 8;

class Tracker {
public:
    Tracker(const Flow& flow, const Knots& knots, const Targets& targets, int split,
            Anchoring anchoring)
        : flow_(flow),
          problem_(flow.timed.problem),
          knots_(knots),
          targets_(targets.amounts),
          cells_(flow, knots, split, plan_phases(flow, targets, knots.step / split, anchoring)),
          last_cell_(cells_.count_until(most_spans * knots.end)),
          catching_up_(
              std::clamp(catching_share * cells_.count_until(knots.end), 1.0, most_catching_cells)),
          machines_(knots.resources) {
        std::vector<bool> is_used;
        for (const double total : targets.totals) {
            is_used.push_back(total > 0);
        }
        is_used = flow.within_reach(is_used);
        std::vector<int> passed = flow.passed(flow.order, is_used);
        std::ranges::reverse(passed);
        std::vector<int> places(flow.stops.size());
        for (int place = 0; place < std::ssize(passed); ++place) {
            places[passed[place]] = place;
        }
        for (const int k : passed) {
            add_buffer(k, is_used, places);
        }
        coming_.assign(farthest_ + 2, std::vector<Inflow>(buffers_.size()));
        for (const Buffer& buffer : buffers_) {
            for (Runner& runner : runners_of(buffer)) {
                for (Use& use : runner.uses) {
                    use.slot = machines_[use.resource].slot_of(buffer.phase);
                }
            }
        }
    }

    std::optional<OwnControl> run() && {
        const bool has_phases = knots_.has_phases();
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
        double part = 0;  ///< Of a further cell.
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
        double lead = most_lead;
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
        double early = 0;  ///< Its knots are, by this time.
        Curve supply{};
        double supplied = 0;
        double entered = 0;
        Stock stock{};
        Stock wished_stock{};
        int knot = 0;        ///< The first that is not over.
        int last_knot = -1;  ///< With a target.
        std::size_t first_runner = 0;
        std::size_t runners = 0;
    };

    void add_buffer(int k, const std::vector<bool>& is_used, const std::vector<int>& places) {
        Buffer& buffer = buffers_.emplace_back();
        buffer.early = knots_.phases[k] * knots_.step;
        buffer.phase = cells_.phase_of(k);
        buffer.supply = level_curve(add_up(
            problem_.initial[k], flow_.timed.deliveries(k, knots_.end), most_spans * knots_.end));
        buffer.first_runner = runners_.size();
        const Stop& stop = flow_.stops[k];
        for (int w = 0; w < std::ssize(stop.ways); ++w) {
            const Way& way = stop.ways[w];
            if (!is_used[way.activity]) {
                continue;
            }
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
                const double cells = cells_.crossed(k, way.delay, to, last_cell_ + 1);
                runner.outputs.push_back(
                    {places[to], static_cast<int>(cells), cells - std::floor(cells), given});
                farthest_ = std::max(farthest_, runner.outputs.back().cells);
            }
            for (const auto [i, time] : way.uses) {
                runner.uses.push_back({i, 0, time});
                machines_[i].add_phase(buffer.phase);
            }
            runners_.push_back(std::move(runner));
        }
        buffer.runners = runners_.size() - buffer.first_runner;
        if (buffer.runners == 1) {
            const Way& way = *runners_.back().way;
            const double held =
                std::max(way.delay > 0 ? way.holding : 0.0, dot(way.gives, problem_.holding_cost));
            if ((way.cost == 0 || !problem_.horizon) && held <= problem_.holding_cost[k]) {
                runners_.back().lead = harmless_lead;
            }
        }
    }

    std::span<Runner> runners_of(const Buffer& buffer) {
        return std::span(runners_).subspan(buffer.first_runner, buffer.runners);
    }

    /// Tells whether any work is left, or still to come.
    bool receive() {
        bool has_work = cell_ <= last_arrival_;
        std::vector<Inflow>& coming = coming_[cell_ % coming_.size()];
        for (std::size_t k = 0; k < buffers_.size(); ++k) {
            Buffer& buffer = buffers_[k];
            Inflow inflow = std::exchange(coming[k], {});
            if (buffer.supplied < buffer.supply.values.back()) {
                const double available = cells_.available(buffer.supply, buffer.phase, cell_);
                inflow.even += available - std::exchange(buffer.supplied, available);
                has_work = true;
            }
            buffer.stock.open();
            buffer.stock.receive(inflow);
            buffer.entered += inflow.even + inflow.surplus;
            has_work = has_work || buffer.stock.level() > residue * buffer.entered;
        }
        return has_work;
    }

    void set_targets() {
        const std::vector<double>& edges = knots_.edges;
        for (Buffer& buffer : buffers_) {
            const double time = cells_.start(buffer.phase, cell_ + 1) + buffer.early;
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
                runner.due = target + overdue / catching_up_;
                if (is_over && knots_.end < flow_.timed.end() &&
                    (buffer.stock.level() <= straggling * buffer.entered ||
                     time > last_debts * knots_.end)) {
                    runner.planned = runner.due = runner.owed = 0;
                }
                runner.utmost = is_over && runner.takes_rest ? unlimited : runner.owed;
            }
        }
    }

    /// Work that is on time goes first, so that a shortfall does not spread.
    void move_together() {
        open_machines();
        move([](const Runner& runner) { return runner.planned; });
        move([](const Runner& runner) { return runner.due; });
        move([](const Runner& runner) { return runner.utmost; });
    }

    /// Some capacity is always lost, so the shortfall is shared: work that falls behind evenly
    /// stays in step with the work that it meets.
    void move_in_phases() {
        open_machines();
        move([](const Runner& runner) { return runner.due; });
        move([](const Runner& runner) {
            return runner.utmost + runner.lead * std::max(runner.due, 0.0);
        });
    }

    void note_loads(const Runner& runner, double amount) {
        for (const Use& use : runner.uses) {
            machines_[use.resource].note(use.slot, use.time * amount);
        }
    }

    void open_machines() {
        for (const Runner& runner : runners_) {
            note_loads(runner, runner.before);
        }
        for (std::size_t i = 0; i < machines_.size(); ++i) {
            machines_[i].open([&](double phase) {
                return cells_.capacity(flow_.timed.capacity[i], phase, cell_);
            });
        }
    }

    /// Cuts the wishes to what the buffers hold, from upstream down, and notes their loads.
    void share_stocks(Stock Buffer::*stock) {
        for (Buffer& buffer : buffers_) {
            const double ready = (buffer.*stock).ready();
            const double there = ready > residue * buffer.entered ? ready : 0.0;
            double wished = 0;
            for (Runner& runner : runners_of(buffer)) {
                runner.wish = std::min(runner.wish, there);
                wished += runner.wish;
            }
            for (Runner& runner : wished > 0 ? runners_of(buffer) : std::span<Runner>()) {
                runner.wish *= std::min(there / wished, 1.0);
                (buffer.*stock).take(runner.wish);
                for (const auto [to, cells, part, given] : runner.outputs) {
                    if (cells == 0) {
                        Inflow inflow;
                        inflow.add(given * runner.wish, given * (runner.before - runner.moves),
                                   part);
                        (buffers_[to].*stock).receive(inflow);
                    }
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

    Inflow& coming(int cells, int buffer) {
        return coming_[(cell_ + cells) % coming_.size()][buffer];
    }

    void record() {
        for (const Buffer& buffer : buffers_) {
            const double start = cells_.start(buffer.phase, cell_);
            const double end = cells_.start(buffer.phase, cell_ + 1);
            const double kept_end = std::min(end, flow_.timed.end());
            for (Runner& runner : runners_of(buffer)) {
                const double amount = std::exchange(runner.moves, 0.0);
                const double before = std::exchange(runner.before, amount);
                if (amount == 0 || kept_end <= start) {
                    continue;
                }
                runner.passed -= amount;
                for (const auto [to, cells, part, given] : runner.outputs) {
                    if (cells > 0) {
                        coming(cells, to).add(given * amount, given * before, part);
                    } else {
                        buffers_[to].entered += (1 - part) * given * amount;
                    }
                    coming(cells + 1, to).even += part * given * amount;
                    last_arrival_ = std::max(last_arrival_, cell_ + cells + (part > 0 ? 1 : 0));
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
    double catching_up_;           ///< In cells.
    std::vector<Buffer> buffers_;  ///< Those that work can reach, from upstream down.
    std::vector<Runner> runners_;
    std::vector<Machine> machines_;            ///< Per resource.
    std::vector<std::vector<Inflow>> coming_;  ///< A ring of cells, [cell][buffer].
    int farthest_ = 0;
    int last_arrival_ = -1;
    int cell_ = 0;
};

}  // namespace

std::optional<OwnControl> track(const Flow& flow, const Knots& knots, const Targets& targets,
                                int split, Anchoring anchoring) {
    return Tracker(flow, knots, targets, split, anchoring).run();
}

}  // namespace fluidopt::tolls
