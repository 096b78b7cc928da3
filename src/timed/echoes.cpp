#include "timed/echoes.hpp"

#include <deque>
#include <set>

#include "base/clock.hpp"

namespace fluidopt::timed {
namespace {

/// Of the end: times that different sums of delays lead to are the same if they are so near.
constexpr double same_echo = 1e-12;

class Echoes {
public:
    Echoes(const Setting& setting, Mesh& mesh)
        : timed_(setting.timed),
          problem_(setting.problem),
          end_(setting.end),
          mesh_(mesh),
          heard_(mesh.items()) {
        for (int k = 0; k < problem_.buffers(); ++k) {
            if (problem_.horizon) {
                hear(k, end_);
            }
            hear(k, 0);
            for (const Piece& piece : timed_.deliveries(k, end_)) {
                hear(k, piece.start);
                hear(k, piece.end);
            }
        }
        for (int j = 0; j < problem_.activities() && problem_.horizon; ++j) {
            hear(mesh.of_activity(j), earlier_by(end_, timed_.delays.length[j]));
        }
        for (int i = 0; i < problem_.resources(); ++i) {
            for (const Steps::Step& step : timed_.capacity[i].steps) {
                if (step.from <= mesh.followed_until()[i]) {
                    hear(mesh.of_resource(i), step.from);
                }
            }
        }
        for (const auto& [j, cost] : problem_.cost_schedules) {
            for (const Steps::Step& step : cost.steps) {
                hear(mesh.of_activity(j), step.from);
            }
        }
    }

    void spread(double count) {
        const double most = mesh_.size() + count;
        for (; !due_.empty() && mesh_.size() < most; due_.pop_front()) {
            const auto [item, time] = due_.front();
            stop_point(due_.size());
            pass_on(item, mesh_.add(item, mesh_.add(item, time, true, same_echo * end_), true));
        }
    }

private:
    void hear(int item, double time) {
        const double reach = same_echo * end_;
        const auto known = heard_[item].lower_bound(time - reach);
        if (time >= 0 && time <= end_ && (known == heard_[item].end() || *known > time + reach)) {
            heard_[item].insert(time);
            due_.emplace_back(item, time);
        }
    }

    void pass_on(int item, double time) {
        if (item < mesh_.of_activity(0)) {
            for (const Entry& taker : timed_.takers[item]) {
                hear(mesh_.of_activity(taker.index), time);
            }
            for (const Entry& giver : timed_.late_givers[item]) {
                hear(mesh_.of_activity(giver.index),
                     earlier_by(time, timed_.delays.length[giver.index]));
            }
        } else if (item >= mesh_.of_resource(0)) {
            for (const Entry& user : timed_.users[item - mesh_.of_resource(0)]) {
                hear(mesh_.of_activity(user.index), time);
            }
        } else {
            const int j = item - mesh_.of_activity(0);
            for (const Entry& entry : timed_.delays.at_start[j]) {
                hear(entry.index, time);
            }
            for (const Entry& entry : timed_.delays.at_end[j]) {
                hear(entry.index, later_by(time, timed_.delays.length[j]));
            }
            for (const Entry& use : problem_.uses[j]) {
                hear(mesh_.of_resource(use.index), time);
            }
        }
    }

    const TimedProblem& timed_;
    const Problem& problem_;
    double end_;
    Mesh& mesh_;
    std::vector<std::set<double>> heard_;  ///< Per item.
    std::deque<std::pair<int, double>> due_;
};

}  // namespace

void add_echoes(const Setting& setting, double count, Mesh& mesh) {
    Echoes(setting, mesh).spread(count);
}

}  // namespace fluidopt::timed
