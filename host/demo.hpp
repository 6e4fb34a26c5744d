#pragma once

#include <string>

#include "io/diagnostics.hpp"

namespace peatvox {

/// Writes synthetic inputs in the real file formats into `folder`/inputs, and returns the path of their scenario.
std::string write_demo(const std::string& folder, bool is_national, Reporter& reporter);

}  // namespace peatvox
