#include "booking/sweep.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/clock.hpp"
#include "booking/claims.hpp"
#include "booking/stock.hpp"
#include "booking/stores.hpp"

namespace fluidopt::booking {
namespace {

/// Of what a runner has done: less that it owes, or that a resource has left, is rounding.
constexpr double least_move = 1e-14;
/// After so many times the targets' span, what they still ask for is dropped, and all work takes
/// its way out.
constexpr double last_debts = 2;
/// After so many, what is left is taken never to leave.
constexpr double most_spans = 16;

/// Whether doing its work sooner costs nothing.
bool may_hurry(const Net& net, const Runner& runner) {
    const TimedProblem& timed = net.timed;
    const Problem& problem = timed.problem;
    const int j = runner.activity;
    double before = 0;
    for (const auto [k, take] : runner.inputs) {
        before += take * problem.holding_cost[net.tanks[k].buffer];
    }
    double after = 0;
    for (const Output& output : runner.outputs) {
        after += output.amount * problem.holding_cost[net.tanks[output.tank].buffer];
    }
    return after <= before && timed.costs[j].steps.size() == 1;
}

class Sweep {
public:
    Sweep(const Net& net, const Layout& layout, double blur, double ahead, Diary& diary)
        : net_(net),
          layout_(layout),
          diary_(diary),
          stores_(net, layout),
          span_(std::max(net.span(), layout.cell)),
          stocks_(net.tanks.begin(), net.tanks.end()),
          targets_over_(layout.stations.size()),
          last_booked_(diary.steps()),
          shares_out_(layout.clocks == Clocks::common && last_booked_ == 0),
          claims_(net.timed.problem.resources()) {
        for (const Stock& stock : stocks_) {
            span_ = std::max(span_, stock.end_of_supply());
        }
        for (int r = 0; r < std::ssize(net.runners); ++r) {
            const bool has_choice = layout.stations[layout.of_runner[r]].runners.size() > 1;
            add_mover(r, !may_hurry(net, net.runners[r]) ? 0
                         : has_choice                    ? std::min(blur, ahead)
                                                         : ahead);
        }
    }

    void run() && {
        const auto count = static_cast<int>(layout_.stations.size());
        const double end = std::min(net_.timed.end(), most_spans * span_);
        for (bool goes_on = count > 0; goes_on && start_of(count - 1) < end; ++step_) {
            stop_point();
            receive();
            has_work_ = false;
            if (shares_out_) {
                share_out();
            }
            for (int s = count; s-- > 0;) {
                send(s);
            }
            for (int s = 0; s < count; ++s) {
                take_back(s);
            }
            stores_.next_step();
            const bool may_change =
                stores_.has_releases() ||
                start_of(count - 1) <=
                    std::max(last_debts * span_, net_.timed.problem.periods.back().start);
            goes_on = has_moved() || step_ < last_booked_ || (has_work_ && may_change);
        }
    }

private:
    /// The state of a runner.
    struct Mover {
        double ahead = 0;
        double expiry = 0;         ///< Of what it owes.
        std::vector<int> slack{};  ///< Per output, the steps until it can be used.
        double done = 0;
        double wish = 0;
        int knot = 0;  ///< Of its target.
    };
    struct Delivery {
        int runner = 0;
        int output = 0;
        int step = 0;
    };

    /// Debts on a way that leads no nearer to the exit would send the last of the work round in
    /// circles, so they end with its target.
    void add_mover(int r, double ahead) {
        const Runner& runner = net_.runners[r];
        const int s = layout_.of_runner[r];
        const double over = runner.target.times.back();
        targets_over_[s] = std::max(targets_over_[s], over);
        for (const auto [k, take] : runner.inputs) {
            stocks_[k].takers.push_back({r, take});
        }
        const auto is_nearer = [&](const Output& output) {
            return layout_.of_tank[output.tank] < s;
        };
        const bool leads_on =
            runner.outputs.empty() || std::ranges::any_of(runner.outputs, is_nearer);
        Mover& mover =
            movers_.emplace_back(Mover{ahead, leads_on ? last_debts * span_ : over + layout_.cell});
        for (const Output& output : runner.outputs) {
            // To take back one output must not take away another that has gone on already.
            const double slack = layout_.slack(s, output);
            if (slack == 0 && is_nearer(output) && std::ranges::count(mover.slack, 0) == 0) {
                mover.slack.push_back(0);
                stocks_[output.tank].feeders.push_back({r, output.amount});
            } else {
                mover.slack.push_back(std::max(static_cast<int>(std::ceil(slack)), 1));
            }
        }
    }

