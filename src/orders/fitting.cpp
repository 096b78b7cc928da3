#include "orders/fitting.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/clock.hpp"
#include "certify/completion.hpp"

namespace fluidopt::orders {
namespace {

/// Of all that a maker does: less is what rounding leaves, and far within the judge's tolerance.
constexpr double dust_share = 1e-13;
/// Neighbouring cells whose rates agree so well are one piece.
constexpr double same_rate = 1e-11;

/// Of an order: with no more than this missing it is met, and with no more it is not begun.
constexpr double whole_order_share = 0.01;
/// A shortage of up to so many blurs is not worth a run of its own.
constexpr double blurs_in_run = 10;

/// The same progress by fewer changes of rate. What is too little for a run joins the last one.
Curve smoothed(Curve done, double blur) {
    const double tolerance = blur * done.values.back();
    done = simplified(std::move(done), tolerance);
    for (int n = done.knots() - 2; n > 0; --n) {
        if (done.values[n + 1] - done.values[n] <= tolerance) {
            done.values[n] = done.values[n + 1];
        }
    }
    return done;
}

/// The total of some first orders that the amount is near, or else the amount itself.
double in_whole_orders(const Series& due, double amount) {
    const auto next = std::ranges::lower_bound(due, amount);
    if (next == due.end()) {
        return amount;
    }
    const double last = next == due.begin() ? 0.0 : next[-1];
    const double near = whole_order_share * (*next - last);
    return *next - amount <= near ? *next : amount - last <= near ? last : amount;
}

class Fitter {
public:
    Fitter(const Saddle& saddle, const Division& division, double blur)
        : saddle_(saddle),
          plant_(saddle.cells().plant()),
          problem_(plant_.timed.problem),
          cells_(plant_, division, Placing::safe),
          blur_(blur),
          room_(problem_.resources()) {
        const int count = cells_.count();
        for (const double time : cells_.times()) {
            spans_.push_back(std::min(static_cast<int>(saddle.cells().knot_position(time, false)),
                                      saddle.cells().count()));
        }
        for (int i = 0; i < problem_.resources(); ++i) {
            capacity_.push_back(cells_.capacity(i));
        }
        for (int m = 0; m < std::ssize(plant_.makers); ++m) {
            stop_point();
            shifts_.push_back(static_cast<int>(
                std::min(std::ceil(cells_.shift(plant_.makers[m].delay)), 1.0 * count)));
            const Curve rough = smoothed({saddle.cells().times(), saddle.done(m)}, blur);
            Series& done = done_.emplace_back(count + 1);
            for (int n = 0, knot = 0; n <= count; ++n) {
                const double time =
                    cells_.times()[problem_.must_finish() ? std::min(n, count - shifts_[m]) : n];
                for (; knot + 1 < rough.knots() && rough.times[knot + 1] <= time; ++knot) {
                }
                done[n] = rough.along(knot, time);
            }
        }
    }

