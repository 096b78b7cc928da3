#include "routes/engine.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/bulky.hpp"
#include "routes/master.hpp"
#include "routes/regrid.hpp"
#include "routes/route_plan.hpp"
#include "routes/tuning.hpp"

namespace fluidopt::routes {
namespace {

Tolls no_tolls(const Graph& graph, std::vector<double> knots) {
    Table prices(static_cast<int>(knots.size()), graph.constraints());
    return {{std::move(knots)}, std::move(prices)};
}

/// Each supply on its cheapest route, as if there were room for all.
struct FreeFlow {
    FreeFlow(const Graph& graph, const grid::Context& context)
        : tolls(no_tolls(graph, {0, graph.horizon.value_or(1)})) {
        for (const auto [node, amount] : graph.supplies) {
            supplies.push_back({node, amount});
        }
        bound = generate_routes(graph, tolls, {}, supplies, context.team, context.clock);
    }

    Tolls tolls;
    Supplies supplies;
    double bound = 0;
};

/// A few stages over the time that the free-flow routes need, with all work waiting for the last.
/// From such a feasible start, the multipliers rise no further than they must.
Master first_master(const Graph& graph, const grid::Context& context) {
    FreeFlow start(graph, context);
    const std::optional<double> horizon = graph.horizon;
    const Usage usage(graph, start.tolls.stages, start.supplies, context.team);
    const double needed = usage.lengths[0] + usage.lengths[1];
    const double end =
        needed > 0 ? std::min(needed, horizon.value_or(needed)) : horizon.value_or(1);
    std::vector<double> knots{0};
    for (const double share : tuning::first_knots) {
        knots.push_back(share * end);
    }
    if (horizon > end) {
        knots.push_back(*horizon);
    }
    for (Supply& supply : start.supplies) {
        std::vector<Step>& steps = supply.routes[0].steps;
        steps.resize(horizon ? 0 : steps.size());
        for (Step& step : steps) {
            step.stage = static_cast<int>(knots.size()) - 1;
        }
    }
    return {graph, no_tolls(graph, std::move(knots)), std::move(start.supplies)};
}

class RouteRun {
public:
    RouteRun(const Graph& graph, double gap, Keeper& best, const grid::Context& context)
        : graph_(graph),
          gap_asked_(gap),
          gap_(std::max(gap, tuning::first_aim)),
          best_(best),
          context_(context),
          master_(first_master(graph, context)),
          usage_(graph, master_.stages(), master_.supplies(), context.team),
          tolls_(master_.tolls()),
          bound_(best.bound()) {}

    void run() {
        try {
            start_stages();
            while (best_.gap() > gap_asked_ && idle_rounds_ < tuning::patience) {
                aim_lower_if_reached();
                solve_master();
                generate_columns();
                measure_gaps();
                offer_what_is_due();
                if (stages_keep_gap_open()) {
                    refine_stages();
                } else {
                    adapt_stiffness();
                }
            }
        } catch (const Stopped&) {
            offer_plan();
            offer_tolls();
            throw;
        }
        offer_plan();
        offer_tolls();
    }

private:
    void start_stages() {
        const Stages& stages = master_.stages();
        ++context_.statistics.grids;
        pace_.stiffness = tuning::stiffness;
        stages_bound_ = 0;
        rounds_on_stages_ = 0;
        usage_ = Usage(graph_, stages, master_.supplies(), context_.team);
        master_.update_rows(usage_, pace_);
        master_.consolidate(context_.team);
    }

    /// Overloads are squeezed out only near the gap that is aimed at. So a tight one is approached
    /// in steps, each of which leaves a plan as good as its bound.
    void aim_lower_if_reached() {
        while (best_.gap() <= gap_) {
            gap_ = std::max(gap_asked_, gap_ / tuning::aim_step);
            pace_ = {tuning::stiffness};
        }
    }

    /// Sweeps, and again while rows that were left out turn out to matter.
    void solve_master() {
        context_.count_iteration();
        last_objective_ = objective_;
        for (int attempt = 0; attempt < tuning::most_row_rounds; ++attempt) {
            const auto sweeps = static_cast<int>(tuning::sweeps * std::sqrt(pace_.damping));
            master_.solve(sweeps, context_.team, context_.clock);
            work_ += sweeps * master_.sharing().sweep_work();
            tolls_ = master_.tolls();
            usage_ = Usage(graph_, master_.stages(), master_.supplies(), context_.team);
            const double unforeseen = master_.update_rows(usage_, pace_);
            objective_ = usage_.lp_cost(master_.stages()) + master_.sharing().overload_worth();
            if (unforeseen <= tuning::unforeseen_share * lp_gap()) {
                break;
            }
        }
    }

