#include "grid/cleaning.hpp"

#include <algorithm>
#include <cmath>

#include "grid/tune.hpp"

namespace fluidopt::grid {
namespace {

double largest_magnitude(const Vector& values) {
    double largest = 0;
    for (const double value : values) {
        largest = std::isnan(value) ? unlimited : std::max(largest, std::abs(value));
    }
    return largest;
}

class Cleaner {
public:
    Cleaner(const StagedLp& lp, InteriorPoint& method, const Context& context)
        : lp_(lp),
          system_(method.system()),
          context_(context),
          first_slack_(lp.at(lp.block->slack_column(lp.block->buffers()))),
          values_(method.point().values),
          weights_(values_.size()),
          zeros_(values_.size()) {
        const Vector survival = method.survival();
        for (std::size_t i = 0; i < values_.size(); ++i) {
            weights_[i] = values_[i] * values_[i] / method.mean_complementarity();
            if ((i < first_slack_ || TUNE(CSLACK, 0)) && survival[i] < TUNE(SURV, 0.1)) {
                close(i);
            }
        }
    }

    std::optional<Vector> run() && {
        const int most_rounds = TUNE(CROUNDS, 12);
        constexpr double rounding = 1e-15;
        const double size = std::max(1.0, largest_magnitude(Vector(values_.begin(), values_.begin() + first_slack_)));
        for (int round = 0; round < most_rounds; ++round) {
            system_.factor(weights_);
            lp_.residual(lp_.right_side, values_, residual_, context_.team);
            const double before = largest_magnitude(residual_);
            system_.solve(zeros_, residual_, rounding * size, direction_);
            const double overshoot = apply_step();
            const double error = balance_error();
            LOG(2, "   clean: before %.1e overshoot %.1e error %.1e closed %d t=%.3f\n", before, overshoot, error, closed_, context_.monitor.seconds());
            closed_ = 0;
            if (overshoot <= 10 * rounding * size && error <= 1e-12 * size) {
                return std::move(values_);
            }
            if (!(error < unlimited) || (overshoot == 0 && error > before / 2)) {
                break;
            }
        }
        return std::nullopt;
    }

private:
    /// A slack keeps a trace of its weight, which turns a folded row into an equation.
    void close(std::size_t i) {
        values_[i] = 0;
        weights_[i] *= i < first_slack_ ? 0.0 : 1e-20;
        ++closed_;
    }

    /// Returns the most by which a variable was changed in being set to zero.
    double apply_step() {
        hold_overrun_hubs();
        double overshoot = 0;
        for (std::size_t i = 0; i < values_.size(); ++i) {
            const double next = values_[i] + direction_.values[i];
            if (values_[i] == 0) {
                overshoot = std::max(overshoot, -next);
            } else if (next <= (i < first_slack_ ? 0.0 : TUNE(KEEP, 0.01)) * values_[i]) {
                overshoot = std::max(overshoot, std::abs(next));
                close(i);
            } else {
                values_[i] = next;
            }
        }
        return overshoot;
    }

    void hold_overrun_hubs() {
        Presence present = system_.present();
        bool overrun = false;
        for_hubs(lp_, [&](std::size_t hub, std::size_t slack, std::size_t /*row*/) {
            if (present[hub] == 0 && -direction_.values[slack] > values_[slack] / 2) {
                present[hub] = 1;
                overrun = overrun || -direction_.values[slack] >= values_[slack];
            }
        });
        if (overrun) {
            system_.hold(std::move(present));
        }
    }

    /// A slack may be off, as long as its row is not overrun.
    double balance_error() {
        lp_.residual(lp_.right_side, values_, residual_, context_.team);
        for (std::size_t i = lp_.at(lp_.block->buffers()); i < residual_.size(); ++i) {
            residual_[i] = std::min(0.0, residual_[i] + values_[lp_.at(lp_.block->activities()) + i]);
        }
        return largest_magnitude(residual_);
    }

    const StagedLp& lp_;
    NewtonSystem& system_;
    const Context& context_;
    std::size_t first_slack_;
    Vector values_;
    Vector weights_;
    Vector zeros_;
    Vector residual_;
    Direction direction_;
    int closed_ = 0;
};

}  // namespace

std::optional<Vector> clean_values(const StagedLp& lp, InteriorPoint& method, const Context& context) {
    const linalg::FlushSubnormals flush;
    return Cleaner(lp, method, context).run();
}

}  // namespace fluidopt::grid
