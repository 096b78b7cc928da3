#include "tolls/response.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "model/units.hpp"
#include "tolls/soft_choice.hpp"

namespace fluidopt::tolls {

/// Prices and amounts are kept only for the knots that a delay can span, in a ring.
class Response::Strand {
public:
    Strand(const Flow& flow, const Knots& knots, const std::vector<int>& buffers,
           const std::vector<bool>& is_kept)
        : knots_(knots), width_(buffers.size()) {
        std::vector<std::size_t> place(flow.stops.size());
        for (std::size_t b = 0; b < width_; ++b) {
            place[buffers[b]] = b;
        }
        SparseColumns supplies;
        for (const int k : buffers) {
            const std::size_t first = choices_.size();
            for (const Way& way : flow.stops[k].ways) {
                if (is_kept[way.activity]) {
                    add_choice(flow, k, way, place);
                }
            }
            places_.push_back({k, static_cast<int>(choices_.size() - first), knots.phases[k],
                               flow.timed.problem.holding_cost[k], flow.stops[k].dearest});
            supplies.append(supply_of(flow.timed, k));
        }
        supplies_ = supplies.transposed(knots.count() + 1);
        ring_.resize(std::bit_ceil(farthest_ + 2 * width_));
        shares_.resize(choices_.size() * knots.count());
    }

    void choose(const std::vector<double>& tolls, double softness) {
        static const SoftChoice soft;
        for (Place& place : places_) {
            place.softness = softness * place.dearest;
            place.sharpness = softness > 0
                                  ? SoftChoice::entries / SoftChoice::reach / place.softness
                                  : std::numeric_limits<double>::max();
        }
        std::ranges::fill(ring_, 0.0);
        double* const ring = ring_.data();
        const std::size_t mask = ring_.size() - 1;
        paid_ = 0;
        for (int n = knots_.count() - 1; n >= 0; --n) {
            const Row row = row_of(n, tolls);
            const Choice* choice = choices_.data();
            float* share = shares_.data() + n * choices_.size();
            for (std::size_t b = 0; b < width_; ++b) {
                const Place& place = places_[b];
                const double left = row.left + place.phase * knots_.step;
                double price = ring[(row.first + width_ + b) & mask] +
                               place.holding * std::min(row.length, left);
                for (const Choice* last = choice + place.choices; choice != last; ++choice) {
                    double going =
                        cost_of(*choice, left) + toll_of(*choice, place, row) +
                        choice->output.amount * ring[(row.first + choice->output.offset) & mask];
                    for (const Output& output : more_outputs(*choice)) {
                        going += output.amount * ring[(row.first + output.offset) & mask];
                    }
                    const double difference = std::abs(going - price) * place.sharpness;
                    if (!(difference < SoftChoice::entries)) {  // Or no number, for a tie.
                        *share++ = going < price ? 1.0F : 0.0F;
                        price = std::min(going, price);
                        continue;
                    }
                    const auto [discount, minority] = soft.at(difference);
                    *share++ =
                        static_cast<float>(0.5 + std::copysign(0.5 - minority, price - going));
                    price = std::min(going, price) - place.softness * discount;
                }
                ring[(row.first + b) & mask] = price;
            }
            for (const auto [b, amount] : supplies_[n]) {
                paid_ += amount * ring[(row.first + b) & mask];
            }
        }
    }

    [[nodiscard]] double paid() const { return paid_; }

    /// Adds to the loads, which are laid out like the tolls.
    void load(std::span<double> loads) {
        const auto resources = static_cast<std::size_t>(knots_.resources);
        const auto go = [&](int n, const Place& place, const Choice& choice, double amount,
                            double /*of*/) {
            double* now = loads.data() + n * resources;
            double* before = n > 0 ? now - resources : now;
            const auto add = [&](const Entry& use) {
                now[use.index] += amount * use.value * (1 - place.phase);
                before[use.index] += amount * use.value * place.phase;
            };
            add(choice.use);
            std::ranges::for_each(more_uses(choice), add);
            return amount;
        };
        send(go, [](int, const Place&, double) {});
    }

