// What each runner has booked in each of its cells, and what that leaves of the resources.
#pragma once

#include <vector>

#include "booking/stations.hpp"
#include "booking/timeline.hpp"

namespace fluidopt::booking {

class Diary {
public:
    /// With nothing booked. Both must outlive it.
    Diary(const Net& net, const Layout& layout);

    [[nodiscard]] double amount(int runner, int step) const {
        const Page& page = pages_[runner];
        const auto place = static_cast<std::size_t>(step - page.first);
        return place < page.amounts.size() ? page.amounts[place] : 0.0;
    }
    /// That it could book instead. The cell must not start before time 0.
    [[nodiscard]] double most(int runner, int step);
    void book(int runner, int step, double amount);

    /// Books the targets, each cut by the worst overload that they would bring about in its cell.
    void book_targets();

    /// After the last one in which anything was booked.
    [[nodiscard]] int steps() const { return steps_; }
    [[nodiscard]] OwnControl plan() const;

private:
    struct Page {
        std::span<const Entry> uses{};
        Window window{};  ///< Of step 0.
        int first = 0;
        std::vector<double> amounts{};
    };

    [[nodiscard]] Window window_of(const Page& page, int step) const {
        return {page.window.first + step * slots_, page.window.straddles};
    }
    [[nodiscard]] Loads loads_of(int runner, int step, double use) const {
        return {use * amount(runner, step - 1), use * amount(runner, step),
                use * amount(runner, step + 1)};
    }
    [[nodiscard]] Pieces pieces_of(int runner) const;

    const Net& net_;
    const Layout& layout_;
    int slots_;
    int steps_ = 0;
    std::vector<Page> pages_;
    std::vector<Timeline> timelines_;
};

}  // namespace fluidopt::booking
