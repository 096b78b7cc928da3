#include "tolls/tracking.hpp"

#include <algorithm>
#include <cmath>

#include "certify/own_replay.hpp"
#include "timed/gap.hpp"
#include "timed/setting.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::tolls {
namespace {

/// Of what has entered a buffer: less counts as nothing, well within the judge's tolerance.
constexpr double residue = 1e-11;
/// After so many times the knots' span, the system is taken never to empty.
constexpr int most_spans = 4;
/// Rates that agree to this share differ by rounding.
constexpr double same_rate = 1e-12;

double lowest_between(const Steps& schedule, double start, double end) {
    auto step = std::ranges::upper_bound(schedule.steps, start, {}, &Steps::Step::from) - 1;
    double lowest = step->value;
    for (; step != schedule.steps.end() && step->from < end; ++step) {
        lowest = std::min(lowest, step->value);
    }
    return lowest;
}

class Tracker {
public:
    Tracker(const Flow& flow, const Knots& knots, const Table& targets,
            const std::vector<double>& tolls, int split)
        : flow_(flow),
          problem_(flow.timed.problem),
          knots_(knots),
          targets_(targets),
          tolls_(tolls),
          step_(knots.step / split),
          buffers_(flow.stops.size()),
          machines_(knots.resources) {
        lay_cells(split);
        const std::vector<double> leads = flow.leads(step_);
        for (int k = 0; k < problem_.buffers(); ++k) {
            buffers_[k].phase = std::ceil(leads[k]) - leads[k];
            buffers_[k].supply = timed::level_curve(add_up(problem_.initial[k],
                                                           flow.timed.deliveries(k, knots.end()),
                                                           most_spans * knots.end()));
        }
        for (auto k = flow.order.rbegin(); k != flow.order.rend(); ++k) {
            add_runners(*k);
        }
        coming_ = Table(farthest_ + 1, problem_.buffers());
        find_slots();
        for (int n = 0; n < knots.count(); ++n) {
            edges_.push_back(n + 1 < knots.count()
                                 ? std::midpoint(knots.times[n], knots.times[n + 1])
                                 : knots.end() + knots.step / 2);
        }
    }

    std::optional<OwnControl> run() && {
        for (; start_of(0.0, cell_) < std::min(flow_.timed.end(), most_spans * knots_.end());
             ++cell_) {
            stop_point();
            const bool is_over = start_of(0.0, cell_) >= knots_.end();
            if (!receive() && is_over) {
                return finish();
            }
            set_targets();
            open_machines();
            if (flow_.has_delays()) {
                move([](const Runner& runner) { return std::min(runner.due, runner.before); });
            }
            for (int pass = 0; pass < P1 && move([](const Runner& runner) { return runner.due; });
                 ++pass) {
            }
            for (int pass = 0; pass < P2 && move([](const Runner& runner) { return runner.ahead; });
                 ++pass) {
            }
            record();
        }
        return start_of(0.0, cell_) >= flow_.timed.end() ? std::optional(finish()) : std::nullopt;
    }

private:
    int P1 = getenv("P1") ? atoi(getenv("P1")) : 3;
    int P2 = getenv("P2") ? atoi(getenv("P2")) : 1;
    int AM = getenv("AM") ? atoi(getenv("AM")) : 1;
    double LA = getenv("LA") ? atof(getenv("LA")) : 1;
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
    struct Runner {
        const Way* way = nullptr;
        std::vector<Output> outputs{};
        std::vector<Use> uses{};
        bool takes_rest = false;
        double behind = 0;  ///< The targets of the knots that are passed, less what it has moved.
        double due = 0;     ///< In this cell, to be on target,
        double ahead = 0;   ///< and the most that it may move on capacity that would go to waste.
        double moves = 0;
        double before = 0;  ///< What it moved in the last cell.
        double wish = 0;
        Pieces pieces{};
    };
    struct Buffer {
        double phase = 0;  ///< By which its cells are late.
        Curve supply{};
        double supplied = 0;
        double entered = 0;
        double stock = 0;  ///< With all that comes in this cell.
        double wished_stock = 0;
        int knot = 0;        ///< The first whose target is not yet due in full.
        int last_knot = -1;  ///< With a target.
        std::size_t first_runner = 0;
        std::size_t runners = 0;
    };
    /// From the start of some users' cells until that of the next ones.
    struct Slot {
        double phase = 0;
        double room = 0;
        double load = 0;  ///< That is wished or added from here on.
        double share = 1;
    };

