// The wells in a user's files, and their figures.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "host/studies/well_statistics.hpp"

namespace peatvox {

/// A file that cannot be read adds to `faults`, and the others are still read.
std::vector<Well> wells_in(const std::vector<std::string>& paths, const std::string& unit,
                           std::optional<double> ground_level_m, Faults& faults, Reporter& reporter);

nlohmann::json well_json(const Well& well, const WellStatistics& statistics, int year);

}  // namespace peatvox
