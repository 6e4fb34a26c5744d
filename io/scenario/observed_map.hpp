// Lets a map of observations be read as an input.
#pragma once

#include "io/scenario/input.hpp"

namespace peatvox {

/// A file of measured subsidence, to be read like GreenhousePeat's.
inline Input observed_subsidence(const Scenario& scenario, const std::string& path, bool keeps_sign) {
    Input input(scenario, "greenhousepeat.subsidence_mm");
    static_cast<Source&>(input) = {.place = "--observations", .path = path, .keeps_sign = keeps_sign};
    input.is_given = true;
    return input;
}

}  // namespace peatvox
