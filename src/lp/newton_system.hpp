// The linear system behind every step of the interior-point method:
//
//     dv = D (A' dpi + g),    A dv = r,    for a positive diagonal D.
//
// An inequality row with slack s has dpi = ds / D_s - g_s and ds = r - a.dv, so it can be folded
// into the other columns' D and g. Where it bounds a single column, that is exact and leaves D
// diagonal. A linking row that is far from binding is folded in too, without the term in a.dv: the
// step still meets every linear equation exactly, and only that slack's complementarity is a little
// off. This keeps the many rows that are far from binding out of the factorisation.
#pragma once

#include <memory>

#include "lp/context.hpp"
#include "lp/normal_equations.hpp"
#include "lp/staged_lp.hpp"

namespace fluidopt::lp {

struct Direction {
    Vector values{};       ///< dv
    Vector multipliers{};  ///< dpi
    Vector products{};     ///< A' dpi
};

class NewtonSystem {
public:
    NewtonSystem(const StagedLp& lp, Presence present, const Context& context);

    [[nodiscard]] const Presence& present() const { return present_; }
    [[nodiscard]] bool holds_all() const { return holds_all_; }
    /// Changes which linking rows the next factorisation holds.
    void hold(Presence present);

    [[nodiscard]] bool is_factored() const { return is_factored_; }

    /// Swaps the weights for a vector of the same size. Throws Stopped.
    void factor(Vector& weights);

    /// Refines the answer until no row of A dv - r exceeds `tolerance`, or that stops helping.
    /// Returns the largest such row before any refinement, or 0 if the tolerance is infinity.
    double solve(const Vector& g, const Vector& r, double tolerance, Direction& direction);

    [[nodiscard]] const NormalEquations& equations() const { return *equations_; }

private:
    void fold_weights();
    void fold(const Vector& g, const Vector& r, Direction& direction);
    double measure(const Vector& r, const Direction& direction);
    void add(double factor, const Direction& more, Direction& direction);
    double refine_by_conjugate_gradients(const Vector& r, double tolerance, Direction& direction);
    double refine(const Vector& r, double tolerance, Direction& direction);
    void unfold(const Vector& r, Direction& direction);

    const StagedLp& lp_;
    const StageBlock& block_;
    const Context& context_;
    Presence present_;
    bool holds_all_ = true;
    bool is_factored_ = false;
    std::unique_ptr<NormalEquations> equations_;
    Vector weights_;        ///< D with the bounds folded in; 0 for the slack of a folded row.
    Vector softness_;       ///< Per inequality row: 1 / D_s if it is folded, else 0.
    Vector held_;           ///< Per row: 1 if the factorisation holds it, else 0.
    SparseColumns folded_;  ///< Per control and state, its entries in rows that are ever folded.
    std::vector<int> folded_rows_;
    std::vector<int> loose_rows_;  ///< The folded rows that are no bounds.
    Vector rows_;
};

}  // namespace fluidopt::lp
