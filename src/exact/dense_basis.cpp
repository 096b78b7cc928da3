// A basis of a dense model. The whole tableau T is kept for one basis, the anchor. Another basis
// differs from it in a few rows L and columns E, and needs only the factors of the block T[L, E]:
// its tableau is the Schur complement, of which a row or a column is worked out when asked for. The
// anchor follows once the blocks have cost a good part of what moving it would.
#include <utility>

#include "exact/basis.hpp"
#include "exact/sparse_lu.hpp"

namespace fluidopt::exact {
namespace {

template <typename Real>
class DenseBasis final : public Basis<Real> {
public:
    DenseBasis(const RatesLp& lp, RatesData<Real> data, Effort& effort);

    void move_to(const Flags& open) override;
    void column(int variable, std::vector<Real>& result) override;
    void row(int variable, std::vector<Real>& result) override;
    void exchange(int leaving, int entering) override;
    void evaluate(std::vector<Real>& value) override;

private:
    void factor_block();
    void move_anchor();
    const std::vector<Real>& anchor_row(int row);
    void update_column(std::vector<Real>& column);
    void update_row(std::vector<Real>& row);
    void spread_column(std::vector<Real>& result);
    void spread_row(std::vector<Real>& result);
    void spend(double operations);

    const RatesLp* lp_;
    Effort* effort_;
    int rows_;                                    ///< One more row holds the negated reduced costs,
    int columns_;                                 ///< and one more column the values.
    std::vector<std::vector<Real>> tableau_;      ///< By column.
    std::vector<std::vector<Real>> copied_rows_;  ///< Empty until needed.
    std::vector<int> row_variable_;
    std::vector<int> column_variable_;
    std::vector<int> place_;  ///< Each variable's row, or the complement of its column.

