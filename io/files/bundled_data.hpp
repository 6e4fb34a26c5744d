// Finds the data that a wheel holds for its libraries.
#pragma once

#include <string>

namespace peatvox {

/// The path of `data/NAME` beside peatvox's own library. Empty where the system's libraries are used, with their data.
std::string bundled_data(const std::string& name);

}  // namespace peatvox
