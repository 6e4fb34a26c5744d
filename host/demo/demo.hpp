// Writes the synthetic demo's inputs and scenario.
#pragma once

#include <string>

#include "base/diagnostics.hpp"

namespace peatvox {

/// Writes synthetic inputs in the real file formats into `folder`/inputs, and returns the path of their scenario.
std::string write_demo(const std::string& folder, bool is_national, Reporter& reporter, bool is_forced = false);

}  // namespace peatvox