    void generate_columns() {
        const Appetite appetite{
            .margin = std::clamp(relative_gap(objective_, stages_bound_),
                                 std::min(tuning::least_margin * gap_, tuning::most_margin),
                                 tuning::most_margin),
            .supplies =
                std::max(tuning::least_served, tuning::served_per_row * master_.sharing().rows()),
            .round = context_.statistics.iterations,
            .damping = pace_.damping};
        const double bound = generate_routes(graph_, tolls_, appetite, master_.supplies(),
                                             context_.team, context_.clock);
        work_ += pricing_work();
        ++rounds_on_stages_;
        stages_bound_ = std::max(stages_bound_, bound);
        if (bound > bound_) {
            bound_ = bound;
            unproved_ = tolls_;
        }
    }

    void measure_gaps() {
        const Stages& stages = master_.stages();
        plan_cost_ = usage_.plan_cost(graph_.horizon);
        profile_ = gap_of_stages(stages, usage_, graph_.horizon.has_value());
        stages_gap_ = std::accumulate(profile_.shares.begin(), profile_.shares.end(), 0.0);
        note_gains();
        context_.statistics.grid =
            stages.edges(std::max(usage_.lengths.back(), stages.step(stages.last() - 1) / 2));
        context_.monitor.report({.iterations = context_.statistics.iterations,
                                 .intervals = stages.count(),
                                 .cost = std::min(plan_cost_, best_.cost()),
                                 .lower_bound = bound_});
    }

    void note_gains() {
        const double open = std::min(plan_cost_, best_.cost()) - bound_;
        const bool gains = open < tuning::gaining_share * least_open_;
        least_open_ = gains ? open : least_open_;
        idle_rounds_ = gains ? 0 : idle_rounds_ + 1;
        if (!gains && idle_rounds_ % tuning::rounds_to_damp == 0) {
            pace_.damping = std::min(2 * pace_.damping, tuning::most_damping);
        }
    }

    [[nodiscard]] double lp_gap() const { return objective_ - stages_bound_; }
    [[nodiscard]] double target() const { return gap_ * objective_; }
    [[nodiscard]] double pricing_work() const {
        return static_cast<double>(graph_.links.size()) * master_.stages().count() +
               static_cast<double>(usage_.steps);
    }

    [[nodiscard]] bool seems_solved() const {
        return relative_gap(std::min(plan_cost_, best_.cost()), bound_) <=
               tuning::finishing_share * gap_;
    }

    /// A stop keeps only what the judge has seen, but judging must not take most of the time. So
    /// an offer waits until the search has done some multiple of its work, less if it gains much.
    [[nodiscard]] bool is_due(double searched, double work, double gain) const {
        const double left = 1 - gain / (best_.cost() - best_.bound());
        return work >= tuning::quick_offer && gain > 0 &&
               searched >= work * std::max(tuning::most_wait * left, tuning::least_wait);
    }

    void offer_what_is_due() {
        const double stages = master_.stages().count();
        const double plan_work = best_.items() * stages + static_cast<double>(usage_.steps);
        if (seems_solved() || is_due(work_ - work_at_plan_, tuning::plan_searches * plan_work,
                                     best_.cost() - plan_cost_)) {
            offer_plan();
        }
        if (seems_solved() ||
            is_due(work_ - work_at_tolls_, tuning::proof_searches * pricing_work(),
                   bound_ - best_.bound())) {
            offer_tolls();
        }
    }

    void offer_plan() {
        work_at_plan_ = work_;
        if (plan_cost_ < best_.cost() && best_.gap() > gap_) {
            best_.offer(plan_of(graph_, master_.stages(), master_.supplies(), gap_));
        }
    }

    void offer_tolls() {
        work_at_tolls_ = work_;
        if (unproved_ && best_.gap() > gap_) {
            best_.offer(*unproved_);
            unproved_.reset();
        }
    }

    [[nodiscard]] bool stages_keep_gap_open() const {
        const bool has_settled =
            std::abs(objective_ - last_objective_) < tuning::settled_share * stages_gap_;
        return best_.gap() > gap_ && rounds_on_stages_ > 1 &&
               stages_gap_ > tuning::open_share * target() &&
               lp_gap() < (has_settled ? tuning::settled_lp_gap : 1.0) * stages_gap_;
    }

