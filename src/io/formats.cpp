// Tells the formats apart by their content and hands each to its reader.
#include "fluidopt/error.hpp"
#include "fluidopt/io.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/readers.hpp"
#include "io/text.hpp"

namespace fluidopt {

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
    std::string text = io::decode_text(std::move(bytes), file);
    if (!io::trim(text).starts_with('{') && io::looks_like_jobshop(text)) {
        return io::parse_jobshop(text, file);
    }
    return io::parse_model_document(std::move(text), file);
}

Model read_model(const std::filesystem::path& path, Notes* notes) {
    return parse_model(io::read_file(path), path.string(), notes);
}

}  // namespace fluidopt
