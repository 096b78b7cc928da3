find_path(RAPIDJSON_INCLUDE_DIR rapidjson/reader.h REQUIRED)
find_library(YAML_LIBRARY yaml REQUIRED)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)

fluidopt_add_folder(io ${YAML_LIBRARY} EXPAT::EXPAT ZLIB::ZLIB)
target_include_directories(fluidopt_io SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})
