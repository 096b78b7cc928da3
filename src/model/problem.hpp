// The one form that every model lowers to, and that the engines and the judge work on:
//
//     minimise    integral of c.u + w.u^2 + h.x
//     subject to  x' = a(t) - G u,  x(0) = x0,  H u <= b(t),  u >= 0,  x >= 0,  storage limits on x
//
// All of c, w, h, a, b, H and x0 are finite and not negative. With delays, a part of G acts later
// than the rest: see `Delays`. Demand is work that waits for stock: see `Demand`.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "base/sparse.hpp"
#include "fluidopt/model.hpp"
#include "model/time_words.hpp"

namespace fluidopt {

/// A stretch of time with constant data. It ends where the next begins.
struct Period {
    double start = 0;
    std::vector<double> arrivals{};  ///< a, per buffer.
    std::vector<double> capacity{};  ///< b, per resource.

    [[nodiscard]] bool has_arrivals() const;
    /// Of the resources that an activity uses, the one that allows it the lowest rate.
    [[nodiscard]] const Entry& scarcest(std::span<const Entry> uses) const;
};

/// A limit on the sum of some levels. No buffer is under two limits.
struct StorageLimit {
    std::vector<int> buffers{};
    double limit = 0;

    [[nodiscard]] double held(const std::vector<double>& levels) const;
};

/// The node or arc, and the commodity, that a lowered item stands for. An item that only serves the
/// lowering has an empty name.
struct Origin {
    std::string name{};
    std::string commodity{};
    double scale = 1;  ///< For an arc's resource: the rate that its one unit of capacity allows.
};

/// A column of G is `at_start` less `at_end`. All lists are by activity, and are empty if nothing
/// has a delay. The code that works on common times knows only G, so it must not be given delays.
struct Delays {
    std::vector<double> length{};
    SparseColumns at_start{};       ///< What is taken, less what is given at once.
    SparseColumns at_end{};         ///< What is given after the delay.
    std::vector<double> holding{};  ///< What a unit under way costs per unit of time.
    std::vector<std::vector<UnderWay>> under_way{};  ///< At time 0.

    [[nodiscard]] bool empty() const { return length.empty(); }
};

/// What the periods of an unrolled problem do not show, however far they go.
struct Repeats {
    double known_by = 0;            ///< When every schedule has shown all its steps.
    std::vector<Entry> arrivals{};  ///< The highest value of each schedule that repeats, by buffer
    std::vector<Entry> capacity{};  ///< and by resource.
};

/// A buffer's demand and orders arrive in a second buffer, which has no room if nothing may be
/// late. An instantaneous activity takes from both.
struct Demand {
    int stock = 0;
    int backlog = 0;
    int filling = 0;
    bool may_be_late = false;
};

/// An activity whose cost follows a schedule. The problem's own `cost` is then the highest.
struct CostSchedule {
    int activity = 0;
    Steps cost{};  ///< Unrolled as the periods are.
};

struct Problem {
    std::vector<std::string> buffer_names{};
    std::vector<double> initial{};       ///< x0
    std::vector<double> holding_cost{};  ///< h
    std::vector<StorageLimit> storage{};

    std::vector<std::string> activity_names{};
    SparseColumns takes{};       ///< G, a column per activity: taken less given.
    SparseColumns uses{};        ///< H, likewise. An empty column is an instantaneous activity.
    std::vector<double> cost{};  ///< c
    std::vector<double> quadratic_cost{};  ///< w

    std::vector<std::string> resource_names{};
    std::vector<Period>
        periods{};  ///< At least one; the first starts at 0, all before the horizon.
    std::optional<double> horizon{};

    bool from_network = false;  ///< The origins are filled only if this is set.
    std::vector<Origin> buffer_origins{};
    std::vector<Origin> activity_origins{};
    std::vector<Origin> resource_origins{};
    /// What counts as 1 in each buffer, in the model's own units. Empty if those are the units.
    std::vector<double> buffer_units{};

    Delays delays{};
    /// Whether a schedule repeats for ever, so that the last period only stands in for the rest.
    bool is_unrolled = false;
    Repeats repeats{};
    /// The share by which the model's own capacities may exceed these, since the lowering rounds.
    double capacity_doubt = 0;

    /// Per buffer, what is put in at once, by rising time and none after the horizon. Empty if
    /// there is nothing of the kind. As with delays, the code on common times must not get these,
    std::vector<std::vector<Dated>> deliveries{};
    std::vector<CostSchedule> cost_schedules{};  ///< nor these.
    /// Per buffer, or empty if none may. One that has no storage limit also has
    /// an activity that empties it for free, which serves the engines that do not know this.
    std::vector<bool> may_stay{};
    /// Whether all work must be done by the horizon, as it must in the end without one.
    bool is_deadline = false;

