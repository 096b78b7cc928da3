// The fuzz targets, of which the environment variable FUZZ_TARGET names one. Each may throw
// InputError and nothing else.
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "fluidopt/solve.hpp"
#include "import/readers.hpp"
#include "import/tntp_nodes.hpp"
#include "import/zip_writer.hpp"
#include "text/encoding.hpp"
#include "text/json_writer.hpp"
#include "text/workbook_writer.hpp"

namespace fluidopt {
namespace {

void require(bool condition) {
    if (!condition) {
        std::abort();
    }
}

/// Whatever a reader accepts must survive being written and read again.
void require_round_trip(const Model& model) {
    try {
        require(parse_model(to_json(model)) == model);
    } catch (const InputError&) {
        std::abort();
    }
}

/// The input as that many files, with a form feed between each two.
std::vector<std::string> split_files(const std::string& input, std::size_t count) {
    std::vector<std::string> files(1);
    for (const char c : input) {
        if (c == '\f' && files.size() < count) {
            files.emplace_back();
        } else {
            files.back() += c;
        }
    }
    files.resize(count);
    return files;
}

/// Any file given as a model: encodings, telling formats apart, JSON and YAML.
void fuzz_model(const std::string& input) { require_round_trip(parse_model(input)); }

/// Solution files.
void fuzz_solution(const std::string& input) {
    const Solution solution = parse_solution(input);
    require(parse_solution(to_json(solution)) == solution);
}

/// Job shops.
void fuzz_jobshop(const std::string& input) {
    require_round_trip(io::parse_jobshop(io::decode_text(input, {}), {}, {}));
}

/// Route tables as CSV.
void fuzz_routes(const std::string& input) {
    require_round_trip(io::parse_route_text(io::decode_text(input, {}), {}, {}));
}

/// Workbooks as they are on disk, which mostly tries the archive.
void fuzz_zip(const std::string& input) {
    require_round_trip(io::parse_route_workbook(input, {}, {}));
}

/// The parts of a workbook, in an archive whose checksums are right.
void fuzz_workbook(const std::string& input) {
    const auto files = split_files(input, 6);
    const std::string archive = test::zip({{"_rels/.rels", files[0]},
                                           {"xl/workbook.xml", files[1]},
                                           {"xl/_rels/workbook.xml.rels", files[2]},
                                           {"xl/styles.xml", files[3]},
                                           {"xl/sharedStrings.xml", files[4]},
                                           {"xl/worksheets/sheet1.xml", "<worksheet/>"},
                                           {"xl/worksheets/sheet2.xml", files[5]}});
    require_round_trip(io::parse_route_workbook(archive, {}, {}));
}

/// The sheets of a planner's case, each as CSV.
void fuzz_case(const std::string& input) {
    auto files = split_files(input, io::layout::of_case.size());
    std::vector<io::Table> tables;
    for (std::size_t sheet = 0; const io::Layout* layout : io::layout::of_case) {
        tables.push_back(io::parse_csv(files[sheet++], ',', {std::string(layout->name)}));
    }
    require_round_trip(io::parse_route_workbook(io::workbook_bytes(tables), {}, {}));
}

/// A road network, its trips and its nodes, by destination and as an evacuation.
void fuzz_tntp(const std::string& input) {
    const auto files = split_files(input, 3);
    const io::RoadLinks roads = io::parse_road_links(io::decode_text(files[0], {}), {});
    const io::RoadTrips trips = io::parse_road_trips(io::decode_text(files[1], {}), {});
    require_round_trip(io::road_model(roads, trips, {}));
    require_round_trip(io::road_model(roads, trips, {.exits = {3}}));
    require_round_trip(io::road_model(roads, trips, {.travel_times = true}));
    Model placed = io::road_model(roads, trips, {});
    io::place_nodes(placed, io::parse_road_nodes(io::decode_text(files[2], {}), {}));
    require_round_trip(placed);
}

/// The files of a fab.
void fuzz_smt2020(const std::string& input) {
    const auto files = split_files(input, 5);
    const std::vector<std::string> names = {"WIP.txt", "order.txt", "part.txt", "tool.txt"};
    const auto read = [&](const std::string& name) {  // any other name is the route's
        return files[std::find(names.begin(), names.end(), name) - names.begin()];
    };
    require_round_trip(io::parse_smt2020({{}, "tool.txt", read}));
    require_round_trip(io::parse_smt2020({{}, "tool.txt", read}, {.process_times = true}));
}

/// Asks the second checker, which runs beside the fuzzer for as long as that does.
void require_second_opinion(const Model& model, const Solution& solution, const Verdict& verdict) {
    constexpr std::size_t longest_case = 20000;  // Bytes. Exact arithmetic is slow.
    static const std::array<FILE*, 2> pipes = [] {
        std::array<int, 2> questions{};
        std::array<int, 2> answers{};
        require(pipe(questions.data()) == 0 && pipe(answers.data()) == 0);
        if (fork() == 0) {
            dup2(questions[0], STDIN_FILENO);
            dup2(answers[1], STDOUT_FILENO);
            close(questions[1]);
            execlp("python3", "python3", FLUIDOPT_SECOND_OPINION, nullptr);
            std::_Exit(2);
        }
        close(answers[1]);
        return std::array{fdopen(questions[1], "w"), fdopen(answers[0], "r")};
    }();
    io::JsonWriter found;
    found.begin_list();
    found.value(verdict.violation);
    found.value(verdict.cost);
    found.value(verdict.lower_bound);
    found.end();
    std::string line = "[" + to_json(model) + "," + to_json(solution) + "," + found.finish() + "]";
    if (!std::holds_alternative<Processing>(model.system) || line.size() > longest_case) {
        return;
    }
    std::replace(line.begin(), line.end(), '\n', ' ');
    std::fprintf(pipes[0], "%s\n", line.c_str());
    std::fflush(pipes[0]);
    std::array<char, 1000> answer{};
    if (std::fgets(answer.data(), answer.size(), pipes[1]) == nullptr || answer[0] != '\n') {
        std::fputs(answer.data(), stderr);
        std::abort();
    }
}

/// A model and a solution, which is judged twice and, if valid, written in every form.
void fuzz_verify(const std::string& input) {
    const auto files = split_files(input, 2);
    const Model model = parse_model(files[0]);
    const Solution solution = parse_solution(files[1]);
    const Verdict verdict = verify(model, solution);
    require(verdict.valid == verdict.violation.empty());
    require_second_opinion(model, solution, verdict);
    if (verdict.valid && solution.plan) {
        require(std::isfinite(verdict.cost) && !std::isnan(verdict.lower_bound));
        require(!to_csv(model, solution).empty() && !to_json(model, solution).empty());
    }
}

using Target = void (*)(const std::string&);

Target chosen_target() {
    const char* name = std::getenv("FUZZ_TARGET");
    for (const auto& [known, target] : {std::pair<std::string_view, Target>{"model", fuzz_model},
                                        {"solution", fuzz_solution},
                                        {"jobshop", fuzz_jobshop},
                                        {"routes", fuzz_routes},
                                        {"zip", fuzz_zip},
                                        {"workbook", fuzz_workbook},
                                        {"case", fuzz_case},
                                        {"tntp", fuzz_tntp},
                                        {"smt2020", fuzz_smt2020},
                                        {"verify", fuzz_verify}}) {
        if (name != nullptr && known == name) {
            return target;
        }
    }
    std::fputs("FUZZ_TARGET does not name a target\n", stderr);
    std::_Exit(2);
}

}  // namespace
}  // namespace fluidopt

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const fluidopt::Target target = fluidopt::chosen_target();
    try {
        target({reinterpret_cast<const char*>(data), size});
    } catch (const fluidopt::InputError& error) {
        fluidopt::require(*error.what() != '\0');
    }
    return 0;
}
