// Views of the values by cell that a column starts from.
#pragma once

#include <cstdint>

#include "model/material.hpp"

namespace peatvox {

/// No cell, profile, level area or variant.
inline constexpr std::uint32_t no_index = 0xFFFFFFFF;

/// A map's value in every cell, or one value for all.
template <class T>
struct PerCell {
    const T* values = nullptr;
    T constant{};

    PEATVOX_FUNCTION T operator[](std::size_t cell) const { return values != nullptr ? values[cell] : constant; }
};

/// The ground of each cell, before it is cut into layers.
struct GroundCells {
    const std::uint32_t* first_voxel = nullptr;
    const std::uint32_t* end_voxel = nullptr;
    const Voxel* voxels = nullptr;
    const float* thickness_m = nullptr;       ///< per voxel, unless GeoTOP's
    const OrganicContent* organic = nullptr;  ///< per voxel of a profile table
    const std::uint32_t* material = nullptr;  ///< per voxel of an Atlantis model with parameters by layer: its row
    PerCell<float> top_m;                     ///< of the voxels, above NAP
    PerCell<float> surface_m;                 ///< NaN: the top of the voxels
    PerCell<float> oxidation_depth_m;         ///< Atlantis's; NaN: the scenario's
    PerCell<std::uint32_t> grid_index;
    PerCell<std::uint32_t> soil_profile;
    PerCell<float> profile_base_m;  ///< without voxels: down to where the profile's lowest horizon goes on
};

/// The maps that a column starts from. The two levels are GHG and GLG, or the summer and winter depth of the ditches.
struct WaterCells {
    PerCell<float> first_level_m, second_level_m, spacing_m, seepage_mm_day, infiltration, pressure_depth_m;
    PerCell<float> raise_m, indexation, drought_drop_m, fill_m, deep_mm;
    PerCell<float> no_oxidation_m;  ///< Atlantis's; NaN: the scenario's
    PerCell<float> no_shrinkage_m;
    PerCell<float> entry_days, transmissivity_m2_day, drain_days;  ///< NaN: the scenario's
    PerCell<std::uint32_t> level_area;
    PerCell<std::uint16_t> station;
};

}  // namespace peatvox