    OwnControl run() && {
        for (int k = 0; k < std::ssize(plant_.items); ++k) {
            stop_point();
            outside_.push_back(after_demand(k));
        }
        std::vector<std::size_t> seen(plant_.items.size());
        for (const Maker& maker : plant_.makers) {
            if (++seen[maker.output] == plant_.items[maker.output].makers.size()) {
                stop_point();
                cover_shortages(maker.output);
                set_total(maker.output);
            }
        }
        for (int n = cells_.count(); n > 0; --n) {
            stop_point();
            bring_forward(n);
        }
        for (int k = 0; k < std::ssize(plant_.items); ++k) {
            outside_[k] = cells_.supply(k);
        }
        for (Series& done : done_) {
            done[0] = 0;
        }
        for (int n = 1; n <= cells_.count(); ++n) {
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
        const Series due = cells_.demand(item);
        Series met = due;
        for (int n = cells_.count(); n >= 0 && demand->may_be_late; --n) {
            if (saddle_.is_late(item, spans_[n])) {
                met[n] = std::clamp(in_whole_orders(due, level(item, n)), 0.0, met[n]);
            }
            met[n] = n < cells_.count() ? std::min(met[n], met[n + 1]) : met[n];
        }
        outside_.pop_back();
        std::ranges::transform(net, met, net.begin(), std::minus<>());
        return net;
    }

    /// Mends what `bring_forward` would give a run of its own, though it is next to nothing, or
    /// would not see, since a delivery ends it.
    void cover_shortages(int item) {
        const int last = cells_.count();
        const std::vector<int>& makers = plant_.items[item].makers;
        int recent = *std::ranges::min_element(makers, {}, [&](int m) { return shifts_[m]; });
        int ran_in = 0;  // The last cell of that maker's run, or 0 once that has been added to.
        for (int n = 1; n <= last; ++n) {
            for (const int m : makers) {
                if (const int cell = n - shifts_[m]; cell > 0) {
                    done_[m][cell] = std::max(done_[m][cell], done_[m][cell - 1]);
                    if (done_[m][cell] > done_[m][cell - 1]) {
                        recent = m;
                        ran_in = cell;
                    }
                }
            }
            const double missing = -level(item, n) / plant_.makers[recent].gives;
            Series& done = done_[recent];
            if (const int cell = n - shifts_[recent];
                missing > dust_share * done[last] && cell > 0) {
                if (ran_in > 0 && missing <= blurs_in_run * blur_ * done[last]) {
                    std::fill(&done[std::exchange(ran_in, 0)], &done[cell] + 1,
                              done[cell] + missing);
                } else if (n < last && outside_[item][n + 1] > outside_[item][n]) {
                    done[cell] += missing;
                }
            }
        }
        for (const int m : makers) {
            std::partial_sum(done_[m].begin(), done_[m].end(), done_[m].begin(), std::ranges::max);
        }
    }

    /// What is missing at the end, or left where it must not be, goes to the item's largest maker.
    void set_total(int item) {
        const int last = cells_.count();
        std::vector<int> makers = plant_.items[item].makers;
        std::ranges::stable_sort(makers, std::greater<>(), [&](int m) { return done_[m][last]; });
        for (const int m : makers) {
            const double missing = -level(item, last) / plant_.makers[m].gives;
            if (shifts_[m] < last && (missing > 0 || problem_.must_empty(item))) {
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
                amount > 0 && arrival <= cells_.count() && cell > 1) {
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
        OwnControl plan{std::vector<Pieces>(problem_.activities()),
                        problem_.horizon.value_or(plant_.timed.last_arrival())};
        for (std::size_t m = 0; m < done_.size(); ++m) {
            stop_point();
            Pieces& pieces = plan.activities[plant_.makers[m].activity];
            pieces = pieces_of({cells_.times(), done_[m]});
            join_equal_rates(pieces, same_rate);
            plan.end = pieces.empty() ? plan.end : std::max(plan.end, pieces.back().end);
        }
        complete(plant_.timed, plan);
        return plan;
    }

    const Saddle& saddle_;
    const Plant& plant_;
    const Problem& problem_;
    Cells cells_;
    double blur_;
    std::vector<int> spans_;  ///< The LP's point that lies between the same knots as each.
    std::vector<Series> capacity_;
    std::vector<int> shifts_;      ///< Per maker, its delay in cells.
    std::vector<Series> done_;     ///< Per maker.
    std::vector<Series> outside_;  ///< Per item, what its level would be if nothing were done.
    std::vector<double> room_;     ///< Per resource, in the present cell.
    std::vector<double> wanted_;   ///< Per maker, likewise.
};

}  // namespace

OwnControl fitted_plan(const Saddle& saddle, const Division& division, double blur) {
    return Fitter(saddle, division, blur).run();
}

}  // namespace fluidopt::orders
