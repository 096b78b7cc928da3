#include "orders/fitting.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/completion.hpp"

namespace fluidopt::orders {
namespace {

/// Of all that a maker does: less is what rounding leaves, and far within the judge's tolerance.
constexpr double dust_share = 1e-13;
/// Neighbouring cells whose rates agree so well are one piece.
constexpr double same_rate = 1e-11;

class Fitter {
public:
    Fitter(const Saddle& saddle, int count)
        : saddle_(saddle),
          plant_(saddle.cells().plant),
          problem_(plant_.timed.problem),
          cells_{plant_, saddle.cells().end, count, Placing::safe},
          ratio_(1.0 * saddle.cells().count / count),
          room_(problem_.resources()) {
        for (int i = 0; i < problem_.resources(); ++i) {
            capacity_.push_back(cells_.capacity(i));
        }
        for (int m = 0; m < std::ssize(plant_.makers); ++m) {
            stop_point();
            shifts_.push_back(static_cast<int>(
                std::min(std::ceil(cells_.position(plant_.makers[m].delay)), 1.0 * count)));
            Series& done = done_.emplace_back(count + 1);
            for (int n = 0; n <= count; ++n) {
                done[n] =
                    value_at(saddle.done(m),
                             (problem_.horizon ? n : std::min(n, count - shifts_[m])) * ratio_);
            }
        }
    }

    OwnControl run() && {
        for (int k = 0; k < std::ssize(plant_.items); ++k) {
            stop_point();
            outside_.push_back(after_demand(k));
        }
        set_totals();
        for (int n = cells_.count; n > 0; --n) {
            stop_point();
            bring_forward(n);
        }
        for (int k = 0; k < std::ssize(plant_.items); ++k) {
            outside_[k] = cells_.supply(k);
        }
        for (Series& done : done_) {
            done[0] = 0;
        }
        for (int n = 1; n <= cells_.count; ++n) {
            stop_point();
            put_off(n);
        }
        return plan();
    }

private:
    [[nodiscard]] double level(int item, int point) const {
        double sum = outside_[item][point];
        for (const int m : plant_.items[item].makers) {
            sum += point > shifts_[m] ? plant_.makers[m].gives * done_[m][point - shifts_[m]] : 0.0;
        }
        for (const auto [m, take] : plant_.items[item].takers) {
            sum -= take * done_[m][point];
        }
        return sum;
    }

    /// The item's supply, less the demand that the LP means to have met.
    [[nodiscard]] Series after_demand(int item) {
        Series net = cells_.supply(item);
        const Demand* demand = plant_.items[item].demand;
        if (demand == nullptr) {
            return net;
        }
        outside_.push_back(net);
        Series met = cells_.demand(item);
        for (int n = cells_.count; n >= 0 && demand->may_be_late; --n) {
            const double point = n * ratio_;
            if (saddle_.is_late(item, static_cast<int>(point)) ||
                saddle_.is_late(
                    item, std::min(static_cast<int>(std::ceil(point)), saddle_.cells().count))) {
                met[n] = std::min(met[n], level(item, n));
            }
            met[n] = n < cells_.count ? std::min(met[n], met[n + 1]) : met[n];
        }
        outside_.pop_back();
        std::ranges::transform(net, met, net.begin(), std::minus<>());
        return net;
    }

    /// What is missing at the end, or left where it must not be, goes to the item's largest maker.
    void set_totals() {
        const int last = cells_.count;
        std::vector<int> seen(plant_.items.size());
        for (const Maker& maker : plant_.makers) {
            const Item& item = plant_.items[maker.output];
            if (++seen[maker.output] < std::ssize(item.makers)) {
                continue;
            }
            std::vector<int> makers = item.makers;
            std::ranges::stable_sort(makers, std::greater<>(),
                                     [&](int m) { return done_[m][last]; });
            for (const int m : makers) {
                const double missing = -level(maker.output, last) / plant_.makers[m].gives;
                if (shifts_[m] < last && (missing > 0 || problem_.must_empty(maker.output))) {
                    Series& done = done_[m];
                    const double total = std::max(done[last - shifts_[m]] + missing, 0.0);
                    for (int n = 0; n <= last; ++n) {
                        done[n] = n >= last - shifts_[m] && (missing < 0 || done[n] < total) ? total
                                  : missing < 0 ? std::min(done[n], total)
                                                : done[n];
                    }
                }
            }
        }
    }

