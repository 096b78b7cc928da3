// Factors a positive definite matrix of dense diagonal blocks M[n] whose neighbours are coupled
// only through a diagonal, -X[n], on their leading rows.
//
// Eliminating a block subtracts X inverse(M) X from its neighbour. So each block is kept as
// U = inverse(L'), for which inverse(M) = U U': a third of the work and of the memory that a
// general factorisation would spend on the same fill. Two threads eliminate from the two ends and
// meet.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "linalg/arena.hpp"
#include "linalg/kernels.hpp"
#include "linalg/sparse_cholesky.hpp"
#include "linalg/team.hpp"

namespace fluidopt::linalg {

class BlockTridiagonal {
public:
    /// Adds the lower triangle of M[n] to a block of zeros. `side`, 0 or 1, tells apart calls that
    /// may run at the same time.
    using Assemble = std::function<void(int n, int side, Block target)>;

    /// Block n has sizes[n] rows, of which the first `coupled` are coupled.
    BlockTridiagonal(std::vector<int> sizes, int coupled, Team& team);

    [[nodiscard]] double flops() const;
    [[nodiscard]] std::size_t values() const { return offsets_.back(); }

    /// `coupling` holds X[n], between blocks n and n + 1, one after another. False if it was
    /// stopped.
    [[nodiscard]] bool factor(const Assemble& assemble, std::vector<double> coupling, Arena& arena,
                              const StopCheck& stop);

    /// x = inverse(matrix) x, block after block.
    void solve(std::span<double> x);

private:
    [[nodiscard]] int blocks() const { return static_cast<int>(sizes_.size()); }
    [[nodiscard]] Block inverse_factor(int n, int column) const;
    [[nodiscard]] const double* coupling(int n, int neighbour) const;
    [[nodiscard]] Block workspace(int side) const;
    void subtract_neighbour(int n, int neighbour, int side);
    bool eliminate(int n, int side, const Assemble& assemble, const StopCheck& stop);
    void apply_inverse(int n, const double* x, double* y) const;
    /// Calls `visit(n, towards_middle, side)` for all blocks but the middle one.
    template <typename Visit>
    void sweep(bool inwards, const Visit& visit);

    std::vector<int> sizes_;
    int coupled_;
    Team& team_;
    const Kernels& kernels_ = kernels();
    int middle_;
    int largest_;
    std::vector<std::size_t> offsets_;  ///< Of each U, then of the two workspaces.
    std::vector<std::size_t> starts_;   ///< Of each block in a vector.
    std::vector<double> coupling_;
    std::vector<double> right_side_;
    double* data_ = nullptr;
};

}  // namespace fluidopt::linalg
