// Builds a model in code, solves it and checks the answer. Given a file, it solves that instead.
#include <exception>
#include <iostream>

#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"

namespace {

fluidopt::Model two_products() {
    fluidopt::Processing plant;
    plant.resources = {{.name = "press"}};
    plant.buffers = {{.name = "doors", .initial = 4, .holding_cost = 3},
                     {.name = "panels", .initial = 6, .holding_cost = 1}};
    plant.activities = {
        {.name = "press doors", .from = {{"doors", 1}}, .uses = {{"press", 0.5}}},
        {.name = "press panels", .from = {{"panels", 1}}, .uses = {{"press", 0.5}}}};
    return {.name = "two products", .system = plant};
}

}  // namespace

int main(int argc, char** argv) try {
    const fluidopt::Model model = argc > 1 ? fluidopt::read_model(argv[1]) : two_products();
    const fluidopt::Solution solution = fluidopt::solve(model, {.gap = 1e-6});
    std::cout << to_string(solution.status) << ": cost " << solution.cost << '\n';
    return fluidopt::verify(model, solution).valid ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
