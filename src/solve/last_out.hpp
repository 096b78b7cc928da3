// The makespan of an evacuation. Its plan of least cost has as much out at every time as any can,
// and its prices hold a cut that proves the time.
#pragma once

#include "certify/judge.hpp"
#include "model/own_times.hpp"
#include "solve/for_ever.hpp"

namespace fluidopt {

/// The quickest plan and the latest proof that a search for the makespan has.
class MakespanRecord {
public:
    [[nodiscard]] virtual double done() const = 0;
    [[nodiscard]] virtual double too_soon() const = 0;
    [[nodiscard]] double gap() const { return relative_gap(done(), too_soon()); }

    /// Keeps a plan that is quicker, or as quick and cheaper.
    virtual void offer(const Solution& found) = 0;
    /// Tells whether the prices prove that their end is too soon.
    virtual bool offer(const OwnPrices& proof) = 0;

protected:
    ~MakespanRecord() = default;
};

/// Improves the record if the problem, whatever its costs, is a large evacuation, and tells whether
/// it is. `first` is a solution for its own costs, whose plan the record has been offered. Throws
/// Stopped.
bool evacuate(const Problem& problem, const Solution& first, const ProblemSolver& solve_one,
              const SolveOptions& options, MakespanRecord& record);

}  // namespace fluidopt
