// What the engines on own times share during one solve.
#pragma once

#include "lp/context.hpp"
#include "model/monitor.hpp"

namespace fluidopt::timed {

struct Context {
    const Monitor& monitor;
    Team& team;
    Statistics& statistics;
};

}  // namespace fluidopt::timed
