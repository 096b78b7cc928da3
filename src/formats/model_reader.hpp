// Our own files, in JSON or YAML.
#pragma once

#include <string>

#include "fluidopt/model.hpp"
#include "text/document.hpp"

namespace fluidopt::io {

/// From decoded text. The model is valid.
[[nodiscard]] Model parse_model_document(std::string text, const Source& source);

/// Fails unless the `format` key is absent, 1 or `newest`, which is 1 or 2.
void check_format(const Value& root, int newest);

}  // namespace fluidopt::io
