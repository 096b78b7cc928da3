// Tells the formats apart by their content, and hands each file to its reader.
#include <algorithm>
#include <array>
#include <cstdint>

#include "fluidopt/error.hpp"
#include "fluidopt/import.hpp"
#include "fluidopt/io.hpp"
#include "formats/model_reader.hpp"
#include "import/readers.hpp"
#include "import/shop_file.hpp"
#include "text/encoding.hpp"
#include "text/files.hpp"
#include "text/limits.hpp"
#include "text/text.hpp"
#include "text/zip.hpp"

namespace fluidopt {
namespace {

namespace fs = std::filesystem;

enum class Format : std::uint8_t { document, route_table, jobshop, tntp, unknown };

bool has_model_key(std::string_view text) {
    constexpr std::array<std::string_view, 7> keys = {
        "kind", "resources", "buffers", "activities", "nodes", "arcs", "commodities"};
    for (io::Lines lines(text.substr(0, io::mebibyte)); lines.next();) {
        const std::size_t colon = lines.text().find(':');
        if (colon != std::string_view::npos &&
            std::find(keys.begin(), keys.end(), lines.text().substr(0, colon)) != keys.end()) {
            return true;
        }
    }
    return false;
}

Format format_of(std::string_view text) {
    const std::string_view start = io::trim(text);
    if (start.starts_with('{') || has_model_key(text)) {
        return Format::document;
    }
    if (io::looks_like_tntp(text)) {
        return Format::tntp;
    }
    if (io::looks_like_route_table(text)) {
        return Format::route_table;
    }
    if (io::looks_like_jobshop(text)) {
        return Format::jobshop;
    }
    const bool has_keys = text.substr(0, io::mebibyte).find(':') != std::string_view::npos;
    return has_keys || start.starts_with('[') ? Format::document : Format::unknown;
}

/// `on_tntp` reads a road network, which takes more than this one file.
template <typename OnTntp>
Model parse_any(std::string bytes, const io::Source& source, const OnTntp& on_tntp) {
    if (io::looks_like_zip(bytes)) {
        return io::parse_route_workbook(bytes, {}, source);
    }
    std::string text = io::decode_text(std::move(bytes), source);
    switch (format_of(text)) {
        case Format::document:
            return io::parse_model_document(std::move(text), source);
        case Format::route_table:
            return io::parse_route_text(std::move(text), {}, source);
        case Format::jobshop:
            return io::parse_jobshop(text, {}, source);
        case Format::tntp:
            return on_tntp();
        case Format::unknown:
            break;
    }
    source.fail(
        "not a model in JSON or YAML, a route table with the columns product, step, machine and "
        "time, or a job shop; it starts with " +
        io::quote(io::trim(text)));
}

std::string read_text(const io::Source& source) {
    return io::decode_text(io::read_file(source.name), source);
}

void check_decimal_mark(std::optional<char> mark) {
    if (mark.value_or('.') != '.' && mark != ',') {
        throw InputError("decimal_mark must be '.' or ','");
    }
}

}  // namespace

Model io::validated(Model model, const Source& source) {
    try {
        validate(model);
    } catch (const InputError& error) {
        source.fail(error.what());
    }
    return model;
}

Model parse_model(std::string bytes, std::string_view source, Notes* notes) {
    const io::Source file{std::string(source), notes};
    return parse_any(std::move(bytes), file, [&]() -> Model {
        file.fail("a road network takes two files, its links and its trips");
    });
}

Model read_model(const fs::path& path, Notes* notes) {
    if (std::error_code error; fs::is_directory(path, error)) {
        return fs::exists(io::in_any_case(path, "part.txt"), error) ? import_smt2020(path, notes)
                                                                    : import_case(path, {}, notes);
    }
    return parse_any(io::read_file(path), {path.string(), notes},
                     [&] { return import_tntp({path}, {.find_node_file = true}, notes); });
}

Model import_jobshop(const fs::path& file, Notes* notes) {
    return import_jobshop_with(file, {}, notes);
}

Model import_jobshop_with(const fs::path& file, const JobShopOptions& options, Notes* notes) {
    const io::Source source{file.string(), notes};
    return io::parse_jobshop(read_text(source), options, source);
}

Model import_routes(const fs::path& file, const RouteOptions& options, Notes* notes) {
    check_decimal_mark(options.decimal_mark);
    if (std::error_code error; options.sheet.empty() && fs::is_directory(file, error)) {
        return import_case(file, {.decimal_mark = options.decimal_mark}, notes);
    }
    const io::Source source{file.string(), notes};
    std::string bytes = io::read_file(file);
    return io::looks_like_zip(bytes)
               ? io::parse_route_workbook(bytes, options, source)
               : io::parse_route_text(io::decode_text(std::move(bytes), source), options, source);
}

std::optional<DateOrder> parse_date_order(std::string_view word) {
    constexpr std::array<std::string_view, 3> words = {"day-first", "month-first", "year-first"};
    const auto* const found = std::ranges::find(words, word);
    return found == words.end() ? std::nullopt
                                : std::optional(static_cast<DateOrder>(found - words.begin()));
}

Model import_case(const fs::path& path, const CaseOptions& options, Notes* notes) {
    check_decimal_mark(options.decimal_mark);
    const io::Source source{path.string(), notes};
    if (std::error_code error; fs::is_directory(path, error)) {
        const io::CaseSheets sheets(path, source);
        if (sheets.empty()) {
            source.fail(
                "not the folder of a planner's case, which has files such as settings.csv and "
                "routes.csv, or of an SMT2020 fab, which has a file part.txt");
        }
        return io::parse_case(sheets, options);
    }
    const std::string bytes = io::read_file(path);
    if (!io::looks_like_zip(bytes)) {
        source.fail("a case is an .xlsx workbook or a folder of CSV files, and this is neither");
    }
    io::Workbook workbook(bytes, source);
    return io::parse_case({workbook, source}, options);
}

Model import_smt2020(const fs::path& folder, Notes* notes) {
    return import_smt2020_with(folder, {}, notes);
}

Model import_smt2020_with(const fs::path& folder, const FabOptions& options, Notes* notes) {
    const fs::path base = folder.has_filename() ? folder : folder.parent_path();
    const io::Source source{base.string(), notes};
    const auto has = [&](const std::string& name) {
        std::error_code error;
        return fs::exists(io::in_any_case(base, name), error);
    };
    if (!has("part.txt")) {
        source.fail("not the folder of an SMT2020 fab, which has a file part.txt");
    }
    return io::parse_smt2020(
        {source, has("tool.txt") ? "tool.txt" : "tool.txt.1l",
         [&](const std::string& name) { return io::read_file(io::in_any_case(base, name)); }, has},
        options);
}

}  // namespace fluidopt
