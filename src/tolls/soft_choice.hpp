// The smooth minimum of two costs, and the share of the work that takes the dearer one.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace fluidopt::tolls {

/// The share is the logistic function of their difference, as a table of straight lines. The
/// minimum is its exact integral, so that a search can trust the one as the other's slope.
class SoftChoice {
public:
    /// The table ends at this difference, in units of the softness. The share is 0 from there on.
    static constexpr double reach = 12;
    static constexpr int entries = 256;

    struct Result {
        double discount = 0;  ///< Below the lesser cost, in units of the softness.
        double share = 0;
    };

    SoftChoice() {
        const auto logistic = [](int n) { return 1 / (1 + std::exp(n * width)); };
        const auto share = [&](int n) {
            return (logistic(n) - logistic(entries)) / (1 - 2 * logistic(entries));
        };
        for (int n = entries - 1; n >= 0; --n) {
            lines_[n] = {lines_[n + 1].discount + width * (share(n) + share(n + 1)) / 2, share(n),
                         share(n + 1) - share(n)};
        }
    }

    /// The difference is in entries of the table, and within it.
    [[nodiscard]] Result at(double difference) const {
        const auto n = static_cast<int>(difference);
        const double part = difference - n;
        const Line& line = lines_[n];
        const double share = line.share + part * line.slope;
        return {line.discount - part * (width / 2) * (line.share + share), share};
    }

private:
    static constexpr double width = reach / entries;

    struct Line {
        double discount = 0;
        double share = 0;
        double slope = 0;
    };

    std::array<Line, entries + 1> lines_{};
};

}  // namespace fluidopt::tolls