    /// Their backlogs are the last buffers, and their fillings the last activities but for those
    /// that empty what may stay. A solution names none of these items: see certify/completion.hpp.
    std::vector<Demand> demands{};
    int added_activities = 0;
    bool has_sources = false;                ///< Some activity of the model has no `from`.
    std::vector<int> unlimited_resources{};  ///< Nothing uses them here.
    TimeWords time_words{};

    [[nodiscard]] int buffers() const { return static_cast<int>(buffer_names.size()); }
    [[nodiscard]] int activities() const { return static_cast<int>(activity_names.size()); }
    [[nodiscard]] int resources() const { return static_cast<int>(resource_names.size()); }

    [[nodiscard]] int named_buffers() const { return buffers() - static_cast<int>(demands.size()); }
    [[nodiscard]] int named_activities() const { return activities() - added_activities; }

    /// Whether only the engines and the judge for own times can take it.
    [[nodiscard]] bool needs_own_times() const;
    /// Whether a plan must end with nothing under way,
    [[nodiscard]] bool must_finish() const { return !horizon || is_deadline; }
    /// and with this buffer empty.
    [[nodiscard]] bool must_empty(int buffer) const {
        return must_finish() && (may_stay.empty() || !may_stay[buffer]);
    }

    [[nodiscard]] std::span<const Dated> dated(int buffer) const {
        return deliveries.empty() ? std::span<const Dated>() : deliveries[buffer];
    }
    /// Of the last order or delivery, or 0.
    [[nodiscard]] double last_date() const;
    [[nodiscard]] double unit_of(int buffer) const {
        return buffer_units.empty() ? 1.0 : buffer_units[buffer];
    }

    /// The index of the period that holds just after `time`.
    [[nodiscard]] int period_at(double time) const;
    /// When the period ends: the next one's start, the horizon, or infinity.
    [[nodiscard]] double period_end(int period) const;

    /// The highest values that the data take in the long run, from the time that all are known.
    /// That is the last period, unless it is a stand-in.
    [[nodiscard]] Period peak() const;

    /// Per buffer, its initial level, all that is under way or delivered to it, and its arrivals
    /// until `time`.
    [[nodiscard]] std::vector<double> supply_until(double time) const;
    /// The same added up.
    [[nodiscard]] double inflow_until(double time) const;

    [[nodiscard]] bool has_arrivals() const { return has_arrivals_after(0); }
    [[nodiscard]] bool has_arrivals_after(double time) const;
    /// Whether arrivals go on for ever, with no horizon to end them.
    [[nodiscard]] bool has_endless_arrivals() const {
        return !horizon && periods.back().has_arrivals();
    }
    [[nodiscard]] bool has_costs() const;
    [[nodiscard]] bool has_quadratic_costs() const;
    /// How many buffers the activity takes from.
    [[nodiscard]] int inputs_of(int activity) const;
    /// Whether the activity gives something and takes nothing.
    [[nodiscard]] bool is_source(int activity) const {
        return inputs_of(activity) == 0 && !takes[activity].empty();
    }
    [[nodiscard]] bool is_unlimited(int resource) const {
        return std::ranges::binary_search(unlimited_resources, resource);
    }
    /// Whether some activity takes from several buffers at once.
    [[nodiscard]] bool has_assembly() const;
    /// Whether the activity can move an amount in no time.
    [[nodiscard]] bool is_instantaneous(int activity) const {
        return uses[activity].empty() && quadratic_cost[activity] == 0;
    }

    /// A limit that the initial levels exceed, or null.
    [[nodiscard]] const StorageLimit* overfull_storage() const;
    /// Per buffer, whether it is under a storage limit.
    [[nodiscard]] std::vector<bool> limited_buffers() const;
    /// The same system with every cost zero.
    [[nodiscard]] Problem without_costs() const;

    /// Words for messages, such as "buffer 'tank'" or "node 'w' (commodity 'a')".
    [[nodiscard]] std::string describe_buffer(int buffer) const;
    [[nodiscard]] std::string describe_activity(int activity) const;
    [[nodiscard]] std::string describe_resource(int resource) const;
};

/// Whether it gets a `Demand`. A backlog cost is enough, so that it can be asked for its price.
[[nodiscard]] bool has_own_demand(const Buffer& buffer);
[[nodiscard]] bool has_work_under_way(const Model& model);

/// What stands in for the repeating schedules of a model without a horizon, once they have been
/// unrolled.
struct Unrolling {
    enum class Rest : std::uint8_t {
        easiest,  ///< Each capacity at its highest, and each arrival rate at its lowest.
        hardest,  ///< The other way round.
    };
    double until = 0;  ///< The schedules are exact for at least this long.
    Rest rest = Rest::easiest;
};

/// Validates the model and lowers it. Throws InputError. The buffers, activities and resources of a
/// processing model keep their order.
[[nodiscard]] Problem lower(const Model& model, const Unrolling& unrolling = {});

/// A problem without a horizon, but to be done by this time. Its schedules must be exact until
/// then.
[[nodiscard]] Problem with_deadline(Problem problem, double deadline);

}  // namespace fluidopt