    /// `dust` is by buffer. Returns what is left at the end.
    double record(const std::vector<double>& tolls, const std::vector<double>& dust,
                  Targets& targets) {
        const auto left_at = [&](int n, const Place& place) {
            return knots_.end - knots_.time_of(place.buffer, n);
        };
        double staying = 0;
        const auto go = [&](int n, const Place& place, const Choice& choice, double amount,
                            double of) {
            if (std::min(amount, of - amount) < dust[place.buffer]) {
                amount = amount > of / 2 ? of : 0;
            }
            const double left = left_at(n, place);
            amount = left > 0 ? amount : 0;
            if (targets.amounts.rows() > 0) {
                targets.amounts[n][choice.activity] = amount;
            }
            targets.totals[choice.activity] += amount;
            targets.cost += amount * cost_of(choice, left);
            targets.tolls += amount * toll_of(choice, place, row_of(n, tolls));
            staying += choice.delay > left ? amount : 0.0;
            return amount;
        };
        send(go, [&](int n, const Place& place, double amount) {
            targets.cost +=
                amount * place.holding * std::min(row_of(n, tolls).length, left_at(n, place));
            staying += n + 1 == knots_.count() ? amount : 0.0;
        });
        return staying;
    }

    /// Where it adds up its loads, unless it is the first.
    std::vector<double> own_loads;

private:
    struct Output {
        std::size_t offset = 0;  ///< In the ring, from the start of this knot's row.
        double amount = 0;
    };
    /// A way, with its first output and resource at hand.
    struct Choice {
        Output output{};
        Entry use{};
        double cost = 0;
        double holding = 0;
        double delay = 0;
        int activity = 0;
        int first_output = 0;
        int first_use = 0;
        short more_outputs = 0;
        short more_uses = 0;
    };
    struct Place {
        int buffer = 0;
        int choices = 0;
        double phase = 0;
        double holding = 0;
        double dearest = 0;
        double softness = 0;
        double sharpness = 0;
    };
    struct Row {
        std::size_t first = 0;
        double length = 0;  ///< Until the next knot,
        double left = 0;    ///< and until the end.
        const double* tolls = nullptr;
        const double* tolls_before = nullptr;
    };

    [[nodiscard]] Row row_of(int n, const std::vector<double>& tolls) const {
        const std::vector<double>& times = knots_.times;
        const double* now = tolls.data() + static_cast<std::size_t>(n) * knots_.resources;
        return {n * width_, n + 1 < knots_.count() ? times[n + 1] - times[n] : knots_.step,
                knots_.end - times[n], now, n > 0 ? now - knots_.resources : now};
    }

    [[nodiscard]] std::span<const Output> more_outputs(const Choice& choice) const {
        return {outputs_.data() + choice.first_output,
                static_cast<std::size_t>(choice.more_outputs)};
    }
    [[nodiscard]] std::span<const Entry> more_uses(const Choice& choice) const {
        return {uses_.data() + choice.first_use, static_cast<std::size_t>(choice.more_uses)};
    }

    [[nodiscard]] static double cost_of(const Choice& choice, double left) {
        return choice.cost + choice.holding * std::min(choice.delay, left);
    }

    [[nodiscard]] double toll_of(const Choice& choice, const Place& place, const Row& row) const {
        const auto toll = [&](const Entry& use) {
            return use.value * (row.tolls[use.index] +
                                place.phase * (row.tolls_before[use.index] - row.tolls[use.index]));
        };
        double sum = toll(choice.use);
        for (const Entry& use : more_uses(choice)) {
            sum += toll(use);
        }
        return sum;
    }

