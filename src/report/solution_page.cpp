// The page of a solution.
#include <algorithm>
#include <page_files.hpp>

#include "fluidopt/report.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "report/document.hpp"
#include "report/plan_charts.hpp"

namespace fluidopt {
namespace {

constexpr std::size_t longest_message = 2000;

/// Of the activity that has most, where they have times of their own.
std::size_t most_pieces(const Plan& plan) {
    std::size_t most = plan.times.size() - 1;
    for (const auto& [name, amounts] : plan.amounts) {
        most = std::max(most, amounts.size());
    }
    return most;
}

void add_plan(report::JsonObject& data, const Model& model, const Solution& solution,
              const Plan& moves) {
    using namespace report;
    const Verdict verdict = verify(model, solution);
    data.flag("valid", verdict.valid);
    if (verdict.valid) {
        data.number("cost", verdict.cost).number("lowerBound", verdict.lower_bound);
        data.number("gap", verdict.gap).number("makespan", verdict.makespan.value_or(unlimited));
    } else {
        data.set("violation", json_text(verdict.violation, longest_message));
    }

    const Timeline line = timeline(model, solution);
    const PlanView plan{model, line, Knots(line.times), by_product(model, line)};
    data.set("times", json_numbers(plan.knots.times(), 10));
    data.number("pieces", static_cast<double>(most_pieces(moves)));
    data.flag("ownTimes", !moves.own_times.empty());
    data.flag("thinned", line.is_sampled || plan.knots.times().size() < line.times.size());
    data.flag("sampled", line.is_sampled);
    data.flag("products", plan.products.has_value());
    data.flag("mayStay", std::ranges::any_of(line.stocks, &Timeline::Stock::may_stay));
    data.number("emptyAt", line.empty_at.value_or(unlimited));
    add_levels(data, plan);
    const bool has_cost_prices =
        verdict.valid && solution.certificate && solution.objective == Objective::holding;
    add_resources(data, plan, has_cost_prices);
    add_demand(data, plan, order_book(model, solution), has_cost_prices);
    if (!add_drawing(data, plan)) {
        add_map(data, plan);
    }
}

}  // namespace

std::string html_report(const Model& model, const Solution& solution) {
    report::JsonObject data;
    data.text("status", to_string(solution.status)).text("method", to_string(solution.method));
    data.set("message", report::json_text(solution.message, longest_message));
    data.flag("byMakespan", solution.objective == Objective::makespan);
    data.flag("network", std::holds_alternative<Network>(model.system));
    data.number("horizon", model.horizon.value_or(unlimited));
    if (solution.plan) {
        add_plan(data, model, solution, *solution.plan);
    }
    return report::html_document(
        model, "Fluid plan", std::move(data),
        {page_files::layout_js, page_files::slider_js, page_files::drawing_js,
         page_files::map_data_js, page_files::map_view_js, page_files::map_paint_js,
         page_files::map_js, page_files::demand_js, page_files::solution_js});
}

}  // namespace fluidopt
