find_path(RAPIDJSON_INCLUDE_DIR rapidjson/reader.h REQUIRED)
# The archives come first: each shared library adds to the time that the command takes to start.
find_library(YAML_LIBRARY NAMES libyaml.a yaml REQUIRED)

fluidopt_add_folder(io ${YAML_LIBRARY})
target_include_directories(fluidopt_io SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})
