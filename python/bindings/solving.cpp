// Solutions, and the functions that find, check and lay them out.
#include "bindings.hpp"
#include "fluidopt/io.hpp"
#include "fluidopt/report.hpp"
#include "fluidopt/solve.hpp"
#include "fluidopt/timeline.hpp"
#include "model/problem.hpp"
#include "solve/plan_items.hpp"

namespace fluidopt::python {
namespace {

/// A Solver that is given new levels as a whole model, which spares Python the lowered names.
class ModelSolver {
public:
    explicit ModelSolver(const Model& model) : solver_(model), names_(lower(model).buffer_names) {}

    void take_levels_of(const Model& model) {
        Problem problem = lower(model);
        if (problem.buffer_names != names_) {  // supply at a node that no path starts from
            *this = ModelSolver(model);
            return;
        }
        Amounts levels;
        for (int i = 0; i < problem.named_buffers(); ++i) {
            if (!problem.from_network || !problem.buffer_origins[i].name.empty()) {
                levels.emplace_back(names_[i], problem.initial[i]);
            }
        }
        solver_.set_initial(levels);
    }

    Solution solve(const SolveOptions& options) { return solver_.solve(options); }

private:
    Solver solver_;
    std::vector<std::string> names_;
};

nb::dict series_arrays(const NamedSeries& series) {
    nb::dict arrays;
    for (const auto& [name, values] : series) {
        arrays[nb::cast(name)] = to_array(values);
    }
    return arrays;
}

/// One series of every item, end to end.
template <typename Item>
nb::object joined(const std::vector<Item>& items, std::vector<double> Item::*field) {
    std::vector<double> values;
    for (const Item& item : items) {
        values.insert(values.end(), (item.*field).begin(), (item.*field).end());
    }
    return to_array(std::move(values));
}

nb::list route_tuples(const Model& model, const Solution& solution) {
    const std::vector<RouteLeg> legs = [&] {
        const nb::gil_scoped_release others_may_run;
        return list_routes(model, solution);
    }();
    nb::list tuples;
    for (const RouteLeg& leg : legs) {
        tuples.append(nb::make_tuple(leg.route, leg.origin, leg.commodity, leg.arcs, leg.start,
                                     leg.end, leg.amount));
    }
    return tuples;
}

/// The name, the commodity and the number of rows of each item in the plan's table.
nb::tuple table_items(const Model& model, const Solution& solution) {
    const PlanItems table = [&] {
        const nb::gil_scoped_release release;
        return plan_items(model, solution);
    }();
    std::vector<std::size_t> rows;
    rows.reserve(table.items.size());
    for (const PlanItem& item : table.items) {
        rows.push_back(table.times_of(item).size() - 1);
    }
    return nb::make_tuple(column(table.items, &PlanItem::name),
                          column(table.items, &PlanItem::commodity), rows);
}

/// One series of the items that have it, by their positions.
template <typename Item>
nb::dict by_position(const std::vector<Item>& items, std::vector<double> Item::*field) {
    nb::dict arrays;
    for (std::size_t place = 0; place < items.size(); ++place) {
        if (!(items[place].*field).empty()) {
            arrays[nb::cast(place)] = to_array(items[place].*field);
        }
    }
    return arrays;
}

nb::dict timeline_arrays(const Model& model, const Solution& solution) {
    const Timeline line = [&] {
        const nb::gil_scoped_release release;
        return timeline(model, solution);
    }();
    nb::dict arrays;
    arrays["times"] = to_array(line.times);
    arrays["price_times"] = to_array(line.price_times);
    arrays["empty_at"] = line.empty_at;
    arrays["is_sampled"] = line.is_sampled;
    arrays["stocks"] = column(line.stocks, &Timeline::Stock::name);
    arrays["stock_commodities"] = column(line.stocks, &Timeline::Stock::commodity);
    arrays["levels"] = joined(line.stocks, &Timeline::Stock::levels);
    arrays["backlog"] = by_position(line.stocks, &Timeline::Stock::backlog);
    arrays["flows"] = column(line.flows, &Timeline::Flow::name);
    arrays["flow_commodities"] = column(line.flows, &Timeline::Flow::commodity);
    arrays["amounts"] = joined(line.flows, &Timeline::Flow::amounts);
    arrays["under_way"] = by_position(line.flows, &Timeline::Flow::under_way);
    arrays["loads"] = column(line.loads, &Timeline::Load::name);
    arrays["worth"] = column(line.loads, &Timeline::Load::worth);
    arrays["capacity"] = joined(line.loads, &Timeline::Load::capacity);
    arrays["utilisation"] = joined(line.loads, &Timeline::Load::utilisation);
    arrays["prices"] = joined(line.loads, &Timeline::Load::prices);
    return arrays;
}

void bind_solution(nb::module_& module) {
    nb::class_<Solution>(module, "Solution")
        .def_prop_ro("status", [](const Solution& self) { return to_string(self.status); })
        .def_prop_ro("method", [](const Solution& self) { return to_string(self.method); })
        .def_ro("message", &Solution::message)
        .def_prop_ro("objective", [](const Solution& self) { return to_string(self.objective); })
        .def_ro("cost", &Solution::cost)
        .def_ro("makespan", &Solution::makespan)
        .def_ro("lower_bound", &Solution::lower_bound)
        .def_ro("gap", &Solution::gap)
        .def_prop_ro("seconds", [](const Solution& self) { return self.statistics.seconds; })
        .def_prop_ro("iterations", [](const Solution& self) { return self.statistics.iterations; })
        .def_prop_ro("has_plan", [](const Solution& self) { return self.plan.has_value(); })
        .def("plan",
             [](const Solution& self) -> nb::object {
                 if (!self.plan) {
                     return nb::none();
                 }
                 return nb::make_tuple(to_array(self.plan->times),
                                       series_arrays(self.plan->amounts),
                                       series_arrays(self.plan->own_times));
             })
        .def("certificate",
             [](const Solution& self) -> nb::object {
                 if (!self.certificate) {
                     return nb::none();
                 }
                 return nb::make_tuple(to_array(self.certificate->times),
                                       series_arrays(self.certificate->prices),
                                       series_arrays(self.certificate->resource_prices),
                                       series_arrays(self.certificate->own_times),
                                       series_arrays(self.certificate->own_resource_times));
             })
        .def("__getstate__", nb::overload_cast<const Solution&>(&to_json))
        .def("__setstate__", [](Solution& self, std::string json) {
            new (&self) Solution(parse_solution(std::move(json)));
        });
    module.def("read_solution", &read_solution, WithoutGil());
    module.def("with_own_times", &with_own_times, WithoutGil());
    module.def("timeline", &timeline_arrays);
    module.def("table_items", &table_items);
    module.def("routes", &route_tuples);
    module.def("solution_json", nb::overload_cast<const Model&, const Solution&>(&to_json),
               WithoutGil());
    module.def("solution_csv", nb::overload_cast<const Model&, const Solution&>(&to_csv),
               WithoutGil());
    module.def("solution_report", nb::overload_cast<const Model&, const Solution&>(&html_report),
               WithoutGil());
}

void bind_solve_options(nb::module_& module) {
    nb::class_<Progress>(module, "Progress", "How far a solve has come.")
        .def_ro("seconds", &Progress::seconds)
        .def_ro("iterations", &Progress::iterations)
        .def_ro("intervals", &Progress::intervals)
        .def_ro("cost", &Progress::cost)
        .def_ro("lower_bound", &Progress::lower_bound);

    nb::class_<SolveOptions> options(module, "SolveOptions");
    options.def(nb::init<>())
        .def_rw("gap", &SolveOptions::gap)
        .def_rw("epsilon", &SolveOptions::epsilon)
        .def_rw("delta", &SolveOptions::delta)
        .def_rw("max_pieces", &SolveOptions::max_pieces)
        .def_rw("time_limit", &SolveOptions::time_limit)
        .def_rw("threads", &SolveOptions::threads);
    def_word(options, "method", &SolveOptions::method, &parse_method,
             "auto, adaptive, geometric, exact, routes, evacuation, tolls, orders or shops");
    def_word(options, "objective", &SolveOptions::objective, &parse_objective,
             "holding or makespan");
    def_connect(options);
}

}  // namespace

void bind_solving(nb::module_& module) {
    bind_solution(module);
    bind_solve_options(module);
    module.def("solve", &solve, WithoutGil());

    nb::class_<ModelSolver>(module, "Solver")
        .def(nb::init<const Model&>(), WithoutGil())
        .def("take_levels_of", &ModelSolver::take_levels_of, WithoutGil())
        .def("solve", &ModelSolver::solve, WithoutGil());

    nb::class_<Verdict>(module, "Verdict")
        .def_ro("valid", &Verdict::valid)
        .def_ro("violation", &Verdict::violation)
        .def_ro("cost", &Verdict::cost)
        .def_ro("lower_bound", &Verdict::lower_bound)
        .def_ro("gap", &Verdict::gap)
        .def_ro("makespan", &Verdict::makespan);
    module.def("verify", nb::overload_cast<const Model&, const Solution&>(&verify), WithoutGil());
}

}  // namespace fluidopt::python
