// The machines of a case, and when they can work. Times are seconds since the start.
#pragma once

#include <optional>
#include <vector>

#include "import/case_clock.hpp"
#include "import/route_steps.hpp"

namespace fluidopt::io {

class CaseMachines {
public:
    void read_machines(SheetRows& rows);
    /// For the routes to add to, before shifts and closures are read.
    [[nodiscard]] MachineList& list() { return list_; }
    [[nodiscard]] const NameList& names() const { return list_.names; }

    void read_shifts(SheetRows& rows, CaseClock& clock);
    void read_closures(SheetRows& rows, CaseClock& clock);

    [[nodiscard]] bool has_shifts() const { return !shifts_.empty(); }
    /// How many machines work on average in a week without closures.
    [[nodiscard]] double mean_capacity(std::size_t machine) const;
    /// How long closures stop it before this time.
    [[nodiscard]] double time_closed(std::size_t machine, double before) const;

    [[nodiscard]] std::vector<Resource> resources(const CaseClock& clock,
                                                  std::optional<double> horizon,
                                                  const Source& source) const;

private:
    /// Whom a row is for. With neither, it is for all.
    struct Target {
        std::optional<std::size_t> machine{};
        std::optional<std::size_t> group{};
    };
    struct Period {
        Target target{};
        double from = 0;
        double to = 0;
        std::optional<double> count{};  ///< Of the machines that work, or stop; by default all.
        bool is_weekly = false;         ///< Then it starts within the first week.
    };

    [[nodiscard]] Target target_of(const SheetRows& rows, const Row& row) const;
    [[nodiscard]] bool applies(const Period& period, std::size_t machine) const;
    [[nodiscard]] double count_of(std::size_t machine) const;
    /// Up to `end`. With `weekly_only` it leaves out what has a date.
    [[nodiscard]] std::vector<Steps::Step> capacity(std::size_t machine, double end,
                                                    bool weekly_only) const;

    MachineList list_;
    NameList groups_;
    std::vector<std::optional<std::size_t>> group_of_;
    std::vector<Period> shifts_;
    std::vector<Period> closures_;
};

}  // namespace fluidopt::io
