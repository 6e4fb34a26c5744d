// Reads Atlantis's maps of levels and deep subsidence by year.
#pragma once

#include "host/site/water.hpp"

namespace peatvox {

/// Reads Atlantis's stage-change, stage-indexation and deep-subsidence files into yearly maps and level areas.
void read_atlantis_forcing(const WaterSettings& settings, const Cells& cells, Water& water, Reporter& reporter);

}  // namespace peatvox
