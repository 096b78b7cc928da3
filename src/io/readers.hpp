// The reader of each format, from decoded text. Each returns a valid model.
#pragma once

#include <string>
#include <string_view>

#include "fluidopt/model.hpp"
#include "io/source.hpp"

namespace fluidopt::io {

/// A model in JSON or YAML.
[[nodiscard]] Model parse_model_document(std::string text, const Source& source);

[[nodiscard]] bool looks_like_jobshop(std::string_view text);
[[nodiscard]] Model parse_jobshop(std::string_view text, const Source& source);

/// The model, once `validate` has passed it; a fault is put down to the source.
[[nodiscard]] Model validated(Model model, const Source& source);

}  // namespace fluidopt::io
