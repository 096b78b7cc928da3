#include "tolls/ascent.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace fluidopt::tolls {
namespace {

/// The steps whose curvature is remembered.
constexpr std::size_t memory = 16;
/// Of all the knots: about how far work shifts in time when a toll rises. The number of steps
/// changes little between a half and twice this.
constexpr double reach_of_work = 0.05;
/// Of the rise that the slope promises: a step that gains less is shortened (Armijo's rule),
constexpr double sufficient_rise = 1e-4;
/// at most so often.
constexpr int most_shortenings = 12;
/// Before any curvature is known. Work that passes a resource often makes it stiffer than foreseen.
constexpr double first_scale = 0.1;
/// The misfit of fresh tolls can be small by chance.
constexpr int least_evaluations = 20;

/// Single precision is ample for a direction, and twice as quick.
using Floats = std::vector<float>;

double inner(const Floats& first, const Floats& second) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t n = 0; n < first.size(); ++n) {
        sum += first[n] * second[n];
    }
    return sum;
}

void add_multiple(double factor, const Floats& from, Floats& to) {
    const auto single = static_cast<float>(factor);
    for (std::size_t n = 0; n < to.size(); ++n) {
        to[n] += single * from[n];
    }
}

/// Works on the tolls that have ever been above zero or overloaded, each in a unit of its own in
/// which the curvature is about 1.
class Climber {
public:
    Climber(Response& response, double softness, std::vector<double>& tolls)
        : response_(response),
          softness_(softness),
          units_(response.yields()),
          tolls_(tolls),
          slopes_(tolls.size()),
          trial_(tolls),
          trial_slopes_(tolls.size()),
          is_listed_(tolls.size()) {
        for (double& unit : units_) {
            unit = std::sqrt(unit * softness);
        }
        value_ = response.value(tolls, softness);
        response.overloads(slopes_);
        result_ = {tolls, unlimited, 1};
        steady_slopes_ = slopes_;
    }

    Ascent run(double enough, int most_evaluations, const Clock& clock) && {
        while (result_.evaluations < most_evaluations &&
               (result_.misfit > enough || result_.evaluations < least_evaluations)) {
            clock.check();
            list_new_tolls();
            if (step(direction())) {
                steady();
            } else if (steps_.empty()) {
                break;
            } else {
                steps_.clear();
            }
        }
        return std::move(result_);
    }

private:
    struct Step {
        Floats move;
        Floats fall;  ///< Of the slopes.
        double curvature = 0;
    };

    [[nodiscard]] bool is_free(std::size_t n) const { return tolls_[n] > 0 || slopes_[n] > 0; }

    void list_new_tolls() {
        for (std::size_t n = 0; n < tolls_.size(); ++n) {
            if (is_listed_[n] == 0 && is_free(n) && units_[n] > 0) {
                is_listed_[n] = 1;
                listed_.push_back(n);
            }
        }
        for (Step& step : steps_) {
            step.move.resize(listed_.size());
            step.fall.resize(listed_.size());
        }
    }

    [[nodiscard]] Floats direction() {
        Floats way;
        double size = 0;
        for (const std::size_t n : listed_) {
            size = std::max(size, is_free(n) ? std::abs(slopes_[n]) * units_[n] : 0.0);
        }
        size_ = size_ > 0 ? size_ : size;
        for (const std::size_t n : listed_) {
            way.push_back(is_free(n) ? static_cast<float>(slopes_[n] * units_[n] / size_) : 0.0F);
        }
        std::vector<double> weights(steps_.size());
        for (std::size_t s = steps_.size(); s-- > 0;) {
            weights[s] = inner(steps_[s].move, way) / steps_[s].curvature;
            add_multiple(-weights[s], steps_[s].fall, way);
        }
        way = eased(way);
        for (float& part : way) {
            part *= static_cast<float>(scale_);
        }
        for (std::size_t s = 0; s < steps_.size(); ++s) {
            add_multiple(weights[s] - inner(steps_[s].fall, way) / steps_[s].curvature,
                         steps_[s].move, way);
        }
        return way;
    }

