// Makes cells finer, fills them from the soil map, or splits them by region.
#pragma once

#include "io/maps/aligned_map.hpp"
#include "io/scenario/site_settings.hpp"
#include "io/subsurface/subsurface.hpp"

namespace peatvox {

/// Gives a subsurface the cells that the settings ask for. Where it splits them, it returns the region of each piece,
/// with the table of `class_extents`.
AlignedMap lay_out_cells(const LayoutSettings& settings, const std::optional<Box>& box, Subsurface& subsurface,
                         Reporter& reporter);

/// Back to one cell for each column of voxels.
void undo_layout(Subsurface& subsurface);

}  // namespace peatvox
