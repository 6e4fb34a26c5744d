// Reads BRO's soil map with its standard profiles.
#pragma once

#include "io/maps/aligned_map.hpp"

namespace peatvox {

/// The map with the layer of its polygons named, and without a field.
Source soil_areas(Source map);

/// The BRO soil map on the cells. `codes` give each cell's standard profile, and `table` holds the horizons of
/// all profiles in order, as triples of code, lower depth in m and organic fraction. The two tables serve a copy
/// of the map that has soil codes only; an empty name means the file beside the map.
AlignedMap align_soil_map(Source map, std::string profiles_path, std::string horizons_path, const Cells& cells,
                          Reporter& reporter);

}  // namespace peatvox
