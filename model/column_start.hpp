// Gives a column its inputs.
#pragma once

#include "model/batch.hpp"
#include "model/forcing.hpp"
#include "model/horizons.hpp"

namespace peatvox {

/// All that is needed to start the column of any cell, on the host or on a device.
struct ColumnSource {
    SoilRules soil;
    GroundCells ground;
    WaterCells water;
    ForcingView forcing;
    float cut_for_years = 0;    ///< thin layers reach as deep as can come up in this time
    bool joins_voxels = false;  ///< nobody asks which voxel a layer came from
    /// If not 0: cut for any water table, and for the loss of this share of the aerated depth.
    float fixed_thinning = 0;
};

/// What the survey of a cell's soil tells its columns.
struct PeatAtStart {
    std::uint16_t grade;
    float measured_mm;
};

/// Sets the input rows of a column, which lie `stride` apart. Its other rows start at zero.
PEATVOX_FUNCTION void set_column_inputs(const ColumnSource& source, std::size_t cell, PeatAtStart peat, float* rows,
                                        std::ptrdiff_t stride) {
    const WaterCells& water = source.water;
    const Parameters& p = source.forcing.parameters;
    const auto set = [&](column::Row row, float value) { rows[row * stride] = value; };
    set(column::first_level_m, water.first_level_m[cell]);
    set(column::second_level_m, water.second_level_m[cell]);
    set(column::raise_m, water.raise_m[cell]);
    set(column::indexation, water.indexation[cell]);
    set(column::drought_drop_m, water.drought_drop_m[cell]);
    set(column::peat_grade, peat.grade);
    set(column::measured_mm, peat.measured_mm);
    set(column::in_level_area, water.level_area[cell] != no_index ? 1 : 0);
    if (p.mode == WaterMode::ditch) {
        const float spacing_m = water.spacing_m[cell];
        set(column::resistance_days,
            given_or(water.entry_days[cell], p.entry_resistance_days) +
                spacing_m * spacing_m / (12 * given_or(water.transmissivity_m2_day[cell], p.transmissivity_m2_day)));
        set(column::drain_days, given_or(water.drain_days[cell], p.drain_resistance_days));
        set(column::seepage_m_day, water.seepage_mm_day[cell] / 1000);
        set(column::infiltration, water.infiltration[cell]);
        set(column::pressure_depth_m, water.pressure_depth_m[cell]);
    }
    if (!p.extended) return;
    set(column::fill_m, water.fill_m[cell]);
    set(column::deep_m_year, water.deep_mm[cell] / 1000);
    set(column::oxidation_depth_m, given_or(source.ground.oxidation_depth_m[cell], p.max_depth_m));
    set(column::no_oxidation_m, given_or(water.no_oxidation_m[cell], p.no_oxidation_m));
    set(column::no_shrinkage_m, water.no_shrinkage_m[cell]);
}

}  // namespace peatvox