    void refine_stages() {
        const Stages& old = master_.stages();
        const Problem calendar{.periods = {Period()}, .horizon = graph_.horizon};
        Stages stages{grid::spread_evenly(calendar, profile_, tuning::stages_share * target(),
                                          static_cast<int>(tuning::growth * old.count()))};
        stages.knots.erase(std::unique(stages.knots.begin(), stages.knots.end()),
                           stages.knots.end());
        lp::require_memory(stages.count() * (tuning::judged_tables * best_.items() +
                                             tuning::toll_tables * graph_.constraints()),
                           stages.count());
        Supplies supplies =
            routes_on(graph_, stages, old, usage_.lengths.back(), master_.supplies());
        master_ = Master(graph_, tolls_on(graph_, std::move(stages), tolls_), std::move(supplies));
        start_stages();
    }

    /// Soft penalties give the better prices. Once those are good enough, stiff ones squeeze out
    /// the last overloads.
    void adapt_stiffness() {
        const bool has_prices = objective_ + stages_gap_ - bound_ < tuning::priced_share * target();
        pace_.stiffness =
            std::clamp(pace_.stiffness * (has_prices ? tuning::stiffening : tuning::softening),
                       soft_stiffness(lp_gap() / objective_), tuning::most_stiffness);
    }

    const Graph& graph_;
    double gap_asked_;
    double gap_;  ///< That is aimed at for now.
    Keeper& best_;
    const grid::Context& context_;

    Master master_;
    Usage usage_;
    Tolls tolls_;
    Pace pace_;
    int rounds_on_stages_ = 0;

    double objective_ = 0;  ///< The LP's, with its overloads paid for.
    double last_objective_ = 0;
    double stages_bound_ = 0;        ///< The best on these stages,
    double bound_;                   ///< and on any.
    std::optional<Tolls> unproved_;  ///< The best tolls, until the judge has seen them.
    double plan_cost_ = unlimited;
    grid::GapProfile profile_;
    double stages_gap_ = 0;

    double work_ = 0;          ///< Of the search so far,
    double work_at_plan_ = 0;  ///< and when each was last offered.
    double work_at_tolls_ = 0;
    double least_open_ = unlimited;
    int idle_rounds_ = 0;
};

}  // namespace

std::optional<Graph> graph_if_preferred(const Problem& problem, double gap) {
    const int least = gap < tuning::tight_gap ? tuning::least_links_if_tight : tuning::least_links;
    const bool is_wide = problem.resources() >= tuning::many_resources;
    const bool has_choices = problem.activities() >= tuning::links_per_node * problem.buffers();
    if (problem.activities() < least || !(is_wide || has_choices)) {
        return std::nullopt;
    }
    std::optional<Graph> graph = Graph::of(problem);
    const bool fills_factor =
        graph && (std::ssize(graph->commodities) >= tuning::many_commodities ||
                  (is_wide && problem.buffers() >= tuning::many_nodes));
    return fills_factor ? std::move(graph) : std::nullopt;
}

void offer_free_flow(const Graph& graph, Keeper& best, const grid::Context& context) {
    const FreeFlow start(graph, context);
    if (start.bound < unlimited) {
        best.offer(plan_of(graph, start.tolls.stages, start.supplies, 1));
    }
    if (start.bound < unlimited && start.bound > best.bound()) {
        best.offer(start.tolls);
    }
}

void offer_linear_answer(const Problem& problem, Incumbent& best, const grid::Context& context) {
    if (!problem.has_quadratic_costs() || problem.activities() < tuning::least_links_if_tight) {
        return;
    }
    Problem linear = problem;
    std::ranges::fill(linear.quadratic_cost, 0.0);
    const std::optional<Graph> graph = graph_if_preferred(linear, tuning::linear_gap);
    if (!graph) {
        return;
    }
    Incumbent linear_best(linear);
    WholeKeeper keeper(linear, *graph, linear_best, context.team);
    offer_free_flow(*graph, keeper, context);
    if (linear_best.control()) {
        solve_by_routes(*graph, tuning::linear_gap, keeper, context);
    }
    if (const std::optional<Control>& plan = linear_best.control()) {
        best.offer(*plan);
        best.offer(linear_best.prices());
    }
}

void solve_by_routes(const Graph& graph, double gap, Keeper& best, const grid::Context& context) {
    if (best.gap() > gap) {
        make_bulky<RouteRun>(graph, gap, best, context)->run();
    }
}

}  // namespace fluidopt::routes
