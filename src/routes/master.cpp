#include "routes/master.hpp"

#include <utility>

#include "routes/tuning.hpp"

namespace fluidopt::routes {

Master::Master(const Graph& graph, const Tolls& tolls, Supplies supplies)
    : graph_(&graph),
      stages_(tolls.stages),
      supplies_(std::move(supplies)),
      sharing_(at(stages_.count(), 0)) {
    for (int m = 0; m < stages_.last(); ++m) {
        for (int i = 0; i < graph.constraints(); ++i) {
            if (tolls.prices[m][i] > 0) {
                sharing_.start(at(m, i), capacity(m, i), tolls.prices[m][i]);
            }
        }
    }
}

double Master::capacity(int stage, int constraint) const {
    const int resources = graph_->resources();
    return constraint < resources ? graph_->capacities[constraint] * stages_.length(stage)
                                  : graph_->limits[constraint - resources];
}

double Master::update_rows(const Usage& usage, const Pace& pace) {
    const int width = graph_->constraints();
    const auto is_near = [&](int m, int i) {
        return m >= 0 && m < stages_.last() && usage.loads[m][i] > 0 &&
               usage.loads[m][i] > tuning::near_capacity * capacity(m, i);
    };
    return sharing_.update_rows(
        [&](int limit) {
            const auto [m, i] = std::div(limit, width);
            return m < stages_.last() && (is_near(m - 1, i) || is_near(m, i) || is_near(m + 1, i));
        },
        [&](int limit) {
            const auto [m, i] = std::div(limit, width);
            return Strain{capacity(m, i), usage.loads[m][i], usage.urgency[i] * stages_.length(m)};
        },
        pace);
}

void Master::lay_out_columns(Team& team) {
    sharing_.lay_out(
        supplies_, team, [&](const Supply& supply, const Route& route, const auto& use) {
            double cost = 0;
            walk(
                *graph_, supply.node, route, stages_.last(),
                [&](const Link& link, int m) {
                    cost += link.cost;
                    graph_->for_each_use(link, [&](int i, double time) { use(at(m, i), time); });
                },
                [&](const Node& node, int from, int to) {
                    cost += node.holding * (stages_.knots[to] - stages_.knots[from]);
                    for (int m = from; m < to && node.limit != none; ++m) {
                        use(at(m, graph_->resources() + node.limit), node.level);
                    }
                });
            return cost;
        });
}

void Master::consolidate(Team& team) {
    lay_out_columns(team);
    sharing_.join_small_routes();
    for (Supply& supply : supplies_) {
        std::erase_if(supply.routes, [](const Route& route) { return route.amount == 0; });
    }
}

void Master::solve(int sweeps, Team& team, const Clock& clock) {
    lay_out_columns(team);
    sharing_.solve(sweeps, clock);
}

Tolls Master::tolls() const {
    Tolls tolls{stages_, Table(stages_.count(), graph_->constraints())};
    sharing_.for_each_toll([&](int limit, double toll) {
        const auto [m, i] = std::div(limit, graph_->constraints());
        tolls.prices[m][i] = toll;
    });
    return tolls;
}

}  // namespace fluidopt::routes
