// What the writers of results are told.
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
    bool writes_totals, writes_methods, writes_regions, chooses_tables, is_dutch;
    Placed<std::vector<int>> table_years;  ///< all, unless they or `table_every` are given
    std::optional<int> table_every;

    /// These years and every n-th, counted from 0 and ascending. Throws InputError for one outside the run.
    [[nodiscard]] std::vector<int> indices_of(const Placed<std::vector<int>>& years, std::optional<int> every) const;
};

}  // namespace peatvox
