#include "booking/diary.hpp"

#include <algorithm>
#include <cmath>

#include "base/clock.hpp"
#include "certify/own_replay.hpp"

namespace fluidopt::booking {
namespace {

/// In a cell, where users have different phases. Each change of a rate loses half a slot.
constexpr int phased_slots = 4;
/// Rates that agree to this share differ by rounding.
constexpr double same_rate = 1e-12;

/// Of pieces that may overlap. The rates are added up, since a sliver's amount has no digits.
Pieces sum_of(const Pieces& pieces) {
    std::vector<std::pair<double, double>> changes;
    for (const Piece& piece : pieces) {
        changes.insert(changes.end(), {{piece.start, piece.rate()}, {piece.end, -piece.rate()}});
    }
    std::ranges::sort(changes);
    Pieces sum;
    long double rate = 0;
    int running = 0;
    double since = 0;
    for (const auto& [time, change] : changes) {
        if (rate > 0 && time > since) {
            sum.push_back({since, time, static_cast<double>(rate * (time - since))});
        }
        since = time;
        running += change > 0 ? 1 : -1;
        rate = running > 0 ? rate + change : 0;
    }
    return sum;
}

}  // namespace

Diary::Diary(const Net& net, const Layout& layout)
    : net_(net),
      layout_(layout),
      slots_(std::ranges::any_of(layout.leads, [](const Lead& lead) { return lead.phase > 0; })
                 ? phased_slots
                 : 1) {
    for (int r = 0; r < std::ssize(net.runners); ++r) {
        const Lead& lead = layout.leads[layout.of_runner[r]];
        const double early = std::ceil(lead.phase * slots_);
        pages_.push_back(
            {net.timed.problem.uses[net.runners[r].activity],
             {-lead.cells * slots_ - static_cast<int>(early), early != lead.phase * slots_}});
    }
    for (const Steps& capacity : net.timed.capacity) {
        timelines_.emplace_back(capacity, layout.cell, slots_);
    }
}

double Diary::most(int runner, int step) {
    const Page& page = pages_[runner];
    double room = unlimited;
    for (const auto [i, use] : page.uses) {
        room = std::min(
            room, timelines_[i].most(window_of(page, step), loads_of(runner, step, use)) / use);
    }
    return room;
}

void Diary::book(int runner, int step, double amount) {
    Page& page = pages_[runner];
    if (amount == this->amount(runner, step)) {
        return;
    }
    for (const auto [i, use] : page.uses) {
        timelines_[i].change(window_of(page, step), loads_of(runner, step, use), use * amount);
    }
    if (page.amounts.empty()) {
        page.first = step;
    } else if (step < page.first) {
        page.amounts.insert(page.amounts.begin(), std::exchange(page.first, step) - step, 0.0);
    }
    const auto place = static_cast<std::size_t>(step - page.first);
    page.amounts.resize(std::max(page.amounts.size(), place + 1));
    page.amounts[place] = amount;
    steps_ = std::max(steps_, step + 1);
}

void Diary::book_targets() {
    Diary wished = *this;
    std::vector<Timeline> empty = timelines_;
    for (int r = 0; r < std::ssize(pages_); ++r) {
        stop_point();
        const Curve& target = net_.runners[r].target;
        const Lead& lead = layout_.leads[layout_.of_runner[r]];
        const double last = std::min(target.times.back(), net_.timed.end());
        double done = 0;
        int knot = 0;
        for (int step = lead.cells + (lead.phase > 0 ? 1 : 0);
             lead.time_of(step, layout_.cell) < last; ++step) {
            const double end = lead.time_of(step + 1, layout_.cell);
            for (; knot + 1 < target.knots() && target.times[knot + 1] <= end; ++knot) {
            }
            const double due = std::max(target.along(knot, end), done);
            wished.book(r, step, due - std::exchange(done, due));
        }
    }
    for (int r = 0; r < std::ssize(pages_); ++r) {
        stop_point();
        const Page& page = wished.pages_[r];
        for (int step = page.first; const double amount : page.amounts) {
            double share = 1;
            for (const Entry& use : amount > 0 ? page.uses : std::span<const Entry>()) {
                share = std::min(share, wished.timelines_[use.index].share_that_fits(
                                            window_of(page, step), empty[use.index]));
            }
            book(r, step++, share * amount);
        }
    }
}

Pieces Diary::pieces_of(int runner) const {
    const Page& page = pages_[runner];
    const Lead& lead = layout_.leads[layout_.of_runner[runner]];
    Pieces pieces;
    for (int step = page.first; const double amount : page.amounts) {
        const double start = lead.time_of(step, layout_.cell);
        const double end = lead.time_of(++step, layout_.cell);
        if (amount > 0) {
            const double kept = std::min(end, net_.timed.end());
            pieces.push_back({start, kept, amount * ((kept - start) / (end - start))});
        }
    }
    join_equal_rates(pieces, same_rate);
    return pieces;
}

OwnControl Diary::plan() const {
    const Problem& problem = net_.timed.problem;
    OwnControl plan{std::vector<Pieces>(problem.activities()), problem.horizon.value_or(0)};
    std::vector<int> runners(problem.activities());
    for (int r = 0; r < std::ssize(pages_); ++r) {
        stop_point();
        const int j = net_.runners[r].activity;
        std::ranges::copy(pieces_of(r), std::back_inserter(plan.activities[j]));
        ++runners[j];
    }
    for (int j = 0; j < problem.activities(); ++j) {
        if (runners[j] > 1) {
            stop_point();
            plan.activities[j] = sum_of(plan.activities[j]);
        }
    }
    plan.end = end_of(net_.timed, plan);
    return plan;
}

}  // namespace fluidopt::booking