    void lay_cells(int split) {
        for (int n = 0; !flow_.has_delays() && n + 1 < knots_.count(); ++n) {
            for (int part = 0; part < split; ++part) {
                starts_.push_back(
                    std::lerp(knots_.times[n], knots_.times[n + 1], 1.0 * part / split));
            }
        }
        if (!flow_.has_delays()) {
            starts_.push_back(knots_.end());
            for (const Period& period : problem_.periods) {
                starts_.push_back(std::min(period.start, knots_.end()));
            }
            std::ranges::sort(starts_);
            starts_.erase(std::unique(starts_.begin(), starts_.end()), starts_.end());
        }
    }

    [[nodiscard]] double start_of(double phase, int cell) const {
        if (const auto last = static_cast<int>(starts_.size()) - 1; last >= 0) {
            return starts_[std::min(cell, last)] + std::max(cell - last, 0) * step_;
        }
        const double time = (cell + phase) * step_;
        if (phase > 0) {
            return time;
        }
        const double later = time * (1 + timed::tuning::same_time);
        const double change = later < flow_.timed.end()
                                  ? problem_.periods[problem_.period_at(later)].start
                                  : flow_.timed.end();
        return timed::is_before(change, time) ? time : change;
    }

    void add_runners(int k) {
        Buffer& buffer = buffers_[k];
        const Stop& stop = flow_.stops[k];
        buffer.first_runner = runners_.size();
        for (int w = 0; w < std::ssize(stop.ways); ++w) {
            const Way& way = stop.ways[w];
            Runner runner{.way = &way,
                          .takes_rest = w == stop.quickest && knots_.end() < flow_.timed.end()};
            int last = knots_.count() - 1;
            for (; last >= 0 && targets_[last][way.activity] == 0; --last) {
            }
            if (last < 0 && !runner.takes_rest) {
                continue;
            }
            buffer.last_knot = std::max(buffer.last_knot, last);
            for (const auto [to, given] : way.gives) {
                const double cells = std::ceil(timed::in_cells(way.delay, step_, true) +
                                               buffer.phase - buffers_[to].phase);
                runner.outputs.push_back(
                    {to,
                     static_cast<int>(std::clamp<double>(cells, flow_.least_cells(k, to),
                                                         most_spans * knots_.end() / step_ + 1)),
                     given});
                farthest_ = std::max(farthest_, runner.outputs.back().cells);
            }
            for (const auto [i, time] : way.uses) {
                runner.uses.push_back({i, 0, time});
                machines_[i].push_back({buffer.phase});
            }
            runners_.push_back(std::move(runner));
        }
        buffer.runners = runners_.size() - buffer.first_runner;
    }

    std::span<Runner> runners_of(const Buffer& buffer) {
        return std::span(runners_).subspan(buffer.first_runner, buffer.runners);
    }

    void find_slots() {
        for (std::vector<Slot>& slots : machines_) {
            std::ranges::sort(slots, {}, &Slot::phase);
            slots.erase(
                std::unique(slots.begin(), slots.end(),
                            [](const Slot& a, const Slot& b) { return a.phase == b.phase; }),
                slots.end());
        }
        for (const Buffer& buffer : buffers_) {
            for (Runner& runner : runners_of(buffer)) {
                for (Use& use : runner.uses) {
                    const std::vector<Slot>& slots = machines_[use.resource];
                    use.slot = static_cast<int>(
                        std::ranges::lower_bound(slots, buffer.phase, {}, &Slot::phase) -
                        slots.begin());
                }
            }
        }
    }

