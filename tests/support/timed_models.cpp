#include "support/timed_models.hpp"

#include <fmt/core.h>

#include <cmath>
#include <stdexcept>

#include "base/random.hpp"
#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "model/timed_problem.hpp"
#include "support/linear_program.hpp"
#include "support/mixed_models.hpp"

namespace fluidopt::test {
namespace {

class Clockmaker {
public:
    explicit Clockmaker(unsigned seed)
        : random_(seed), is_even_(seed % 4 < 2), repeats_(chance(0.3) ? 0.5 : 0) {}

    void add_times(Processing& system) {
        for (Resource& resource : system.resources) {
            resource.capacity = chance(repeats_) ? shifts(resource.capacity.steps.back().value)
                                                 : on_clock(resource.capacity);
        }
        for (Buffer& buffer : system.buffers) {
            buffer.arrival_rate = chance(repeats_ / 2) ? shifts(buffer.arrival_rate.at(0))
                                                       : on_clock(buffer.arrival_rate);
        }
        for (Activity& activity : system.activities) {
            activity.delay = chance(0.6) ? time(3) : 0;
            activity.under_way = under_way(activity.delay);
        }
    }

    void add_times(Network& network) {
        const double arrivals = chance(0.4) ? 0.3 : 0;
        const double closures = chance(0.4) ? 0.3 : 0;
        for (Node& node : network.nodes) {
            node.arrival_rate =
                chance(arrivals) ? Steps({{0, 0}, {time(1), 1}, {1 + time(3), 0}}) : 0;
        }
        for (Arc& arc : network.arcs) {
            const double travel_time = chance(0.7) ? time(3) : 0;
            arc.travel_time = travel_time;
            if (network.commodities.empty() && arc.from != arc.to) {
                arc.under_way = under_way(travel_time);
            } else if (!network.commodities.empty() && chance(0.3)) {
                arc.travel_time =
                    std::map<std::string, double>{{network.commodities[0].name, time(2)}};
            }
            if (chance(closures)) {
                close_for_a_while(network, arc);
            }
        }
    }

    [[nodiscard]] double on_clock(double time) const {
        return is_even_ ? std::ceil(time / even_step) * even_step : time;
    }

private:
    bool chance(double share) { return random_.uniform() < share; }
    double time(double most) { return on_clock(most * random_.uniform()); }

    [[nodiscard]] Steps on_clock(Steps schedule) const {
        for (Steps::Step& step : schedule.steps) {
            step.from = on_clock(step.from);
        }
        return schedule;
    }

    Steps shifts(double value) {
        const double change = 0.5 + time(2);
        return {{{0, value}, {change, chance(0.5) ? 0 : value / 2}}, change + 0.5 + time(2)};
    }

    std::vector<UnderWay> under_way(double delay) {
        const double end = std::min(time(delay), delay);
        return delay > 0 && chance(0.1) ? std::vector<UnderWay>{{chance(0.5) ? 0 : end, end, 1}}
                                        : std::vector<UnderWay>();
    }

    void close_for_a_while(const Network& network, Arc& arc) {
        const auto closure = [&] {
            return chance(repeats_) ? shifts(2) : Steps({{0, 2}, {time(2), 0}, {2 + time(2), 3}});
        };
        std::map<std::string, Steps> by_commodity;
        for (const Commodity& commodity : network.commodities) {
            by_commodity[commodity.name] = closure();
        }
        arc.capacity = unlimited;
        arc.capacity_schedule =
            by_commodity.empty() || chance(0.5) ? PerCommodity<Steps>(closure()) : by_commodity;
    }

    Random random_;
    bool is_even_;
    double repeats_;
};

/// Stage 2n is the instant n x step, and stage 2n + 1 the interval after it.
class EvenGridLp {
public:
    EvenGridLp(const Problem& problem, double end, double step)
        : problem_(problem),
          timed_(problem),
          step_(step),
          stages_(2 * static_cast<int>(std::ceil(end / step)) + 1),
          rows_(problem.buffers() + problem.resources() +
                static_cast<int>(problem.storage.size())) {
        for (int n = 0; n < stages_; ++n) {
            add_rows(n);
        }
        for (int n = 0; n < stages_; ++n) {
            for (int j = 0; j < problem.activities(); ++j) {
                add_activity(j, n);
            }
            for (int k = 0; k < problem.buffers(); ++k) {
                add_level(k, n);
            }
        }
    }

    [[nodiscard]] std::optional<double> solve() const {
        const auto optimum = lp_.minimise();
        return optimum ? std::optional(optimum->cost + timed_.cost_under_way()) : std::nullopt;
    }

private:
    [[nodiscard]] double start(int n) const { return step_ * std::floor(n / 2.0); }
    [[nodiscard]] double length(int n) const { return n % 2 * step_; }

    void add_rows(int n) {
        const Period& period = problem_.periods[problem_.period_at(start(n))];
        for (int k = 0; k < problem_.buffers(); ++k) {
            double inflow = period.arrivals[k] * length(n) + (n == 0 ? problem_.initial[k] : 0);
            for (const Piece& piece : timed_.deliveries(k, 0)) {
                const bool is_now = start(n) >= piece.start && start(n) + length(n) <= piece.end;
                inflow += !is_now              ? 0
                          : piece.length() > 0 ? piece.rate() * length(n)
                                               : piece.amount;
            }
            lp_.add_row(inflow, inflow);
        }
        for (const double capacity : period.capacity) {
            lp_.add_row(-unlimited, capacity * length(n));
        }
        for (const StorageLimit& storage : problem_.storage) {
            lp_.add_row(-unlimited, storage.limit);
        }
    }

