// The arithmetic and the factorisation, at each precision.
#include "exact/numbers.hpp"

#include <gtest/gtest.h>

#include "exact/rates_lp.hpp"
#include "exact/sparse_lu.hpp"

namespace fluidopt::exact {
namespace {

template <typename Real>
class ExactNumbers : public testing::Test {};
using Precisions = testing::Types<double, Wide, LongFloat>;
TYPED_TEST_SUITE(ExactNumbers, Precisions, );

TYPED_TEST(ExactNumbers, AVectorKeepsTheTermsOutsideItsDenseRun) {
    using Real = TypeParam;
    std::vector<Real> expected(500);
    Vectors<Real> vectors;
    for (int i = 499; i >= 0; --i) {
        if (i % 83 == 1 || (i > 200 && i < 300)) {
            vectors.push(i, i);
            expected[i] = -2 * i;
        }
    }
    vectors.close();
    EXPECT_EQ(vectors.is_dense(0), (!std::is_same_v<Real, LongFloat>));
    std::vector<Real> target(500);
    vectors.subtract(0, 2, target);
    EXPECT_TRUE(target == expected);
    // 201 to 299, and 1, 84, 167, 333, 416 and 499.
    EXPECT_EQ(rounded(vectors.times(0, std::vector<Real>(500, Real(1)))), 99 * 250 + 1500);
}

TYPED_TEST(ExactNumbers, WholeNumbersAreExact) {
    using Real = TypeParam;
    EXPECT_EQ(rounded(Real(7) * Real(-6) + Real(2)), -40);
    EXPECT_EQ(rounded(Real(5) - Real(7)), -2);
    EXPECT_EQ(rounded(Real(3) - Real(3)), 0);
    EXPECT_EQ(rounded(Real(0.1)), 0.1);
    EXPECT_TRUE(Real(-2) < Real(0));
    EXPECT_FALSE(Real(2) < Real(2));
}

TYPED_TEST(ExactNumbers, KeepTheirDigits) {
    using Real = TypeParam;
    const double tiny = 1e3 * roundoff<Real>;
    EXPECT_NEAR(rounded((Real(1) + tiny) - Real(1)), tiny, roundoff<Real>);
    Scatter scatter(1);
    for (int i = 0; i < 200; ++i) {
        const Real a = Real(scatter.next()) / 3;
        const Real b = Real(std::ldexp(-scatter.next(), -i)) / 7;
        EXPECT_LE(magnitude((a + b) * (a - b) - (a * a - b * b)), 4 * roundoff<Real>);
        EXPECT_LE(magnitude(a / b * b - a), 4 * roundoff<Real>);
    }
}

TYPED_TEST(ExactNumbers, FactorsSolveSparseAndDenseSystems) {
    using Real = TypeParam;
    constexpr int size = 70;
    const SolveOptions options;
    const Monitor monitor(options);
    Effort effort(unlimited, unlimited, monitor);
    Scatter scatter(2);
    for (const double density : {0.02, 0.8}) {
        Lists<Real> matrix;
        std::vector<Real> row_sums(size);
        std::vector<Real> column_sums(size);
        for (int column = 0; column < size; ++column) {
            for (int row = 0; row < size; ++row) {
                if (row == (column + 3) % size || scatter.next() < 1 + density) {
                    const double entry = scatter.next();
                    matrix.push(row, entry);
                    row_sums[row] += entry;
                    column_sums[column] += entry;
                }
            }
            matrix.close();
        }
        SparseLu<Real> factors(effort);
        factors.factor(matrix, Pivoting::sparsest);
        factors.solve(row_sums);
        factors.solve_transposed(column_sums);
        for (int i = 0; i < size; ++i) {
            EXPECT_LE(magnitude(row_sums[i] - Real(1)), 1e6 * roundoff<Real>);
            EXPECT_LE(magnitude(column_sums[i] - Real(1)), 1e6 * roundoff<Real>);
        }
    }
}

}  // namespace
}  // namespace fluidopt::exact
