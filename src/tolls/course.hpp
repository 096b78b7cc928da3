// One set of tolls on its way to ever closer knots and ever harder choices.
#pragma once

#include <optional>

#include "timed/context.hpp"
#include "tolls/ascent.hpp"

namespace fluidopt::tolls {

/// As shares of the cost.
struct Accuracy {
    double blur = 0;    ///< What the work pays, beyond the least that it could at its tolls.
    double misfit = 0;  ///< See Ascent.
};

class Course {
public:
    Course(const Flow& flow, const timed::Context& context) : flow_(flow), context_(context) {}
    Course(const Course&) = delete;
    Course& operator=(const Course&) = delete;
    ~Course() = default;

    /// Starts on these knots from the tolls of a course, which may be this one.
    void move_to(Knots knots, const Course& from);
    /// Hardens the choices and raises the value until both are that accurate, or long enough.
    void advance(const Accuracy& accuracy);
    /// What the work does at each knot, after that.
    [[nodiscard]] Targets targets() const;

    [[nodiscard]] const Knots& knots() const { return *knots_; }
    [[nodiscard]] const std::vector<double>& tolls() const { return steady_tolls_; }
    [[nodiscard]] Accuracy accuracy() const { return {blur_, misfit_}; }
    /// See Targets.
    [[nodiscard]] double left() const { return left_; }

private:
    /// Adds the ways that work takes if it has them all, and makes `kept` anew. Returns what it
    /// then pays less, as a share of the cost.
    double call_back(Response& whole, std::optional<Response>& kept);

    const Flow& flow_;
    const timed::Context& context_;
    std::optional<Knots> knots_;
    std::vector<double> tolls_;
    std::vector<double> steady_tolls_;
    /// Per activity. The ascent leaves out the ways that no work has come near to taking.
    std::vector<bool> is_kept_;
    std::vector<bool> was_kept_;  ///< In the last ascent.
    double dust_ = 0;
    double left_ = 0;
    double softness_ = unlimited;
    double blur_ = unlimited;  ///< That is expected at that softness.
    double misfit_ = unlimited;
    double cost_ = unlimited;
};

}  // namespace fluidopt::tolls
