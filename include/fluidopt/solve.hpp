// Solving a model, and checking a solution from anywhere.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "fluidopt/model.hpp"
#include "fluidopt/solution.hpp"

namespace fluidopt {

struct Progress {
    double seconds = 0;
    int iterations = 0;
    int intervals = 0;
    double cost = 0;         ///< An estimate until the solve ends; infinite while there is none.
    double lower_bound = 0;  ///< Likewise.
};

struct SolveOptions {
    Method method = Method::automatic;
    double gap = 1e-3;                   ///< The relative gap at which to stop.
    std::optional<double> epsilon{};     ///< With `delta`, the guarantee of Method::geometric:
    std::optional<double> delta{};       ///< cost <= (1 + epsilon) optimum + delta.
    std::optional<int> max_pieces{};     ///< The most intervals that the plan may have.
    std::optional<double> time_limit{};  ///< Seconds.
    int threads = 0;                     ///< 0 for as many as the process may use.
    std::stop_token stop{};
    std::function<void(const Progress&)> progress{};  ///< Called on the calling thread.
    /// `makespan` is the least time in which everything is done. A horizon plays no part in it.
    Objective objective = Objective::holding;
};

/// What 0 threads stands for: the processors that the process may use, within any quota on its
/// control group.
[[nodiscard]] int available_threads();

/// Finds a plan and a proof of its gap. Throws InputError for a bad model or bad options.
[[nodiscard]] Solution solve(const Model& model, const SolveOptions& options = {});

/// Solves one model again and again as its levels change, each time starting from the last answer.
/// One thread at a time may use a Solver.
class Solver {
public:
    explicit Solver(const Model& model);
    Solver(Solver&&) noexcept;
    Solver& operator=(Solver&&) noexcept;
    Solver(const Solver&) = delete;
    Solver& operator=(const Solver&) = delete;
    ~Solver();

    /// Sets the level at time 0 of each buffer named; the others keep theirs. In a network the
    /// names are those of the certificate's prices.
    void set_initial(const Amounts& levels);

    [[nodiscard]] Solution solve(const SolveOptions& options = {});

private:
    struct State;
    std::unique_ptr<State> state_;
};

struct Verdict {
    bool valid = false;
    std::string violation{};  ///< The first rule broken, in the model's names.
    double cost = 0;          ///< As recomputed from the plan; infinite without one.
    double lower_bound =
        0;  ///< As recomputed from the prices; infinite if they prove infeasibility.
    double gap = 0;
    std::optional<double> makespan{};  ///< If that is the objective, which the bound is then on.
};

/// Replays the plan, evaluates the prices and compares both with what the solution claims.
[[nodiscard]] Verdict verify(const Model& model, const Solution& solution);

}  // namespace fluidopt