    /// `go` gets what would take a choice, and of how much, and returns what does.
    template <typename Go, typename Stay>
    void send(const Go& go, const Stay& stay) {
        // Of all that is supplied: less would only make the arithmetic slow.
        constexpr double trace = 1e-15;
        const double least = trace * least_supply_;
        std::ranges::fill(ring_, 0.0);
        double* const ring = ring_.data();
        const std::size_t mask = ring_.size() - 1;
        for (int n = 0; n < knots_.count(); ++n) {
            const std::size_t first = n * width_;
            for (const auto [b, amount] : supplies_[n]) {
                ring[(first + b) & mask] += amount;
            }
            const float* shares = shares_.data() + n * choices_.size();
            std::size_t c = choices_.size();
            for (std::size_t b = width_; b-- > 0;) {
                const Place& place = places_[b];
                const std::size_t last = std::exchange(c, c - place.choices);
                double here = std::exchange(ring[(first + b) & mask], 0.0);
                if (here <= least) {
                    continue;
                }
                for (std::size_t w = last; w-- > c;) {
                    if (shares[w] == 0) {
                        continue;
                    }
                    const Choice& choice = choices_[w];
                    const double amount = go(n, place, choice, here * shares[w], here);
                    here -= amount;
                    ring[(first + choice.output.offset) & mask] += amount * choice.output.amount;
                    for (const Output& output : more_outputs(choice)) {
                        ring[(first + output.offset) & mask] += amount * output.amount;
                    }
                }
                stay(n, place, here);
                ring[(first + width_ + b) & mask] += here;
            }
        }
    }

    /// An output that arrives between two knots is shared between them.
    void add_choice(const Flow& flow, int k, const Way& way,
                    const std::vector<std::size_t>& place) {
        // Of a step. Leads are rounded, and a share of an output costs as much time as the whole.
        constexpr double on_a_knot = 1e-4;
        std::vector<Output> outputs;
        double waiting =
            0;  // Without its cost, going round in circles would be a free way to wait.
        for (const auto [to, given] : way.gives) {
            const double exact = way.delay / knots_.step + knots_.phases[to] - knots_.phases[k];
            const double cells = std::clamp<double>(exact, flow.least_cells(k, to), knots_.count());
            waiting += given * flow.timed.problem.holding_cost[to] * std::max(cells - exact, 0.0) *
                       knots_.step;
            const double whole = std::floor(cells + on_a_knot);
            const double later = cells - whole > on_a_knot ? cells - whole : 0.0;
            const std::size_t offset = static_cast<std::size_t>(whole) * width_ + place[to];
            outputs.push_back({offset, given * (1 - later)});
            if (later > 0) {
                outputs.push_back({offset + width_, given * later});
            }
            farthest_ = std::max(farthest_, outputs.back().offset);
        }
        const auto first_of = [](const auto& list, auto& others) {
            others.insert(others.end(), list.begin() + (list.empty() ? 0 : 1), list.end());
            return list.empty() ? std::ranges::range_value_t<decltype(list)>() : list[0];
        };
        Choice choice{.cost = way.cost + waiting,
                      .holding = way.holding,
                      .delay = way.delay,
                      .activity = way.activity,
                      .first_output = static_cast<int>(outputs_.size()),
                      .first_use = static_cast<int>(uses_.size())};
        choice.output = first_of(outputs, outputs_);
        choice.use = first_of(way.uses, uses_);
        choice.more_outputs = static_cast<short>(outputs_.size() - choice.first_output);
        choice.more_uses = static_cast<short>(uses_.size() - choice.first_use);
        choices_.push_back(choice);
    }

