// The defaults that a regional calibration gives.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

namespace peatvox {

/// A key's default under a named calibration, from calibrations.csv; null if that leaves it alone. Any other name gets
/// only what all calibrations share. `pressure_level` chooses among the depths of pressure drains.
const nlohmann::json* calibrated_default(const std::string& calibration, std::string_view key,
                                         const std::string& pressure_level);

}  // namespace peatvox
