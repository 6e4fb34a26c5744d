// The names that release 1.0 gave to these, so that programs written against it keep building.
#pragma once

#include "host/engine/prepared_run.hpp"

namespace peatvox {

using Setup = PreparedRun;
using Overlays = LedgerMaps;
using Fate = LandHistory;
using Fates = LandHistories;
namespace still = unchanging;

inline auto still_values(const Site& site, std::size_t cell) {
    return unchanging_values(site, cell);
}

}  // namespace peatvox
