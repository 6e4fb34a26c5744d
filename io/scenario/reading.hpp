// Short ways to fill the settings.
#pragma once

#include <optional>

#include "io/scenario/input.hpp"

namespace peatvox {

/// A key's value by one of Scenario's getters, with its place.
template <class T>
Placed<T> placed(const Scenario& scenario, T (Scenario::*get)(std::string_view) const, std::string_view name) {
    return {(scenario.*get)(name), {scenario.place(name)}};
}

/// The same without its place, for a key that has no default.
template <class T>
std::optional<T> if_given(const Scenario& scenario, T (Scenario::*get)(std::string_view) const, std::string_view name) {
    return scenario.has(name) ? std::optional((scenario.*get)(name)) : std::nullopt;
}

}  // namespace peatvox
