#pragma once

#include <cstddef>
#include <cstdint>

#include "model/portable.hpp"

namespace peatvox {

/// Columns come in blocks. Every value is a row of one float per lane, so that neighbouring SIMD lanes and
/// GPU threads touch neighbouring memory.
inline constexpr std::ptrdiff_t block_lanes = 64;

/// The rows of one layer.
namespace layer {
enum Row : int {
    whole_m,           ///< the depth that it takes up
    oxidisable_kg_m2,  ///< its organic mass above the floor
    mineral_kg_m2,
    rich_m_per_kg_m2,  ///< thickness per organic mass at the start, which holds for as long as a layer is rich
    inert_m,           ///< the part of `whole_m` that never changes
    basic_rows,
    floor_kg_m2 = basic_rows,
    atlantis_kg_m3_day,
    dry_n_m2,
    submerged_n_m2,
    log_age_days,
    stress_pa,
    isotache_a,
    isotache_c,
    isotache_exponent,
    ripening_n,
    water_m3_kg,
    solids_m3_kg,
    // Of this year
    dry_share,  ///< that can shrink
    log_stress_ratio,
    extended_rows,
};
PEATVOX_FUNCTION constexpr int row_count(bool extended) {
    return extended ? extended_rows : basic_rows;
}
}  // namespace layer

/// The rows of a column.
namespace column {
enum Row : int {
    // This year's results, summed by region and land use.
    oxidation_t_ha,
    thinning_mm,
    flooded_share,
    n2o_share,
    is_drained,
    is_extrapolated,
    consolidation_mm,  ///< this and the next two exist in extended runs only
    shrinkage_mm,
    deep_mm,
    is_under_water,
    // The part that is too dry for fen or reedland. Only those land uses are sure to have these sums.
    dry_share,
    dry_n2o_share,
    dry_oxidation_t_ha,
    // What no longer counts of the sums that were made at the start.
    lost_peatland,
    lost_thick_peat,
    lost_measured_area,
    lost_measured_mm,
    off_peat_mm,  ///< the subsidence of a column that is no peatland
    // State
    mean_depth_m,
    shallowest_m,
    sunk_m,
    consolidated_m,
    shrunk_m,
    deep_sunk_m,
    water_depth_m,
    swing_m,     ///< of the seasonal water table for which the profile of the oxidised share was made
    slab_count,  ///< of that profile
    level_drop_m,
    followed_m,
    area_sunk_m,
    placed_fill_m,
    settled_water_m,  ///< the mean depth, less what the layers then sank
    lost_grades,      ///< of `peat_grade`
    spare_kg_m2,      ///< organic matter that can go before it may lose another
    peatland_years,   ///< once it is peatland no more: for how long it was
    start_peat_m,     ///< in its layers; this and the next only where peat is mapped
    lost_peat_m,
    // Inputs. The two levels are GHG and GLG, or the summer and winter depth of the ditches.
    first_level_m,
    second_level_m,
    resistance_days,
    drain_days,
    seepage_m_day,
    infiltration,
    pressure_depth_m,
    raise_m,
    indexation,
    drought_drop_m,
    fill_m,
    deep_m_year,
    oxidation_depth_m,
    no_oxidation_m,
    no_shrinkage_m,
    peat_grade,   ///< at the start: 1 for peatland, 2 if its peat is thick too
    measured_mm,  ///< GreenhousePeat's subsidence times the organic volume fraction, or NaN
    in_level_area,
    rows,
};
inline constexpr int basic_sums = consolidation_mm;
inline constexpr int all_sums = mean_depth_m;
/// The rows of the processes that a run has, which come first.
PEATVOX_FUNCTION constexpr int sum_count(bool extended) {
    return extended ? is_under_water : basic_sums;
}

/// What a map year keeps of each column. From `first_kept_sinking` on they are the rows from `sunk_m` on.
enum Kept : int {
    kept_oxidation,
    kept_depth,
    kept_lost_grades,
    kept_peatland_years,
    kept_lost_peat,
    first_kept_sinking
};
PEATVOX_FUNCTION constexpr int kept_row(int index) {
    return index == kept_oxidation        ? oxidation_t_ha
           : index == kept_depth          ? mean_depth_m
           : index == kept_lost_grades    ? lost_grades
           : index == kept_peatland_years ? peatland_years
           : index == kept_lost_peat      ? lost_peat_m
                                          : sunk_m + index - first_kept_sinking;
}
PEATVOX_FUNCTION constexpr std::size_t kept_row_count(bool extended) {
    return first_kept_sinking + (extended ? 4 : 1);
}
}  // namespace column

/// Rows that differ by column and by year.
namespace yearly {
enum Row : int { stage_m, indexation, deep_m, rows };
}  // namespace yearly

/// Where a column lies, or the first of some neighbouring ones. The rows of `layers` and `profile` are `block_lanes`
/// apart. So are the others on the CPU; a GPU thread has them side by side.
struct ColumnMemory {
    float* column;
    float* layers;        ///< [layer][row]
    float* profile;       ///< the year's oxidised share by depth
    const float* yearly;  ///< [year][row], or null
    const float* series;  ///< [series year][span][row], or null
    int layer_count;
};

}  // namespace peatvox
