// What the files of the extension module share. The module mirrors the C++ API as it is; the
// package in ../fluidopt gives it a Python shape.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <optional>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "fluidopt/error.hpp"

namespace fluidopt::python {

namespace nb = nanobind;

/// Lets other Python threads run during a call.
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// A NumPy array that owns the values.
template <typename Value>
nb::object to_array(std::vector<Value> values) {
    auto* owned = new std::vector<Value>(std::move(values));
    const nb::capsule owner(
        owned, [](void* pointer) noexcept { delete static_cast<std::vector<Value>*>(pointer); });
    return nb::cast(nb::ndarray<nb::numpy, Value>(owned->data(), {owned->size()}, owner));
}

/// One field of every item.
template <typename Item, typename Value>
std::vector<Value> column(const std::vector<Item>& items, Value Item::*field) {
    std::vector<Value> values;
    values.reserve(items.size());
    for (const Item& item : items) {
        values.push_back(item.*field);
    }
    return values;
}

/// The enumerator for the word that files and the command use.
template <typename Enum>
Enum parse_word(const std::string& option, const std::string& word,
                std::optional<Enum> (*parse)(std::string_view), const char* choices) {
    const std::optional<Enum> value = parse(word);
    if (!value) {
        throw InputError(option + " is '" + word + "' but must be " + choices);
    }
    return *value;
}

/// Binds an enumerator as its word.
template <typename Class, typename Enum>
void def_word(nb::class_<Class>& binding, const char* name, Enum Class::*field,
              std::optional<Enum> (*parse)(std::string_view), const char* choices) {
    binding.def_prop_rw(
        name, [field](const Class& object) { return to_string(object.*field); },
        [=](Class& object, const std::string& word) {
            object.*field = parse_word(name, word, parse, choices);
        });
}

/// Binds `connect(stop, progress)`, which sets those two members of a call's options.
template <typename Options>
void def_connect(nb::class_<Options>& binding) {
    binding.def(
        "connect",
        [](Options& options, const std::stop_source& stop, decltype(Options::progress) progress) {
            options.stop = stop.get_token();
            options.progress = std::move(progress);
        },
        nb::arg("stop"), nb::arg("progress").none());
}

void bind_models(nb::module_& module);
void bind_solving(nb::module_& module);
void bind_orders(nb::module_& module);
void bind_time_words(nb::module_& module);
void bind_discrete(nb::module_& module);

}  // namespace fluidopt::python
