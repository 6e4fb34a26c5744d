#pragma once

#include <string>
#include <vector>

#include "host/ledger/result.hpp"

namespace peatvox {

/// Warnings of land whose water does not fit its name, in the years from `first_year` on.
std::vector<std::string> cautions_of(const Result& result, int first_year = 0);

}  // namespace peatvox