    void add_activity(int j, int n) {
        const double delay = timed_.delays.length[j];
        const int arrival = n + 2 * static_cast<int>(std::lround(delay / step_));
        if (arrival >= stages_ && !problem_.horizon) {
            return;
        }
        const double under_way = std::min(delay, timed_.end() - start(n) - length(n) / 2);
        const double weight = problem_.quadratic_cost[j];
        double low = 0;
        for (int chord = 0; chord < (weight > 0 ? 18 : 1); ++chord) {
            const double high = 0.05 + 1.5 * low;
            const int column = lp_.add_column(
                0, weight > 0 ? (high - low) * length(n) : unlimited,
                problem_.cost[j] + timed_.delays.holding[j] * under_way + weight * (low + high));
            for (const auto [k, take] : timed_.delays.at_start[j]) {
                lp_.add(n * rows_ + k, column, take);
            }
            for (const auto [k, given] :
                 arrival < stages_ ? timed_.delays.at_end[j] : std::span<const Entry>()) {
                lp_.add(arrival * rows_ + k, column, -given);
            }
            for (const auto [i, time] : problem_.uses[j]) {
                lp_.add(n * rows_ + problem_.buffers() + i, column, time);
            }
            low = high;
        }
    }

    void add_level(int k, int n) {
        const bool is_last = n + 1 == stages_;
        const int column = lp_.add_column(
            0, is_last && !problem_.horizon ? 0 : unlimited,
            problem_.holding_cost[k] * (length(n) + (is_last ? 0 : length(n + 1))) / 2);
        lp_.add(n * rows_ + k, column, 1);
        if (timed_.limit_of[k] >= 0) {
            lp_.add(n * rows_ + problem_.buffers() + problem_.resources() + timed_.limit_of[k],
                    column, 1);
        }
        if (!is_last) {
            lp_.add((n + 1) * rows_ + k, column, -1);
        }
    }

    const Problem& problem_;
    TimedProblem timed_;
    double step_;
    int stages_;
    int rows_;
    LinearProgram lp_;
};

void insist(bool holds, const std::string& fault) {
    if (!holds) {
        throw std::runtime_error(fault);
    }
}

}  // namespace

Model timed_model(unsigned seed) {
    Model model = seed % 2 == 0 ? mixed_processing(seed) : mixed_network(seed);
    Clockmaker clockmaker(seed);
    std::visit([&](auto& system) { clockmaker.add_times(system); }, model.system);
    model.horizon =
        model.horizon ? std::optional(clockmaker.on_clock(*model.horizon)) : std::nullopt;
    return model;
}

std::optional<double> even_grid_optimum(const Model& model, double end, double step) {
    end = model.horizon.value_or(end);
    return EvenGridLp(lower(model, {end + step}), end, step).solve();
}

void check_timed_model(unsigned seed) {
    constexpr double gap = 1e-4;
    constexpr double longest_grid = 60;
    const Model model = timed_model(seed);
    insist(parse_model(to_json(model)) == model, "the model does not read back");
    Solution solution;
    try {
        solution = parse_solution(to_json(model, solve(model, {.gap = gap, .threads = 1})));
    } catch (const InputError& error) {
        return insist(lower(model, {0, Unrolling::Rest::hardest}).has_endless_arrivals(),
                      error.what());
    }
    const Verdict verdict = verify(model, solution);
    insist(verdict.valid, verdict.violation);
    // Work that waits for free and leaves at a quadratic cost has plans that cost next to nothing.
    if (solution.status == Status::stalled && solution.message.ends_with("needs a horizon")) {
        return insist(solution.plan && !model.horizon && lower(model).has_quadratic_costs() &&
                          solution.lower_bound <= 1e-6 * solution.cost,
                      "stalled: " + solution.message);
    }
    insist(solution.status == Status::solved || solution.status == Status::infeasible,
           "stalled: " + solution.message);
    if (solution.plan) {
        insist(verify(model, with_own_times(solution)).valid, "it is not valid with own times");
        insist(model.horizon || timeline(model, solution).empty_at,
               "the timeline does not end empty");
        insist(!to_csv(model, solution).empty(), "there is no table");
    }

    const double end =
        solution.plan ? std::max(solution.plan->times.back(), lower(model).periods.back().start) + 4
                      : longest_grid;
    if (seed % 4 >= 2 || end > longest_grid) {
        return;
    }
    const std::optional<double> optimum = even_grid_optimum(model, end, even_step / 2);
    insist(optimum.has_value() == solution.plan.has_value(),
           "the grid does not agree on whether there is a plan");
    if (optimum) {
        const std::string figures = fmt::format("the grid has {}, beside {} to {}", *optimum,
                                                solution.lower_bound, solution.cost);
        insist(solution.lower_bound <= *optimum * (1 + 1e-6) + 1e-7,
               "the bound is false: " + figures);
        // The grid's own error, with its chords for quadratic costs.
        insist(*optimum <= 1.05 * solution.cost + 0.05, "the plan is too cheap: " + figures);
    }
}

}  // namespace fluidopt::test
