// The reader of each of other people's formats, from decoded text unless it says bytes. Each
// returns a valid model.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "fluidopt/import.hpp"
#include "fluidopt/model.hpp"
#include "import/case_sheets.hpp"
#include "import/tntp_files.hpp"
#include "text/source.hpp"

namespace fluidopt::io {

[[nodiscard]] Model parse_jobshop(std::string_view text, const JobShopOptions& options,
                                  const Source& source);

[[nodiscard]] bool looks_like_route_table(std::string_view text);
[[nodiscard]] Model parse_route_text(std::string text, const RouteOptions& options,
                                     const Source& source);
/// Reads the whole of a workbook that is a case.
[[nodiscard]] Model parse_route_workbook(std::string_view bytes, const RouteOptions& options,
                                         const Source& source);

[[nodiscard]] Model parse_case(const CaseSheets& sheets, const CaseOptions& options);

[[nodiscard]] Model road_model(const RoadLinks& roads, RoadTrips trips, const TntpOptions& options);

struct FabFolder {
    Source source;
    std::string tool_file;
    std::function<std::string(const std::string& name)> read;  ///< The bytes of a file in it.
    std::function<bool(const std::string& name)> has{};        ///< Needed only for losses.
};

[[nodiscard]] Model parse_smt2020(const FabFolder& folder, const FabOptions& options = {});

/// The model, once `validate` has passed it; a fault is put down to the source.
[[nodiscard]] Model validated(Model model, const Source& source);

}  // namespace fluidopt::io