    /// The first guess at the step for these slopes. Work answers to differences between tolls that
    /// are near in time, so a stretch of tolls gives way more easily than each of them alone. That
    /// adds the solution of a diffusion equation along each resource's free tolls.
    [[nodiscard]] Floats eased(const Floats& slopes) {
        const std::size_t width = response_.resources();
        const std::size_t count = tolls_.size();
        const double reach =
            reach_of_work * static_cast<double>(count) / static_cast<double>(width);
        const auto stiffness = [&](std::size_t n, std::size_t other) {
            const double unit = other < count && units_[other] > 0 ? units_[other] : units_[n];
            return 2 * reach * reach / (units_[n] * units_[n] + unit * unit);
        };
        spread_.assign(count + width, 0);
        carried_.assign(count, 0);
        for (std::size_t place = 0; place < slopes.size(); ++place) {
            const std::size_t n = listed_[place];
            spread_[n] = is_free(n) ? slopes[place] / units_[n] : 0.0;
        }
        for (std::size_t n = 0; n < count; ++n) {
            if (is_listed_[n] != 0 && is_free(n)) {
                const double later = stiffness(n, n + width);
                double pivot = later;
                if (n >= width) {
                    const double earlier = stiffness(n, n - width);
                    pivot += earlier * (1 - carried_[n - width]);
                    spread_[n] += earlier * spread_[n - width];
                }
                spread_[n] /= pivot;
                carried_[n] = later / pivot;
            }
        }
        for (std::size_t n = count; n-- > 0;) {
            spread_[n] += carried_[n] * spread_[n + width];
        }
        Floats step(slopes.size());
        for (std::size_t place = 0; place < slopes.size(); ++place) {
            const std::size_t n = listed_[place];
            step[place] =
                is_free(n) ? slopes[place] + static_cast<float>(spread_[n] / units_[n]) : 0.0F;
        }
        return step;
    }

    /// Tells whether it gained.
    bool step(const Floats& way) {
        constexpr double least_cut = 0.1;
        double length = size_;
        for (int attempt = 0; attempt < most_shortenings; ++attempt) {
            double promise = 0;
            for (std::size_t place = 0; place < way.size(); ++place) {
                const std::size_t n = listed_[place];
                trial_[n] =
                    is_free(n) ? std::max(tolls_[n] + length * way[place] * units_[n], 0.0) : 0.0;
                promise += (trial_[n] - tolls_[n]) * slopes_[n];
            }
            if (!(promise > 0)) {
                length *= least_cut;
                continue;
            }
            ++result_.evaluations;
            const double rise = response_.value(trial_, softness_) - value_;
            if (rise >= sufficient_rise * promise) {
                value_ += rise;
                accept();
                return true;
            }
            length *= std::clamp(promise / (2 * (promise - rise)), least_cut, 0.5);
        }
        return false;
    }

    void accept() {
        response_.overloads(trial_slopes_);
        Step step;
        for (const std::size_t n : listed_) {
            const double move = trial_[n] - std::exchange(tolls_[n], trial_[n]);
            step.move.push_back(static_cast<float>(move / units_[n] / size_));
            step.fall.push_back(static_cast<float>(
                move != 0 ? (slopes_[n] - trial_slopes_[n]) * units_[n] / size_ : 0.0));
        }
        std::swap(slopes_, trial_slopes_);
        step.curvature = inner(step.move, step.fall);
        if (!(step.curvature > 0)) {
            scale_ *= 2;
            return;
        }
        scale_ = step.curvature / inner(step.fall, eased(step.fall));
        steps_.push_back(std::move(step));
        if (steps_.size() > memory) {
            steps_.pop_front();
        }
    }

    /// Moves the mean towards the new tolls as far as that lessens its overloads (minimal residual
    /// smoothing).
    void steady() {
        std::vector<double>& mean = result_.steady_tolls;
        double along = 0;
        double length = 0;
        for (const std::size_t n : listed_) {
            const double before =
                mean[n] > 0 ? steady_slopes_[n] : std::max(steady_slopes_[n], 0.0);
            const double change = (is_free(n) ? slopes_[n] : 0.0) - before;
            const double weight = units_[n] * units_[n];
            along -= weight * before * change;
            length += weight * change * change;
        }
        const double share = length > 0 ? std::clamp(along / length, 0.0, 1.0) : 1.0;
        result_.misfit = 0;
        for (const std::size_t n : listed_) {
            mean[n] += share * (tolls_[n] - mean[n]);
            steady_slopes_[n] += share * (slopes_[n] - steady_slopes_[n]);
            result_.misfit += std::abs(steady_slopes_[n]) * mean[n];
        }
    }

    Response& response_;
    double softness_;
    std::vector<double> units_;
    std::vector<double>& tolls_;
    std::vector<double> slopes_;
    std::vector<double> trial_;
    std::vector<double> trial_slopes_;
    std::vector<double> steady_slopes_;
    std::vector<char> is_listed_;
    std::vector<std::size_t> listed_;
    std::vector<double> spread_;   ///< For `eased`: the solution,
    std::vector<double> carried_;  ///< and the factors of its elimination.
    std::deque<Step> steps_;
    double value_ = 0;
    double size_ = 0;  ///< Of the first slopes. All in single precision is divided by it.
    double scale_ = first_scale;
    Ascent result_;
};

}  // namespace

Ascent ascend(Response& response, double softness, double enough, int most_evaluations,
              std::vector<double>& tolls, const Clock& clock) {
    return Climber(response, softness, tolls).run(enough, most_evaluations, clock);
}

}  // namespace fluidopt::tolls
