// A left-looking supernodal Cholesky factorisation.
//
// Each panel gathers the updates of earlier panels in a fixed order, so the factor does not depend
// on which thread works on what. Threads first factor their own subtrees, then take the remaining
// panels in turn, each waiting only for the update that it needs next.
#pragma once

#include <atomic>
#include <functional>
#include <span>
#include <vector>

#include "linalg/arena.hpp"
#include "linalg/kernels.hpp"
#include "linalg/symbolic.hpp"
#include "linalg/team.hpp"

namespace fluidopt::linalg {

/// A pivot below this share of its diagonal entry is rounding noise, and its row is dropped.
inline constexpr double pivot_floor = 2e-15;

/// Polled from any thread; a factorisation gives up once it returns true.
using StopCheck = std::function<bool()>;

class SparseCholesky {
public:
    SparseCholesky(Pattern pattern, Team& team);

    [[nodiscard]] double flops() const { return symbolic_.flops; }
    [[nodiscard]] std::size_t values() const { return symbolic_.values; }

    /// Factors the matrix whose elements have their sources in `matrix`. False if it was stopped.
    [[nodiscard]] bool factor(const double* matrix, Arena& arena, const StopCheck& stop);

    /// x = inverse(matrix) x, in the order of elimination.
    void solve(std::span<double> x);

private:
    struct Scratch {
        std::vector<int> position;  ///< Of each row in the panel being factored.
        std::vector<int> relative;
        std::vector<double> column;
        std::vector<double> spill;  ///< A thread's part of the forward solve outside its subtrees.
        double unchecked_work = 0;
    };

    [[nodiscard]] Block block(const Panel& panel, int row = 0) const {
        return {factor_ + panel.values + row, panel.stride};
    }
    bool compute(int index, const double* matrix, Scratch& scratch, const StopCheck& stop);
    void push_down(const Panel& panel, int begin, int end, double* x, int own_end,
                   Scratch& scratch);
    void pull_up(const Panel& panel, int begin, int end, const double* x, double* y,
                 Scratch& scratch);
    void forward(double* x);
    void backward(double* x);

    Pattern pattern_;
    Team& team_;
    const Kernels& kernels_ = kernels();
    Symbolic symbolic_;
    std::vector<Scratch> scratch_;
    std::vector<std::atomic<int>> done_in_;  ///< Per panel, the last round that finished it.
    int round_ = 0;
    std::atomic<bool> stopped_{false};
    double* factor_ = nullptr;
};

}  // namespace fluidopt::linalg
