// Checks that a well or station lies near the area.
#pragma once

#include <string>

#include "base/diagnostics.hpp"
#include "base/grid.hpp"

namespace peatvox {

/// Refuses the position of a well or station that is in degrees, in kilometres or swapped, and warns of one that lies
/// more than `far_m` from the grid.
void check_position(Point point, const std::string& subject, const Grid& grid, double far_m, Reporter& reporter);

}  // namespace peatvox
