#include "shops/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "certify/own_replay.hpp"
#include "shops/tuning.hpp"
#include "timed/setting.hpp"
#include "timed/ticks.hpp"

namespace fluidopt::shops {
namespace {

using saddle::Series;

/// Of a price: knots that lie on a line so well only slow the judge down.
constexpr double same_price = 1e-12;

Pieces capacity_until(const Steps& capacity, double end) {
    Pieces pieces;
    const std::vector<Steps::Step>& steps = capacity.steps;
    for (std::size_t n = 0; n < steps.size() && steps[n].from < end; ++n) {
        const double until = n + 1 < steps.size() ? std::min(steps[n + 1].from, end) : end;
        pieces.push_back({steps[n].from, until, steps[n].value * (until - steps[n].from)});
    }
    return pieces;
}

}  // namespace

Lattice::Lattice(const booking::Net& net, double end, int cells, Team& team)
    : timed_(net.timed),
      end_(end),
      cells_(cells),
      cell_(end / cells),
      layout_(net, cell_, booking::Clocks::phased),
      method_(lp_of(net), tuning::most_emphasis, team) {}

Lattice::Lattice(const TimedProblem& timed, double end, int cells, const Lattice* coarser,
                 Team& team)
    : Lattice(booking::whole_net(timed, end), end, cells, team) {
    if (coarser == nullptr) {
        return;
    }
    // Before a deadline, what matters is how far off that is.
    const double stretch = timed.problem.is_deadline ? coarser->end_ / end_ : 1.0;
    const auto positions = [&](double phase, double other, double offset, double least) {
        Series points(cells_ + 3);
        for (int n = 1; n < std::ssize(points); ++n) {
            points[n] = std::max(
                coarser->point_of(stretch * time_of(n + offset, phase), other) - offset, least);
        }
        return points;
    };
    method_.start_from(
        coarser->method_,
        [&](int j) { return positions(phase_of_column(j), coarser->phase_of_column(j), 0.5, 0); },
        [&](int row) { return positions(phase_of_row(row), coarser->phase_of_row(row), 0, 1); });
}

double Lattice::phase_of_row(int row) const {
    return row < timed_.problem.buffers() ? layout_.leads[layout_.of_tank[row]].phase : 0.0;
}

/// At each point, the mean until the next of all that has come.
saddle::Floats Lattice::at_knots(const Pieces& pieces, double phase) const {
    saddle::Floats means(cells_ + 3);
    if (pieces.empty()) {
        return means;
    }
    const Curve total = level_curve(add_up(0, pieces, end_));
    for (int n = 1; n < std::ssize(means); ++n) {
        const double start = std::max(time_of(n, phase), 0.0);
        const double end = time_of(n + 1, phase);
        means[n] = static_cast<float>(total.mean(start, end) * (end - start) / cell_);
    }
    return means;
}

saddle::Row Lattice::level_of(const booking::Tank& tank) const {
    const Problem& problem = timed_.problem;
    const int k = tank.buffer;
    const double phase = phase_of_row(k);
    saddle::Row row{.constant = at_knots(tank.supply, phase),
                    .holding = saddle::Floats(cells_ + 3)};
    for (int n = 1; n <= cells_ + 1; ++n) {
        row.holding[n] = static_cast<float>(problem.holding_cost[k] *
                                            std::clamp(end_ - time_of(n, phase), 0.0, cell_));
    }
    if (problem.is_deadline && problem.must_empty(k)) {
        row.holding.back() = HUGE_VALF;
    }
    if (const int store = timed_.limit_of[k]; store >= 0) {
        row.ceiling.assign(cells_ + 3, static_cast<float>(problem.storage[store].limit));
        row.ceiling.back() = std::numeric_limits<float>::max();
    }
    return row;
}

void Lattice::add_column(const booking::Runner& runner, saddle::Lp& lp) const {
    const Problem& problem = timed_.problem;
    const int j = runner.activity;
    const int station = layout_.of_runner[j];
    const double phase = phase_of_column(j);
    const double delay = timed_.delays.length[j];
    lp.columns.emplace_back();
    for (const auto [k, take] : runner.inputs) {
        lp.add_term(k, 0, -take);
    }
    for (const booking::Output& output : runner.outputs) {
        lp.add_term(output.tank, std::max(layout_.slack(station, output), 0.0), output.amount);
    }
    for (const auto [i, time] : problem.uses[j]) {
        lp.add_term(problem.buffers() + i, -phase, -time);
    }
    Series costs(lp.last + 1);
    for (int n = 1; n <= lp.last; ++n) {
        const double time = std::max(time_of(n, phase), 0.0);
        costs[n] = timed_.costs[j].at(time) +
                   timed_.delays.holding[j] * std::clamp(timed_.end() - time, 0.0, delay);
    }
    lp.set_costs(costs);
    // Before a deadline, what it gives must arrive in time.
    const double late =
        problem.is_deadline ? std::ceil(timed::snapped(delay / cell_) - phase) : 0.0;
    lp.columns.back().rises = lp.list_of([&](int n) { return n <= cells_ + 1 - late; });
}

/// All work is taken to go its quickest way, and any other to take a like amount.
void Lattice::guess_flows(const booking::Net& net, saddle::Lp& lp) const {
    Series flows;
    for (const booking::Tank& tank : net.tanks) {
        flows.push_back(timed::total_amount(tank.supply));
    }
    const auto could_take = [&](const booking::Runner& runner) {
        double most = timed_.highest_rate(runner.activity) * end_;
        for (const auto [k, take] : runner.inputs) {
            most = std::min(most, flows[k] / take);
        }
        return most < unlimited ? most : 0.0;
    };
    for (std::size_t s = layout_.stations.size(); s-- > 0;) {
        if (const int way = layout_.stations[s].way; way >= 0) {
            const double amount = could_take(net.runners[way]);
            for (const booking::Output& output : net.runners[way].outputs) {
                flows[output.tank] += output.amount * amount;
            }
        }
    }
    const double mean =
        std::accumulate(flows.begin(), flows.end(), 0.0) / static_cast<double>(flows.size());
    std::ranges::replace(flows, 0.0, mean);
    for (const booking::Runner& runner : net.runners) {
        const double amount = could_take(runner);
        lp.columns[runner.activity].guess = (amount > 0 ? amount : mean) / cells_;
    }
}

/// A multiplier is likely to move by what its buffer costs to hold for a cell. Where that is
/// nothing, it has a like part in the LP as the others.
void Lattice::guess_prices(saddle::Lp& lp) const {
    const Problem& problem = timed_.problem;
    double money = 0;
    for (int k = 0; k < problem.buffers(); ++k) {
        lp.rows[k].guess = problem.is_deadline ? 0 : problem.holding_cost[k] * cell_;
        money += lp.rows[k].guess * lp.flow_of(lp.rows[k]);
    }
    if (problem.is_deadline) {
        lp.cost_of_scale = 1;
        money = tuning::deadline_worth / cells_ / cells_;
    }
    for (int j = 0; j < problem.activities() && money == 0; ++j) {
        money += (problem.cost[j] + timed_.delays.holding[j] * cell_) * lp.columns[j].guess;
    }
    lp.guess_other_rows(money);
}

saddle::Lp Lattice::lp_of(const booking::Net& net) const {
    saddle::Lp lp{.last = cells_ + 2};
    const int all = lp.list_of([](int) { return true; });
    for (const booking::Tank& tank : net.tanks) {
        stop_point();
        lp.rows.push_back(level_of(tank));
    }
    for (const Steps& capacity : timed_.capacity) {
        stop_point();
        lp.rows.push_back({.constant = at_knots(capacity_until(capacity, end_), 0), .rises = all});
    }
    for (const booking::Runner& runner : net.runners) {
        stop_point();
        add_column(runner, lp);
    }
    guess_flows(net, lp);
    guess_prices(lp);
    return lp;
}

double Lattice::time_to_exit(int activity) const {
    double onwards = 0;
    for (const Entry& output : timed_.problem.takes[activity]) {
        if (output.value < 0) {
            onwards = std::max(onwards, layout_.stations[layout_.of_tank[output.index]].distance);
        }
    }
    return timed_.delays.length[activity] + onwards;
}

std::vector<Curve> Lattice::targets() const {
    // Work that is free may be sent off just before the end, where it would never arrive.
    const double over = end_ < timed_.end() ? time_of_emptying() + cell_ : unlimited;
    std::vector<Curve> targets(timed_.problem.activities());
    for (int j = 0; j < std::ssize(targets); ++j) {
        stop_point();
        const Series done = method_.done(j);
        const double least = tuning::dust * method_.lp().columns[j].guess * cells_;
        const double latest = timed_.problem.is_deadline ? end_ - time_to_exit(j) : over;
        Curve& target = targets[j];
        for (int n = 1; n <= cells_ + 1 && target.values.back() < done.back() - least &&
                        target.times.back() < latest;
             ++n) {
            if (const double time = time_of(n + 0.5, phase_of_column(j)); time > 0) {
                target.add(time, done[n]);
            }
        }
        target = simplified(std::move(target), least);
        std::ranges::replace_if(
            target.values, [&](double value) { return value < least; }, 0.0);
    }
    return targets;
}

Curve Lattice::curve_of(const Series& values, double phase) const {
    Curve curve{{0.0}, {saddle::value_at(values, point_of(0, phase))}};
    for (int n = 2; n <= cells_ + 1 && time_of(n, phase) < end_; ++n) {
        if (time_of(n, phase) > 0) {
            curve.add(time_of(n, phase), values[n]);
        }
    }
    curve.add(end_, values[phase > 0 ? cells_ + 2 : cells_ + 1]);
    curve.drop_needless_knots(same_price);
    return curve;
}

Curve Lattice::buffer_price(int buffer) const {
    return curve_of(method_.prices(buffer), phase_of_row(buffer));
}

Curve Lattice::resource_price(int resource) const {
    Series prices = method_.prices(timed_.problem.buffers() + resource);
    for (double& price : prices) {
        price = std::max(-price, 0.0);
    }
    return curve_of(prices, 0);
}

double Lattice::time_of_emptying() const {
    const saddle::Lp& lp = method_.lp();
    Series rates(cells_ + 1);
    for (int k = 0; k < timed_.problem.buffers(); ++k) {
        stop_point();
        const double holding = timed_.problem.holding_cost[k];
        for (const auto [j, shift, factor] : lp.rows[k].terms) {
            const Series done = method_.done(j);
            for (int n = shift + 1; n <= cells_; ++n) {
                rates[n] += holding * factor * done[n - shift];
            }
        }
        for (int n = 1; n <= cells_; ++n) {
            rates[n] += holding * lp.rows[k].constant.back();  // With all that is still to come.
        }
    }
    for (int j = 0; j < timed_.problem.activities(); ++j) {
        stop_point();
        const Series done = method_.done(j);
        const double delay = timed_.delays.length[j] / cell_;
        for (int n = 1; n <= cells_; ++n) {
            rates[n] += timed_.delays.holding[j] * (done[n] - saddle::value_at(done, n - delay));
        }
    }
    const double most = tuning::left_share * std::ranges::max(rates);
    int n = cells_;
    for (; n > 0 && rates[n] <= most; --n) {
    }
    return n * cell_;
}

}  // namespace fluidopt::shops
