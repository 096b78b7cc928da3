// Seeded order books, and towns with shelters, that mix those keys with all the others.
#pragma once

#include "fluidopt/model.hpp"

namespace fluidopt::test {

/// All times of an even order model are multiples of this.
inline constexpr double order_step = 0.5;

struct OrderModel {
    Model model;
    bool is_even = false;
    bool is_endless = false;  ///< Arrivals or demand may go on for ever.
};

/// One seed in six gives a network.
[[nodiscard]] OrderModel order_model(unsigned seed);

}  // namespace fluidopt::test
