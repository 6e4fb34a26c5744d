// Reads a borehole of BRO or DINOloket as a column.
#pragma once

#include "io/subsurface/subsurface.hpp"

namespace peatvox {

/// BRO's XML of a soil or geotechnical borehole (BHR-P, BHR-GT), or DINOloket's table of a geological one.
bool is_borehole(const std::string& path);

/// Its layers, as those of a profile. A `location` that is not given becomes the borehole's.
Subsurface read_borehole(const std::string& path, std::optional<Point>& location, Reporter& reporter);

}  // namespace peatvox
