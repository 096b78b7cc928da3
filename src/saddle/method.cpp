#include "saddle/method.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/instruction_set.hpp"

namespace fluidopt::saddle {
namespace {

/// Of the longest steps that are sure to converge.
constexpr double step_share = 0.99;
/// A restart moves each size halfway, in its logarithm, to the distance that was covered, but as
/// if that were within this factor of the others'.
constexpr double most_surprise = 4;
/// Of the first guess, beside the others: an item that has stood still must be able to start again.
constexpr double least_stretch = 0.1;
/// The same goes for each point of a row, beside its other points.
constexpr float least_emphasis = 0.25;
/// Of the longest steps: what is left for the scale of the capacities, if that is an unknown.
constexpr double share_of_scale = 0.2;

double growth(double surprise) {
    return std::sqrt(std::clamp(surprise, 1 / most_surprise, most_surprise));
}

double distance(std::span<const float> first, std::span<const float> second) {
    double sum = 0;
    for (std::size_t n = 0; n < first.size(); ++n) {
        const double change = first[n] - second[n];
        sum += change * change;
    }
    return std::sqrt(sum / static_cast<double>(first.size()));
}

/// The sum of the factors, each times the size of the unknown on the other side.
template <typename Others>
double pull_of(const std::vector<Term>& terms, const Others& others) {
    double pull = 0;
    for (const Term& term : terms) {
        pull += std::abs(term.factor) * others[term.index].size();
    }
    return pull;
}

/// From each point to the one that is `shift` later, where both are points from 1 to the last.
void add_multiple(const Floats& values, double factor, int shift, int last, Floats& sums) {
    const auto narrow = static_cast<float>(factor);
    const int count = last - std::abs(shift);
    const float* const from = &values[1 + std::max(-shift, 0)];
    float* const to = &sums[1 + std::max(shift, 0)];
#pragma omp simd
    for (int n = 0; n < count; ++n) {
        to[n] += narrow * from[n];
    }
}

double inner(const Floats& first, const Floats& second) {
    return std::inner_product(first.begin(), first.end(), second.begin(), 0.0, std::plus<>(),
                              [](double one, double other) { return one * other; });
}

}  // namespace

Method::Method(Lp lp, float most_emphasis, Team& team)
    : lp_(std::make_shared<const Lp>(std::move(lp))), most_emphasis_(most_emphasis), team_(team) {
    const Floats zeros(lp_->last + 1);
    for (const Column& column : lp_->columns) {
        stop_point();
        totals_.push_back({{zeros, zeros, column.guess}, zeros});
    }
    for (const Row& row : lp_->rows) {
        stop_point();
        costs_.push_back(
            {{zeros, zeros, row.guess}, 0, Floats(zeros.size() + RisingFit::padding, 1)});
    }
    const Floats padded(zeros.size() + RisingFit::padding);
    scratch_.assign(team.size(), {padded, padded, {}});
}

void Method::start_from(const Method& other, const Positions& of_column, const Positions& of_row) {
    for (int c = 0; c < std::ssize(totals_); ++c) {
        stop_point();
        const Series done = other.done(c);
        const Series points = of_column(c);
        Total& total = totals_[c];
        total.stretch = other.totals_[c].stretch;
        for (int n = 1; n <= lp_->last; ++n) {
            total.now[n] = static_cast<float>(value_at(done, points[n]));
        }
        total.anchor = total.now;
    }
    for (int r = 0; r < std::ssize(costs_); ++r) {
        stop_point();
        const Series prices = other.prices(r);
        const Series points = of_row(r);
        Cost& cost = costs_[r];
        cost.stretch = other.costs_[r].stretch;
        double later = 0;
        for (int n = lp_->last; n > 0; --n) {
            const double price = value_at(prices, points[n]);
            cost.now[n] = static_cast<float>(price - std::exchange(later, price));
            cost.emphasis[n] =
                other.costs_[r]
                    .emphasis[std::lround(std::clamp<double>(points[n], 0, other.lp_->last))];
        }
        cost.anchor = cost.now;
        cost.earned = lp_->rows[r].rises >= 0 ? -inner(cost.now, lp_->rows[r].constant) : 0.0;
    }
}

/// Those of Pock and Chambolle, for unknowns that are divided by their sizes.
void Method::set_steps(double balance) {
    const int last = lp_->last;
    for (std::size_t c = 0; c < totals_.size(); ++c) {
        Total& total = totals_[c];
        const std::vector<Term>& terms = lp_->columns[c].terms;
        const double factor = balance / (step_share * total.size());
        const double least = least_emphasis * factor * pull_of(terms, costs_);
        total.inertia.assign(last + 1 + RisingFit::padding, 0);
        for (const auto [row, shift, amount] : terms) {
            add_multiple(costs_[row].emphasis, factor * std::abs(amount) * costs_[row].size(),
                         -shift, last, total.inertia);
        }
        for (float& inertia : total.inertia) {
            inertia = std::max(inertia, least > 0 ? static_cast<float>(least) : 1);
        }
    }
    for (std::size_t r = 0; r < costs_.size(); ++r) {
        const double pull = pull_of(lp_->rows[r].terms, totals_);
        costs_[r].step = pull > 0 ? step_share * balance * costs_[r].size() / pull : 0.0;
    }
    if (lp_->cost_of_scale > 0) {
        set_step_of_scale();
    }
}

/// The others' steps are shortened, to leave it a share of what is sure to converge.
void Method::set_step_of_scale() {
    double inertia = 0;
    for (std::size_t r = 0; r < costs_.size(); ++r) {
        costs_[r].step *= 1 - share_of_scale;
        if (const Row& row = lp_->rows[r]; row.rises >= 0) {
            Cost& cost = costs_[r];
            double own = 0;
            for (int n = 1; n <= lp_->last; ++n) {
                own += double{cost.emphasis[n]} * row.constant[n] * row.constant[n];
            }
            inertia += cost.step * own;
        }
    }
    scale_.step = inertia > 0 ? share_of_scale / inertia : 0.0;
}

double Method::shift_emphasis(Cost& cost) const {
    const std::size_t size = cost.now.size();
    Floats moved(size + 2);  // With a 0 on each side.
    double sum = 0;
    for (std::size_t n = 0; n < size; ++n) {
        moved[n + 1] = std::abs(cost.now[n] - cost.anchor[n]) / cost.emphasis[n];
        sum += double{moved[n + 1]} * moved[n + 1];
    }
    const double mean = std::sqrt(sum / static_cast<double>(size));
    for (std::size_t n = 0; n < size && mean > 0; ++n) {
        // A jump may move on to the next point.
        const double most = std::max({moved[n], moved[n + 1], moved[n + 2]});
        cost.emphasis[n] = std::clamp(cost.emphasis[n] * static_cast<float>(growth(most / mean)),
                                      least_emphasis, most_emphasis_);
    }
    return mean;
}

void Method::restart() {
    // In the mean distance, those with a large part in the LP count for more.
    const auto resize = [](auto& unknowns, const auto& items, const auto& others,
                           const auto& distance_of) {
        std::vector<double> distances;
        double sum = 0;
        double weights = 0;
        for (std::size_t i = 0; i < unknowns.size(); ++i) {
            auto& unknown = unknowns[i];
            const double weight = unknown.size() * pull_of(items[i].terms, others);
            distances.push_back(weight > 0 ? distance_of(unknown) / unknown.size() : 0);
            sum += weight * distances.back() * distances.back();
            weights += weight;
            unknown.anchor = unknown.now;
        }
        const double mean = sum > 0 ? std::sqrt(sum / weights) : 0.0;
        for (std::size_t i = 0; i < unknowns.size() && mean > 0; ++i) {
            unknowns[i].stretch =
                std::max(unknowns[i].stretch * growth(distances[i] / mean), least_stretch);
        }
    };
    resize(totals_, lp_->columns, costs_,
           [](const Total& total) { return distance(total.now, total.anchor); });
    resize(costs_, lp_->rows, totals_, [&](Cost& cost) { return shift_emphasis(cost); });
    scale_.anchor = scale_.now;
}

void Method::move_total(int index, float keep, bool is_last, Scratch& scratch) {
    const int last = lp_->last;
    const Column& column = lp_->columns[index];
    Total& total = totals_[index];
    float* const next = scratch.values.data();
    float* const now = total.now.data();
    const float* const inertia = total.inertia.data();
#pragma omp simd
    for (int n = 0; n <= last; ++n) {
        next[n] = inertia[n] * now[n];
    }
    for (const auto [row, shift, factor] : column.terms) {
        add_multiple(costs_[row].now, -factor, -shift, last, scratch.values);
    }
    for (const auto [point, cost] : column.costs) {
        next[point] -= static_cast<float>(cost);
    }
    scratch.fit.apply(next, inertia, lp_->lists[column.rises], total.pools);
    float* const reflected = total.reflected.data();
    const float* const anchor = total.anchor.data();
#pragma omp simd
    for (int n = 1; n <= last; ++n) {
        reflected[n] = 2 * next[n] - now[n];
        now[n] = is_last ? next[n] : keep * reflected[n] + (1 - keep) * anchor[n];
    }
}

void Method::move_scale(float keep, bool is_last) {
    double earned = 0;
    for (const Cost& cost : costs_) {
        earned += cost.earned;
    }
    const double next = std::max(scale_.now + scale_.step * (earned - lp_->cost_of_scale), 0.0);
    scale_.reflected = 2 * next - scale_.now;
    scale_.now = is_last ? next : std::lerp(scale_.anchor, scale_.reflected, double{keep});
}

void Method::keep_within_costs(const Row& row, const Cost& cost, float* wanted) const {
    const int last = lp_->last;
    const float* const holding = row.holding.data();
    if (row.ceiling.empty()) {
#pragma omp simd
        for (int n = 1; n <= last; ++n) {
            wanted[n] = wanted[n] < holding[n] ? wanted[n] : holding[n];
        }
    } else {
        const float* const ceiling = row.ceiling.data();
        const float* const emphasis = cost.emphasis.data();
        const auto step = static_cast<float>(cost.step);
#pragma omp simd
        for (int n = 1; n <= last; ++n) {
            const float held = wanted[n] < holding[n] ? wanted[n] : holding[n];
            const float when_full = wanted[n] - step * emphasis[n] * ceiling[n];
            wanted[n] = held > when_full ? held : when_full;
        }
    }
    if (!row.lateness.empty()) {
        const float* const lateness = row.lateness.data();
#pragma omp simd
        for (int n = 1; n <= last; ++n) {
            wanted[n] = wanted[n] > -lateness[n] ? wanted[n] : -lateness[n];
        }
    }
}

void Method::move_cost(int index, float keep, bool is_last, Scratch& scratch) {
    const int last = lp_->last;
    const Row& row = lp_->rows[index];
    Cost& cost = costs_[index];
    float* const next = scratch.values.data();
    float* const now = cost.now.data();
    const float* const anchor = cost.anchor.data();
    const float* const emphasis = cost.emphasis.data();
    const float* const constant = row.constant.data();
    const auto step = static_cast<float>(cost.step);
    const auto scale = static_cast<float>(row.rises >= 0 ? scale_.reflected : 1);
#pragma omp simd
    for (int n = 0; n <= last; ++n) {
        next[n] = scale * constant[n];
    }
    for (const auto [column, shift, factor] : row.terms) {
        add_multiple(totals_[column].reflected, factor, shift, last, scratch.values);
    }
#pragma omp simd
    for (int n = 0; n <= last; ++n) {
        next[n] = now[n] + step * emphasis[n] * next[n];
    }
    if (row.rises >= 0) {
        scratch.other = scratch.values;
        scratch.fit.apply(scratch.other.data(), emphasis, lp_->lists[row.rises], cost.pools);
        const float* const fitted = scratch.other.data();
#pragma omp simd
        for (int n = 0; n <= last; ++n) {
            next[n] -= emphasis[n] * fitted[n];
        }
    } else {
        keep_within_costs(row, cost, next);
    }
#pragma omp simd
    for (int n = 1; n <= last; ++n) {
        now[n] = is_last ? next[n] : keep * (2 * next[n] - now[n]) + (1 - keep) * anchor[n];
    }
    if (row.rises >= 0 && lp_->cost_of_scale > 0) {
        cost.earned = -inner(cost.now, row.constant);
    }
}

void Method::advance(int steps, double balance, const Clock& clock) {
    set_steps(balance);
    const auto for_each = [&](std::size_t count, const auto& work) {
        std::atomic<int> next = 0;
        team_.split(team_.size(), static_cast<std::ptrdiff_t>(count) * lp_->last,
                    [&](auto, auto, int member) {
                        const FlushSubnormals flush;
                        run_widest([&] {
                            for (int i = next++; std::cmp_less(i, count); i = next++) {
                                work(i, scratch_[member]);
                            }
                        });
                    });
    };
    for (int step = 1; step <= steps; ++step) {
        clock.check();
        const auto keep = static_cast<float>(step / (step + 1.0));
        const bool is_last = step == steps;
        for_each(totals_.size(),
                 [&](int c, Scratch& scratch) { move_total(c, keep, is_last, scratch); });
        if (lp_->cost_of_scale > 0) {
            move_scale(keep, is_last);
        }
        for_each(costs_.size(),
                 [&](int r, Scratch& scratch) { move_cost(r, keep, is_last, scratch); });
    }
    restart();
}

Series Method::prices(int row) const {
    Series sums(costs_[row].now.begin(), costs_[row].now.end());
    std::partial_sum(sums.rbegin(), sums.rend(), sums.rbegin());
    return sums;
}

}  // namespace fluidopt::saddle
