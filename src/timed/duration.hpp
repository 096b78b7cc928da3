// Without a horizon: lengthens the mesh where a plan shows that it needs more time.
#pragma once

#include "timed/mesh.hpp"
#include "timed/refinement.hpp"

namespace fluidopt::timed {

/// What a round has shown.
struct Shortfall {
    double leftover = 0;  ///< In units of its buffer; 0 if the plan could be made to end empty.
    double open = 0;      ///< The gap, in money,
    double allowed = 0;   ///< and the one that is asked for.
    int idle_rounds = 0;  ///< For so many, refining has not gained.
};

/// The latest end that leaves a plan time to be flushed within the unrolled schedules, or `least`.
[[nodiscard]] double last_exact_end(const Problem& problem, double least);

class Duration {
public:
    /// May move the setting's end, and adds knots before it.
    void adapt(const Answers& answers, const Shortfall& shortfall, Setting& setting, Mesh& mesh);

    /// Whether the plan has been slowed down again and again, to save quadratic costs.
    [[nodiscard]] bool keeps_slowing() const { return slowdowns_ >= tuning::many_slowdowns; }

private:
    void follow_tail(Setting& setting, Mesh& mesh);

    int changes_ = 0;
    int slowdowns_ = 0;
    double first_slowed_end_ = 0;  ///< The end before the first slowdown.
    /// The gap at the last one. If that has not helped, the LPs have run out of digits.
    double slowed_open_ = unlimited;
    int tail_splits_ = 0;
    bool is_end_split_ = false;
};

}  // namespace fluidopt::timed
