#pragma once

#include <optional>

#include "io/scenario/input.hpp"

namespace peatvox {

/// What a run writes.
struct OutputSettings {
    OutputSettings(const Scenario& scenario);

    Period period;
    std::optional<std::string> title;
    bool is_synthetic;
    Placed<std::vector<int>> map_years;  ///< the first and the last, unless given
    std::optional<int> map_every;
    bool geotiff;
    Placed<bool> voxels;
    /// These have columns and maps of their own.
    bool has_processes, has_measured_subsidence, has_suitability;
};

}  // namespace peatvox
