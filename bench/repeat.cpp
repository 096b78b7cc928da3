// Times solves inside one process: from cold, and again after the initial levels change by 5%.
// Prints one JSON object with the median seconds of each.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <random>

#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"

namespace {

template <typename Solve>
double seconds_of(const Solve& solve) {
    const auto start = std::chrono::steady_clock::now();
    if (solve().status != fluidopt::Status::solved) {
        throw std::runtime_error("a solve did not reach its gap");
    }
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

}  // namespace

int main(int argc, char** argv) try {
    const auto method = argc == 4 ? fluidopt::parse_method(argv[2]) : std::nullopt;
    if (!method) {
        throw std::runtime_error("usage: fluidopt_repeat PROCESSING_MODEL METHOD TIMES");
    }
    const fluidopt::SolveOptions options{.method = *method};
    fluidopt::Model model = fluidopt::read_model(argv[1]);
    fluidopt::Solver solver(model);
    seconds_of([&] { return solver.solve(options); });
    std::mt19937 random(1);
    std::vector<double> cold;
    std::vector<double> warm;
    for (int round = 0; round < std::max(1, std::stoi(argv[3])); ++round) {
        fluidopt::Amounts levels;
        for (fluidopt::Buffer& buffer : std::get<fluidopt::Processing>(model.system).buffers) {
            buffer.initial *= random() % 2 == 0 ? 1.05 : 1 / 1.05;
            levels.emplace_back(buffer.name, buffer.initial);
        }
        cold.push_back(seconds_of([&] { return fluidopt::solve(model, options); }));
        warm.push_back(seconds_of([&] {
            solver.set_initial(levels);
            return solver.solve(options);
        }));
    }
    fmt::print("{{\"cold\": {}, \"warm\": {}}}\n", median(cold), median(warm));
    return 0;
} catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 2;
}