    std::vector<Entry> supply_of(const TimedProblem& timed, int k) {
        Pieces pieces = timed.deliveries(k, knots_.end);
        if (timed.problem.initial[k] > 0) {
            pieces.push_back({0, 0, timed.problem.initial[k]});
        }
        std::vector<double> amounts(pieces.empty() ? 0 : knots_.count() + 1);
        for (const Piece& piece : pieces) {
            knots_.spread(piece, knots_.phases[k], amounts);
        }
        std::vector<Entry> column;
        for (int n = 0; n < std::ssize(amounts); ++n) {
            if (amounts[n] > 0) {
                column.push_back({n, amounts[n]});
                least_supply_ = std::min(least_supply_, amounts[n]);
            }
        }
        return column;
    }

    const Knots& knots_;
    std::size_t width_;
    std::vector<Place> places_;
    std::vector<Choice> choices_;
    std::vector<Output> outputs_;
    std::vector<Entry> uses_;
    SparseColumns supplies_;  ///< Per knot.
    double least_supply_ = unlimited;
    std::size_t farthest_ = 0;
    std::vector<double> ring_;
    /// By knot and choice: what takes it, of the work that has not taken a later one.
    std::vector<float> shares_;
    double paid_ = 0;
};

Response::Response(const Flow& flow, const Knots& knots, const std::vector<bool>& is_kept,
                   Team& team)
    : flow_(flow), knots_(knots), team_(team) {
    for (const std::vector<int>& buffers : flow.strands) {
        strands_.emplace_back(flow, knots, flow.passed(buffers, is_kept), is_kept);
    }
}

Response::~Response() = default;

double Response::value(std::span<const double> tolls, double softness) {
    charged_ = knots_.with_closures(tolls);
    team_.for_each(static_cast<int>(strands_.size()),
                   [&](int s, bool) { strands_[s].choose(charged_, softness); });
    double value = flow_.timed.cost_under_way() - dot(tolls, knots_.capacity);
    for (const Strand& strand : strands_) {
        value += strand.paid();
    }
    return value;
}

void Response::overloads(std::span<double> slopes) {
    std::ranges::transform(knots_.capacity, slopes.begin(), std::negate<>());
    team_.for_each(static_cast<int>(strands_.size()), [&](int s, bool) {
        strands_[s].own_loads.assign(s > 0 ? slopes.size() : 0, 0.0);
        strands_[s].load(s > 0 ? strands_[s].own_loads : slopes);
    });
    for (const Strand& strand : std::span(strands_).subspan(1)) {
        std::ranges::transform(slopes, strand.own_loads, slopes.begin(), std::plus<>());
    }
}

Targets Response::targets(double dust, bool by_knot) {
    const Problem& problem = flow_.timed.problem;
    std::vector<double> dusts = Units::suited_to(problem).buffers;
    for (double& amount : dusts) {
        amount *= dust / knots_.count();
    }
    Targets targets{Table(by_knot ? knots_.count() : 0, problem.activities()),
                    std::vector<double>(problem.activities()), flow_.timed.cost_under_way()};
    for (Strand& strand : strands_) {
        targets.left += strand.record(charged_, dusts, targets) / problem.inflow_until(knots_.end);
    }
    targets.earnings.resize(knots_.resources);
    for (std::size_t n = 0; n < charged_.size(); ++n) {
        targets.earnings[n % resources()] += charged_[n] * knots_.capacity[n];
    }
    return targets;
}

std::vector<double> Response::yields() const {
    std::vector<double> steepest(knots_.resources);
    for (const Stop& stop : flow_.stops) {
        for (const Way& way : stop.ways) {
            for (const auto [i, time] : way.uses) {
                steepest[i] = std::max(steepest[i], time / stop.dearest);
            }
        }
    }
    // The last tolls stay zero, like the prices there.
    std::vector<double> yields(knots_.capacity.size());
    for (std::size_t n = 0; n + (knots_.are_middles ? 0 : steepest.size()) < yields.size(); ++n) {
        const double stiffness = steepest[n % steepest.size()] * knots_.capacity[n];
        yields[n] = stiffness > 0 ? 1 / stiffness : 0.0;
    }
    return yields;
}

}  // namespace fluidopt::tolls
