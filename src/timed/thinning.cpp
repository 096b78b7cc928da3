#include "timed/thinning.hpp"

#include <algorithm>
#include <cmath>

#include "timed/plan_lp.hpp"
#include "timed/plan_mending.hpp"
#include "timed/straightening.hpp"

namespace fluidopt::timed {
namespace {

/// Of the gap that is asked for: the rest is a margin for rounding.
constexpr double thinned_share = 0.99;
/// A plan that is exact gives up only this share of what the gap would allow.
constexpr double exact_spare = 0.1;
/// With more pieces than this, the LPs would take longer than the solve did.
constexpr std::size_t most_thinned = 5000;
/// Of the budget: how far the LP that charges for changes is solved, if it is large or small.
constexpr double thinning_error = 1e-4;
constexpr double small_thinning_error = 1e-7;
/// What that LP leaves of a piece, as a share of its activity, and of a change, as one of the rate.
constexpr double vanished_amount = 1e-5;
constexpr double vanished_change = 1e-3;
/// Of what may be spent. The charges add up to more, as a plan keeps most of its changes' size.
constexpr double thinning_budget = 3;
/// The factor by which a budget changes after a try that failed.
constexpr double thinning_retry = 4;
constexpr int most_thinnings = 4;
/// A large plan is thinned again only if less than this share of its pieces was left.
constexpr double thinning_gain = 0.6;
/// Of the cost: the first budget for meeting a limit on the pieces. The last is far above the cost.
constexpr double first_limiting_budget = 1e-3;
constexpr int most_limitings = 10;

/// The pieces that are left when changes are charged for, out of the budget.
std::vector<Pieces> with_fewer_changes(const Setting& setting, std::vector<Pieces> slots,
                                       double budget, const lp::Context& context) {
    PlanLp lp(setting, std::move(slots),
              tuning::toll_share * budget / setting.problem.activities());
    lp.charge_for_changes(budget);
    const bool is_small = lp.inequalities().variables() <= tuning::small_lp;
    lp.inequalities().solve(
        setting.money, (is_small ? small_thinning_error : thinning_error) * budget, false, context);
    OwnControl plan = lp.plan();
    for (Pieces& pieces : plan.activities) {
        double all = 0;
        for (const Piece& piece : pieces) {
            all += piece.amount;
        }
        std::erase_if(pieces,
                      [&](const Piece& piece) { return piece.amount <= vanished_amount * all; });
        join_equal_rates(pieces, vanished_change);
    }
    return std::move(plan.activities);
}

bool offer_cheapest(const Setting& setting, std::vector<Pieces> slots, double most, Keeper& best,
                    const lp::Context& context) {
    PlanLp lp(setting, std::move(slots),
              tuning::toll_share * std::min(most - best.bound(), best.cost()) /
                  setting.problem.activities());
    lp.inequalities().solve(setting.money, tuning::solved_error * best.cost(), true, context);
    const Finding finding = offer_mended(setting, lp.plan(), best, most);
    return finding.valid() && finding.value <= most;
}

double most_cost(double gap, const Keeper& best) {
    const double most = gap < 1 ? best.bound() / (1 - thinned_share * gap) : 2 * best.cost();
    return best.gap() <= tuning::tiny_gap ? std::lerp(best.cost(), most, exact_spare) : most;
}

}  // namespace

int most_pieces(const OwnControl& plan) {
    int most = 0;
    for (const Pieces& pieces : plan.activities) {
        int count = 0;
        double time = 0;
        for (const Piece& piece : pieces) {
            count += std::exchange(time, piece.end) < piece.start ? 2 : 1;
        }
        most = std::max(most, count + (time < plan.end ? 1 : 0));
    }
    return most;
}

void thin(const Setting& setting, const SolveOptions& options, Keeper& best,
          const Context& context) {
    const double most = most_cost(options.gap, best);
    const std::optional<int> max_pieces = options.max_pieces;
    linalg::Arena arena;
    const lp::Context lps{context.monitor, context.team, arena, context.statistics};
    if (!best.plan()) {
        return;
    }
    const auto pieces = [&]() -> const std::vector<Pieces>& { return best.plan()->activities; };
    if (most > best.cost() && std::cmp_greater(count_pieces(pieces()), tuning::small_lp)) {
        offer_mended(setting, straightened(setting.timed, *best.plan(), most - best.cost()), best,
                     most);
    }
    double share = 1;
    for (int attempt = 0;
         attempt < most_thinnings && most > best.cost() && count_pieces(pieces()) <= most_thinned;
         ++attempt) {
        const std::size_t before = count_pieces(pieces());
        std::vector<Pieces> slots = with_fewer_changes(
            setting, pieces(), share * thinning_budget * (most - best.cost()), lps);
        if (count_pieces(slots) == before) {
            break;
        }
        if (!offer_cheapest(setting, std::move(slots), most, best, lps)) {
            share /= thinning_retry;
        } else if (std::cmp_greater(before, tuning::small_lp) &&
                   1.0 * count_pieces(pieces()) > thinning_gain * before) {
            break;
        }
    }
    double budget = first_limiting_budget * best.cost();
    for (int attempt = 0;
         attempt < most_limitings && max_pieces && most_pieces(*best.plan()) > *max_pieces;
         ++attempt) {
        offer_cheapest(setting, with_fewer_changes(setting, pieces(), budget, lps), unlimited, best,
                       lps);
        budget *= thinning_retry;
    }
}

}  // namespace fluidopt::timed