    void open(int cell) {
        std::ranges::transform(capacity_, room_.begin(),
                               [&](const Series& all) { return all[cell]; });
    }

    /// Of the amount, what the resources still have room for in the cell.
    double book(const Maker& maker, double amount) {
        for (const auto [i, time] : maker.uses) {
            amount = std::min(amount, room_[i] / time);
        }
        amount = std::max(amount, 0.0);
        for (const auto [i, time] : maker.uses) {
            room_[i] -= time * amount;
        }
        return amount;
    }

    /// Sets what is done by the start of the cell.
    void bring_forward(int cell) {
        open(cell);
        for (int m = 0; m < std::ssize(plant_.makers); ++m) {
            const Maker& maker = plant_.makers[m];
            Series& done = done_[m];
            done[cell - 1] = std::min(done[cell - 1], done[cell]);
            double amount = done[cell] - done[cell - 1];
            if (const int arrival = cell - 1 + shifts_[m];
                amount > 0 && arrival <= cells_.count && cell > 1) {
                amount += std::min(level(maker.output, arrival), 0.0) / maker.gives;
            }
            done[cell - 1] = done[cell] - (amount > 0 ? book(maker, amount) : 0.0);
        }
    }

    /// Sets what is done by its end.
    void put_off(int cell) {
        open(cell);
        wanted_.resize(done_.size());
        for (std::size_t m = 0; m < done_.size(); ++m) {
            wanted_[m] = std::exchange(done_[m][cell], done_[m][cell - 1]) - done_[m][cell - 1];
        }
        for (const int m : plant_.bottom_up) {
            const Maker& maker = plant_.makers[m];
            const double dust = dust_share * (done_[m][cell] + wanted_[m]);
            double amount = wanted_[m];
            for (const auto [k, take] :
                 amount > dust ? std::span(maker.inputs) : std::span<const Entry>()) {
                amount = std::min(amount, level(k, cell) / take);
            }
            if (amount > dust && (amount = book(maker, amount)) > dust) {
                done_[m][cell] += amount;
            }
        }
    }

    [[nodiscard]] OwnControl plan() const {
        const Series times = cells_.times();
        OwnControl plan{std::vector<Pieces>(problem_.activities()),
                        problem_.horizon.value_or(plant_.timed.last_arrival())};
        for (std::size_t m = 0; m < done_.size(); ++m) {
            stop_point();
            Pieces& pieces = plan.activities[plant_.makers[m].activity];
            pieces = pieces_of({times, done_[m]});
            join_equal_rates(pieces, same_rate);
            plan.end = pieces.empty() ? plan.end : std::max(plan.end, pieces.back().end);
        }
        complete(plant_.timed, plan);
        return plan;
    }

    const Saddle& saddle_;
    const Plant& plant_;
    const Problem& problem_;
    EvenCells cells_;
    double ratio_;  ///< Of the LP's cells in one of these.
    std::vector<Series> capacity_;
    std::vector<int> shifts_;      ///< Per maker, its delay in cells.
    std::vector<Series> done_;     ///< Per maker.
    std::vector<Series> outside_;  ///< Per item, what its level would be if nothing were done.
    std::vector<double> room_;     ///< Per resource, in the present cell.
    std::vector<double> wanted_;   ///< Per maker, likewise.
};

}  // namespace

OwnControl fitted_plan(const Saddle& saddle, int count) { return Fitter(saddle, count).run(); }

}  // namespace fluidopt::orders
