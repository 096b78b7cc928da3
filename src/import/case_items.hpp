// What a case makes, buys, keeps and sells.
#pragma once

#include <optional>
#include <vector>

#include "import/case_clock.hpp"
#include "import/case_settings.hpp"
#include "import/route_steps.hpp"

namespace fluidopt::io {

struct CaseItem {
    struct Purchase {
        double cost = 0;
        double lead_time = 0;
    };
    struct Component {
        std::size_t item = 0;
        double quantity = 0;
        std::size_t step = 0;  ///< Index into the route, if there is one.
        const Row* row = nullptr;
    };
    Buffer stock{};
    Route route{};
    std::vector<Component> components{};
    std::optional<Purchase> purchase{};
    bool is_stocked = false;  ///< It is listed, ordered, delivered or a component.
    bool has_holding_cost = false;
};

/// The sheets are to be read in the order of these functions.
class CaseItems {
public:
    explicit CaseItems(const ItemDefaults& defaults) : defaults_(defaults) {}

    void read_routes(SheetRows& rows, MachineList& machines);
    void read_items(SheetRows& rows);
    void read_bills(SheetRows& rows);
    void read_orders(SheetRows& rows, CaseClock& clock);
    void read_deliveries(SheetRows& rows, CaseClock& clock);

    [[nodiscard]] const std::vector<CaseItem>& items() const { return items_; }
    /// Each item before its components, without those that go into themselves.
    [[nodiscard]] std::vector<std::size_t> parents_first() const;

    /// Says what was assumed, and what looks like a slip.
    void note_gaps(const Source& source) const;
    void add_to(Processing& system, const NameList& machines) const;

private:
    void add_new_items();
    [[nodiscard]] std::size_t known(const SheetRows& rows, const Row& row,
                                    const Column& column) const;
    void check_for_cycles(const SheetRows& rows) const;
    void read_dated(SheetRows& rows, CaseClock& clock, const Column& date,
                    std::optional<double> usual_time, std::vector<Dated> Buffer::*list);

    ItemDefaults defaults_;
    NameList names_;
    std::vector<CaseItem> items_;
};

}  // namespace fluidopt::io
