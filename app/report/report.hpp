#pragma once

#include <string>
#include <vector>

#include "base/diagnostics.hpp"

namespace peatvox {

/// One self-contained page on the results in these folders. Later runs are compared with the first.
std::string report_html(const std::vector<std::string>& folders, Reporter& reporter, bool takes_single_years = false);

}  // namespace peatvox
