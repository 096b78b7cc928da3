#include "tolls/engine.hpp"

#include <algorithm>
#include <cmath>

#include "timed/mending.hpp"
#include "timed/ticks.hpp"
#include "tolls/ascent.hpp"
#include "tolls/prices.hpp"
#include "tolls/tracking.hpp"

namespace fluidopt::tolls {
namespace {
double knob(const char* n, double d) { return getenv(n) ? atof(getenv(n)) : d; }

double first_end(const Flow& flow) {
    const Problem& problem = flow.timed.problem;
    if (problem.periods.back().has_arrivals()) {
        return flow.timed.end();
    }
    const std::vector<double> leads = flow.leads(1);
    const std::vector<double> supply = problem.supply_until(flow.timed.end());
    double end = flow.timed.last_delivery();
    for (int n = 0; n + 1 < std::ssize(problem.periods); ++n) {
        end = problem.periods[n].has_arrivals() ? std::max(end, problem.period_end(n)) : end;
    }
    for (int k = 0; k < problem.buffers(); ++k) {
        double rate = 0;
        for (const Way& way : flow.stops[k].ways) {
            rate += way.take * flow.timed.highest_rate(way.activity);
        }
        end = supply[k] > 0 && rate > 0 ? std::max({end, leads[k], supply[k] / rate}) : end;
    }
    return std::min(end, flow.timed.end());
}

}  // namespace

void solve_by_tolls(const Flow& flow, double gap, timed::Keeper& best,
                    const timed::Context& context) {
    double end = first_end(flow);
    int count = 32;
    double softness = knob("e0", 0.1) * end / count;
    std::optional<Knots> knots;
    std::vector<double> tolls;
    double blur = unlimited;
    while (best.gap() > gap && count <= knob("NM", 20000)) {
        double step = end / count;
        if (const auto tick = timed::common_tick(flow.timed, step / 1.5)) {
            step = *tick / std::max(std::round(*tick / step), 1.0);
            end = std::min(step * std::ceil(timed::snapped(end / step)), flow.timed.end());
        }
        Knots next(flow, end, step);
        tolls = knots ? next.tolls_from(*knots, tolls) : std::vector<double>(next.capacity.size());
        knots = std::move(next);
        Response response(flow, *knots, context.team);
        Ascent ascent;
        Targets targets;
        for (;;) {
            ascent = ascend(response, softness, knob("tol", 0.5) * blur / 2, knob("I", 200), tolls,
                            context.monitor);
            const double hard = response.value(ascent.steady_tolls, 0);
            std::ignore = response.value(ascent.steady_tolls, softness);
            std::vector<double> g(tolls.size());
            response.overloads(g);
            double mis = 0;
            for (size_t n = 0; n < g.size(); ++n) mis += std::abs(g[n]) * ascent.steady_tolls[n];
            targets = response.targets(gap * knob("dust", 1));
            blur = targets.cost - dot(ascent.steady_tolls, knots->capacity) - hard;
            if (getenv("TRACE"))
                fprintf(stderr,
                        " s n=%d soft %.3g ev %d misfit %.1e (%.1e) hard %.8g blur %.1e left %.1e "
                        "t %.2f\n",
                        knots->count(), softness, ascent.evaluations, ascent.misfit / hard,
                        mis / hard, hard, blur / hard, targets.left, context.monitor.seconds());
            if (blur <= knob("bs", 0.3) * hard * std::max(gap, std::min(best.gap(), 0.3) / 2))
                break;
            softness /= 2;
        }
        if (targets.left > gap && end < flow.timed.end()) {
            end = std::min(1.5 * end, flow.timed.end());
            softness *= 1.5;
            continue;
        }
        const Finding p =
            best.offer(prices_at(flow, *knots, response.with_closures(ascent.steady_tolls)));
        if (getenv("TRACE"))
            fprintf(stderr, "P %.8g %s t %.2f\n", p.value, p.violation.c_str(),
                    context.monitor.seconds());
        for (int split = 1; split <= knob("SP", 1) && best.gap() > gap; split *= 2) {
            if (auto plan = track(flow, *knots, targets.amounts, ascent.steady_tolls, split)) {
                const double t = context.monitor.seconds();
                const Finding f =
                    timed::offer_mended(timed::Setting(flow.timed, plan->end), *plan, best);
                size_t np = 0;
                for (auto& a : plan->activities) np += a.size();
                if (getenv("TRACE"))
                    fprintf(stderr, "T n=%d split %d %.8g pieces %zu gap %.2e %s t %.2f %.2f\n",
                            knots->count(), split, f.value, np, best.gap(), f.violation.c_str(), t,
                            context.monitor.seconds());
            }
        }
        count *= 2;
        softness = std::min(softness, knob("e0", 0.1) * end / count);
    }
}

}  // namespace fluidopt::tolls
