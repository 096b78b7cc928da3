#include "model/name_index.hpp"

#include <fmt/core.h>

namespace fluidopt {

void make_distinct(std::vector<std::string>& names) {
    NameIndex seen(names.size());
    for (std::string& name : names) {
        for (std::size_t copy = 2, length = name.size(); seen.find(name) >= 0; ++copy) {
            name = fmt::format("{} #{}", name.substr(0, length), copy);
        }
        seen.add(name);
    }
}

}  // namespace fluidopt