    [[nodiscard]] double start_of(int s) const {
        return layout_.leads[s].time_of(step_, layout_.cell);
    }
    [[nodiscard]] double end_of(int s) const {
        return layout_.leads[s].time_of(step_ + 1, layout_.cell);
    }

    /// Whether any work has started in this step, or is still on its way.
    bool has_moved() {
        const bool has =
            std::ranges::any_of(started_, [&](int r) { return diary_.amount(r, step_) > 0; });
        started_.clear();
        return has || !coming_.empty();
    }

    void receive() {
        if (const auto due = coming_.begin(); due != coming_.end() && due->first == step_) {
            for (const auto [r, o, step] : due->second) {
                const Output& output = net_.runners[r].outputs[o];
                stocks_[output.tank].receive(output.amount * diary_.amount(r, step));
            }
            coming_.erase(due);
        }
    }

    /// Tells whether the station has anything to do in this step.
    bool open(int s) {
        const Station& station = layout_.stations[s];
        bool has_work = station.tanks.empty() && start_of(s) < targets_over_[s];
        for (const int k : station.tanks) {
            if (stocks_[k].awaits_supply()) {
                has_work_ = true;
                stocks_[k].open(start_of(s), end_of(s));
            }
            has_work = has_work || stocks_[k].ready() > 0;
        }
        if (!has_work || station.runners.empty() || start_of(s) >= net_.timed.end()) {
            return false;
        }
        has_work_ = true;
        return start_of(s) >= 0;
    }

    double due(int r, double time) {
        const Curve& target = net_.runners[r].target;
        Mover& mover = movers_[r];
        time += mover.ahead;
        for (; mover.knot + 1 < target.knots() && target.times[mover.knot + 1] <= time;
             ++mover.knot) {
        }
        return std::max(target.along(mover.knot, time) - mover.done, 0.0);
    }

    /// What no other runner is owed is for the one that takes the rest. Where a tank has too
    /// little, all are cut alike.
    void set_wishes(int s) {
        const Station& station = layout_.stations[s];
        const double end = end_of(s);
        for (const int k : station.tanks) {
            stocks_[k].wished = 0;
        }
        const auto wish_for = [&](int r, double amount) {
            for (const auto [k, take] : net_.runners[r].inputs) {
                amount = std::min(amount, stocks_[k].ready() / take);
            }
            for (const auto [k, take] : net_.runners[r].inputs) {
                stocks_[k].wished += take * amount;
            }
            movers_[r].wish = amount;
        };
        int last = -1;
        for (const int r : station.runners) {
            if (net_.runners[r].takes_rest && end + movers_[r].ahead >= targets_over_[s]) {
                last = r;
            } else {
                wish_for(r, end <= movers_[r].expiry ? due(r, end) : 0.0);
            }
        }
        if (last >= 0) {
            double rest = unlimited;
            for (const auto [k, take] : net_.runners[last].inputs) {
                rest = std::min(
                    rest, (stocks_[k].ready() - net_.tanks[k].keeps - stocks_[k].wished) / take);
            }
            wish_for(last, std::max(rest, due(last, end)));
        }
        for (const int r : station.runners) {
            double share = 1;
            for (const Entry& input : net_.runners[r].inputs) {
                if (const Stock& stock = stocks_[input.index]; stock.wished > stock.ready()) {
                    share = std::min(share, stock.ready() / stock.wished);
                }
            }
            movers_[r].wish *= share;
        }
    }

    /// Its wish, as far as its resources allow, and the stores that its work reaches in later
    /// steps.
    double most(int r) {
        const Mover& mover = movers_[r];
        if (mover.wish <= least_move * mover.done) {
            return 0;
        }
        double amount = std::min(mover.wish, diary_.most(r, step_));
        for (std::size_t o = 0; o < mover.slack.size(); ++o) {
            const auto [k, given, delay] = net_.runners[r].outputs[o];
            if (mover.slack[o] > 0 && stores_.is_limited(k)) {
                amount = std::min(amount,
                                  (stores_.room(k) - stocks_[k].coming - stocks_[k].level) / given);
            }
        }
        return amount > least_move * mover.done ? amount : 0.0;
    }

    /// As if the feeders brought what they did in the last step.
    void add_claims(int s) {
        const Station& station = layout_.stations[s];
        for (const int k : station.tanks) {
            stocks_[k].level += stocks_[k].last_inflow();
        }
        if (open(s)) {
            set_wishes(s);
            for (const int r : station.runners) {
                Mover& mover = movers_[r];
                mover.wish = most(r);
                for (const auto [i, time] : net_.timed.problem.uses[net_.runners[r].activity]) {
                    if (mover.wish > 0) {
                        claims_[i].push_back(
                            {r, &net_.runners[r].target, time, mover.done, mover.wish});
                    }
                }
            }
        }
        for (const int k : station.tanks) {
            stocks_[k].level = stocks_[k].opening();
        }
    }