    Flags open_;
    bool block_is_stale_ = true;
    std::vector<int> left_;     ///< L
    std::vector<int> entered_;  ///< E
    Lists<Real> block_;
    SparseLu<Real> factors_;
    double block_work_ = 0;  ///< Spent since the anchor moved.
    std::vector<Real> weights_;
    std::vector<Real> line_;
};

template <typename Real>
DenseBasis<Real>::DenseBasis(const RatesLp& lp, RatesData<Real> data, Effort& effort)
    : lp_(&lp),
      effort_(&effort),
      rows_(lp.rows),
      columns_(lp.variables - lp.rows),
      copied_rows_(lp.rows + 1),
      factors_(effort) {
    effort.need_memory(2.0 * sizeof(Real) * rows_ * columns_);
    for (int variable = 0; variable < lp.variables; ++variable) {
        place_.push_back(variable < rows_ ? variable : ~(variable - rows_));
        (variable < rows_ ? row_variable_ : column_variable_).push_back(variable);
    }
    for (const int variable : column_variable_) {
        std::vector<Real>& column = tableau_.emplace_back(rows_ + 1);
        column[rows_] = -data.objective[variable];
        for (const Entry& entry : lp.columns[variable]) {
            column[entry.index] = entry.value;
            column[rows_] += data.objective[entry.index] * entry.value;
        }
        effort.spend<Real>(2.0 * rows_);
    }
    tableau_.push_back(std::move(data.supply));
    tableau_.back().resize(rows_ + 1);
}

template <typename Real>
void DenseBasis<Real>::spend(double operations) {
    effort_->spend<Real>(operations);
    block_work_ += operation_work<Real> * operations;
}

template <typename Real>
void DenseBasis<Real>::move_to(const Flags& open) {
    if (open != open_) {
        open_ = open;
        block_is_stale_ = true;
    }
}

template <typename Real>
void DenseBasis<Real>::exchange(int leaving, int entering) {
    open_[leaving] ^= 1;
    open_[entering] ^= 1;
    block_is_stale_ = true;
}

template <typename Real>
void DenseBasis<Real>::factor_block() {
    if (!std::exchange(block_is_stale_, false)) {
        return;
    }
    left_.clear();
    entered_.clear();
    for (int variable = 0; variable < lp_->variables; ++variable) {
        if (const int place = place_[variable];
            is_basic(open_, variable, lp_->buffers) != (place >= 0)) {
            (place >= 0 ? left_ : entered_).push_back(place >= 0 ? place : ~place);
        }
    }
    block_.clear();
    for (const int column : entered_) {
        for (int i = 0; i < std::ssize(left_); ++i) {
            if (const Real& entry = tableau_[column][left_[i]]; rounded(entry) != 0) {
                block_.push(i, entry);
            }
        }
        block_.close();
    }
    factors_.factor(block_, Pivoting::largest);
    block_work_ += factors_.factor_work();
    const double moving_work = dense_share * rows_ * columns_ * (left_.size() + 30.0);
    if (3 * block_work_ > operation_work<Real> * moving_work) {
        move_anchor();
    }
}

template <typename Real>
void DenseBasis<Real>::move_anchor() {
    std::vector<std::vector<Real>> fresh;
    for (const int row : left_) {
        fresh.emplace_back(rows_ + 1)[row] = 1;
        update_column(fresh.back());
    }
    for (int column = 0; column <= columns_; ++column) {
        if (column == columns_ || !is_basic(open_, column_variable_[column], lp_->buffers)) {
            update_column(tableau_[column]);
        }
    }
    for (std::size_t i = 0; i < left_.size(); ++i) {
        tableau_[entered_[i]] = std::move(fresh[i]);
        std::swap(row_variable_[left_[i]], column_variable_[entered_[i]]);
        place_[row_variable_[left_[i]]] = left_[i];
        place_[column_variable_[entered_[i]]] = ~entered_[i];
    }
    for (std::vector<Real>& row : copied_rows_) {
        row.clear();
    }
    left_.clear();
    entered_.clear();
    block_.clear();
    factors_.factor(block_, Pivoting::largest);
    block_work_ = 0;
}

template <typename Real>
const std::vector<Real>& DenseBasis<Real>::anchor_row(int row) {
    std::vector<Real>& copy = copied_rows_[row];
    if (copy.empty()) {
        for (int column = 0; column < columns_; ++column) {
            copy.push_back(tableau_[column][row]);
        }
        effort_->spend<double>(4.0 * columns_);
    }
    return copy;
}

/// From the anchor's terms to the basis's own, in which row L[i] stands for column E[i]'s variable.
template <typename Real>
void DenseBasis<Real>::update_column(std::vector<Real>& column) {
    weights_.clear();
    for (const int row : left_) {
        weights_.push_back(column[row]);
    }
    factors_.solve(weights_);
    for (std::size_t i = 0; i < left_.size(); ++i) {
        subtract_multiple(column.data(), weights_[i], tableau_[entered_[i]].data(), rows_ + 1);
    }
    for (std::size_t i = 0; i < left_.size(); ++i) {
        column[left_[i]] = weights_[i];
    }
    spend(dense_share * rows_ * left_.size());
}

/// Likewise, with column E[i] standing for row L[i]'s variable.
template <typename Real>
void DenseBasis<Real>::update_row(std::vector<Real>& row) {
    weights_.clear();
    for (const int column : entered_) {
        weights_.push_back(row[column]);
    }
    factors_.solve_transposed(weights_);
    for (std::size_t i = 0; i < left_.size(); ++i) {
        subtract_multiple(row.data(), weights_[i], anchor_row(left_[i]).data(), columns_);
    }
    for (std::size_t i = 0; i < left_.size(); ++i) {
        row[entered_[i]] = -weights_[i];
    }
    spend(dense_share * columns_ * left_.size());
}

/// Updates line_ as a column, and writes its entries to their variables.
template <typename Real>
void DenseBasis<Real>::spread_column(std::vector<Real>& result) {
    update_column(line_);
    for (std::size_t i = 0; i < left_.size(); ++i) {
        result[column_variable_[entered_[i]]] = line_[left_[i]];
    }
    for (int row = 0; row < rows_; ++row) {
        if (is_basic(open_, row_variable_[row], lp_->buffers)) {
            result[row_variable_[row]] = line_[row];
        }
    }
}

template <typename Real>
void DenseBasis<Real>::spread_row(std::vector<Real>& result) {
    update_row(line_);
    result.assign(lp_->variables, Real(0));
    for (int column = 0; column < columns_; ++column) {
        result[column_variable_[column]] = line_[column];
    }
    for (std::size_t i = 0; i < left_.size(); ++i) {
        std::swap(result[row_variable_[left_[i]]], result[column_variable_[entered_[i]]]);
    }
}

template <typename Real>
void DenseBasis<Real>::column(int variable, std::vector<Real>& result) {
    factor_block();
    if (const int place = place_[variable]; place < 0) {
        line_ = tableau_[~place];
    } else {
        line_.assign(rows_ + 1, Real(0));
        line_[place] = 1;
    }
    result.assign(lp_->variables, Real(0));
    spread_column(result);
}

template <typename Real>
void DenseBasis<Real>::row(int variable, std::vector<Real>& result) {
    factor_block();
    if (const int place = place_[variable]; place >= 0) {
        line_ = anchor_row(place);
    } else {
        line_.assign(columns_, Real(0));
        line_[~place] = -1;
    }
    spread_row(result);
}

template <typename Real>
void DenseBasis<Real>::evaluate(std::vector<Real>& value) {
    factor_block();
    line_ = anchor_row(rows_);
    for (Real& entry : line_) {
        entry = -entry;
    }
    spread_row(value);
    line_ = tableau_[columns_];
    spread_column(value);
}

}  // namespace

template <typename Real>
std::unique_ptr<Basis<Real>> make_dense_basis(const RatesLp& lp, RatesData<Real> data,
                                              Effort& effort) {
    return std::make_unique<DenseBasis<Real>>(lp, std::move(data), effort);
}

template std::unique_ptr<Basis<double>> make_dense_basis(const RatesLp&, RatesData<double>,
                                                         Effort&);
template std::unique_ptr<Basis<Wide>> make_dense_basis(const RatesLp&, RatesData<Wide>, Effort&);
template std::unique_ptr<Basis<LongFloat>> make_dense_basis(const RatesLp&, RatesData<LongFloat>,
                                                            Effort&);

}  // namespace fluidopt::exact
