// What parts of format versions 1 to 3 do not say of themselves.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "host/engine/prepared_run.hpp"

namespace peatvox {

/// The revision of their physics, and the names of their rows in the order in which they laid them out.
nlohmann::json earlier_physics(int version);

/// Settings as they hold them: with a checksum of the named files in place of each path.
nlohmann::json with_earlier_checksums(nlohmann::json settings);
/// Whether those checksums take in every file that was read for this run.
bool earlier_checksums_cover(const PreparedRun& setup);

}  // namespace peatvox