    void share_out() {
        for (int s = 0; s < std::ssize(layout_.stations); ++s) {
            add_claims(s);
        }
        const double middle = (step_ + 0.5) * layout_.cell;
        for (int i = 0; i < std::ssize(claims_); ++i) {
            if (claims_[i].size() > 1) {
                grant(claims_[i], net_.timed.capacity[i].at(middle) * layout_.cell);
                for (const Claim& claim : claims_[i]) {
                    movers_[claim.user].wish = std::min(movers_[claim.user].wish, claim.granted);
                }
            }
        }
        for (std::vector<Claim>& claims : claims_) {
            for (const Claim& claim : claims) {
                diary_.book(claim.user, step_, most(claim.user));
            }
            claims.clear();
        }
    }

    /// Adds to what it does in this step.
    void move(int r, double more) {
        const Runner& runner = net_.runners[r];
        movers_[r].done += more;
        for (const auto [k, take] : runner.inputs) {
            stocks_[k].level -= take * more;
        }
        for (std::size_t o = 0; o < runner.outputs.size(); ++o) {
            const auto [k, given, delay] = runner.outputs[o];
            const bool is_slow = movers_[r].slack[o] > 0;
            (is_slow ? stocks_[k].coming : stocks_[k].level) += given * more;
            if (is_slow && more > 0 && stores_.is_limited(k)) {
                stores_.claim(k, stocks_[k].coming + stocks_[k].level);
            }
        }
    }

    void send(int s) {
        const bool is_open = open(s);
        if (is_open) {
            set_wishes(s);
        } else if (step_ >= last_booked_ && !shares_out_) {
            return;
        }
        for (const int r : layout_.stations[s].runners) {
            const double amount = is_open ? most(r) : 0.0;
            diary_.book(r, step_, amount);
            if (amount == 0) {
                continue;
            }
            started_.push_back(r);
            move(r, amount);
            for (int o = 0; o < std::ssize(movers_[r].slack); ++o) {
                if (const int slack = movers_[r].slack[o]; slack > 0) {
                    coming_[step_ + slack].push_back({r, o, step_});
                }
            }
        }
    }

    [[nodiscard]] double booked_by(const std::vector<Entry>& runners) const {
        double sum = 0;
        for (const auto [r, factor] : runners) {
            sum += factor * diary_.amount(r, step_);
        }
        return sum;
    }

    /// No more stays in a store than has room beside all that is still to come.
    void take_back(int s) {
        for (const int k : layout_.stations[s].tanks) {
            Stock& stock = stocks_[k];
            const double inflow = booked_by(stock.feeders);
            const double outflow =
                inflow > 0 || stock.opening() != 0 ? booked_by(stock.takers) : 0.0;
            if (!stores_.is_limited(k) || start_of(s) >= net_.timed.end()) {
                stock.close(inflow, outflow);
                continue;
            }
            const double room = std::max(stores_.room(k) - stock.coming, 0.0);
            const double kept = std::clamp(room - (stock.opening() - outflow), 0.0, inflow);
            for (const Entry& feeder : kept < inflow ? stock.feeders : std::span<const Entry>()) {
                const double amount = diary_.amount(feeder.index, step_);
                diary_.book(feeder.index, step_, kept / inflow * amount);
                move(feeder.index, kept / inflow * amount - amount);
            }
            stock.close(kept, outflow);
            stores_.claim(k, stock.coming + stock.level);
        }
    }

    const Net& net_;
    const Layout& layout_;
    Diary& diary_;
    Stores stores_;
    double span_;
    std::vector<Stock> stocks_;
    std::vector<Mover> movers_;
    std::vector<double> targets_over_;             ///< Per station.
    std::map<int, std::vector<Delivery>> coming_;  ///< By the step in which it can be used.
    int last_booked_;                              ///< By an earlier pass.
    bool shares_out_;
    std::vector<std::vector<Claim>> claims_;  ///< Per resource.
    int step_ = 0;
    bool has_work_ = false;     ///< Whether any waits in this step, or is still to come,
    std::vector<int> started_;  ///< and the runners that have started some.
};

}  // namespace

void sweep(const Net& net, const Layout& layout, double blur, double ahead, Diary& diary) {
    Sweep(net, layout, blur, ahead, diary).run();
}

}  // namespace fluidopt::booking
