// The errors of fitted keys, and draws from them.
#pragma once

#include "host/calibration/calibration.hpp"

namespace peatvox {

/// Fills in the keys with their errors, the findings on them, and the draws. `groups` numbers each residual's group.
/// With `knows_noise` the residuals are in standard deviations that were given.
void describe_uncertainty(const std::vector<FreeKey>& keys, const Minimum& minimum,
                          const std::vector<std::size_t>& groups, bool knows_noise, Calibration& calibration);

}  // namespace peatvox
