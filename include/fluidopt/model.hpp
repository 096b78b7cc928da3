// A fluid model as plain data. docs/models.md explains every field.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace fluidopt {

/// No limit, for a storage or a capacity.
inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// A step function: each value holds from its own start to the next one. The first starts at 0.
/// Over time it is a schedule; over the rate on an arc it is a list of cost tiers.
struct Steps {
    struct Step {
        double from = 0;
        double value = 0;
        bool operator==(const Step&) const = default;
    };
    std::vector<Step> steps;
    /// A schedule starts again after this time, for ever. All its steps must begin before then.
    std::optional<double> every{};

    // NOLINTNEXTLINE(google-explicit-constructor): a number is a step function
    Steps(double constant = 0) : steps{{0, constant}} {}
    explicit Steps(std::vector<Step> list) : steps(std::move(list)) {}

    Steps(std::vector<Step> list, double period) : steps(std::move(list)), every(period) {}

    [[nodiscard]] double at(double position) const;
    bool operator==(const Steps&) const = default;
};

/// Names with a number each, such as the buffers an activity takes from.
using Amounts = std::vector<std::pair<std::string, double>>;

/// Work that was started before time 0. It arrives at an even rate from `start` to `end`, which are
/// at most the delay, or all at once if they are equal.
struct UnderWay {
    double start = 0;
    double end = 0;
    double amount = 0;  ///< In units of the activity, or of flow.
    bool operator==(const UnderWay&) const = default;
};

/// An amount that is ordered, or delivered, at one time.
struct Dated {
    double time = 0;
    double amount = 0;
    bool operator==(const Dated&) const = default;
};

struct Resource {
    std::string name;
    Steps capacity = 1;  ///< Time available per unit of time.
    bool operator==(const Resource&) const = default;
};

struct Buffer {
    std::string name;
    double initial = 0;
    double holding_cost = 1;
    Steps arrival_rate = 0;
    double storage = unlimited;
    Steps demand_rate = 0;            ///< Taken out from outside,
    std::vector<Dated> orders{};      ///< and the same at once.
    std::vector<Dated> deliveries{};  ///< Put in at once.
    /// Per unit and unit of time that demand and orders wait. Without it, nothing may be late.
    std::optional<double> backlog_cost{};
    bool may_stay = false;  ///< What is here need not leave. The holding cost must be 0.
    bool operator==(const Buffer&) const = default;
};

struct Activity {
    std::string name;
    Amounts from{};  ///< Taken per unit; empty if the work comes from outside.
    Amounts to{};    ///< Given per unit; empty if the work leaves the system.
    Amounts uses{};  ///< Resource time per unit; empty if instantaneous.
    double cost = 0;
    double quadratic_cost = 0;
    double delay = 0;  ///< From taking the inputs to giving the outputs.
    std::vector<UnderWay> under_way{};
    std::optional<Steps> cost_schedule{};  ///< Takes the place of `cost`, which must then be 0.
    bool operator==(const Activity&) const = default;
};

/// Buffers, and activities that move work between them on shared resources.
struct Processing {
    std::vector<Resource> resources{};
    std::vector<Buffer> buffers{};
    std::vector<Activity> activities{};
    bool operator==(const Processing&) const = default;
};

/// One value for every commodity, or one for each commodity named. Those left out of a map get the
/// field's default, except that a map of capacities closes the arc to them.
template <typename Value>
using PerCommodity = std::variant<Value, std::map<std::string, Value>>;

struct Commodity {
    std::string name;
    std::string sink{};                             ///< Empty for the network's sink.
    std::vector<std::vector<std::string>> paths{};  ///< Arc names; empty for free flow.
    bool operator==(const Commodity&) const = default;
};

struct Node {
    std::string name;
    PerCommodity<double> supply = 0.0;
    PerCommodity<double> holding_cost = 1.0;
    PerCommodity<double> storage = unlimited;
    PerCommodity<Steps> arrival_rate = Steps(0);
    std::optional<double> x{};  ///< Where it lies. No solve depends on that.
    std::optional<double> y{};
    PerCommodity<bool> may_stay = false;
    bool operator==(const Node&) const = default;
};

struct Arc {
    std::string name;
    std::string from;
    std::string to;
    PerCommodity<double> capacity = unlimited;
    PerCommodity<Steps> cost = Steps(0);  ///< Unit cost by the commodity's rate on the arc.
    PerCommodity<double> quadratic_cost = 0.0;
    PerCommodity<double> travel_time = 0.0;
    /// Takes the place of `capacity`, which must then be left unlimited.
    std::optional<PerCommodity<Steps>> capacity_schedule{};
    PerCommodity<std::vector<UnderWay>> under_way{};
    bool operator==(const Arc&) const = default;
};

/// Commodities that flow over arcs to their sinks.
struct Network {
    std::string sink{};
    std::vector<Commodity> commodities{};  ///< Empty for a single commodity.
    std::vector<Node> nodes{};
    std::vector<Arc> arcs{};
    bool operator==(const Network&) const = default;
};

enum class TimeUnit : std::uint8_t { seconds, minutes, hours, days, weeks };

/// The words used in files and on the command line, which are the enumerators' names.
[[nodiscard]] std::string_view to_string(TimeUnit unit);
[[nodiscard]] std::optional<TimeUnit> parse_time_unit(std::string_view word);

struct Model {
    std::string name{};
    std::optional<double> horizon{};  ///< Without one, the system runs until it is empty.
    std::variant<Processing, Network> system{};
    std::optional<TimeUnit> time_unit{};  ///< Only labels the output,
    /// and so does the date of time 0, as "2027-03-01" or "2027-03-01 06:00". It needs a unit.
    std::string start{};
    bool operator==(const Model&) const = default;
};

/// Throws InputError, naming the field, if the model breaks a rule of docs/models.md.
void validate(const Model& model);

}  // namespace fluidopt