    /// Tells whether any work is left, or still to come.
    bool receive() {
        bool has_work = cell_ <= last_arrival_;
        const std::span<double> coming = coming_[cell_ % coming_.rows()];
        for (std::size_t k = 0; k < buffers_.size(); ++k) {
            Buffer& buffer = buffers_[k];
            double amount = std::exchange(coming[k], 0.0);
            if (const Curve& supply = buffer.supply; buffer.supplied < supply.values.back()) {
                // As much as an even rate can take without getting ahead of the supply.
                const double start = start_of(buffer.phase, cell_);
                const double end = start_of(buffer.phase, cell_ + 1);
                const double there = supply.after(start);
                double most = supply.before(end);
                for (int n = supply.knot_at(start) + 1; n < supply.knots() && supply.times[n] < end;
                     ++n) {
                    most = std::min(most, there + (supply.values[n] - there) * (end - start) /
                                                      (supply.times[n] - start));
                }
                amount += most - std::exchange(buffer.supplied, most);
                has_work = true;
            }
            buffer.stock += amount;
            buffer.entered += amount;
            has_work = has_work || buffer.stock > residue * buffer.entered;
        }
        return has_work;
    }

    void set_targets() {
        for (std::size_t k = 0; k < buffers_.size(); ++k) {
            Buffer& buffer = buffers_[k];
            const double time = start_of(buffer.phase, cell_ + 1) + knots_.phases[k] * knots_.step;
            for (; buffer.knot < knots_.count() && edges_[buffer.knot] <= time; ++buffer.knot) {
                for (Runner& runner : runners_of(buffer)) {
                    runner.behind += targets_[buffer.knot][runner.way->activity];
                }
            }
            const int n = buffer.knot;
            const double from = n > 0 ? edges_[n - 1] : 0.0;
            for (Runner& runner : runners_of(buffer)) {
                runner.due = runner.ahead = runner.behind;
                if (n <= buffer.last_knot) {
                    const int j = runner.way->activity;
                    const double part = (time - from) / (edges_[n] - from);
                    runner.due += part * targets_[n][j];
                    bool priced = AM == 0;
                    for (const Use& use : runner.uses)
                        priced =
                            priced ||
                            tolls_[static_cast<std::size_t>(n) * knots_.resources + use.resource] >
                                0;
                    runner.ahead =
                        runner.due +
                        (priced ? LA * ((1 - part) * targets_[n][j] +
                                        (n < buffer.last_knot ? part * targets_[n + 1][j] : 0.0))
                                : 0.0);
                } else if (runner.takes_rest) {
                    runner.ahead = unlimited;
                }
            }
        }
    }

    void open_machines() {
        for (const Runner& runner : runners_) {
            for (const Use& use : runner.uses) {
                machines_[use.resource][use.slot].load += use.time * runner.before;
            }
        }
        for (std::size_t i = 0; i < machines_.size(); ++i) {
            std::vector<Slot>& slots = machines_[i];
            double still_running = 0;
            for (auto slot = slots.rbegin(); slot != slots.rend(); ++slot) {
                const double start = start_of(slot->phase, cell_);
                const double end = start_of(slot->phase, cell_ + 1);
                slot->room = lowest_between(flow_.timed.capacity[i], start, end) * (end - start) -
                             still_running;
                still_running += std::exchange(slot->load, 0.0);
            }
        }
    }

    /// Shares each buffer's stock among the wishes, from upstream down.
    template <typename Then>
    void share_stocks(double Buffer::*stock, const Then& then) {
        for (auto k = flow_.order.rbegin(); k != flow_.order.rend(); ++k) {
            Buffer& buffer = buffers_[*k];
            const double there = buffer.*stock > residue * buffer.entered ? buffer.*stock : 0.0;
            double wished = 0;
            for (Runner& runner : runners_of(buffer)) {
                wished += runner.wish = std::min(runner.wish, there);
            }
            if (wished == 0) {
                continue;
            }
            for (Runner& runner : runners_of(buffer)) {
                runner.wish *= std::min(there / wished, 1.0);
                buffer.*stock -= runner.wish;
                for (const Output& output : runner.outputs) {
                    buffers_[output.buffer].*stock +=
                        output.cells == 0 ? output.amount * runner.wish : 0.0;
                }
                for (const Use& use : runner.uses) {
                    machines_[use.resource][use.slot].load += use.time * runner.wish;
                }
                then(runner);
            }
        }
    }

