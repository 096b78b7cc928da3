// What the ways of finding a makespan report to.
#pragma once

#include "certify/judge.hpp"
#include "model/own_times.hpp"

namespace fluidopt {

/// The quickest plan and the latest proof that a search for the makespan has.
class MakespanRecord {
public:
    [[nodiscard]] virtual double done() const = 0;
    [[nodiscard]] virtual double cost() const = 0;
    [[nodiscard]] virtual double too_soon() const = 0;
    [[nodiscard]] double gap() const { return relative_gap(done(), too_soon()); }

    /// Keeps a plan that is quicker, or as quick and cheaper. Returns when it is done, which is
    /// never if it is not valid.
    virtual double offer(const Solution& found) = 0;
    /// The same for a plan of a problem with a deadline, or without costs.
    virtual double offer(OwnControl plan) = 0;
    /// Tells whether the prices prove that their end is too soon.
    virtual bool offer(const OwnPrices& proof) = 0;

protected:
    ~MakespanRecord() = default;
};

}  // namespace fluidopt
