// Reads Atlantis's subsurface model.
#pragma once

#include "io/subsurface/subsurface.hpp"

namespace peatvox {

/// An Atlantis subsurface file. Its layers are stacked from `zbase` up, and cut here to the part between
/// `domainbase` and `surface_level`.
Subsurface read_atlantis(const std::string& path, const std::optional<Box>& box, Reporter& reporter);

}  // namespace peatvox
