// What keeps a page small whatever the model: charts show the largest groups and the sum of the
// rest, at a limited number of times.
#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fluidopt::report {

/// The page has seven hues, each plain and striped.
inline constexpr int hues = 7;
inline constexpr int most_bands = 2 * hues;
/// The colour of the band that sums the groups without one of their own.
inline constexpr int grey = -1;
/// Work under way is dotted: in the hue of its product, from this colour on,
inline constexpr int first_dotted = most_bands;
/// or else in none.
inline constexpr int plain_dotted = first_dotted + hues;
/// The green of the map's shelters.
inline constexpr int staying_hue = 2;
/// How many resources get a chart of their load, and how many items a row in a table.
inline constexpr int most_load_charts = 40;
inline constexpr int most_table_rows = 300;

/// The indices of the `count` largest weights, largest first; equal ones keep their order.
[[nodiscard]] std::vector<int> largest(std::span<const double> weights, int count);

/// A colour for each group: the heaviest `count` are numbered in order, and the others are grey.
[[nodiscard]] std::vector<int> pick_colours(std::span<const double> weights,
                                            int count = most_bands);

/// The bands of one stacked chart.
class Bands {
public:
    /// `plural` names the groups, as in "12 other nodes".
    Bands(std::size_t length, std::string_view plural) : length_(length), plural_(plural) {}

    /// Adds to the group's band, or to the grey one. Values that are all zero are ignored.
    void add(int group, std::string_view name, int colour, std::span<const double> values);

    [[nodiscard]] std::string json(int digits) const;

private:
    struct Band {
        std::string name;
        int colour = grey;
        std::vector<double> values;
    };
    std::size_t length_;
    std::string plural_;
    std::map<int, Band> bands_;
    std::set<int> grey_groups_;
};

/// The times that a chart keeps: all of them, or about 300 that are spread over both the list and
/// its span, so that neither a busy start nor a long tail is lost.
class Knots {
public:
    explicit Knots(std::span<const double> all_times);

    [[nodiscard]] const std::vector<double>& times() const { return times_; }
    [[nodiscard]] std::size_t intervals() const { return times_.empty() ? 0 : times_.size() - 1; }

    /// Of values at all the times, those at the kept ones.
    [[nodiscard]] std::vector<double> pick(std::span<const double> values) const;
    /// Of amounts in all the intervals, the sums between the kept times, multiplied by `scale`.
    [[nodiscard]] std::vector<double> sums(std::span<const double> amounts, double scale = 1) const;
    /// Those sums per unit of time; zero where no time passes.
    [[nodiscard]] std::vector<double> rates(std::span<const double> amounts, double scale) const;

private:
    std::vector<int> kept_;
    std::vector<double> times_;
};

/// Adds value by value, and lengthens the sum if it is shorter.
void add_series(std::vector<double>& sum, const std::vector<double>& values);

}  // namespace fluidopt::report
