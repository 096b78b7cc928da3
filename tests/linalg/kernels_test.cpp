#include "linalg/kernels.hpp"

#include <gtest/gtest.h>

#include <array>
#include <random>
#include <vector>

namespace fluidopt::linalg {
namespace {

struct Matrix {
    Matrix(int height, int width, std::mt19937& random)
        : rows(height), values(height * width + overread) {
        for (double& value : values) {
            value = static_cast<double>(random() % 2001) / 1000 - 1;
        }
    }
    double& operator()(int row, int column) { return values[column * rows + row]; }
    Block block() { return {values.data(), rows}; }

    int rows;
    std::vector<double> values;
};

double row_product(Matrix& a, int i, Matrix& b, int j, int depth) {
    double sum = 0;
    for (int k = 0; k < depth; ++k) {
        sum += a(i, k) * b(j, k);
    }
    return sum;
}

class EachInstructionSet : public ::testing::TestWithParam<const Kernels* (*)()> {
protected:
    void SetUp() override {
        if (set == nullptr) {
            GTEST_SKIP() << "this processor lacks the instructions";
        }
    }
    const Kernels* set = GetParam()();
    std::mt19937 random{1};
};

TEST_P(EachInstructionSet, SubtractsProductsOfEveryShape) {
    for (const auto& [m, n, k] : {std::array{1, 1, 1}, {7, 3, 2}, {25, 9, 5}, {131, 70, 133}}) {
        Matrix a(m, k, random);
        Matrix b(n, k, random);
        Matrix before(m, n, random);
        Matrix c = before;
        set->subtract_product(m, n, k, a.block(), b.block(), c.block(), false);
        for (int i = 0; i < m * n; ++i) {
            ASSERT_NEAR(c(i % m, i / m), before(i % m, i / m) - row_product(a, i % m, b, i / m, k),
                        1e-12);
        }
        EXPECT_EQ(c.values.back(), before.values.back());
    }
}

TEST_P(EachInstructionSet, ScattersAnUpdateAndTouchesNothingElse) {
    constexpr int m = 120;
    constexpr int n = 19;
    std::vector<int> position{2};
    while (position.size() < m) {
        position.push_back(position.back() + (random() % 4 == 0 ? 3 : 1));
    }
    Matrix a(m, 11, random);
    Matrix expected(position.back() + 5, position[n], random);
    Matrix c = expected;
    set->scatter_product(m, n, 11, a.block(), position.data(), c.block());
    for (int j = 0; j < n; ++j) {
        for (int i = j; i < m; ++i) {
            expected(position[i], position[j]) -= row_product(a, i, a, j, 11);
        }
    }
    for (int column = 0; column < position[n]; ++column) {
        for (int row = column; row < c.rows; ++row) {
            ASSERT_NEAR(c(row, column), expected(row, column), 1e-12);
        }
    }
}

TEST_P(EachInstructionSet, FactorsAPanelAndSolvesWithIt) {
    for (const auto& [m, width] : {std::pair{1, 1}, {13, 13}, {40, 9}, {301, panel_width}}) {
        Matrix matrix(m, width, random);
        for (int j = 0; j < width; ++j) {
            matrix(j, j) = 2 * width;
        }
        Matrix factor = matrix;
        const std::vector<double> floor(width);
        set->factor_panel(m, width, factor.block(), floor.data());
        Matrix right(width, 1, random);
        Matrix x = right;
        set->solve_lower(width, factor.block(), x.values.data());
        set->solve_upper(width, factor.block(), x.values.data());
        for (int j = 0; j < width; ++j) {
            factor(j, j) = 1 / factor(j, j);
            double product = 0;
            for (int k = 0; k < width; ++k) {
                product += matrix(std::max(j, k), std::min(j, k)) * x(k, 0);
            }
            ASSERT_NEAR(product, right(j, 0), 1e-12);
        }
        for (int i = 0; i < m; ++i) {
            for (int j = 0; j < std::min(width, i + 1); ++j) {
                ASSERT_NEAR(row_product(factor, i, factor, j, j + 1), matrix(i, j), 1e-11);
            }
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Kernels, EachInstructionSet,
                         ::testing::Values(baseline_kernels, avx2_kernels, avx512_kernels));

}  // namespace
}  // namespace fluidopt::linalg
