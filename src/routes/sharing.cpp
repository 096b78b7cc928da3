#include "routes/sharing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "fluidopt/model.hpp"
#include "routes/tuning.hpp"

namespace fluidopt::routes {
namespace {

/// With no branch, since the signs of the charges cannot be predicted.
double positive_part(double value) { return (value + std::abs(value)) / 2; }

}  // namespace

double soft_stiffness(double gap) {
    const double counted = std::clamp(gap, tuning::narrowest_lp_gap, tuning::widest_lp_gap);
    return tuning::stiffness * std::pow(counted / tuning::widest_lp_gap, tuning::annealing_power);
}

void Sharing::start(int limit, double capacity, double toll) {
    row_of_[limit] = rows();
    rows_.push_back({limit, capacity, capacity * toll});
}

double Sharing::update_rows(const std::function<bool(int)>& is_busy,
                            const std::function<Strain(int)>& strain_of, const Pace& pace) {
    const std::vector<Row> old = std::exchange(rows_, {});
    penalties_.clear();
    sweeps_ = 0;
    multiplier_step_ = tuning::multiplier_step / std::sqrt(pace.damping);
    const double share = tuning::multiplier_share / std::sqrt(pace.damping);
    double unforeseen = 0;
    for (int limit = 0; limit < std::ssize(row_of_); ++limit) {
        int& index = row_of_[limit];
        const bool is_new = index == no_row;
        const bool is_needed = is_busy(limit);
        if (is_new && !is_needed) {
            continue;
        }
        const Strain strain = strain_of(limit);
        Row row = is_new ? Row{limit, strain.capacity} : old[index];
        row.idle_updates = is_needed || row.multiplier > 0 ? 0 : row.idle_updates + 1;
        index = row.idle_updates > tuning::idle_row_rounds ? no_row : rows();
        if (index == no_row) {
            continue;
        }
        const double rho =
            pace.stiffness * (strain.waiting * row.capacity + share * row.multiplier);
        const double overload = strain.load / row.capacity - 1;
        row.ceiling = row.multiplier + tuning::most_rise * rho;
        row.charges = 0;
        unforeseen += is_new && overload > 0 ? rho * overload * overload : 0.0;
        rows_.push_back(row);
        penalties_.push_back({row.multiplier + rho * overload, rho});
    }
    return unforeseen;
}

double Sharing::sweep_work() const {
    std::size_t work = rows_.size();
    for (const Block& block : blocks_) {
        work += tuning::column_work * block.columns.size() + block.terms.size();
    }
    return static_cast<double>(work);
}

double Sharing::price_of(const Column& column) const {
    double price = column.cost;
    for (const auto [r, share] : column.terms) {
        price += share * positive_part(penalties_[r].charge);
    }
    return price;
}

/// The difference of the two prices is piecewise linear in the amount, and rises. Newton's method
/// finds where it is zero, within a bracket.
double Sharing::amount_to_shift(double cost_change, double most) const {
    double amount = 0;
    double low = 0;
    double high = unlimited;
    double first = 0;
    for (int attempt = 0; attempt < tuning::most_newton_steps; ++attempt) {
        double difference = cost_change;
        double slope = 0;
        for (const auto [r, change] : changes_) {
            const double rise = penalties_[r].rho * change;
            const double charge = penalties_[r].charge + rise * amount;
            difference += change * positive_part(charge);
            slope += static_cast<double>(charge > 0) * change * rise;
        }
        first = attempt == 0 ? difference : first;
        if (first >= 0 || std::abs(difference) <= -tuning::shift_accuracy * first ||
            (difference < 0 && amount == most)) {
            return amount;
        }
        (difference < 0 ? low : high) = amount;
        const double newton = std::min(amount - difference / slope, most);
        amount = newton > low && newton < high ? newton : std::midpoint(low, high);
    }
    return low;
}

void Sharing::compare(const Column& from, const Column& to) {
    for (const auto [r, share] : to.terms) {
        penalties_[r].change += share;
    }
    for (const auto [r, share] : from.terms) {
        penalties_[r].change -= share;
    }
    changes_.resize(to.terms.size() + from.terms.size());
    std::size_t count = 0;
    for (const Column* column : {&to, &from}) {
        for (const Term& term : column->terms) {
            const float change = std::exchange(penalties_[term.row].change, 0.0F);
            changes_[count] = {term.row, change};
            count += static_cast<std::size_t>(change != 0);
        }
    }
    changes_.resize(count);
}

void Sharing::move(Column& from, Column& to, double amount) {
    from.amount -= amount;
    to.amount += amount;
    for (const auto [r, change] : changes_) {
        penalties_[r].charge += penalties_[r].rho * change * amount;
    }
}

/// The dearest route in use gives to the cheapest, the second dearest to the second cheapest, and
/// so on.
void Sharing::balance(std::span<Column> columns) {
    ranking_.clear();
    for (Column& column : columns) {
        ranking_.emplace_back(price_of(column), &column);
    }
    std::ranges::sort(ranking_, {}, &std::pair<double, Column*>::first);
    std::size_t dear = ranking_.size() - 1;
    for (; ranking_[dear].second->amount == 0 && dear > 0; --dear) {
    }
    const double least = tuning::least_spread * (ranking_[dear].first - ranking_[0].first);
    for (std::size_t cheap = 0;
         cheap < dear && ranking_[cheap].first + least < ranking_[dear].first; --dear) {
        Column& from = *ranking_[dear].second;
        Column& to = *ranking_[cheap].second;
        if (from.amount > 0) {
            compare(from, to);
            move(from, to, amount_to_shift(to.cost - from.cost, from.amount));
            cheap += static_cast<std::size_t>(from.amount > 0);
        }
    }
}

void Sharing::sweep() {
    for (const Block& block : blocks_) {
        for (const std::span<Column> columns : block.supplies) {
            balance(columns);
        }
    }
}

void Sharing::update_multipliers() {
    for (std::size_t r = 0; r < rows_.size(); ++r) {
        Row& row = rows_[r];
        double& charge = penalties_[r].charge;
        const double step =
            multiplier_step_ * (std::clamp(charge, 0.0, row.ceiling) - row.multiplier);
        row.charges += positive_part(charge);
        row.multiplier += step;
        charge += step;
    }
    ++sweeps_;
}

/// Of two small routes, one takes both amounts, with odds that keep the expected loads.
void Sharing::join_small(std::span<Column> columns) {
    const auto is_small = [&](const Column& column) {
        return column.amount > 0 && std::ranges::all_of(column.terms, [&](const Term& term) {
                   return column.amount * term.share <= tuning::small_route;
               });
    };
    Column* open = nullptr;
    for (Column& column : columns) {
        if (!is_small(column)) {
            continue;
        }
        Column* winner = &column;
        if (open != nullptr) {
            if (random_.uniform() * (open->amount + column.amount) > column.amount) {
                std::swap(winner, open);
            }
            compare(*open, *winner);
            move(*open, *winner, open->amount);
        }
        open = is_small(*winner) ? winner : nullptr;
    }
}

void Sharing::store_amounts() {
    for (const Block& block : blocks_) {
        for (const Column& column : block.columns) {
            *column.stored = column.amount;
        }
    }
}

void Sharing::join_small_routes() {
    for (const Block& block : blocks_) {
        for (const std::span<Column> columns : block.supplies) {
            join_small(columns);
        }
    }
    store_amounts();
}

void Sharing::solve(int sweeps, const Clock& clock) {
    for (int count = 0; count < sweeps; ++count) {
        clock.check();
        sweep();
        update_multipliers();
    }
    store_amounts();
}

void Sharing::settle(int sweeps, const Clock& clock) {
    for (int count = 0; count < sweeps; ++count) {
        clock.check();
        sweep();
    }
    store_amounts();
}

double Sharing::overload_worth() const {
    double worth = 0;
    for (std::size_t r = 0; r < rows_.size(); ++r) {
        const double charge = penalties_[r].charge;
        if (charge > rows_[r].multiplier && penalties_[r].rho > 0) {
            worth += charge * (charge - rows_[r].multiplier) / penalties_[r].rho;
        }
    }
    return worth;
}

}  // namespace fluidopt::routes
