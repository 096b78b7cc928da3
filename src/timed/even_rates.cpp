#include "timed/even_rates.hpp"

#include <algorithm>
#include <cmath>

#include "model/calendar.hpp"

namespace fluidopt::timed {
namespace {

/// Of the price at which one buffer's work would take all the time. Nothing else holds those that
/// no work depends on.
constexpr double highest_price = 1e4;

}  // namespace

// The variables are the prices of the buffers and then of the resources. They make capacity worth 1
// for each unit of time, so that what the work is worth is a time.
EvenRates::EvenRates(const Setting& setting, const lp::Context& context) : setting_(setting) {
    const Problem& problem = setting.problem;
    const std::vector<double> supply = problem.supply_until(setting.end);
    const bool may_be_negative = problem.has_assembly();
    Terms rate;
    for (int k = 0; k < problem.buffers(); ++k) {
        const double unit = setting.end / setting.units.buffers[k];
        lp_.add_variable(unit);
        lp_.gain({{k, 1}}, supply[k]);
        lp_.require({{k, -1}}, (may_be_negative ? highest_price : 1) * unit);
        lp_.require({{k, 1}}, highest_price * unit);
        if (const int limit = setting.timed.limit_of[k]; limit >= 0 && !problem.must_empty(k)) {
            lp_.charge({{k, 1}}, 0, problem.storage[limit].limit);
        }
    }
    for (int i = 0; i < problem.resources(); ++i) {
        const double capacity = highest_value(setting.timed.capacity[i]);
        const int q = lp_.add_variable(capacity > 0 ? 1 / capacity : 1);
        lp_.require({{q, -1}}, 0);
        rate.push_back({q, capacity > 0 ? capacity : tuning::solved_error});
    }
    // As a sum in steps of a few terms, since one long row would fill the whole factor.
    constexpr std::size_t most_terms = 16;
    while (rate.size() > most_terms) {
        Terms part(rate.begin(), rate.begin() + most_terms);
        rate.erase(rate.begin(), rate.begin() + most_terms);
        rate.push_back({lp_.add_variable(1), 1});
        part.push_back({rate.back().index, -1});
        lp_.require(part, 0);
    }
    lp_.require(rate, 1);
    for (int j = 0; j < problem.activities(); ++j) {
        Terms terms(problem.takes[j].begin(), problem.takes[j].end());
        for (const auto [i, time] : problem.uses[j]) {
            terms.push_back({problem.buffers() + i, -time});
        }
        rows_.push_back(lp_.require(terms, 0));
    }
    lp_.solve(setting.end, tuning::solved_error * setting.end, true, context);
}

double EvenRates::least_time() const {
    const Problem& problem = setting_.problem;
    double arriving = 0;
    for (int k = 0; k < problem.buffers(); ++k) {
        arriving += problem.periods.back().arrivals[k] * lp_.value(k);
    }
    return arriving < 1 ? (lp_.objective() - arriving * setting_.end) / (1 - arriving) : 0.0;
}

OwnPrices EvenRates::prices(double end) const {
    const Problem& problem = setting_.problem;
    OwnPrices prices = OwnPrices::zeros(problem.buffers(), problem.resources(), end);
    for (int k = 0; k < problem.buffers(); ++k) {
        const double noise = tuning::costless_noise * setting_.end / setting_.units.buffers[k];
        std::ranges::fill(prices.buffers[k].values,
                          std::abs(lp_.value(k)) < noise ? 0.0 : lp_.value(k));
    }
    for (int i = 0; i < problem.resources(); ++i) {
        std::ranges::fill(prices.resources[i].values,
                          std::max(lp_.value(problem.buffers() + i), 0.0));
    }
    return prices;
}

OwnControl EvenRates::plan(double end) const {
    OwnControl plan{.end = end};
    for (const int row : rows_) {
        plan.activities.push_back({{0, end, lp_.multiplier(row)}});
    }
    return plan;
}

}  // namespace fluidopt::timed
