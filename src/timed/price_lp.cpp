#include "timed/price_lp.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "model/calendar.hpp"

namespace fluidopt::timed {
namespace {

void add_term(Terms& terms, int variable, double factor) {
    if (variable >= 0 && factor != 0) {
        terms.push_back({variable, factor});
    }
}

/// Only the span that lasts for ever holds a change of more than rounding.
double least_value(const Steps& schedule, const Piece& span) {
    if (span.end < unlimited) {
        return schedule.at(std::midpoint(span.start, span.end));
    }
    double least = schedule.at(span.start);
    for (const Steps::Step& step : schedule.steps) {
        least = step.from > span.start ? std::min(least, step.value) : least;
    }
    return least;
}

double integral_of(const Steps& schedule, double start, double end) {
    const std::vector<Steps::Step>& steps = schedule.steps;
    double sum = 0;
    for (auto next = std::ranges::upper_bound(steps, start, {}, &Steps::Step::from); start < end;
         ++next) {
        const bool is_last = next == steps.end() || !is_before(next->from, end);
        const double until = is_last ? end : next->from;
        // A change that only rounding puts inside does not count.
        sum += is_last || is_before(start, until) ? next[-1].value * (until - start) : 0.0;
        if (is_last) {
            break;
        }
        start = until;
    }
    return sum;
}

}  // namespace

/// Goes along one price in an activity's profit.
class PriceLp::Walker {
public:
    Walker(const Shape& shape, double factor, double delay, bool ends_at_zero)
        : shape_(&shape), factor_(factor), delay_(delay), ends_at_zero_(ends_at_zero) {}

    [[nodiscard]] double next() const {
        return is_past_end() ? unlimited : shape_->times[knot_ + 1] - delay_;
    }

    /// Tells whether the price may jump at this time.
    bool pass(double time) {
        const int before = knot_;
        for (; !is_past_end() && is_at(knot_ + 1, time); ++knot_) {
        }
        return knot_ > before + 1 || (knot_ > before && is_past_end() && ends_at_zero_);
    }

    /// For the very time that was last passed. Tells whether that differs from just after it.
    bool add_instant_to(Terms& terms, double time, bool end_counts) const {
        const std::vector<double>& times = shape_->times;
        const bool is_knot = !is_before(times[knot_] * (1 + tuning::same_time), time + delay_);
        const bool is_last = is_knot && end_counts && is_past_end();
        const bool is_own = is_knot && knot_ >= 2 && times[knot_ - 2] == times[knot_];
        if (is_last || is_own) {
            add_term(terms, shape_->variables[is_last ? knot_ : knot_ - 1], factor_);
        } else {
            add_to(terms, time);
        }
        return (is_last || is_own) && factor_ != 0;
    }

    void add_to(Terms& terms, double time) const {
        const std::vector<double>& times = shape_->times;
        if (is_past_end()) {
            add_term(terms, shape_->variables[knot_], ends_at_zero_ ? 0 : factor_);
            return;
        }
        const double share =
            is_at(knot_ + 1, time) ? 1
            : !is_before(times[knot_] * (1 + tuning::same_time), time + delay_)
                ? 0
                : (time + delay_ - times[knot_]) / (times[knot_ + 1] - times[knot_]);
        add_term(terms, shape_->variables[knot_], factor_ * (1 - share));
        add_term(terms, shape_->variables[knot_ + 1], factor_ * share);
    }

private:
    [[nodiscard]] bool is_past_end() const { return knot_ + 1 == std::ssize(shape_->times); }
    [[nodiscard]] bool is_at(int knot, double time) const {
        return !is_before((time + delay_) * (1 + tuning::same_time), shape_->times[knot]);
    }

