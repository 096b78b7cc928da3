#include "linalg/sparse_cholesky.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <utility>

namespace fluidopt::linalg {

/// What the threads of one factorisation tell each other.
struct SparseCholesky::Signals {
    const StopCheck& stop;
    std::atomic<bool> stopped{false};
    std::atomic<int> next_task{0};    ///< In the shared front.
    std::atomic<int> panels_done{0};  ///< The index of its first panel that is not yet factored.
};

/// One thread's part in a factorisation.
class SparseCholesky::Worker {
public:
    Worker(const SparseCholesky& owner, const double* matrix, Signals& signals)
        : owner_(owner),
          layout_(owner.layout_),
          kernels_(owner.kernels_),
          matrix_(matrix),
          signals_(signals) {}

    void eliminate_alone(int index) {
        open(index);
        for (int panel = step_->first_panel; panel < step_->last_panel; ++panel) {
            factor(panel, false);
        }
        if (front_->below > 0) {
            clear_output(index);
            complement(0, slabs_for(front_->below, kernels_.lanes));
        }
    }

    /// The tasks are the panels, and then bands of the complement that are about equal in area.
    void eliminate_together(int index) {
        open(index);
        const int panels = step_->last_panel - step_->first_panel;
        const int strips = slabs_for(front_->below, kernels_.lanes);
        const int bands = std::min(strips, 4 * owner_.team_.size());
        const auto edge = [&](int band) {
            return strips -
                   static_cast<int>(std::lround(strips * std::sqrt(1 - 1.0 * band / bands)));
        };
        for (int task = signals_.next_task++; task < panels + bands; task = signals_.next_task++) {
            if (task < panels) {
                factor(step_->first_panel + task, true);
            } else if (await(step_->last_panel - 1)) {
                complement(edge(task - panels), edge(task - panels + 1));
            }
        }
    }

    void clear_output(int index) const {
        if (const Layout::Step& step = layout_.steps[index]; step.is_added && step.is_first) {
            const Triangle output = triangle(step.output);
            std::fill_n(output.data, triangle_size(output.slabs, kernels_.lanes), 0.0);
        }
    }

    [[nodiscard]] bool is_stopped() const {
        return signals_.stopped.load(std::memory_order_relaxed);
    }

private:
    [[nodiscard]] Triangle triangle(int store) const {
        return {owner_.memory_ + layout_.stores[store].values, layout_.stores[store].slabs};
    }

    void open(int index) {
        front_ = &layout_.tree.fronts[index];
        step_ = &layout_.steps[index];
        count_ = 0;
        for (int input = step_->first_input; input >= 0; input = layout_.stores[input].next) {
            summands_[count_++] = {triangle(input),
                                   &layout_.spreads[layout_.stores[input].spreads]};
        }
    }

    /// False if the factorisation is stopped instead.
    [[nodiscard]] bool await(int panel) const {
        for (int spins = 0; signals_.panels_done.load(std::memory_order_acquire) <= panel;) {
            if (is_stopped()) {
                return false;
            }
            relax(spins);
        }
        return true;
    }

    /// Counts work that is about to be done, and tells whether to go on.
    bool may_do(double work) {
        constexpr double between_checks = 2e7;
        if (unchecked_work_ += work + 2000; unchecked_work_ > between_checks) {
            unchecked_work_ = 0;
            if (signals_.stop()) {
                signals_.stopped = true;
            }
        }
        return !is_stopped();
    }

    void factor(int index, bool is_shared) {
        const Panel& panel = layout_.panels[index];
        const Slabs target = owner_.slabs(panel);
        std::fill_n(target.data, target.stride * panel.slabs, 0.0);
        const std::size_t* starts = &owner_.pattern_.starts[panel.first];
        const Pattern::Element* elements = owner_.pattern_.elements.data();
        for (std::size_t i = starts[0]; i < starts[panel.width]; ++i) {
            target.data[elements[i].row] = matrix_[elements[i].source];
        }
        std::array<double, panel_width> floor;
        for (int j = 0; j < panel.width; ++j) {
            floor[j] = pivot_floor * matrix_[elements[starts[j]].source];
        }
        const double area = 1.0 * panel.slabs * target.stride;
        for (int earlier = step_->first_panel; earlier < index; ++earlier) {
            const Panel& source = layout_.panels[earlier];
            if ((is_shared && !await(earlier)) || !may_do(area * source.width)) {
                return;
            }
            const Slabs rows = owner_.slabs(source, source.slabs - panel.slabs);
            kernels_.subtract_product(panel.slabs, rows, rows, target);
        }
        const int first_slab = layout_.panels[step_->first_panel].slabs - panel.slabs;
        kernels_.factor_panel(panel.slabs, target, floor.data(),
                              {summands_.data(), count_, first_slab});
        if (is_shared) {
            signals_.panels_done.store(index + 1, std::memory_order_release);
        }
    }

    void complement(int first_strip, int last_strip) {
        const int later = slabs_for(front_->below, kernels_.lanes);
        const int own = layout_.panels[step_->first_panel].slabs - later;
        const int* positions = step_->is_added ? &layout_.positions[step_->positions] : nullptr;
        const double area = 1.0 * front_->below * (last_strip - first_strip) * kernels_.lanes;
        for (int index = step_->first_panel; index < step_->last_panel; ++index) {
            const Panel& panel = layout_.panels[index];
            if (!may_do(area * panel.width)) {
                return;
            }
            const bool is_first = index == step_->first_panel;
            const Complement part{owner_.slabs(panel, panel.slabs - later),
                                  front_->below,
                                  {summands_.data(), is_first ? count_ : 0, own},
                                  first_strip,
                                  last_strip};
            if (is_first && !step_->is_added) {
                kernels_.store_complement(part, triangle(step_->output));
            } else {
                kernels_.add_complement(part, positions, triangle(step_->output));
            }
        }
    }

    const SparseCholesky& owner_;
    const Layout& layout_;
    const Kernels& kernels_;
    const double* matrix_;
    Signals& signals_;
    double unchecked_work_ = 0;

    const Front* front_ = nullptr;
    const Layout::Step* step_ = nullptr;
    std::array<Summand, most_summands> summands_{};
    int count_ = 0;
};

SparseCholesky::SparseCholesky(Pattern pattern, Team& team, const Kernels& set)
    : pattern_(std::move(pattern)),
      team_(team),
      kernels_(set),
      layout_(pattern_, set.lanes, team.size()),
      scratch_(team.size()) {
    for (int member = 0; member < team.size(); ++member) {
        scratch_[member].column.resize(layout_.tallest);
        scratch_[member].dots.resize(panel_width);
        scratch_[member].spill.resize(member > 0 ? pattern_.size() : 0);
    }
}

bool SparseCholesky::factor(const double* matrix, Arena& arena, const StopCheck& stop) {
    memory_ = arena.reserve(layout_.values);
    Signals signals{stop};
    team_.run([&](int member) {
        Worker worker(*this, matrix, signals);
        for (const int root : layout_.sharing.roots[member]) {
            for (int index = root - layout_.tree.fronts[root].descendants;
                 index <= root && !worker.is_stopped(); ++index) {
                worker.eliminate_alone(index);
            }
        }
    });
    for (const int index : layout_.sharing.top) {
        if (signals.stopped || stop()) {
            return false;
        }
        signals.next_task = 0;
        signals.panels_done = layout_.steps[index].first_panel;
        Worker(*this, matrix, signals).clear_output(index);
        team_.run(
            [&](int /*member*/) { Worker(*this, matrix, signals).eliminate_together(index); });
    }
    return !signals.stopped;
}

}  // namespace fluidopt::linalg
