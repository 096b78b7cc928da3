// Job shops. After the numbers of jobs and machines comes either one line a job of machine and time
// pairs (OR-Library), or a matrix of times and then one of machines counted from 1 (Taillard).
// Step 2 of job 0 becomes the buffer and the activity "j0/2", and machine 3 the resource "m3".
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "io/limits.hpp"
#include "io/readers.hpp"
#include "io/steps.hpp"
#include "io/text.hpp"
#include "model/limits.hpp"

namespace fluidopt::io {
namespace {

constexpr std::string_view header_separators = " \t,;";

struct NumberRow {
    std::size_t line = 0;
    std::vector<double> numbers{};
};

struct Operation {
    std::size_t line = 0;  ///< Of the machine's number.
    double machine = 0;
    double time = 0;
};

using Job = std::vector<Operation>;

struct ShopFile {
    std::size_t jobs = 0;
    std::size_t machines = 0;
    std::size_t header_line = 0;
    std::string_view separators = " \t;";  ///< With the comma only if the header has one.
    bool labelled = false;                 ///< Has Taillard's line "Times".
    std::vector<NumberRow> rows{};
};

std::string_view without_comment(std::string_view line) {
    return trim(line.substr(0, std::min({line.find('#'), line.find("//"), line.find('%')})));
}

/// Two whole numbers, or Taillard's six: with two seeds and two bounds on the makespan.
bool is_shop_header(std::string_view line) {
    std::size_t count = 0;
    for (auto word = take_word(line, header_separators); !word.empty();
         word = take_word(line, header_separators)) {
        if (!parse_number(word) || ++count > 6) {
            return false;
        }
    }
    return count >= 2;
}

void read_shop_header(Lines& lines, ShopFile& shop, const Source& source) {
    std::string_view header;
    while (!is_shop_header(header)) {
        if (!lines.next()) {
            source.fail(
                "no line gives the numbers of jobs and machines, as a job shop's first does");
        }
        header = without_comment(lines.text());
    }
    if (header.find(',') != std::string_view::npos) {
        shop.separators = header_separators;
    }
    const auto jobs = parse_count(take_word(header, header_separators));
    const auto machines = parse_count(take_word(header, header_separators));
    if (!jobs || !machines || *jobs == 0 || *machines == 0) {
        source.fail(lines.number(), "expected the numbers of jobs and machines, each at least 1");
    }
    if (std::max(*jobs, *machines) > max_items) {
        source.fail(lines.number(),
                    fmt::format("{} jobs on {} machines is past the limit of {} operations", *jobs,
                                *machines, max_items));
    }
    shop.jobs = *jobs;
    shop.machines = *machines;
    shop.header_line = lines.number();
}

ShopFile read_shop_file(std::string_view text, const Source& source) {
    ShopFile shop;
    Lines lines(text);
    read_shop_header(lines, shop, source);
    std::size_t count = 0;
    while (lines.next()) {
        std::string_view rest = without_comment(lines.text());
        std::string_view word = take_word(rest, shop.separators);
        const std::string label = lower_case(word.substr(0, word.find(':')));
        if (label == "times" || label == "machines") {
            shop.labelled = true;
            continue;
        }
        if (word.find_first_not_of("+-=*") == std::string_view::npos) {
            continue;  // empty, or a rule
        }
        NumberRow& row = shop.rows.emplace_back(NumberRow{lines.number()});
        for (; !word.empty(); word = take_word(rest, shop.separators)) {
            const auto number = parse_number(word);
            if (!number || !std::isfinite(*number) || *number < 0) {
                const bool complete = !number && shop.rows.size() > shop.jobs;
                source.fail(
                    row.line,
                    fmt::format("expected a machine or a time, 0 or more, but found {}{}",
                                quote(word), complete ? "; a file holds one job shop" : ""));
            }
            if (!is_model_number(*number)) {
                source.fail(row.line, fmt::format("{} must be {}", quote(word), model_numbers));
            }
            if (++count > 2 * max_items) {
                source.fail(row.line,
                            fmt::format("more operations than the limit of {}", max_items));
            }
            row.numbers.push_back(*number);
        }
    }
    return shop;
}

/// For files whose long lines are wrapped: the same numbers in rows of the given width.
std::vector<NumberRow> rewrap(const std::vector<NumberRow>& rows, std::size_t width) {
    std::vector<NumberRow> wrapped;
    for (const NumberRow& row : rows) {
        for (const double number : row.numbers) {
            if (wrapped.empty() || wrapped.back().numbers.size() == width) {
                wrapped.push_back({row.line});
            }
            wrapped.back().numbers.push_back(number);
        }
    }
    return wrapped;
}

std::vector<Job> jobs_from_pairs(const std::vector<NumberRow>& rows, const Source& source) {
    std::vector<Job> jobs;
    for (const auto& [line, numbers] : rows) {
        if (numbers.size() % 2 != 0) {
            source.fail(line, "the last machine of this job has no time; is the file cut off?");
        }
        Job& job = jobs.emplace_back();
        for (std::size_t i = 0; i < numbers.size(); i += 2) {
            job.push_back({line, numbers[i], numbers[i + 1]});
        }
    }
    return jobs;
}

std::vector<Job> jobs_from_matrices(const std::vector<NumberRow>& rows) {
    std::vector<Job> jobs(rows.size() / 2);
    for (std::size_t j = 0; j < jobs.size(); ++j) {
        const NumberRow& machines = rows[jobs.size() + j];
        for (std::size_t step = 0; step < machines.numbers.size(); ++step) {
            jobs[j].push_back({machines.line, machines.numbers[step], rows[j].numbers[step]});
        }
    }
    return jobs;
}

/// Whether each job visits each machine once, as in every classic instance.
bool visits_each_machine_once(const std::vector<Job>& jobs) {
    return std::all_of(jobs.begin(), jobs.end(), [](const Job& job) {
        std::vector<double> machines;
        for (const Operation& operation : job) {
            machines.push_back(operation.machine);
        }
        std::sort(machines.begin(), machines.end());
        return std::adjacent_find(machines.begin(), machines.end()) == machines.end() &&
               machines.back() <= static_cast<double>(job.size());
    });
}

std::vector<Job> arrange_jobs(const ShopFile& shop, const Source& source) {
    std::size_t count = 0;
    bool matrices = shop.rows.size() == 2 * shop.jobs;
    for (const NumberRow& row : shop.rows) {
        count += row.numbers.size();
        matrices = matrices && row.numbers.size() == shop.machines;
    }
    if (shop.rows.size() == shop.jobs && !shop.labelled) {
        return jobs_from_pairs(shop.rows, source);
    }
    if (count != 2 * shop.jobs * shop.machines) {
        source.fail(shop.rows.empty() ? shop.header_line : shop.rows.back().line,
                    fmt::format("line {} announces {} jobs on {} machines, which take {} numbers, "
                                "but {} follow on {} lines",
                                shop.header_line, shop.jobs, shop.machines,
                                2 * shop.jobs * shop.machines, count, shop.rows.size()));
    }
    std::vector<Job> as_matrices = jobs_from_matrices(rewrap(shop.rows, shop.machines));
    if (shop.labelled || visits_each_machine_once(as_matrices)) {
        return as_matrices;
    }
    std::vector<Job> as_pairs = jobs_from_pairs(rewrap(shop.rows, 2 * shop.machines), source);
    return matrices && !visits_each_machine_once(as_pairs) ? as_matrices : as_pairs;
}

/// Makes the machines count from 0. They count from 1 if the number of machines is among them.
void renumber_machines(std::vector<Job>& jobs, const ShopFile& shop, const Source& source) {
    const auto count = static_cast<double>(shop.machines);
    const auto occurs = [&](double machine) {
        return std::any_of(jobs.begin(), jobs.end(), [&](const Job& job) {
            return std::any_of(job.begin(), job.end(),
                               [&](const Operation& step) { return step.machine == machine; });
        });
    };
    const double first = !occurs(0) && (shop.labelled || occurs(count)) ? 1 : 0;
    for (Job& job : jobs) {
        for (Operation& step : job) {
            if (step.machine != std::floor(step.machine) || step.machine >= first + count) {
                source.fail(step.line, fmt::format("there is no machine {}; they run from {} to {}",
                                                   step.machine, first, first + count - 1));
            }
            step.machine -= first;
        }
    }
}

/// Jobs may differ in length, but a short last one among full ones is more likely a damaged file.
void refuse_cut_off_job(const std::vector<Job>& jobs, std::size_t machines, const Source& source) {
    const auto full = [&](const Job& job) { return job.size() == machines; };
    if (jobs.size() > 1 && jobs.back().size() < machines &&
        std::all_of(jobs.begin(), jobs.end() - 1, full)) {
        source.fail(jobs.back().back().line,
                    fmt::format("the last job has {} operations and the others {}; is the file cut "
                                "off? If not, add operations of time 0",
                                jobs.back().size(), machines));
    }
}

}  // namespace

bool looks_like_jobshop(std::string_view text) {
    constexpr std::size_t max_title_lines = 20;
    std::size_t title_lines = 0;
    for (Lines lines(text.substr(0, mebibyte)); lines.next() && title_lines < max_title_lines;) {
        const std::string_view line = without_comment(lines.text());
        if (is_shop_header(line)) {
            return true;
        }
        title_lines += line.empty() ? 0 : 1;
    }
    return false;
}

Model parse_jobshop(std::string_view text, const Source& source) {
    const ShopFile shop = read_shop_file(text, source);
    std::vector<Job> jobs = arrange_jobs(shop, source);
    refuse_cut_off_job(jobs, shop.machines, source);
    renumber_machines(jobs, shop, source);

    Processing system;
    for (std::size_t machine = 0; machine < shop.machines; ++machine) {
        system.resources.push_back({fmt::format("m{}", machine)});
    }
    for (std::size_t j = 0; j < jobs.size(); ++j) {
        for (std::size_t step = 0; step < jobs[j].size(); ++step) {
            const Operation& operation = jobs[j][step];
            add_step(system, {fmt::format("j{}/{}", j, step), step == 0 ? 1.0 : 0.0},
                     system.resources[static_cast<std::size_t>(operation.machine)].name,
                     operation.time, step == 0);
        }
    }
    return validated({.system = std::move(system)}, source);
}

}  // namespace fluidopt::io