    const Shape* shape_;
    double factor_;
    double delay_;
    bool ends_at_zero_;
    int knot_ = 0;
};

PriceLp::PriceLp(const Setting& setting, const Mesh& mesh, double toll, double capacity_share)
    : setting_(setting),
      timed_(setting.timed),
      problem_(setting.problem),
      mesh_(mesh),
      instants_(setting.timed),
      capacity_share_(capacity_share),
      hair_(length_of_instant(setting.timed, setting.end)),
      may_be_negative_(false),
      buffers_(problem_.buffers()),
      resources_(problem_.resources()),
      checks_(problem_.activities()) {
    for (int j = 0; j < problem_.activities(); ++j) {
        may_be_negative_ =
            may_be_negative_ || std::ranges::count_if(timed_.delays.at_start[j],
                                                      [](Entry e) { return e.value > 0; }) > 1;
    }
    lp_.gain(timed_.cost_under_way());
    for (int k = 0; k < problem_.buffers(); ++k) {
        if (timed_.limit_of[k] < 0) {
            add_buffer(k, mesh[k]);
        }
    }
    for (const StorageLimit& storage : problem_.storage) {
        add_storage(storage);
    }
    for (int i = 0; i < problem_.resources(); ++i) {
        add_resource(i, toll);
    }
    for (int j = 0; j < problem_.activities(); ++j) {
        add_activity(j);
    }
}

/// `ends_free` is for the value at the end, and `lasts_free` for the one that holds for ever after.
PriceLp::Shape PriceLp::make_shape(int item, const std::vector<double>& knots, double unit,
                                   bool ends_free, bool lasts_free) {
    Shape shape;
    const auto add = [&](double time, bool is_free) {
        shape.times.push_back(time);
        shape.variables.push_back(is_free ? lp_.add_variable(unit) : -1);
    };
    for (const double time : std::span(knots).first(knots.size() - 1)) {
        add(time, true);
        if (item < problem_.buffers() && mesh_.follows_from_data(time) &&
            instants_.has(item, time)) {
            add(time, true);
            add(time, true);
        } else if (time > 0 && mesh_.is_sharp(time)) {
            add(time, true);
        }
    }
    add(knots.back(), ends_free);
    if (!problem_.horizon) {
        add(knots.back(), lasts_free);
    }
    return shape;
}

/// Adds factor x the piece's amount x the mean price during it to the bound.
void PriceLp::gain_from(const Shape& shape, const Piece& piece, double factor) {
    const std::vector<double>& times = shape.times;
    Terms terms;
    if (const auto [first, past] =
            std::equal_range(times.begin(), times.end(), piece.start, is_before);
        piece.length() == 0 && first != past) {
        const auto last = past - times.begin() - 1;
        const bool counts = piece.start < timed_.end() || timed_.has_last_moment;
        add_term(terms, shape.variables[past - first > 2 ? last - 1 : last], counts ? 1 : 0);
        return lp_.gain(terms, factor * piece.amount);
    }
    for (auto n = std::ranges::upper_bound(times, piece.start) - times.begin();
         n < std::ssize(times) && times[n - 1] <= piece.end; ++n) {
        const double from = std::max(piece.start, times[n - 1]);
        const double to = std::min(piece.end, times[n]);
        if (const double part = piece.length() > 0 ? (to - from) / piece.length() : 1.0; part > 0) {
            const double share =
                (std::midpoint(from, to) - times[n - 1]) / (times[n] - times[n - 1]);
            add_term(terms, shape.variables[n - 1], part * (1 - share));
            add_term(terms, shape.variables[n], part * share);
        }
    }
    lp_.gain(terms, factor * piece.amount);
}

void PriceLp::add_buffer(int k, const std::vector<double>& knots) {
    stop_point();
    const double unit = setting_.price_units[k];
    const bool is_limited = timed_.limit_of[k] >= 0;
    const bool is_fed_for_ever = timed_.arrivals[k].steps.back().value > 0 ||
                                 timed_.arrivals[k].steps.back().from > setting_.end;
    const Shape& shape = buffers_[k] = make_shape(
        k, knots, unit, problem_.must_finish() || is_limited || may_be_negative_, !is_fed_for_ever);
    lp_.gain({{shape.variables[0], 1}}, problem_.initial[k]);
    for (const Piece& piece : timed_.deliveries(k, setting_.end)) {
        gain_from(shape, piece, 1);
    }

    const int last = static_cast<int>(shape.times.size()) - 1;
    Terms terms;
    for (int n = 0; n <= last; ++n) {
        const int variable = shape.variables[n];
        if (variable >= 0 && (n == 0 || is_limited)) {
            lp_.require({{variable, -1}}, (may_be_negative_ ? setting_.penalty : 1.0) * unit);
        }
        if (variable >= 0 && (n == last || is_limited)) {
            lp_.require({{variable, 1}},
                        !problem_.must_empty(k) && !is_limited ? 0.0 : setting_.penalty * unit);
        }
        if (n < last && !is_limited) {
            terms.clear();
            add_term(terms, variable, 1);
            add_term(terms, shape.variables[n + 1], -1);
            lp_.require(terms, problem_.holding_cost[k] * (shape.times[n + 1] - shape.times[n]));
        }
    }
}

void PriceLp::add_storage(const StorageLimit& storage) {
    std::vector<double> knots;
    for (const int k : storage.buffers) {
        knots.insert(knots.end(), mesh_[k].begin(), mesh_[k].end());
    }
    std::ranges::sort(knots);
    knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
    for (const int k : storage.buffers) {
        add_buffer(k, knots);
    }
    const std::vector<double>& times = buffers_[storage.buffers[0]].times;
    const int last = static_cast<int>(times.size()) - 1;
    const bool is_emptied =
        std::ranges::all_of(storage.buffers, [&](int k) { return problem_.must_empty(k); });
    Terms terms;
    for (int n = 0; n < last + (is_emptied ? 0 : 1) && storage.limit > 0; ++n) {
        const int worst = storage.buffers.size() > 1
                              ? lp_.add_variable(setting_.price_units[storage.buffers[0]])
                              : -1;
        if (worst >= 0) {
            lp_.require({{worst, -1}}, 0);
            lp_.gain({{worst, 1}}, -storage.limit);
        }
        for (const int k : storage.buffers) {
            if (n == last && problem_.must_empty(k)) {
                continue;
            }
            terms.clear();
            add_term(terms, buffers_[k].variables[n], 1);
            add_term(terms, n < last ? buffers_[k].variables[n + 1] : -1, -1);
            add_term(terms, worst, -1);
            const double most =
                n < last ? problem_.holding_cost[k] * (times[n + 1] - times[n]) : 0.0;
            worst >= 0 ? lp_.require(terms, most) : lp_.charge(terms, most, storage.limit);
        }
    }
}

bool PriceLp::has_own_resource(int activity) const {
    const auto uses = problem_.uses[activity];
    return uses.size() == 1 && timed_.users[uses[0].index].size() == 1 &&
           problem_.quadratic_cost[activity] == 0;
}

void PriceLp::add_resource(int i, double toll) {
    const std::span<const Entry> users = timed_.users[i];
    if (users.empty() || has_own_resource(users[0].index)) {
        return;
    }
    double unit = 0;
    for (const auto [j, time] : users) {
        for (const auto [k, take] : timed_.delays.at_start[j]) {
            unit = std::max(unit, std::abs(take) * setting_.price_units[k] / time);
        }
        for (const auto [k, given] :
             may_be_negative_ ? timed_.delays.at_end[j] : std::span<const Entry>()) {
            unit = std::max(unit, given * setting_.price_units[k] / time);
        }
    }
    unit = unit > 0 ? unit : 1.0;
    const std::vector<Steps::Step>& steps = timed_.capacity[i].steps;
    const bool is_closed_for_ever = steps.back().value == 0 && steps.back().from <= setting_.end;
    const Shape& shape = resources_[i] = make_shape(
        mesh_.of_resource(i), mesh_[mesh_.of_resource(i)], unit, true, is_closed_for_ever);
    for (std::size_t n = 0; n < steps.size() && steps[n].from < setting_.end; ++n) {
        const double end =
            n + 1 < steps.size() ? std::min(steps[n + 1].from, setting_.end) : setting_.end;
        const double least = toll / (unit * setting_.end * problem_.resources() * setting_.penalty);
        gain_from(shape,
                  {steps[n].from, end,
                   (steps[n].value > 0 ? steps[n].value : least) * (end - steps[n].from)},
                  -capacity_share_);
    }
    for (const int variable : shape.variables) {
        if (variable >= 0) {
            lp_.require({{variable, -1}}, 0);
        }
    }
    if (!problem_.horizon && is_closed_for_ever) {
        lp_.require({{shape.variables.back(), 1}}, 4 * setting_.penalty * unit);
    }
}

/// `capacity` is what the activity's own resource has during the span.
void PriceLp::add_check(int j, double time, Piece span, const Terms& terms, double capacity) {
    const double delay = timed_.delays.length[j];
    const double cost = least_value(timed_.costs[j], span) +
                        timed_.delays.holding[j] * std::min(delay, timed_.end() - time);
    Check& check = checks_[j].emplace_back(Check{time, span});
    const bool is_for_ever = span.end == unlimited;
    if (has_own_resource(j)) {
        check.terms = terms;
        check.cost = cost;
        check.row =
            is_for_ever && capacity > 0
                ? lp_.require(terms, cost)
                : lp_.charge(terms, cost, capacity_share_ * capacity / problem_.uses[j][0].value);
    } else if (problem_.quadratic_cost[j] > 0 && !is_for_ever) {
        check.row =
            lp_.charge_square(terms, cost, span.length() / (4 * problem_.quadratic_cost[j]));
    } else {
        check.row = lp_.require(terms, cost);
    }
}

void PriceLp::add_activity(int j) {
    stop_point();
    const bool has_horizon = problem_.horizon.has_value();
    const double delay = timed_.delays.length[j];
    std::vector<Walker> walkers;
    for (const auto [k, take] : timed_.delays.at_start[j]) {
        walkers.emplace_back(buffers_[k], take, 0, has_horizon);
    }
    for (const auto [k, given] : timed_.delays.at_end[j]) {
        walkers.emplace_back(buffers_[k], -given, delay, has_horizon);
    }
    // What is charged for is added up by the trapezoid rule, on the activity's own knots too.
    const bool is_charged = has_own_resource(j) || problem_.quadratic_cost[j] > 0;
    const std::vector<double> ends{0, setting_.end};
    const std::vector<double>& knots = is_charged ? mesh_[mesh_.of_activity(j)] : ends;
    const Shape own{knots, std::vector<int>(knots.size(), -1)};
    const Shape last_to_arrive{ends, {-1, -1}};
    Shape tariff{{0.0}};
    for (const Steps::Step& step : std::span(timed_.costs[j].steps).subspan(1)) {
        tariff.times.insert(tariff.times.end(), step.from < setting_.end ? 2 : 0, step.from);
    }
    tariff.variables.assign(tariff.times.size(), -1);
    walkers.emplace_back(tariff, 0, 0, false);
    walkers.emplace_back(own, 0, 0, false);
    walkers.emplace_back(last_to_arrive, 0, delay, false);
    for (const auto [i, time] : has_own_resource(j) ? std::span<const Entry>() : problem_.uses[j]) {
        walkers.emplace_back(resources_[i], -time, 0, has_horizon);
    }
    const auto capacity_in = [&](double start, double end) {
        const Steps* schedule =
            has_own_resource(j) ? &timed_.capacity[problem_.uses[j][0].index] : nullptr;
        return schedule == nullptr ? 0
               : end == unlimited
                   ? highest_value(*schedule) *
                         (schedule->steps.back().value > 0 || schedule->steps.back().from > start
                              ? 1
                              : 0)
                   : integral_of(*schedule, start, end);
    };

    Terms terms;
    const auto gather = [&](double time) {
        terms.clear();
        std::ranges::for_each(walkers, [&](const Walker& walker) { walker.add_to(terms, time); });
    };
    // What arrives at a deadline is left over, and not rid of.
    const bool end_counts = timed_.has_last_moment || problem_.is_deadline;
    const auto gather_instant = [&](double time) {
        terms.clear();
        bool differs = false;
        for (const Walker& walker : walkers) {
            differs = walker.add_instant_to(terms, time, end_counts) || differs;
        }
        return differs;
    };
    for (double time = 0, start = 0; time < unlimited;) {
        gather(time);
        bool jumps = time == 0;
        double next = unlimited;
        for (Walker& walker : walkers) {
            jumps = walker.pass(time) || jumps;
            next = std::min(next, walker.next());
        }
        if (problem_.is_deadline && !is_before(time + delay, setting_.end)) {
            next = unlimited;
        }
        const double end = next < unlimited ? std::midpoint(time, next) : unlimited;
        if (jumps || end == unlimited) {
            if (time > 0) {
                add_check(j, time, {start, time}, terms, capacity_in(start, time));
            }
            if (problem_.is_instantaneous(j) && gather_instant(time)) {
                add_check(j, time, {time, time}, terms, 0);
            }
            gather(time);
            start = time;
        }
        if (end < unlimited || !has_horizon) {
            add_check(j, time, {start, end}, terms,
                      capacity_in(start, time) + capacity_in(time, end));
        }
        start = end;
        time = next;
    }
}

Curve PriceLp::curve_of(const Shape& shape) const {
    const std::vector<double>& times = shape.times;
    Curve curve{{}, {}};
    for (std::size_t n = 0; n < times.size(); ++n) {
        double time = times[n];
        if (n >= 2 && times[n - 2] == time) {
            time = std::min(time + hair_, std::midpoint(time, times[n + 1]));
            curve.add(time, curve.values.back());
        }
        curve.add(time, shape.variables[n] < 0 ? 0.0 : lp_.value(shape.variables[n]));
    }
    return curve;
}

OwnPrices PriceLp::prices() const {
    OwnPrices prices = OwnPrices::zeros(0, problem_.resources(), setting_.end);
    const bool has_costs = problem_.has_costs();
    for (const Shape& shape : buffers_) {
        Curve& p = prices.buffers.emplace_back(curve_of(shape));
        // Without costs, the judge has no scale by which to know a price that is all noise.
        const double noise = has_costs ? 0.0
                                       : tuning::costless_noise * setting_.penalty *
                                             setting_.price_units[prices.buffers.size() - 1];
        std::ranges::replace_if(
            p.values, [&](double price) { return std::abs(price) < noise; }, 0.0);
    }
    for (int i = 0; i < problem_.resources(); ++i) {
        Curve& q = prices.resources[i];
        if (!resources_[i].times.empty()) {
            q = curve_of(resources_[i]);
        } else if (!timed_.users[i].empty()) {
            const auto [j, time] = timed_.users[i][0];
            q = {{}, {}};
            for (const Check& check : checks_[j]) {
                const bool must_be_zero = check.span.end == unlimited && check.row >= 0;
                q.add(std::min(check.time, setting_.end),
                      must_be_zero ? 0.0 : (lp_.value(check.terms) - check.cost) / time);
            }
            if (problem_.is_deadline) {
                q.add(q.times.empty() ? 0.0 : q.times.back(), 0);
                q.add(setting_.end, 0);
            }
            q.times.back() = setting_.end;
        }
        for (double& value : q.values) {
            value = std::max(value, 0.0);
        }
    }
    return prices;
}

std::vector<Pieces> PriceLp::flows() const {
    std::vector<Pieces> flows(checks_.size());
    for (std::size_t j = 0; j < checks_.size(); ++j) {
        for (const Check& check : checks_[j]) {
            flows[j].push_back({check.span.start, std::min(check.span.end, setting_.end),
                                lp_.multiplier(check.row)});
        }
    }
    return flows;
}

}  // namespace fluidopt::timed
