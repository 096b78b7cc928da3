#include "orders/sweep.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"

namespace fluidopt::orders {
namespace {

/// Each pass takes work once more round a loop. With a yield of a half, dust is left after these.
constexpr int most_passes = 45;
/// A row that lacks something this often in one cell is on a loop that does not die down. Its cuts
/// then take whole amounts, of which there are only so many, unless its stock need not be kept.
constexpr int most_visits = 60;

}  // namespace

Sweep::Sweep(std::vector<Row> rows, std::vector<Column> columns, std::vector<Series> room)
    : room_(std::move(room)), last_(static_cast<int>(columns[0].amounts.size()) - 1) {
    reserved_.assign(room_.size(), Series(last_ + 1));
    for (Row& row : rows) {
        const double first = row.level[0];
        rows_.push_back({std::move(row), {}, first, std::abs(first)});
    }
    for (Column& column : columns) {
        for (Term term : column.terms) {
            const int row = std::exchange(term.index, static_cast<int>(columns_.size()));
            rows_[row].terms.push_back(term);
        }
        for (int n = 1; n <= last_; ++n) {
            reserve(column, n, column.amounts[n]);
        }
        const double overdue = std::exchange(column.amounts[0], 0);
        columns_.push_back({std::move(column), overdue, overdue});
    }
}

std::vector<Series> Sweep::run(std::span<const int> order) && {
    users_.resize(room_.size());
    for (const int m : order) {
        for (const auto [i, time] : columns_[m].uses) {
            users_[i].push_back({m, time});
        }
    }
    for (std::vector<Entry>& users : users_) {
        std::ranges::reverse(users);
    }
    for (RowState& row : rows_) {
        std::ranges::reverse(row.terms);
    }
    for (now_ = 1; now_ <= last_; ++now_) {
        stop_point();
        open_cell();
        fill(order, true);
        settle();
        fill(order, false);
        settle();
    }
    std::vector<Series> amounts;
    for (Column& column : columns_) {
        amounts.push_back(std::move(column.amounts));
    }
    return amounts;
}

void Sweep::reserve(const Column& column, int cell, double amount) {
    if (amount != 0 && cell + column.booking_lag <= last_) {
        for (const auto [i, time] : column.uses) {
            reserved_[i][cell + column.booking_lag] += time * amount;
        }
    }
}

void Sweep::open_cell() {
    for (ColumnState& column : columns_) {
        column.fresh = std::exchange(column.amounts[now_], 0);
        column.planned += column.fresh;
        column.owed += column.fresh;
        reserve(column, now_, -column.fresh);
    }
    for (int r = 0; r < std::ssize(rows_); ++r) {
        RowState& row = rows_[r];
        double change = row.level[now_] - row.outside;
        row.outside = row.level[now_];
        row.passed += std::abs(change);
        row.dust = std::max(row.dust, dust_share * row.passed);
        for (const auto [m, lag, factor, is_side] : row.terms) {
            change += lag > 0 && lag < now_ ? factor * columns_[m].amounts[now_ - lag] : 0.0;
        }
        row.level[now_] = row.level[now_ - 1] + change;
        row.visits = 0;
        queue(r, now_);
    }
}

void Sweep::fill(std::span<const int> order, bool is_first) {
    waiting_.assign(order.begin(), order.end());
    const auto is_stock = [](const Row& row) { return !row.is_space; };
    bool has_moved = true;
    for (int pass = 0; pass < most_passes && std::exchange(has_moved, false); ++pass) {
        std::erase_if(waiting_, [&](int m) {
            ColumnState& column = columns_[m];
            const double dust = dust_share * column.planned;
            const double owed =
                is_first ? std::min(column.owed, column.fresh - column.amounts[now_]) : column.owed;
            if (owed <= dust || column.cut_in == now_) {
                return true;
            }
            const double wanted = within_room(column, now_, owed, is_first);
            const double amount =
                wanted > dust ? within_rows(column, now_, wanted, 1, is_stock) : wanted;
            if (amount > dust) {
                add(column, now_, amount);
                has_moved = true;
            }
            return amount == wanted;
        });
    }
}

void Sweep::settle() {
    for (; !queue_.empty(); queue_.pop_front()) {
        const int r = queue_.front();
        RowState& row = rows_[r];
        stop_point(++row.visits);
        for (int n = std::exchange(row.unchecked, 0); n <= now_; ++n) {
            if (row.level[n] < -row.dust) {
                make_up(r, n);
            }
        }
    }
}

void Sweep::make_up(int r, int point) {
    using enum Remedy;
    RowState& row = rows_[r];
    const bool is_firm = row.is_space ? rows_[row.twin].is_firm : row.is_firm;
    if (!is_firm && row.visits > most_visits) {
        return;
    }
    const bool is_kept = (row.raises_first ? walk_back(r, point, {catch_up, cut})
                                           : walk_back(r, point, {cut, catch_up})) ||
                         (is_firm && row.is_space ? walk_back(r, point, {run_ahead, cut_side})
                                                  : row.is_firm && walk_back(r, point, {cut_side}));
    if (!is_kept) {
        row.given_up = std::max(row.given_up, point);
    }
}

/// As near to the point as can be. What is changed sooner must not overdraw the twin on the way.
bool Sweep::walk_back(int r, int point, std::initializer_list<Remedy> remedies) {
    const RowState& row = rows_[r];
    double slack = unlimited;
    for (int n = point; n > std::min(row.given_up, point - 1) && slack > row.dust; --n) {
        for (const Remedy remedy : remedies) {
            for (const Term& term : row.terms) {
                const double before = row.level[point];
                if (const double lack = std::min(-before, slack); lack > row.dust && n > term.lag) {
                    apply(remedy, term, n - term.lag, lack, row.visits > most_visits);
                    slack -= row.level[point] - before;
                }
            }
        }
        if (row.level[point] >= -row.dust) {
            return true;
        }
        slack = row.twin >= 0 ? std::min(slack, rows_[row.twin].level[n - 1]) : slack;
    }
    return false;
}

void Sweep::apply(Remedy remedy, const Term& term, int cell, double lack, bool is_stuck) {
    ColumnState& column = columns_[term.index];
    const double amount = lack / std::abs(term.factor);
    if (remedy == Remedy::catch_up || remedy == Remedy::run_ahead) {
        if (term.factor > 0 && !term.is_side && column.cut_in < now_ && !is_stuck) {
            raise(term.index, cell,
                  remedy == Remedy::catch_up ? std::min(amount, column.owed) : amount);
        }
    } else if (const double all = column.amounts[cell];
               term.factor < 0 && term.is_side == (remedy == Remedy::cut_side) && all > 0) {
        add(column, cell, is_stuck || amount >= (1 - dust_share) * all ? -all : -amount);
        column.cut_in = now_;
    }
}

/// It may overdraw the rows that then raise others in turn.
void Sweep::raise(int m, int cell, double amount) {
    ColumnState& column = columns_[m];
    const int booked = cell + column.booking_lag;
    const auto is_limit = [](const Row& row) {
        return row.is_firm && !row.is_space && !row.raises_first;
    };
    if (booked > last_ || amount <= dust_share * column.planned) {
        return;
    }
    amount = within_rows(column, cell, amount, 1, is_limit);
    for (const auto [i, time] : column.uses) {
        make_room(m, i, booked, amount * time);
    }
    add(column, cell,
        within_rows(column, cell, within_room(column, cell, amount, true), 1, is_limit));
}

void Sweep::make_room(int column, int resource, int cell, double time) {
    for (const auto [m, own_time] : users_[resource]) {
        ColumnState& other = columns_[m];
        const double lack = time - room_[resource][cell];
        if (const int own = cell - other.booking_lag;
            m != column && lack > 0 && own > 0 && own <= now_ && other.amounts[own] > 0) {
            add(other, own,
                -within_rows(other, own, std::min(lack / own_time, other.amounts[own]), -1,
                             [](const Row& row) { return row.is_firm; }));
        }
    }
}

double Sweep::within_room(const Column& column, int cell, double amount,
                          bool may_take_reserved) const {
    const int booked = cell + column.booking_lag;
    if (booked > last_) {
        return 0;
    }
    for (const auto [i, time] : column.uses) {
        amount = std::min(
            amount,
            (room_[i][booked] - (may_take_reserved ? 0.0 : std::max(reserved_[i][booked], 0.0))) /
                time);
    }
    return std::max(amount, 0.0);
}

template <typename Counts>
double Sweep::within_rows(const Column& column, int cell, double amount, double sign,
                          const Counts& counts) const {
    for (const auto [r, lag, factor, is_side] : column.terms) {
        if (sign * factor < 0 && (!is_side || rows_[r].is_firm) && counts(rows_[r])) {
            for (int n = cell + lag; n <= now_ && amount > 0; ++n) {
                amount = std::min(amount, rows_[r].level[n] / std::abs(factor));
            }
        }
    }
    return std::max(amount, 0.0);
}

void Sweep::add(ColumnState& column, int cell, double amount) {
    if (amount == 0) {
        return;
    }
    column.amounts[cell] += amount;
    column.owed -= amount;
    for (const auto [i, time] : column.uses) {
        room_[i][cell + column.booking_lag] -= time * amount;
    }
    for (const auto [r, lag, factor, is_side] : column.terms) {
        RowState& row = rows_[r];
        row.passed += std::abs(factor) * amount;
        row.dust = std::max(row.dust, dust_share * row.passed);
        for (int n = cell + lag; n <= now_; ++n) {
            row.level[n] += factor * amount;
        }
        if (factor * amount < 0 && cell + lag <= now_) {
            queue(r, cell + lag);
        }
    }
}

void Sweep::queue(int r, int point) {
    int& unchecked = rows_[r].unchecked;
    if (unchecked == 0) {
        queue_.push_back(r);
    }
    unchecked = unchecked == 0 ? point : std::min(unchecked, point);
}

}  // namespace fluidopt::orders