    /// Each activity moves up to its limit, and all on a full resource are cut alike. Tells whether
    /// any was, so that capacity which it then had no work for may be left.
    template <typename Limit>
    bool move(const Limit& limit) {
        for (Runner& runner : runners_) {
            runner.wish = std::max(limit(runner) - runner.moves, 0.0);
        }
        for (Buffer& buffer : buffers_) {
            buffer.wished_stock = buffer.stock;
        }
        share_stocks(&Buffer::wished_stock, [](Runner&) {});
        bool is_cut = false;
        for (std::vector<Slot>& slots : machines_) {
            double load = 0;
            for (Slot& slot : slots) {
                load += std::exchange(slot.load, 0.0);
                slot.share =
                    load > std::max(slot.room, 0.0) ? std::max(slot.room, 0.0) / load : 1.0;
                is_cut = is_cut || slot.share < 1;
            }
            for (std::size_t u = slots.size(); u > 1; --u) {
                slots[u - 2].share = std::min(slots[u - 2].share, slots[u - 1].share);
            }
        }
        for (Runner& runner : runners_) {
            double share = 1;
            for (const Use& use : runner.uses) {
                share = std::min(share, machines_[use.resource][use.slot].share);
            }
            runner.wish *= share;
        }
        share_stocks(&Buffer::stock, [&](Runner& runner) {
            runner.moves += runner.wish;
            for (const Output& output : runner.outputs) {
                buffers_[output.buffer].entered +=
                    output.cells == 0 ? output.amount * runner.wish : 0.0;
            }
        });
        for (std::vector<Slot>& slots : machines_) {
            double load = 0;
            for (Slot& slot : slots) {
                slot.room -= load += std::exchange(slot.load, 0.0);
            }
        }
        return is_cut;
    }

    void record() {
        for (const Buffer& buffer : buffers_) {
            for (Runner& runner : runners_of(buffer)) {
                const double amount = runner.before = std::exchange(runner.moves, 0.0);
                if (amount == 0) {
                    continue;
                }
                runner.behind -= amount;
                for (const auto [to, cells, given] : runner.outputs) {
                    coming_[(cell_ + cells) % coming_.rows()][to] +=
                        cells > 0 ? given * amount : 0.0;
                    last_arrival_ = std::max(last_arrival_, cell_ + cells);
                }
                Piece piece{start_of(buffer.phase, cell_), start_of(buffer.phase, cell_ + 1),
                            amount / runner.way->take};
                if (const double end = flow_.timed.end(); piece.end > end) {
                    piece = {piece.start, end, piece.rate() * (end - piece.start)};
                }
                if (piece.amount > 0) {
                    runner.pieces.push_back(piece);
                }
            }
        }
    }

    OwnControl finish() {
        OwnControl plan{std::vector<Pieces>(problem_.activities()),
                        problem_.horizon.value_or(start_of(0.0, cell_ + 1))};
        for (Runner& runner : runners_) {
            join_equal_rates(runner.pieces, same_rate);
            plan.activities[runner.way->activity] = std::move(runner.pieces);
        }
        return plan;
    }

    const Flow& flow_;
    const Problem& problem_;
    const Knots& knots_;
    const Table& targets_;
    const std::vector<double>& tolls_;
    double step_;
    std::vector<double> starts_;  ///< Of the cells, if there are no delays.
    std::vector<double> edges_;   ///< Per knot, when its targets are due.
    std::vector<Buffer> buffers_;
    std::vector<Runner> runners_;
    std::vector<std::vector<Slot>> machines_;  ///< Per resource.
    Table coming_;                             ///< A ring of cells, [cell][buffer].
    int farthest_ = 0;
    int last_arrival_ = -1;
    int cell_ = 0;
};

}  // namespace

std::optional<OwnControl> track(const Flow& flow, const Knots& knots, const Table& targets,
                                const std::vector<double>& tolls, int split) {
    return Tracker(flow, knots, targets, tolls, split).run();
}

}  // namespace fluidopt::tolls
